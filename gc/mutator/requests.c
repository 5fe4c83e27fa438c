/* Requests wait here, under one lock, until the control thread has dealt with them. */
#include "gc/mutator/requests.h"

#include "base/log.h"
#include "base/os.h"
#include "gc/host.h"
#include "gc/policy/statistics.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"
#include "gc/state/state.h"

#include <pthread.h>

typedef enum { WAITING, TRY_AGAIN, OUT_OF_MEMORY } Verdict;

typedef struct Waiter Waiter;
struct Waiter {
    size_t size; /* zero for an injected failure */
    Verdict verdict;
    Waiter *next;
};

static struct {
    pthread_mutex_t lock;
    pthread_cond_t answered;
    Waiter *waiters;
    _Atomic uint64_t explicit_count;
    uint64_t explicit_served;
    const char *_Atomic requested_cause;
    _Atomic GcScope requested_scope;

    _Atomic uint32_t wakeups;
    _Atomic uint64_t wake_at_allocated;
    _Atomic bool is_closed;
} requests = {.lock = PTHREAD_MUTEX_INITIALIZER, .answered = PTHREAD_COND_INITIALIZER};

static void wake_control_thread(void) {
    requests.wakeups++;
    os_futex_wake(&requests.wakeups, 1);
}

void gc_note_allocation(void) {
    uint64_t threshold = requests.wake_at_allocated;
    if (gc_space_figures().allocated >= threshold &&
        atomic_compare_exchange_strong(&requests.wake_at_allocated, &threshold, UINT64_MAX)) {
        wake_control_thread();
    }
}

bool gc_await_memory(GcThread *thread, size_t size) {
    int64_t start = os_nanos();
    Waiter waiter = {.size = size};
    log_info(LOG_GC, "Failed to allocate Shared, %zuB", size);
    /* The thread joins the list while it still runs, so every waiter that a pause finds asked before the pause. */
    pthread_mutex_lock(&requests.lock);
    waiter.next = requests.waiters;
    requests.waiters = &waiter;
    gc_allocation_has_failed = true;
    pthread_mutex_unlock(&requests.lock);
    wake_control_thread();

    gc_host_enter_safe(thread);
    pthread_mutex_lock(&requests.lock);
    while (waiter.verdict == WAITING) {
        pthread_cond_wait(&requests.answered, &requests.lock);
    }
    pthread_mutex_unlock(&requests.lock);
    gc_host_leave_safe(thread);
    gc_statistics_add_stall(GC_TIMER_ALLOCATION_STALL, thread, os_nanos() - start);
    return waiter.verdict == TRY_AGAIN;
}

void gc_collect(GcThread *thread) {
    if (!gc_settings.disable_explicit_gc) {
        gc_collect_for_tool(thread);
    }
}

void gc_collect_for_tool(GcThread *thread) {
    gc_host_enter_safe(thread);
    pthread_mutex_lock(&requests.lock);
    uint64_t ticket = ++requests.explicit_count;
    wake_control_thread();
    while (requests.explicit_served < ticket && !requests.is_closed) {
        pthread_cond_wait(&requests.answered, &requests.lock);
    }
    pthread_mutex_unlock(&requests.lock);
    gc_host_leave_safe(thread);
}

/* Asks for what no collection can give, until the collector has tried its hardest. */
void gc_collect_as_last_resort(GcThread *thread) {
    while (gc_await_memory(thread, gc_config.max_heap + 1)) {
    }
}

void gc_request_scope(const char *cause, GcScope scope) {
    requests.requested_scope = scope;
    requests.requested_cause = cause;
    wake_control_thread();
}

void gc_request_cycle(const char *cause) {
    gc_request_scope(cause, GC_SCOPE_WHOLE);
}

void gc_requests_close(void) {
    pthread_mutex_lock(&requests.lock);
    requests.is_closed = true;
    pthread_cond_broadcast(&requests.answered);
    pthread_mutex_unlock(&requests.lock);
}

bool gc_requests_are_closed(void) {
    return requests.is_closed;
}

uint32_t gc_requests_count(void) {
    return requests.wakeups;
}

void gc_requests_wait(uint32_t seen, int64_t deadline) {
    os_futex_wait(&requests.wakeups, seen, deadline);
}

void gc_requests_wake_after(size_t size) {
    requests.wake_at_allocated = gc_space_figures().allocated + size;
}

const char *gc_requests_cause(void) {
    return requests.requested_cause;
}

GcScope gc_requests_scope(void) {
    return requests.requested_scope;
}

void gc_requests_forget_cause(void) {
    requests.requested_cause = NULL;
}

uint64_t gc_requests_explicit_ticket(void) {
    uint64_t count = requests.explicit_count;
    return count > requests.explicit_served ? count : 0;
}

void gc_requests_answer_explicit(uint64_t ticket) {
    pthread_mutex_lock(&requests.lock);
    requests.explicit_served = ticket;
    pthread_cond_broadcast(&requests.answered);
    pthread_mutex_unlock(&requests.lock);
}

bool gc_requests_can_serve_waiters(GcCanServe can_serve) {
    bool can = true;
    pthread_mutex_lock(&requests.lock);
    for (const Waiter *waiter = requests.waiters; waiter != NULL; waiter = waiter->next) {
        can &= can_serve(waiter->size);
    }
    pthread_mutex_unlock(&requests.lock);
    return can;
}

void gc_requests_answer_waiters(GcCanServe can_serve) {
    pthread_mutex_lock(&requests.lock);
    for (Waiter *waiter = requests.waiters; waiter != NULL; waiter = waiter->next) {
        waiter->verdict = can_serve == NULL || can_serve(waiter->size) ? TRY_AGAIN : OUT_OF_MEMORY;
    }
    requests.waiters = NULL;
    gc_allocation_has_failed = false;
    pthread_cond_broadcast(&requests.answered);
    pthread_mutex_unlock(&requests.lock);
}
