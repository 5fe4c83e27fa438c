/* The control loop, and the ladder that an allocation failure climbs: finish the running cycle with the world stopped,
 * run a fresh degenerated cycle, run a full collection, give up. */
#include "gc/cycle/control.h"

#include "base/os.h"
#include "gc/cycle/cycle.h"
#include "gc/cycle/phase.h"
#include "gc/cycle/state.h"
#include "gc/gc.h"
#include "gc/policy/heuristics.h"
#include "gc/policy/pacer.h"
#include "gc/policy/partial.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"

#include <pthread.h>

enum { NANOS_PER_MILLI = 1000000, GOOD_PROGRESS_PERCENT = 2, FUTILE_COLLECTIONS_ALLOWED = 3 };

typedef enum { WAITING, TRY_AGAIN, OUT_OF_MEMORY } Verdict;

typedef struct {
    const char *name;    /* static text, for the management interface */
    const char *trigger; /* for the log */
    bool is_partial;
} Cause;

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
    _Atomic uint64_t explicit_requests;
    uint64_t explicit_served;
    const char *_Atomic requested_cause;

    _Atomic uint32_t wakeups;
    _Atomic uint64_t wake_at_allocated;
    _Atomic bool is_stopping;
    unsigned futile_count; /* full collections in a row that freed too little */
} control = {.lock = PTHREAD_MUTEX_INITIALIZER, .answered = PTHREAD_COND_INITIALIZER};

static void wake_control_thread(void) {
    control.wakeups++;
    os_futex_wake(&control.wakeups, 1);
}

void gc_control_note_allocation(void) {
    uint64_t threshold = control.wake_at_allocated;
    if (gc_space_figures().allocated >= threshold &&
        atomic_compare_exchange_strong(&control.wake_at_allocated, &threshold, UINT64_MAX)) {
        wake_control_thread();
    }
}

bool gc_control_await_memory(GcThread *thread, size_t size) {
    int64_t start = os_nanos();
    Waiter waiter = {.size = size};
    log_info(LOG_GC, "Failed to allocate Shared, %zuB", size);
    /* The thread joins the list while it still runs, so every waiter that a pause finds asked before the pause. */
    pthread_mutex_lock(&control.lock);
    waiter.next = control.waiters;
    control.waiters = &waiter;
    gc_allocation_has_failed = true;
    pthread_mutex_unlock(&control.lock);
    wake_control_thread();

    gc_host_enter_safe(thread);
    pthread_mutex_lock(&control.lock);
    while (waiter.verdict == WAITING) {
        pthread_cond_wait(&control.answered, &control.lock);
    }
    pthread_mutex_unlock(&control.lock);
    gc_host_leave_safe(thread);
    gc_statistics_add_stall(GC_TIMER_ALLOCATION_STALL, thread, os_nanos() - start);
    return waiter.verdict == TRY_AGAIN;
}

void gc_collect(GcThread *thread) {
    if (gc_settings.disable_explicit_gc) {
        return;
    }
    gc_host_enter_safe(thread);
    pthread_mutex_lock(&control.lock);
    uint64_t ticket = ++control.explicit_requests;
    wake_control_thread();
    while (control.explicit_served < ticket && !control.is_stopping) {
        pthread_cond_wait(&control.answered, &control.lock);
    }
    pthread_mutex_unlock(&control.lock);
    gc_host_leave_safe(thread);
}

void gc_request_cycle(const char *cause) {
    control.requested_cause = cause;
    wake_control_thread();
}

static bool has_made_progress(void) {
    return gc_space_available() >= gc_percent_of(gc_heap.size, GOOD_PROGRESS_PERCENT);
}

static bool can_serve(const Waiter *waiter, bool needs_progress) {
    return waiter->size == 0 || (gc_space_has_room(waiter->size) && (!needs_progress || has_made_progress()));
}

static bool can_serve_all_waiters(void) {
    bool can = true;
    pthread_mutex_lock(&control.lock);
    for (const Waiter *waiter = control.waiters; waiter != NULL; waiter = waiter->next) {
        can &= can_serve(waiter, true);
    }
    pthread_mutex_unlock(&control.lock);
    return can;
}

static void answer_waiters(bool was_last_resort) {
    bool is_over_limit = gc_settings.overhead_limit && control.futile_count >= FUTILE_COLLECTIONS_ALLOWED;
    pthread_mutex_lock(&control.lock);
    for (Waiter *waiter = control.waiters; waiter != NULL; waiter = waiter->next) {
        waiter->verdict = !was_last_resort || can_serve(waiter, is_over_limit) ? TRY_AGAIN : OUT_OF_MEMORY;
    }
    control.waiters = NULL;
    gc_allocation_has_failed = false;
    pthread_cond_broadcast(&control.answered);
    pthread_mutex_unlock(&control.lock);
}

static void begin_cycle(Cause cause, bool clears_soft) {
    log_info(LOG_GC, "Trigger: %s", cause.trigger);
    control.requested_cause = NULL;
    gc_heuristics_begin_cycle();
    gc_phase_begin_cycle(cause.name, cause.is_partial, clears_soft);
}

static void end_cycle(size_t live) {
    if (has_made_progress()) {
        control.futile_count = 0;
    }
    gc_pacer_begin_idle();
    gc_heuristics_end_cycle(live, gc_cycle.is_partial, gc_cycle.is_stopped);
    gc_phase_end_cycle();
    if (!gc_state_has(GC_STATE_MASK)) {
        gc_host_barriers_are_idle(true);
    }
}

