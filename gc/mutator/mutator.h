/* The part of a mutator's state that only the collector reads.
 * Invariant: it is touched by the thread itself, or by whoever holds the thread stopped. */
#pragma once

#include "gc/access.h"
#include "gc/mutator/mark_buffer.h"
#include "gc/policy/pacer.h"
#include "gc/space/copy.h"
#include "gc/state/state.h"

struct GcThreadPrivate {
    /* The TLAB goes on past tlab_end, which advances as pieces are zeroed. */
    char *tlab_limit, *tlab_zero_from;
    char *tlab_reported; /* iu: objects below this have had their layouts' owners recorded */
    size_t tlab_size;
    size_t tlab_misses;         /* requests that went past it to the heap */
    _Atomic uint64_t allocated; /* bytes taken from the heap, less those that were left unused */
    GcPacerAccount pacing;
    GcCopyBuffer copies;
    GcMarkBuffer *mark_buffer;
};

/* Ends the TLAB, and leaves it walkable. */
void gc_tlab_retire(GcThread *thread);
/* iu: keeps alive the traced groups that own the layouts of the thread's new objects. */
void gc_tlab_report_owners(GcThread *thread);
/* Records the thread's roots for marking. */
void gc_thread_record_roots(GcThread *thread);

/* Processes the old frames that threads left when they caught up. Any number of workers may share that. */
void gc_threads_finish_catching_up(void);

/* Keeps the region from being evacuated, unless that has begun. */
void gc_region_pin(GcThread *thread, GcRegion *region);

/* The copy that may be written and stored. */
static inline GcRef gc_to_space(GcThread *thread, GcRef object) {
    if (!gc_thread_state_has(thread, GC_FORWARDED) || !gc_in_collection_set(object)) {
        return object;
    }
    return gc_thread_state_has(thread, GC_EVACUATING) ? gc_evacuate_for_thread(&thread->rest->copies, object)
                                                      : gc_resolve(object);
}
