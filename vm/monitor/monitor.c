/* Monitors: locking, and the queues of threads that wait.
 * Invariant: while a thread is queued to enter, either CONTENDED is set or a woken thread will set it again. */
#include "vm/monitor/monitor.h"

#include "base/os.h"
#include "vm/continuation/continuation.h"
#include "vm/events.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/monitor/park.h"
#include "vm/monitor/unmounted.h"
#include "vm/monitor/waiters.h"
#include "vm/object/object.h"
#include "vm/thread/handle.h"
#include "vm/thread/safepoint.h"

/* A thread spins for about as long as it would take to put it to sleep and wake it. */
enum { SHORTEST_BACK_OFF_NANOS = 64, LONGEST_BACK_OFF_NANOS = 8192, SPIN_NANOS = 10000, AT_ONCE_NANOS = 1000 };

Bucket monitor_buckets[BUCKET_COUNT];

static LockEntry *find_lock(Thread *thread, GcRef object) {
    return lock_stack_find(thread, &thread->locks, object);
}

static bool try_lock(GcRef object) {
    /* A look that fails orders nothing, and leaves the header's cache line shared. */
    return !(atomic_load_explicit(header_of(object), memory_order_relaxed) & HEADER_LOCKED) &&
           !(atomic_fetch_or(header_of(object), HEADER_LOCKED) & HEADER_LOCKED);
}

/* Threads that do little but take one lock are quickest in long turns: each change of owner moves the lock's and the
 * data's cache lines. So a thread that meets contention again at once waits twice as long before its first look. */
static bool spin_for_lock(Thread *thread, GcRef object) {
    static _Thread_local int64_t last_spin_ended, back_off;
    int64_t now = os_nanos();
    bool is_crowded = now - last_spin_ended < 2 * back_off + AT_ONCE_NANOS;
    back_off = is_crowded ? MIN(2 * back_off, LONGEST_BACK_OFF_NANOS) : back_off / 2;
    back_off = MAX(back_off, SHORTEST_BACK_OFF_NANOS);
    bool has_lock = false;
    for (int64_t end = now + SPIN_NANOS, wait = back_off; !has_lock && now < end; wait *= 2) {
        for (int64_t look = MIN(now + wait, end); now < look; now = os_nanos()) {
            if (safepoint_is_requested(thread)) {
                return try_lock(object);
            }
            os_spin_pause();
        }
        has_lock = try_lock(object);
    }
    last_spin_ended = now;
    return has_lock;
}

static void set_blocker(Thread *thread, GcRef object, ThreadStatus status) {
    thread->blocker = object;
    gc_store(&thread->gc, thread->shared_blocker, object);
    thread_set_status(thread, status);
}

static void await_woken(Thread *thread, Waiter *waiter) {
    while (atomic_load(&waiter->state) != WAITER_WOKEN) {
        thread_await_wakeup(thread, OS_FOREVER);
    }
}

/* A thread that is queued for a lock is suspended only here, or the others would wait for it to be resumed. */
static void step_aside_while_suspended(Thread *thread, const Waiter *waiter) {
    while (UNLIKELY(thread->needs_attention) && thread->suspension_blocks == 1 && inspect_is_suspended(thread)) {
        if (atomic_load(&waiter->state) == WAITER_WOKEN) {
            monitor_wake_contender(thread, thread->blocker);
        }
        thread->suspension_blocks--;
        event_attention(thread);
        thread->suspension_blocks++;
    }
}

/* Takes the lock of the thread's blocker, sleeping as often as it must. A thread that was woken has the duty of setting
 * CONTENDED again, which it does here under the bucket's lock. */
static void lock_blocker(Thread *thread, Waiter *waiter) {
    for (;;) {
        step_aside_while_suspended(thread, waiter);
        /* Every return to the queue costs the owner a system call. */
        bool has_lock = try_lock(thread->blocker) ||
                        (atomic_load(&waiter->state) == WAITER_WOKEN && spin_for_lock(thread, thread->blocker));
        Bucket *bucket = lock_bucket(waiter->hash);
        if (!has_lock) {
            has_lock = !(atomic_fetch_or(header_of(thread->blocker), HEADER_LOCKED | HEADER_CONTENDED) & HEADER_LOCKED);
        } else if (find_waiter(thread, bucket->entering.first, thread->blocker, waiter->hash) != NULL ||
                   find_waiter(thread, bucket->entering_unmounted.first, thread->blocker, waiter->hash) != NULL) {
            atomic_fetch_or(header_of(thread->blocker), HEADER_CONTENDED);
        }
        if (!has_lock) {
            atomic_store(&waiter->state, WAITER_AWAITS_LOCK);
            queue_append(&bucket->entering, waiter);
        }
        pthread_mutex_unlock(&bucket->lock);
        if (has_lock) {
            return;
        }
        thread->blocked_count += thread->status != THREAD_STATUS_BLOCKED;
        thread_set_status(thread, THREAD_STATUS_BLOCKED);
        await_woken(thread, waiter);
    }
}

