/* How regions pass between the generations without being copied. For the control thread. */
#pragma once

#include "gc/heap/heap.h"

/* After marking: the young regions that stay where they are grow older, and dense ones become old. */
void gc_tenure_age_regions(void);

/* An old marking evacuates nothing. It nominates the regions that are worth it; once the cards cover the references
 * into those, young cycles take them over a few at a time, and collect them as young ones. */
void gc_tenure_nominate(void);
bool gc_tenure_has_cards_to_rebuild(void);
/* Does so for one region for each worker. */
void gc_tenure_rebuild_cards(void);
/* Before a young marking. */
void gc_tenure_take_nominated(void);
/* Before a marking that traces the old generation. */
void gc_tenure_forget_nominated(void);
