/* Requests wait here, under one lock, until the control thread has dealt with them. */
#include "gc/mutator/requests.h"

#include "base/lock.h"
#include "base/log.h"
#include "base/os.h"
#include "gc/host.h"
#include "gc/policy/statistics.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"
#include "gc/state/state.h"
#include "gc/work/cores.h"

#include <pthread.h>

typedef enum { WAITING, TRY_AGAIN, OUT_OF_MEMORY } Verdict;

typedef struct Waiter Waiter;
struct Waiter {
    GcNeed *need;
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
        gc_cores_avoid_mine();
        wake_control_thread();
    }
}

bool gc_await_memory(GcThread *thread, GcNeed *need) {
    int64_t start = os_nanos();
    Waiter waiter = {.need = need};
    need->failures++;
    log_info(LOG_GC, "Failed to allocate Shared, %zuB", need->size);
    /* The thread joins the list while it still runs, so every waiter that a pause finds asked before the pause. */
    lock_take(&requests.lock, LOCK_GC_REQUESTS);
    waiter.next = requests.waiters;
    requests.waiters = &waiter;
    gc_allocation_has_failed = true;
    pthread_mutex_unlock(&requests.lock);
    gc_cores_use_all();
    wake_control_thread();

    gc_host_enter_safe(thread);
    lock_take(&requests.lock, LOCK_GC_REQUESTS);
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
    gc_cores_use_all();
    lock_take(&requests.lock, LOCK_GC_REQUESTS);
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
    gc_await_memory(thread, &(GcNeed){.size = gc_config.max_heap + 1});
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
    lock_take(&requests.lock, LOCK_GC_REQUESTS);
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
    lock_take(&requests.lock, LOCK_GC_REQUESTS);
    requests.explicit_served = ticket;
    pthread_cond_broadcast(&requests.answered);
    pthread_mutex_unlock(&requests.lock);
}

bool gc_requests_can_serve_waiters(GcCanServe can_serve) {
    bool can = true;
    lock_take(&requests.lock, LOCK_GC_REQUESTS);
    for (const Waiter *waiter = requests.waiters; waiter != NULL; waiter = waiter->next) {
        can &= can_serve(waiter->need->size);
    }
    pthread_mutex_unlock(&requests.lock);
    return can;
}

/* Other threads would break up a run of free regions before its waiter had woken. The one that has failed most often
 * gets its run now, so each has its turn. */
static void set_regions_aside(void) {
    GcNeed *neediest = NULL;
    for (const Waiter *waiter = requests.waiters; waiter != NULL; waiter = waiter->next) {
        if (waiter->verdict == TRY_AGAIN && waiter->need->size > gc_heap.region_size &&
            (neediest == NULL || waiter->need->failures >= neediest->failures)) {
            neediest = waiter->need;
        }
    }
    if (neediest != NULL) {
        neediest->regions = gc_space_take_humongous(neediest->size);
    }
}

void gc_requests_answer_waiters(GcCanServe can_serve, bool was_last_resort) {
    lock_take(&requests.lock, LOCK_GC_REQUESTS);
    for (Waiter *waiter = requests.waiters; waiter != NULL; waiter = waiter->next) {
        waiter->verdict = can_serve(waiter->need->size) ? TRY_AGAIN : was_last_resort ? OUT_OF_MEMORY : WAITING;
    }
    set_regions_aside();
    for (Waiter **link = &requests.waiters; *link != NULL;) {
        if ((*link)->verdict == WAITING) {
            link = &(*link)->next;
        } else {
            *link = (*link)->next;
        }
    }
    gc_allocation_has_failed = requests.waiters != NULL;
    pthread_cond_broadcast(&requests.answered);
    pthread_mutex_unlock(&requests.lock);
}
