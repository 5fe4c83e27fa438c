/* Walking a thread's Java frames, whichever engine made them.
 *
 * A stack is a chain of activations, each a run of frames of one kind: interpreted, compiled or native.
 * Invariant: at a safepoint, every reference in a frame is known exactly.
 *
 * A watermark (vm/frame/watermark.h) lets the collector process old frames while the thread runs in young ones. It
 * guards a frame: before control returns or unwinds into that one, its engine calls watermark_reached. */
#pragma once

#include "gc/host.h"
#include "vm/frame/watermark.h"
#include "vm/thread/thread.h"

typedef struct {
    Method *method;
    uint32_t bci;
} JavaFrame;

typedef struct {
    /* Move to the activation's youngest frame, or to the next older one. False if there is none. */
    bool (*first)(FrameCursor *cursor);
    bool (*next)(FrameCursor *cursor);
    /* Also visits the group of each class that the frame's code depends on. */
    void (*visit_roots)(const FrameCursor *cursor, GcRootVisitor *visitor);
    /* The frame's methods, innermost at depth 0. False past the outermost. */
    bool (*describe)(const FrameCursor *cursor, uint32_t depth, JavaFrame *frame);
    /* Guards this frame's caller, which is in the same activation. It fires once, and does no harm when stale. */
    void (*guard_caller)(const FrameCursor *cursor);
    /* Passes all its frames to vm/continuation/frozen.h. May reach a safepoint, and fail for lack of heap.
     * The watermark has been removed, and must be again after a safepoint. */
    bool (*freeze)(Activation *activation, Freezer *freezer);
} ActivationKind;

struct Activation {
    const ActivationKind *kind;
    Activation *older;
};

/* Not safepoints. After the second, the caller's frames are all processed, and any may be read or dropped. */
void watermark_reached(Thread *thread);
static inline void watermark_remove(Thread *thread) {
    while (UNLIKELY(atomic_load_explicit(&thread->watermark->is_pending, memory_order_acquire))) {
        watermark_reached(thread);
    }
    thread->guarded_activation = NULL;
}

static inline void activation_push(Thread *thread, Activation *activation, const ActivationKind *kind) {
    *activation = (Activation){kind, thread->activation};
    thread->activation = activation;
}

static inline void activation_pop(Thread *thread, Activation *activation) {
    thread->activation = activation->older;
    if (UNLIKELY(thread->guarded_activation == activation)) {
        thread->guarded_activation = NULL;
        watermark_reached(thread);
    }
}

/* Physical frames, youngest first. The thread is the caller or is stopped. */
bool frame_first(Thread *thread, FrameCursor *cursor);
bool frame_next(FrameCursor *cursor);

/* Java frames, youngest first, inlined and hidden ones included:
 *     for (StackWalk walk = stack_walk(thread); stack_walk_next(&walk);) { use(walk.frame); }
 * A walk of the caller's own stack may be continued after calls and safepoints. */
typedef struct {
    JavaFrame frame; /* may be kept: it never names an obsolete method, which goes with its last frame */
    JavaFrame exact;
    FrameCursor cursor;
    uint32_t depth;
    bool has_cursor;
    bool enters_carrier; /* goes on below the frames of a virtual thread */
} StackWalk;

/* The frames of the virtual thread that it carries, if it does; and those of the platform thread itself. */
StackWalk stack_walk(Thread *thread);
StackWalk stack_walk_of_carrier(Thread *thread);
bool stack_walk_next(StackWalk *walk);

/* Whether the calling thread may go `excess` bytes past the limit of one of its stacks. A lock's own methods may, and
 * what they call, since an overflow half way would leave the lock broken (JEP 270). Not a safepoint. */
bool frame_may_use_reserve(Thread *thread, size_t excess);

/* A reference from an old frame, which the collector may not have come to yet, for `thread` to use. Not a safepoint. */
GcRef frame_load_root(Thread *thread, GcRef value);

/* Helps visit_roots. */
void frame_visit_class(const Class *class, GcRootVisitor *visitor);
