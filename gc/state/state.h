/* What the collector is doing, as far as mutators must know. The state lies in the low bits of gc_epoch, so one load
 * tells a thread both that it is behind and what it must catch up with.
 * Invariant: every thread has caught up with one change before the next is made. */
#pragma once

#include "gc/thread.h"

enum {
    GC_MARKING = 1 << 0,
    GC_CLEARING = 1 << 1,   /* marking is complete, and weak slots may still point at dead objects */
    GC_EVACUATING = 1 << 2, /* the collection set may hold objects that have not moved yet */
    GC_FORWARDED = 1 << 3,  /* references may point at old copies */
    GC_STATE_MASK = 0xf,
};

/* The cycle under way. Only the control thread writes it. */
typedef struct {
    unsigned id;
    bool is_partial;
    bool clears_soft;
    bool is_stopped;  /* until the cycle ends */
    bool is_in_pause; /* for the rest of the cycle, or briefly */
    unsigned worker_count;
} GcCycle;

extern GcCycle gc_cycle;
/* Set while a mutator waits for memory. */
extern _Atomic bool gc_allocation_has_failed;

static inline bool gc_state_has(unsigned bits) {
    return (gc_epoch & bits) != 0;
}

/* The state that the thread has caught up with, which is the one that its barriers follow. */
static inline bool gc_thread_state_has(const GcThread *thread, unsigned bits) {
    return (atomic_load_explicit(&thread->epoch, memory_order_relaxed) & bits) != 0;
}

/* For the control thread. */
static inline void gc_state_change(unsigned entered, unsigned left) {
    gc_epoch = ((gc_epoch & ~left) | entered) + GC_STATE_MASK + 1;
}
