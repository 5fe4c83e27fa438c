/* Entering and leaving a continuation. */
#include "vm/continuation/continuation.h"

#include "vm/call.h"
#include "vm/continuation/frozen.h"
#include "vm/exception.h"
#include "vm/frame/watermark.h"
#include "vm/monitor/unmounted.h"

static bool first_frame(FrameCursor *cursor) {
    cursor->place = NULL;
    return true;
}

static bool next_frame(UNUSED FrameCursor *cursor) {
    return false;
}

static void visit_no_roots(UNUSED const FrameCursor *cursor, UNUSED GcRootVisitor *visitor) {}

const ActivationKind continuation_kind = {.first = first_frame, .next = next_frame, .visit_roots = visit_no_roots};

StackWalk continuation_walk_parked(Thread *thread, Continuation *entry, Handle frozen) {
    *entry = (Continuation){.frozen = frozen, .activation = {&continuation_kind, NULL}, .thread = thread};
    return (StackWalk){.cursor = {.activation = &entry->activation}, .has_cursor = true};
}

Pinning continuation_pinning(const Thread *thread) {
    const Continuation *continuation = thread->continuation;
    if (continuation->critical_sections > 0) {
        return PINNED_BY_CRITICAL_SECTION;
    }
    /* What a debugger has asked of a traced thread belongs to the carrier. */
    if (thread->calls_from_c != continuation->calls_from_c || thread->is_traced) {
        return PINNED_BY_NATIVE_FRAME;
    }
    /* Any other continuation shares the monitors of the thread that runs it. */
    return !continuation->is_virtual_thread && lock_stack_count(&thread->locks) != continuation->lock_count
               ? PINNED_BY_MONITOR
               : NOT_PINNED;
}

enum { HAS_YIELDED = 1 };

/* Drops the frames, which are frozen by now. */
static NOINLINE _Noreturn void leave(Thread *thread, FrozenHead *head, ResumeMode mode, bool gets_zero,
                                     struct Waiter *waiter) {
    Continuation *continuation = thread->continuation;
    head->mode = mode;
    head->gets_zero = gets_zero;
    head->waiter = waiter;

    watermark_remove(thread);
    thread->activation = &continuation->activation;
    thread->interpreter_activation = continuation->interpreter_activation;
    thread->handle_top = continuation->handle_top;
    thread->running_loops = continuation->running_loops;
#ifdef __SANITIZE_ADDRESS__
    __builtin___asan_handle_no_return();
#endif
    __builtin_longjmp(continuation->landing, HAS_YIELDED);
}

void continuation_yield(Thread *thread) {
    FrozenHead *head = frozen_push(thread, false);
    if (head != NULL) {
        leave(thread, head, RESUME_AFTER, true, NULL);
    }
}

void continuation_block(Thread *thread, Handle object, ResumeMode mode) {
    FrozenHead *head = frozen_push(thread, false);
    if (head != NULL) {
        leave(thread, head, mode, false, unmounted_enter(thread, handle_get(object)));
    }
    exception_take(thread);
}

void continuation_wait(Thread *thread, Handle object, int64_t millis) {
    FrozenHead *head = frozen_push(thread, true);
    if (head != NULL) {
        leave(thread, head, RESUME_AFTER, false, unmounted_wait(thread, handle_get(object), millis));
    }
    exception_take(thread);
}

void continuation_run(Thread *thread, Continuation *continuation, Method *first, Slot *arguments) {
    HANDLE_SCOPE(thread);
    /* A virtual thread does not own its carrier's monitors. */
    GcRef *carrier_locks = thread->handle_top;
    while (continuation->is_virtual_thread && lock_stack_count(&thread->locks) > 0) {
        handle_new(thread, (--thread->locks.top)->object);
    }
    continuation->thread = thread;
    continuation->outer = thread->continuation;
    continuation->critical_sections = 0;
    continuation->calls_from_c = thread->calls_from_c;
    continuation->running_loops = thread->running_loops;
    continuation->lock_count = lock_stack_count(&thread->locks);
    continuation->handle_top = thread->handle_top;
    continuation->interpreter_activation = thread->interpreter_activation;

    thread->continuation = continuation;
    activation_push(thread, &continuation->activation, &continuation_kind);
    /* The jump back comes here, and not to a function of its own, as each return after it is mispredicted. */
    if (__builtin_setjmp(continuation->landing) != HAS_YIELDED) {
        if (handle_is_null(continuation->frozen)) {
            call_on_behalf(thread, first, arguments);
        } else {
            frozen_run(thread, continuation->frozen);
        }
    }
    activation_pop(thread, &continuation->activation);
    thread->continuation = continuation->outer;

    for (const GcRef *lock = continuation->handle_top; lock != carrier_locks;) {
        lock_stack_restore(thread, &thread->locks, *--lock);
    }
}
