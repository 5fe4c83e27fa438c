/* How the steps of a cycle are run, timed and logged, with the world running or stopped.
 *
 * A degenerated cycle is no separate algorithm. When an allocation fails, the world is stopped at the next chance, and
 * the same steps go on from where they were, with more workers and a loop over the threads for each handshake.
 * Invariant: nothing is logged while the world is stopped. */
#pragma once

#include "base/log.h"
#include "gc/heap/nodes.h"
#include "gc/host.h"
#include "gc/policy/statistics.h"
#include "gc/state/state.h"
#include "gc/work/workers.h"

/* An old cycle is begun anew each time that it gets a turn, and keeps its number. */
void gc_phase_begin_cycle(const char *cause, GcScope scope, bool clears_soft);
/* Stops the world until gc_phase_end_cycle. `timer` is GC_TIMER_DEGENERATED or GC_TIMER_FULL. */
void gc_phase_stop_world(GcTimer timer);
void gc_phase_end_cycle(void);

void gc_phase_concurrent(GcTimer timer, void (*step)(void));
/* For the old generation, whose work gives way to an allocation failure instead of degenerating. */
void gc_phase_in_background(GcTimer timer, void (*step)(void));
void gc_phase_pause(GcTimer timer, void (*step)(void));

/* A handshake. Afterwards every thread has caught up. `action` may be null, and runs on several workers. */
void gc_phase_each_thread(GcThreadAction action, void *context);

/* A job returns early when this is true, and is run again once the world has stopped. */
static inline bool gc_phase_must_degenerate(void) {
    return gc_allocation_has_failed && !gc_cycle.is_in_pause;
}

void gc_phase_degenerate_if_needed(void);
void gc_phase_run_workers(GcJob job, void *context);
/* For a job that shares out the regions through a cursor. Null when the job is to return. */
GcRegion *gc_phase_claim_region(GcRegionCursor *cursor);

/* Logs a line about the cycle, after the pause if there is one. */
void gc_phase_log(LogTags tags, const char *format, ...) PRINTF_LIKE(2);
/* Logs a step that changes how much of the heap is used or committed. */
void gc_phase_log_sizes(const char *prefix, const char *name, size_t before, size_t after, int64_t nanos);
