/* What the collector is doing, as far as mutators must know. The state lies in the low bits of gc_epoch, so one load
 * tells a thread both that it is behind and what it must catch up with.
 * Invariant: every thread has caught up with one change before the next is made. */
#pragma once

#include "gc/thread.h"

enum {
    GC_MARKING = 1 << 0,
    GC_CLEARING = 1 << 1,    /* marking is complete, and weak slots may still point at dead objects */
    GC_EVACUATING = 1 << 2,  /* the collection set may hold objects that have not moved yet */
    GC_FORWARDED = 1 << 3,   /* references may point at old copies */
    GC_OLD_MARKING = 1 << 4, /* lasts across young cycles */
    GC_STATE_MASK = 0x1f,
};

/* What a cycle traces. It spares the other regions, and whatever lies in those counts as alive. */
typedef enum {
    GC_SCOPE_WHOLE,
    GC_SCOPE_PARTIAL, /* the regions that partial mode's policy picks */
    GC_SCOPE_YOUNG,
    GC_SCOPE_OLD, /* such a cycle only marks, and gives way to young ones */
    GC_SCOPE_COUNT
} GcScope;

/* The cycle under way. Only the control thread writes it. */
typedef struct {
    unsigned id;
    GcScope scope;
    bool begins_old_marking;
    unsigned tenuring_age; /* objects become old when they survive this many markings; zero without generations */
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

/* The bit that is set while the cycle under way marks. */
static inline unsigned gc_marking_state(void) {
    return gc_cycle.scope == GC_SCOPE_OLD ? GC_OLD_MARKING : GC_MARKING;
}
