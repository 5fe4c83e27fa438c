/* Walks across activations. */
#include "vm/frame/frame.h"

#include "gc/access.h"
#include "vm/class/method.h"
#include "vm/continuation/continuation.h"
#include "vm/continuation/frozen.h"
#include "vm/events.h"
#include "vm/load/loader.h"

static bool enter_activation(FrameCursor *cursor, Activation *activation) {
    for (; activation != NULL; activation = activation->older) {
        cursor->activation = activation;
        if (activation->kind->first(cursor)) {
            return true;
        }
    }
    return false;
}

bool frame_first(Thread *thread, FrameCursor *cursor) {
    return enter_activation(cursor, thread->activation);
}

bool frame_next(FrameCursor *cursor) {
    return cursor->activation->kind->next(cursor) || enter_activation(cursor, cursor->activation->older);
}

StackWalk stack_walk(Thread *thread) {
    StackWalk walk = {0};
    walk.has_cursor = frame_first(thread, &walk.cursor);
    return walk;
}

StackWalk stack_walk_of_carrier(Thread *thread) {
    Activation *first = thread->activation;
    for (Continuation *continuation = thread->continuation; continuation != NULL; continuation = continuation->outer) {
        first = continuation->is_virtual_thread ? continuation->activation.older : first;
    }
    StackWalk walk = {0};
    walk.has_cursor = enter_activation(&walk.cursor, first);
    return walk;
}

static bool advance(StackWalk *walk) {
    while (walk->has_cursor) {
        if (UNLIKELY(walk->cursor.activation->kind == &continuation_kind)) {
            const Continuation *entry = continuation_of(walk->cursor.activation);
            if (frozen_describe(entry->thread, entry->frozen, walk)) {
                return true;
            }
            if (entry->is_virtual_thread && !walk->enters_carrier) {
                break;
            }
        } else if (walk->cursor.activation->kind->describe(&walk->cursor, walk->depth++, &walk->frame)) {
            return true;
        }
        walk->depth = 0;
        walk->has_cursor = frame_next(&walk->cursor);
    }
    return false;
}

bool stack_walk_next(StackWalk *walk) {
    if (!advance(walk)) {
        return false;
    }
    const Method *method = walk->frame.method;
    /* Field by field: one wide load would have to wait for the two stores that have just filled them. */
    walk->exact.method = walk->frame.method;
    walk->exact.bci = walk->frame.bci;
    if (UNLIKELY(method->inspection & METHOD_IS_OBSOLETE)) {
        walk->frame = (JavaFrame){class_declared_method(method->holder, method->name, method->descriptor),
                                  METHOD_LINE_BASE + method_line_number(method, walk->exact.bci)};
    }
    return true;
}

GcRef frame_load_root(Thread *thread, GcRef value) {
    uint64_t slot;
    gc_slot_set((GcSlot *)&slot, value);
    value = gc_load(&thread->gc, (GcSlot *)&slot);
    return gc_ref_is_null(value) ? value : gc_for_read(gc_for_write(&thread->gc, value));
}

void frame_visit_class(const Class *class, GcRootVisitor *visitor) {
    if (class->layout.owner != NULL) {
        visitor->visit_group(visitor, class->layout.owner);
    }
}

bool frame_may_use_reserve(Thread *thread, size_t excess) {
    enum { RESERVE = 24 * KB, MOST_FRAMES_IN_RESERVE = RESERVE / 64 };
    if (excess > MIN(RESERVE, (thread->stack_limit - thread->stack_end) / 4)) {
        return false;
    }
    StackWalk walk = stack_walk(thread);
    for (uint32_t depth = 0; depth < MOST_FRAMES_IN_RESERVE && stack_walk_next(&walk); depth++) {
        if (walk.frame.method->flags & METHOD_RESERVES_STACK) {
            return true;
        }
    }
    return false;
}
