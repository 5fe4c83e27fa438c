/* Stopping threads: all at once, or one at a time by handshake.
 * Invariant: a safe thread counts as stopped, so nothing wakes it or waits for it; it checks on its way back. */
#pragma once

#include "base/lock.h"
#include "vm/thread/thread.h"

/* Serves whatever the poll was armed for. Throws nothing. */
void safepoint_poll_slow(Thread *thread);

static inline bool safepoint_is_requested(Thread *thread) {
    return UNLIKELY(atomic_load_explicit(&thread->poll, memory_order_relaxed) == THREAD_POLL_ARMED);
}

static inline void safepoint_poll(Thread *thread) {
    if (safepoint_is_requested(thread)) {
        safepoint_poll_slow(thread);
    }
}

/* For a loop whose steps take nanoseconds. */
static inline void safepoint_poll_at_step(Thread *thread, size_t step) {
    if (UNLIKELY((step + 1) % 16384 == 0)) {
        safepoint_poll(thread);
    }
}

/* Bracket anything that may block or run long. In between, the thread touches neither the heap nor its handles. */
void safepoint_enter_safe(Thread *thread);
void safepoint_leave_safe(Thread *thread);
/* For a stub that has made its thread safe and then found the poll armed. */
void safepoint_answer(void);
/* Takes a mutex whose holder may reach a safepoint. */
void safepoint_lock(Thread *thread, pthread_mutex_t *mutex, LockKind kind);

/* Runs for a thread that is stopped or is the caller. It must not allocate in the heap or reach a safepoint. The
 * collector may be updating the references in its old frames meanwhile. */
typedef void (*ThreadAction)(Thread *target, void *context);

/* In these, `self` is the calling thread if it is running, and null if it is safe or not attached. */

/* Runs `action` for `only`, unless that has detached, or if it is null for each thread, the caller included. Actions
 * may run in parallel, also with those of other handshakes, but one at a time for a thread. Returns when all are done.
 */
void safepoint_handshake(Thread *self, Thread *only, ThreadAction action, void *context);
/* The same for each thread, from the collector's control thread. Its workers help to serve the safe ones. */
void safepoint_handshake_for_collector(ThreadAction action, void *context);
/* Stops every thread, runs `action` for each in turn, and resumes them. For views that must be consistent. */
void safepoint_inspect_all(Thread *self, const char *operation, ThreadAction action, void *context);

/* Stops every other Java thread for good, and any that comes later; one in native code stops when it comes back. The
 * collector and the compiler go on, so the caller, which is safe or not attached, may still use the VM. */
void safepoint_end_java(void);
/* Whether another thread has called safepoint_end_java. */
bool safepoint_java_has_ended(void);

/* For a caller that is safe or not attached. `operation` names the stop in the log. */
void safepoint_stop_world(const char *operation);
void safepoint_each_stopped(ThreadAction action, void *context);
void safepoint_resume_world(void);
