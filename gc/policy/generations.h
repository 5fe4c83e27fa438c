/* Generational mode's policy: which generation the next cycle collects, and what is promoted. For the control thread.
 */
#pragma once

#include "gc/heap/heap.h"
#include "gc/policy/heuristics.h"

/* Old means a young cycle that begins the old generation's marking. */
GcScope gc_generations_next_scope(void);
/* Whether that scope was chosen because of the old generation, and not for its price. */
bool gc_generations_old_is_due(void);
/* Chooses the scope again, by the cards that are dirty now. That takes a moment, so it is for a cycle that is due. */
void gc_generations_reconsider(void);
/* The share of the last marking's work that a cycle of this scope would have now, if the young generation is `growth`
 * times as large. */
double gc_generations_relative_work(GcScope scope, double growth);
/* In the last young or whole cycle. */
bool gc_generations_found_little_garbage(void);
/* The bytes that its marking is thought to find. */
size_t gc_generations_expected_live(GcScope scope);

/* After marking, and before the collection set is chosen. Sets the cycle's tenuring age. */
void gc_generations_weigh_marking(size_t card_bytes);
/* What scanning cards costs, in bytes of marking. Workers may ask too. */
size_t gc_generations_card_work(size_t card_bytes);
void gc_generations_end_cycle(const GcCycleReport *report);

/* For a young region that has been marked. */
bool gc_generations_promote_in_place(const GcRegion *region);
/* For an old one: whether to evacuate it. */
bool gc_generations_nominate(const GcRegion *region);
/* Whether that much garbage in such regions is worth a sweep over the old generation. */
bool gc_generations_pay_for_card_rebuild(size_t garbage);

/* How long work on the old generation goes on before a young cycle that is due may interrupt it. */
int64_t gc_generations_old_turn_nanos(void);
/* For gc_markers_drain_slice. */
size_t gc_generations_slice_length(void);
