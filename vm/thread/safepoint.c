/* Polls and global stops. One coordinator at a time asks; threads answer at their polls.
 *
 * A thread changes its state and then looks for requests; the coordinator makes its request and then looks at the
 * state. All four accesses are sequentially consistent, so at least one side sees the other. Only a stub that
 * makes its thread safe does without the fence: see safepoint_await_answer. */
#include "vm/thread/safepoint.h"

#include "base/log.h"
#include "base/os.h"
#include "base/stall.h"
#include "base/vector.h"
#include "vm/events.h"
#include "vm/thread/coordination.h"
#include "vm/thread/thread_list.h"

#include <inttypes.h>
#include <limits.h>
#include <string.h>

/* A pause is usually over sooner than a futex can put a thread to sleep and wake it, so both sides spin this long
 * first. */
enum { SPIN_NANOS = 8000, SLOW_SAFEPOINT_NANOS = 1000000 };

enum { WORLD_RUNS, WORLD_STOPS, WORLD_STOPS_WITH_SLEEPERS };

static _Atomic uint32_t world = WORLD_RUNS;

static _Atomic int64_t last_resumed_at, last_woken_at;

/* Counts the answers that coordinators may be waiting for. Each side raises its own count and then reads the other's.
 */
static _Atomic uint32_t answers, sleeping_coordinators;

static struct {
    const char *operation;
    int64_t requested, reached, last_ended;
    char last_thread[sizeof(((Thread *)NULL)->name)];
} stop;
static _Thread_local bool has_stopped_world;

static _Atomic uint32_t java_has_ended;
static _Thread_local bool has_ended_java;

static bool spin_while_equal(_Atomic uint32_t *word, uint32_t value) {
    for (int64_t end = os_nanos() + SPIN_NANOS; atomic_load(word) == value; os_spin_pause()) {
        if (os_nanos() > end) {
            return false;
        }
    }
    return true;
}

void safepoint_answer(void) {
    atomic_fetch_add(&answers, 1);
    if (atomic_load(&sleeping_coordinators) > 0) {
        os_futex_wake(&answers, INT_MAX);
    }
}

uint32_t safepoint_answer_count(void) {
    return atomic_load(&answers);
}

/* A stub makes its thread safe without a fence, and so once in a while both sides miss each other. */
enum { LOOK_AGAIN_NANOS = 200000 };

void safepoint_await_answer(uint32_t count_seen) {
    if (!spin_while_equal(&answers, count_seen)) {
        atomic_fetch_add(&sleeping_coordinators, 1);
        os_futex_wait(&answers, count_seen, os_nanos() + LOOK_AGAIN_NANOS);
        atomic_fetch_sub(&sleeping_coordinators, 1);
    }
}

static __attribute__((cold)) void await_release(Thread *thread, uint32_t state) {
    ASSERT(state != THREAD_RUNNING);
    if (state == THREAD_HELD_AND_AWAITED ||
        atomic_compare_exchange_strong(&thread->state, &state, THREAD_HELD_AND_AWAITED)) {
        int64_t began = lock_wait_begin();
        os_futex_wait(&thread->state, THREAD_HELD_AND_AWAITED, OS_FOREVER);
        lock_wait_end(LOCK_THREAD_HOLD, began);
    }
}

void safepoint_become_running(Thread *thread) {
    for (uint32_t state = THREAD_SAFE;
         UNLIKELY(!atomic_compare_exchange_strong(&thread->state, &state, THREAD_RUNNING)); state = THREAD_SAFE) {
        await_release(thread, state);
    }
}

static void await_resumption(void) {
    Stall stall = stall_begin();
    spin_while_equal(&world, WORLD_STOPS);
    for (uint32_t state; (state = atomic_load(&world)) != WORLD_RUNS;) {
        if (state == WORLD_STOPS_WITH_SLEEPERS ||
            atomic_compare_exchange_strong(&world, &state, WORLD_STOPS_WITH_SLEEPERS)) {
            os_futex_wait(&world, WORLD_STOPS_WITH_SLEEPERS, OS_FOREVER);
            last_woken_at = os_nanos();
        }
    }
    /* The pause has its own line in the log. */
    int64_t resumed = last_resumed_at;
    stall.began = MAX(stall.began, resumed);
    stall_end(STALL_WAKE_UP, stall);
}

bool safepoint_java_has_ended(void) {
    return atomic_load(&java_has_ended) && !has_ended_java;
}

static _Noreturn void sleep_for_good(Thread *thread) {
    atomic_store(&thread->state, THREAD_SAFE);
    safepoint_answer();
    for (;;) {
        os_futex_wait(&java_has_ended, true, OS_FOREVER);
    }
}

void safepoint_poll_slow(Thread *thread) {
    for (;;) {
        /* Disarming comes first: a request made after it arms the poll again. */
        atomic_store(&thread->poll, thread->stack_limit);
        if (atomic_load(&world) == WORLD_RUNS) {
            break;
        }
        atomic_store(&thread->state, THREAD_SAFE);
        safepoint_answer();
        await_resumption();
        safepoint_become_running(thread);
    }
    handshake_serve(thread);
    if (UNLIKELY(thread->needs_attention)) {
        event_attention(thread);
    }
    /* After the handshake: a thread that has answered safepoint_end_java must see why it was asked. */
    if (UNLIKELY(safepoint_java_has_ended()) && !gc_ref_is_null(thread->object)) {
        sleep_for_good(thread);
    }
}