void monitor_wake_contender(Thread *thread, GcRef object) {
    object = gc_for_write(&thread->gc, object);
    uint32_t hash = (uint32_t)object_hash(thread, object);
    Bucket *bucket = lock_bucket(hash);
    /* Until the woken thread runs, others lock and unlock at full speed. */
    atomic_fetch_and(header_of(object), ~(uint32_t)HEADER_CONTENDED);
    Waiter *waiter = find_waiter(thread, bucket->entering.first, object, hash);
    Thread *woken = NULL;
    if (waiter != NULL) {
        queue_remove(&bucket->entering, waiter);
        woken = waiter->thread;
        atomic_store(&waiter->state, WAITER_WOKEN);
    }
    waiter = find_waiter(thread, bucket->entering_unmounted.first, object, hash);
    if (waiter != NULL) {
        queue_remove(&bucket->entering_unmounted, waiter);
        unmounted_wake(thread, waiter);
    }
    pthread_mutex_unlock(&bucket->lock);
    if (woken != NULL) {
        thread_wake(woken);
    }
}

bool monitor_try_enter(Thread *thread, GcRef object) {
    object = gc_for_write(&thread->gc, object);
    if (LIKELY(try_lock(object))) {
        lock_stack_push(&thread->locks, object, false);
        return true;
    }
    if (find_lock(thread, object) != NULL) {
        lock_stack_push(&thread->locks, object, true);
        return true;
    }
    return false;
}

static GcRef tell_agents(Thread *thread, MonitorEvent event, GcRef object, int64_t detail) {
    return gc_for_write(&thread->gc,
                        UNLIKELY(inspect_has_agents) ? event_monitor(thread, event, object, detail) : object);
}

/* Without waiting for longer than a spin. */
static bool enter_briefly(Thread *thread, GcRef object) {
    if (LIKELY(monitor_try_enter(thread, object))) {
        return true;
    }
    object = gc_for_write(&thread->gc, object);
    bool has_lock = spin_for_lock(thread, object);
    if (has_lock) {
        lock_stack_push(&thread->locks, object, false);
    }
    return has_lock;
}

static void enter_blocking(Thread *thread, GcRef object) {
    object = tell_agents(thread, MONITOR_CONTENDED, object, 0);
    Waiter waiter = {.thread = thread, .object = thread->shared_blocker, .hash = (uint32_t)object_hash(thread, object)};
    set_blocker(thread, object, thread->status);
    thread->suspension_blocks++;
    lock_blocker(thread, &waiter);
    thread->suspension_blocks--;
    object = thread->blocker;
    lock_stack_push(&thread->locks, object, false);
    set_blocker(thread, GC_NULL, THREAD_STATUS_RUNNABLE);
    tell_agents(thread, MONITOR_ENTERED, object, 0);
}

void monitor_enter(Thread *thread, GcRef object) {
    if (!enter_briefly(thread, object)) {
        enter_blocking(thread, object);
    }
}

void monitor_enter_for_frame(Thread *thread, GcRef object, ResumeMode mode) {
    if (enter_briefly(thread, object)) {
        return;
    }
    HANDLE_SCOPE(thread);
    Handle handle = handle_new(thread, object);
    if (continuation_may_unmount(thread)) {
        continuation_block(thread, handle, mode);
    }
    enter_blocking(thread, handle_get(handle));
}

bool monitor_exit(Thread *thread, GcRef object) {
    object = gc_for_write(&thread->gc, object);
    LockEntry *entry = find_lock(thread, object);
    if (UNLIKELY(entry == NULL)) {
        throw_without_message(thread, "java/lang/IllegalMonitorStateException");
        return false;
    }
    bool is_recursive = entry->is_recursive;
    lock_stack_remove(&thread->locks, entry);
    if (!is_recursive) {
        unlock(thread, object);
    }
    return true;
}

bool monitor_is_held(Thread *thread, GcRef object) {
    return find_lock(thread, gc_for_write(&thread->gc, object)) != NULL;
}

static bool check_owner(Thread *thread, GcRef object) {
    if (find_lock(thread, object) == NULL) {
        throw_new(thread, "java/lang/IllegalMonitorStateException", "current thread is not owner");
        return false;
    }
    return true;
}

