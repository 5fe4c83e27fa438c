/* Partial mode's policy: which regions a partial cycle traces, and when a whole cycle takes over. For the control
 * thread. */
#pragma once

#include "gc/policy/heuristics.h"

/* Whether the next cycle that the heuristics start is to be a partial one. Always false in other modes. */
bool gc_partial_is_next(void);
/* Whether such a cycle has a trigger of its own, in place of the heuristics'. */
bool gc_partial_has_own_trigger(void);
bool gc_partial_should_start(const GcOutlook *outlook, GcTrigger *trigger);

/* One flag for each region; the caller frees them. Whole cycles ask too, to learn what a partial one would gain. */
bool *gc_partial_pick_regions(void);
/* After marking, and after the cycle. */
void gc_partial_weigh_marking(bool is_partial, size_t source_bytes);
void gc_partial_end_cycle(bool is_partial, int64_t nanos);