void safepoint_enter_safe(Thread *thread) {
    ASSERT(thread->state == THREAD_RUNNING);
    atomic_store(&thread->state, THREAD_SAFE);
    if (UNLIKELY(atomic_load(&thread->poll) == THREAD_POLL_ARMED)) {
        safepoint_answer();
    }
}

void safepoint_leave_safe(Thread *thread) {
    safepoint_become_running(thread);
    if (UNLIKELY(atomic_load(&world) != WORLD_RUNS || safepoint_is_requested(thread) ||
                 gc_thread_is_behind(&thread->gc))) {
        safepoint_poll_slow(thread);
    }
}

void safepoint_lock(Thread *thread, pthread_mutex_t *mutex, LockKind kind) {
    if (!lock_try(mutex, kind)) {
        safepoint_enter_safe(thread);
        lock_take(mutex, kind);
        safepoint_leave_safe(thread);
    }
}

/* Arms a running thread's poll. False if the thread is safe, and so stopped already. */
static bool ask_to_stop(Thread *thread) {
    if (atomic_load(&thread->state) != THREAD_RUNNING) {
        return false;
    }
    atomic_store(&thread->poll, THREAD_POLL_ARMED);
    return true;
}

void safepoint_stop_world(const char *operation) {
    handshake_exclude_all();
    lock_take(&thread_list.stop_lock, LOCK_STOP);
    stop.operation = operation;
    /* Following the list is one cache miss after another, so it is done while the threads still run. With many parked
     * ones it would be most of a pause. */
    static VECTOR(Thread *) threads;
    threads.count = 0;
    for (Thread *thread = thread_list.first; thread != NULL; thread = thread->next) {
        (void)atomic_load(&thread->state);
        VECTOR_PUSH(&threads, thread);
    }
    stop.requested = os_nanos();
    atomic_store(&world, WORLD_STOPS);

    uint32_t asked_count = 0;
    VECTOR_EACH (thread, &threads) {
        if (ask_to_stop(*thread)) {
            threads.items[asked_count++] = *thread;
        }
    }
    stop.last_thread[0] = '\0';
    while (asked_count > 0) {
        const Thread *asked = threads.items[--asked_count];
        for (uint32_t seen = atomic_load(&answers); atomic_load(&asked->state) == THREAD_RUNNING;
             seen = atomic_load(&answers)) {
            memcpy(stop.last_thread, asked->name, sizeof stop.last_thread - 1);
            safepoint_await_answer(seen);
        }
    }
    stop.reached = os_nanos();
    has_stopped_world = true;
}

static void log_stop(int64_t ended) {
    int64_t reaching = stop.reached - stop.requested;
    log_info(LOG_SAFEPOINT,
             "Safepoint \"%s\", Time since last: %" PRId64 " ns, Reaching safepoint: %" PRId64
             " ns, Cleanup: 0 ns, At safepoint: %" PRId64 " ns, Total: %" PRId64 " ns",
             stop.operation, stop.last_ended == 0 ? 0 : stop.requested - stop.last_ended, reaching,
             ended - stop.reached, ended - stop.requested);
    if (reaching >= SLOW_SAFEPOINT_NANOS && stop.last_thread[0] != '\0') {
        log_info(LOG_SAFEPOINT_SLOW, "Thread \"%s\" was last to reach safepoint \"%s\", after %.3fms", stop.last_thread,
                 stop.operation, (double)reaching / 1e6);
    }
    stop.last_ended = ended;
}

void safepoint_resume_world(void) {
    has_stopped_world = false;
    int64_t resumed = os_nanos();
    last_resumed_at = resumed;
    if (atomic_exchange(&world, WORLD_RUNS) == WORLD_STOPS_WITH_SLEEPERS) {
        os_futex_wake(&world, INT_MAX);
    }
    /* A woken thread often takes this one's core. What that costs the coordinator is no part of the pause. */
    int64_t woken = last_woken_at;
    log_stop(woken > resumed ? woken : os_nanos());
    pthread_mutex_unlock(&thread_list.stop_lock);
    handshake_allow_all();
}

void safepoint_each_stopped(ThreadAction action, void *context) {
    ASSERT(has_stopped_world);
    for (Thread *thread = thread_list.first; thread != NULL; thread = thread->next) {
        action(thread, context);
    }
}

static void do_nothing(UNUSED Thread *target, UNUSED void *context) {}

/* The handshake leaves the poll of a safe thread armed. */
void safepoint_end_java(void) {
    has_ended_java = true;
    atomic_store(&java_has_ended, true);
    safepoint_handshake(NULL, NULL, do_nothing, NULL);
}

void safepoint_inspect_all(Thread *self, const char *operation, ThreadAction action, void *context) {
    if (self != NULL) {
        safepoint_enter_safe(self);
    }
    safepoint_stop_world(operation);
    for (Thread *thread = thread_list.first; thread != NULL; thread = thread->next) {
        gc_thread_catch_up(&thread->gc);
    }
    safepoint_each_stopped(action, context);
    safepoint_resume_world();
    if (self != NULL) {
        safepoint_leave_safe(self);
    }
}