static void collect_concurrently(Cause cause, bool is_wanted_now) {
    begin_cycle(cause, false);
    size_t live = gc_cycle_collect(is_wanted_now);
    if (gc_cycle.is_stopped && !gc_settings.degenerated_cycles) {
        live = gc_cycle_collect_fully();
    }
    /* All that was allocated during this cycle has survived it, so it is no ground for giving up. */
    answer_waiters(false);
    end_cycle(live);
}

static void collect_fully(Cause cause, bool is_last_resort) {
    begin_cycle(cause, is_last_resort);
    gc_phase_stop_world(GC_TIMER_FULL);
    size_t live = gc_cycle_collect_fully();
    control.futile_count += is_last_resort && !has_made_progress();
    answer_waiters(is_last_resort);
    end_cycle(live);
}

/* Returns whether that was enough. */
static bool collect_degenerated(Cause cause) {
    begin_cycle(cause, false);
    gc_phase_stop_world(GC_TIMER_DEGENERATED);
    size_t live = gc_cycle_collect(true);
    bool is_enough = can_serve_all_waiters();
    if (is_enough) {
        answer_waiters(false);
    }
    end_cycle(live);
    return is_enough;
}

static void handle_allocation_failure(void) {
    Cause cause = {"Allocation Failure", "Handle Allocation Failure", false};
    if (!gc_settings.degenerated_cycles || control.futile_count > 0 || !collect_degenerated(cause)) {
        collect_fully(cause, true);
    }
}

static void uncommit(int64_t freed_before, size_t floor) {
    int64_t start = os_nanos();
    size_t released = gc_settings.uncommit ? gc_space_uncommit(freed_before, MAX(floor, gc_settings.min_heap)) : 0;
    if (released > 0) {
        int64_t nanos = os_nanos() - start;
        size_t used = gc_space_figures().used;
        gc_statistics_add(GC_TIMER_UNCOMMIT, nanos);
        gc_phase_log_sizes("", gc_timer_name(GC_TIMER_UNCOMMIT), used, used, nanos);
    }
}

static void handle_explicit_requests(void) {
    Cause cause = {"System.gc()", "Explicit GC request (System.gc())", false};
    uint64_t requests = control.explicit_requests;
    if (gc_settings.explicit_gc_is_concurrent) {
        collect_concurrently(cause, true);
    } else {
        collect_fully(cause, false);
    }
    pthread_mutex_lock(&control.lock);
    control.explicit_served = requests;
    pthread_cond_broadcast(&control.answered);
    pthread_mutex_unlock(&control.lock);
    /* A program that asks for a collection expects to shrink. */
    uncommit(INT64_MAX, 0);
}

static void handle_host_request(void) {
    Cause cause = {control.requested_cause, control.requested_cause, false};
    if (gc_settings.mode != GC_MODE_PASSIVE) {
        collect_concurrently(cause, false);
    } else if (gc_settings.degenerated_cycles) {
        collect_degenerated(cause);
    } else {
        collect_fully(cause, false);
    }
}

/* Returns when to call again. */
static int64_t uncommit_if_due(void) {
    static int64_t due;
    int64_t delay = gc_settings.uncommit_delay_millis * NANOS_PER_MILLI;
    int64_t now = os_nanos();
    if (due == 0) {
        due = now + delay; /* the initial heap counts as freed at the start */
    } else if (now >= due) {
        uncommit(now - delay, 0);
        due = now + MAX(delay / 10, 10 * NANOS_PER_MILLI);
    }
    return gc_settings.uncommit ? due : OS_FOREVER;
}

/* Often enough to start a cycle in time, and seldom enough that small programs never pay for a wake-up. */
static void ask_for_wakeup(void) {
    size_t step = MIN(MIN(gc_settings.soft_max_heap, 8 * gc_space_available()) / 128, 8 * MB);
    control.wake_at_allocated = gc_space_figures().allocated + MAX(step, 64 * KB);
}

static void *run_control_loop(UNUSED void *argument) {
    /* The host may not be ready for a cycle before its first allocation. */
    for (uint32_t seen; (seen = control.wakeups) == 0 && gc_space_figures().allocated == 0;) {
        os_futex_wait(&control.wakeups, seen, OS_FOREVER);
    }
    while (!control.is_stopping) {
        uint32_t seen = control.wakeups;
        int64_t next_uncommit = uncommit_if_due();
        GcTrigger trigger;
        if (gc_allocation_has_failed) {
            handle_allocation_failure();
        } else if (control.explicit_requests > control.explicit_served) {
            handle_explicit_requests();
        } else if (control.requested_cause != NULL) {
            handle_host_request();
        } else if (gc_heuristics_should_start(&trigger)) {
            bool is_idle = os_nanos() >= gc_heuristics_deadline();
            collect_concurrently((Cause){"Concurrent GC", trigger.text, gc_partial_is_next() && !is_idle}, is_idle);
        } else {
            if (gc_space_figures().committed > gc_settings.soft_max_heap) {
                uncommit(INT64_MAX, gc_settings.soft_max_heap);
            }
            ask_for_wakeup();
            gc_pacer_begin_idle();
            os_futex_wait(&control.wakeups, seen, MIN(next_uncommit, gc_heuristics_deadline()));
        }
    }
    return NULL;
}

bool gc_control_start(void) {
    gc_pacer_begin_idle();
    return gc_start_thread("GC control", run_control_loop, NULL);
}

void gc_control_stop(void) {
    pthread_mutex_lock(&control.lock);
    control.is_stopping = true;
    pthread_cond_broadcast(&control.answered);
    pthread_mutex_unlock(&control.lock);
}
