/* Every wait of a Java thread sleeps on its one futex, so that one wake-up serves unpark, notify and interrupt alike.
 */
#include "vm/monitor/park.h"

#include "base/os.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/object/object.h"
#include "vm/thread/safepoint.h"

enum { AWAKE, WOKEN, ASLEEP };

void thread_await_wakeup(Thread *thread, int64_t deadline) {
    if (atomic_exchange(&thread->wakeups, ASLEEP) != WOKEN) {
        safepoint_enter_safe(thread);
        os_futex_wait(&thread->wakeups, ASLEEP, deadline);
        safepoint_leave_safe(thread);
    }
    /* A wake-up that this overwrites is not lost: the caller looks at its condition next. */
    atomic_store(&thread->wakeups, AWAKE);
}

void thread_wake(Thread *target) {
    if (atomic_exchange(&target->wakeups, WOKEN) == ASLEEP) {
        os_futex_wake(&target->wakeups, 1);
    }
}

int64_t thread_deadline_after(int64_t amount, int64_t nanos_per_unit) {
    int64_t nanos;
    int64_t deadline;
    if (__builtin_mul_overflow(MAX(amount, 0), nanos_per_unit, &nanos) ||
        __builtin_add_overflow(os_nanos(), nanos, &deadline)) {
        return OS_FOREVER - 1;
    }
    return deadline;
}

bool thread_is_interrupted(Thread *thread, bool clear) {
    if (gc_ref_is_null(thread->object) ||
        !atomic_load((_Atomic uint8_t *)object_read_address(thread->object, library.thread_interrupted))) {
        return false;
    }
    if (clear) {
        atomic_store((_Atomic uint8_t *)object_write_address(thread, thread->object, library.thread_interrupted), 0);
    }
    return true;
}

_Atomic bool thread_measures_waits;

WaitTimes thread_wait_times(const Thread *thread) {
    WaitTimes times = thread->wait_times;
    int64_t now = os_nanos();
    times.blocked_nanos += times.blocked_since != 0 ? now - times.blocked_since : 0;
    times.waited_nanos += times.waiting_since != 0 ? now - times.waiting_since : 0;
    return times;
}

void thread_set_status(Thread *thread, ThreadStatus status) {
    WaitTimes *times = &thread->wait_times;
    if (UNLIKELY(thread_measures_waits || (times->blocked_since | times->waiting_since) != 0)) {
        *times = thread_wait_times(thread);
        int64_t since = thread_measures_waits && status != THREAD_STATUS_RUNNABLE ? os_nanos() : 0;
        times->blocked_since = status == THREAD_STATUS_BLOCKED ? since : 0;
        times->waiting_since = status == THREAD_STATUS_BLOCKED ? 0 : since;
    }
    thread->status = status;
    if (!gc_ref_is_null(thread->object)) {
        library_publish_status(thread, status);
    }
}

bool thread_sleep(Thread *thread, int64_t deadline) {
    thread_set_status(thread, THREAD_STATUS_SLEEPING);
    thread->waited_count++;
    bool interrupted;
    while (!(interrupted = thread_is_interrupted(thread, true)) && os_nanos() < deadline) {
        thread_await_wakeup(thread, deadline);
    }
    thread_set_status(thread, THREAD_STATUS_RUNNABLE);
    if (interrupted) {
        throw_new(thread, "java/lang/InterruptedException", "sleep interrupted");
    }
    return !interrupted;
}

void thread_park(Thread *thread, int64_t deadline) {
    if (atomic_exchange(&thread->has_permit, false)) {
        return;
    }
    thread_set_status(thread, deadline == OS_FOREVER ? THREAD_STATUS_PARKED : THREAD_STATUS_TIMED_PARKED);
    thread->waited_count++;
    while (!atomic_exchange(&thread->has_permit, false) && !thread_is_interrupted(thread, false) &&
           (deadline == OS_FOREVER || os_nanos() < deadline)) {
        thread_await_wakeup(thread, deadline);
    }
    thread_set_status(thread, THREAD_STATUS_RUNNABLE);
}

void thread_unpark(Thread *target) {
    if (!atomic_exchange(&target->has_permit, true)) {
        thread_wake(target);
    }
}
