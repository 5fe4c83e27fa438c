/* Continuations, the stacks of virtual threads. One runs on its carrier's own stacks, above an entry. When it yields,
 * its frames are written to the heap, and the carrier jumps back to the entry.
 * Invariant: no frame of C outlives a yield, so a parked stack names no Thread and can go on anywhere. */
#pragma once

#include "vm/engine.h"
#include "vm/frame/frame.h"

/* Lies on the C stack while the continuation runs. The caller of continuation_run fills in the first two fields. */
struct Continuation {
    Handle frozen; /* holds the frames that are in the heap (see frozen.h), or null until the first yield */
    bool is_virtual_thread;

    Activation activation;
    Thread *thread;
    Continuation *outer;
    uint32_t critical_sections; /* the library's own pins */

    /* The carrier's state at the entry. */
    uint32_t calls_from_c, running_loops;
    size_t lock_count;
    GcRef *handle_top;
    struct InterpreterActivation *interpreter_activation;
    void *landing[5]; /* for __builtin_setjmp */
};

typedef enum { NOT_PINNED, PINNED_BY_CRITICAL_SECTION, PINNED_BY_NATIVE_FRAME, PINNED_BY_MONITOR } Pinning;

/* Calls `first`, or goes on with the frozen frames if there are any, until the continuation ends or yields. */
void continuation_run(Thread *thread, Continuation *continuation, Method *first, Slot *arguments);

/* The rest are for the thread's innermost continuation. */

/* Why it cannot yield. Not a safepoint. */
Pinning continuation_pinning(const Thread *thread);
/* For a builtin, whose caller later gets the int 0. Returns only with an error: the heap or the stack is full. */
void continuation_yield(Thread *thread);

/* Whether it is a virtual thread that may leave its carrier to wait for a monitor. Not a safepoint. */
static inline bool continuation_may_unmount(const Thread *thread) {
    return thread->continuation != NULL && thread->continuation->is_virtual_thread &&
           continuation_pinning(thread) == NOT_PINNED;
}
/* These return only if the frames cannot be frozen, and throw nothing. For the first, the youngest frame is taking the
 * lock, and goes on as `mode` says once it has it. The second is for the builtin of Object.wait. */
void continuation_block(Thread *thread, Handle object, ResumeMode mode);
void continuation_wait(Thread *thread, Handle object, int64_t millis);

/* To a walk over physical frames an entry is one frame with no roots. Its Java frames are the frozen ones. */
extern const ActivationKind continuation_kind;

static inline Continuation *continuation_of(Activation *activation) {
    return CONTAINER_OF(activation, Continuation, activation);
}

/* Walks the frames of a continuation that is not running. `entry` is filled in, and must last as long as the walk. */
StackWalk continuation_walk_parked(Thread *thread, Continuation *entry, Handle frozen);