/* Returns whether the thread was notified, as against timing out or being interrupted. */
static bool await_notify(Thread *thread, Waiter *waiter, int64_t deadline) {
    while (atomic_load(&waiter->state) == WAITER_AWAITS_NOTIFY && !thread_is_interrupted(thread, false) &&
           (deadline == OS_FOREVER || os_nanos() < deadline)) {
        thread_await_wakeup(thread, deadline);
    }
    Bucket *bucket = lock_bucket(waiter->hash);
    bool was_notified = atomic_load(&waiter->state) != WAITER_AWAITS_NOTIFY;
    if (!was_notified) {
        queue_remove(&bucket->waiting, waiter);
    }
    pthread_mutex_unlock(&bucket->lock);
    if (was_notified) {
        await_woken(thread, waiter);
    }
    return was_notified;
}

bool monitor_wait(Thread *thread, GcRef object, int64_t millis) {
    object = gc_for_write(&thread->gc, object);
    if (!check_owner(thread, object)) {
        return false;
    }
    object = tell_agents(thread, MONITOR_WAITING, object, millis);
    bool was_notified = false;
    if (!thread_is_interrupted(thread, false)) {
        if (continuation_may_unmount(thread)) {
            HANDLE_SCOPE(thread);
            Handle handle = handle_new(thread, object);
            continuation_wait(thread, handle, millis);
            object = gc_for_write(&thread->gc, handle_get(handle));
        }
        Waiter waiter = {.thread = thread,
                         .object = thread->shared_blocker,
                         .hash = (uint32_t)object_hash(thread, object),
                         .state = WAITER_AWAITS_NOTIFY};
        set_blocker(thread, object, millis == 0 ? THREAD_STATUS_WAITING : THREAD_STATUS_TIMED_WAITING);
        thread->waited_count++;
        /* The lock stack keeps its entries, and with them the count of recursions. */
        begin_waiting(thread, &waiter, object);
        thread->suspension_blocks++;
        was_notified = await_notify(thread, &waiter, millis == 0 ? OS_FOREVER : thread_deadline_after(millis, 1000000));
        lock_blocker(thread, &waiter);
        thread->suspension_blocks--;
        object = thread->blocker;
        set_blocker(thread, GC_NULL, THREAD_STATUS_RUNNABLE);
    }
    tell_agents(thread, MONITOR_WAITED, object, !was_notified && !thread_is_interrupted(thread, false));
    return monitor_end_wait(thread, was_notified);
}

bool monitor_end_wait(Thread *thread, bool was_notified) {
    /* A notification is never traded for an interrupt, or it would be lost. */
    if (!was_notified && thread_is_interrupted(thread, true)) {
        throw_without_message(thread, "java/lang/InterruptedException");
        return false;
    }
    return true;
}

bool monitor_notify(Thread *thread, GcRef object, bool all) {
    object = gc_for_write(&thread->gc, object);
    if (!check_owner(thread, object)) {
        return false;
    }
    if (!(atomic_load_explicit(header_of(object), memory_order_relaxed) & HEADER_WAITED_ON)) {
        return true;
    }
    uint32_t hash = (uint32_t)object_hash(thread, object);
    Bucket *bucket = lock_bucket(hash);
    Waiter *waiter = find_waiter(thread, bucket->waiting.first, object, hash);
    /* Waiters only change queues. Waking them now would find the lock still held. */
    for (bool wanted = true; wanted && waiter != NULL; wanted = all) {
        Waiter *next = find_waiter(thread, waiter->next, object, hash);
        queue_remove(&bucket->waiting, waiter);
        if (waiter->thread == NULL) {
            queue_append(&bucket->entering_unmounted, waiter);
            unmounted_notify(thread, waiter);
        } else {
            queue_append(&bucket->entering, waiter);
            waiter->thread->status = THREAD_STATUS_BLOCKED;
            waiter->thread->blocked_count++;
            waiter->thread->wait_times.blocked_since = thread_measures_waits ? os_nanos() : 0;
            library_publish_status_of(thread, gc_load(&thread->gc, waiter->thread->shared_object),
                                      THREAD_STATUS_BLOCKED);
        }
        atomic_store(&waiter->state, WAITER_AWAITS_LOCK);
        atomic_fetch_or(header_of(object), HEADER_CONTENDED);
        waiter = next;
    }
    if (waiter == NULL) {
        atomic_fetch_and(header_of(object), ~(uint32_t)HEADER_WAITED_ON);
    }
    pthread_mutex_unlock(&bucket->lock);
    return true;
}

void monitor_release_all(Thread *thread) {
    while (thread->locks.top != thread->locks.base) {
        monitor_exit(thread, thread->locks.top[-1].object);
    }
}
