/* The control loop, and the ladder that an allocation failure climbs: finish the running cycle with the world stopped,
 * run a fresh degenerated cycle, run a full collection, give up. A thread waits until there is room for it or it
 * has reached the top, so that no other cycle can start in between and send it back to the first rung. */
#include "gc/cycle/control.h"

#include "base/os.h"
#include "gc/cycle/cycle.h"
#include "gc/mark/old.h"
#include "gc/move/tenure.h"
#include "gc/mutator/requests.h"
#include "gc/phase/phase.h"
#include "gc/policy/generations.h"
#include "gc/policy/pacer.h"
#include "gc/settings/settings.h"
#include "gc/space/copy.h"
#include "gc/space/space.h"
#include "gc/state/state.h"
#include "gc/work/cores.h"

enum { NANOS_PER_MILLI = 1000000, GOOD_PROGRESS_PERCENT = 2, FUTILE_COLLECTIONS_ALLOWED = 3 };

typedef struct {
    const char *name;    /* static text, for the management interface */
    const char *trigger; /* for the log */
    GcScope scope;       /* old: a young cycle that begins the old generation's marking */
} Cause;

/* Full collections in a row that freed too little. */
static unsigned futile_count;

static struct {
    int64_t lasts_until;
    bool has_run_dry;
} old_turn;

static bool has_made_progress(void) {
    return gc_space_available() >= gc_percent_of(gc_heap.size, GOOD_PROGRESS_PERCENT);
}

static bool has_room_for(size_t size) {
    return size == 0 || gc_space_has_room(size);
}

static bool has_ample_room_for(size_t size) {
    return size == 0 || (gc_space_has_room(size) && has_made_progress());
}

static void answer_waiters(bool was_last_resort) {
    bool is_over_limit = gc_settings.overhead_limit && futile_count >= FUTILE_COLLECTIONS_ALLOWED;
    gc_requests_answer_waiters(was_last_resort && is_over_limit ? has_ample_room_for : has_room_for, was_last_resort);
}

static void begin_cycle(Cause cause, bool clears_soft) {
    log_info(LOG_GC, "Trigger: %s", cause.trigger);
    /* A young cycle does not answer a request that is made so that classes are unloaded. */
    if (cause.scope == GC_SCOPE_WHOLE || cause.scope == gc_requests_scope()) {
        gc_requests_forget_cause();
    }
    gc_cores_weigh_load();
    gc_heuristics_begin_cycle();
    gc_copy_begin_cycle();
    gc_phase_begin_cycle(cause.name, cause.scope == GC_SCOPE_OLD ? GC_SCOPE_YOUNG : cause.scope, clears_soft);
    gc_cycle.begins_old_marking = cause.scope == GC_SCOPE_OLD && !gc_state_has(GC_OLD_MARKING);
}

static void end_cycle(size_t live) {
    if (has_made_progress()) {
        futile_count = 0;
    }
    gc_pacer_begin_idle();
    gc_heuristics_end_cycle(live);
    gc_phase_end_cycle();
    if (!gc_state_has(GC_STATE_MASK)) {
        gc_host_barriers_are_idle(true);
    }
}

static void end_concurrent_cycle(size_t live) {
    if (gc_cycle.is_stopped && !gc_settings.degenerated_cycles) {
        live = gc_cycle_collect_fully();
    }
    /* All that was allocated during this cycle has survived it, so it is no ground for giving up. */
    answer_waiters(false);
    end_cycle(live);
}

static void collect_concurrently(Cause cause, bool is_wanted_now) {
    begin_cycle(cause, false);
    end_concurrent_cycle(gc_cycle_collect(is_wanted_now));
}

static void collect_fully(Cause cause, bool is_last_resort) {
    begin_cycle(cause, is_last_resort);
    gc_phase_stop_world(GC_TIMER_FULL);
    size_t live = gc_cycle_collect_fully();
    futile_count += is_last_resort && !has_made_progress();
    answer_waiters(is_last_resort);
    end_cycle(live);
}

/* Returns whether that was enough. */
static bool collect_degenerated(Cause cause) {
    begin_cycle(cause, false);
    gc_phase_stop_world(GC_TIMER_DEGENERATED);
    size_t live = gc_cycle_collect(true);
    bool is_enough = gc_requests_can_serve_waiters(has_ample_room_for);
    if (is_enough) {
        answer_waiters(false);
    }
    end_cycle(live);
    return is_enough;
}

static void handle_allocation_failure(void) {
    Cause cause = {"Allocation Failure", "Handle Allocation Failure", GC_SCOPE_WHOLE};
    bool may_degenerate = gc_settings.degenerated_cycles && futile_count == 0;
    if (may_degenerate && gc_heuristics_next_scope() == GC_SCOPE_YOUNG &&
        collect_degenerated((Cause){cause.name, cause.trigger, GC_SCOPE_YOUNG})) {
        return;
    }
    if (!may_degenerate || !collect_degenerated(cause)) {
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
    Cause cause = {"System.gc()", "Explicit GC request (System.gc())", GC_SCOPE_WHOLE};
    uint64_t ticket = gc_requests_explicit_ticket();
    if (gc_settings.explicit_gc_is_concurrent) {
        collect_concurrently(cause, true);
    } else {
        collect_fully(cause, false);
    }
    gc_requests_answer_explicit(ticket);
    /* A program that asks for a collection expects to shrink. */
    uncommit(INT64_MAX, 0);
}

static void handle_host_request(void) {
    Cause cause = {gc_requests_cause(), gc_requests_cause(), gc_requests_scope()};
    if (gc_settings.mode != GC_MODE_PASSIVE) {
        collect_concurrently(cause, false);
    } else if (gc_settings.degenerated_cycles) {
        collect_degenerated(cause);
    } else {
        collect_fully(cause, false);
    }
}

static bool old_has_work(void) {
    return gc_state_has(GC_OLD_MARKING) || gc_tenure_has_cards_to_rebuild();
}

static bool old_must_give_way(void) {
    if (gc_allocation_has_failed || gc_requests_explicit_ticket() != 0 || gc_requests_cause() != NULL ||
        gc_requests_are_closed()) {
        return true;
    }
    GcTrigger trigger;
    if (gc_heuristics_should_start(&trigger)) {
        return os_nanos() >= old_turn.lasts_until;
    }
    gc_pacer_begin_idle();
    return false;
}

static void mark_old(void) {
    do {
        old_turn.has_run_dry = gc_old_marking_advance();
    } while (!old_turn.has_run_dry && !old_must_give_way());
}

static void rebuild_cards(void) {
    do {
        gc_tenure_rebuild_cards();
    } while (gc_tenure_has_cards_to_rebuild() && !old_must_give_way());
}

/* A young cycle that is due must wait for `least_nanos`. */
static void give_old_a_turn(int64_t least_nanos) {
    old_turn.lasts_until = os_nanos() + least_nanos;
    gc_phase_begin_cycle("Concurrent GC", GC_SCOPE_OLD, false);
    if (!gc_state_has(GC_OLD_MARKING)) {
        gc_phase_in_background(GC_TIMER_CARD_REBUILD, rebuild_cards);
        return;
    }
    gc_phase_in_background(GC_TIMER_MARK, mark_old);
    if (old_turn.has_run_dry) {
        end_concurrent_cycle(gc_cycle_finish_old());
    }
}

static void handle_trigger(const GcTrigger *trigger) {
    bool is_idle = os_nanos() >= gc_heuristics_deadline();
    collect_concurrently((Cause){"Concurrent GC", trigger->text, is_idle ? GC_SCOPE_WHOLE : gc_heuristics_next_scope()},
                         is_idle);
    if (old_has_work()) {
        give_old_a_turn(gc_generations_old_turn_nanos());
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
    gc_requests_wake_after(MAX(step, 64 * KB));
}

static void *run_control_loop(UNUSED void *argument) {
    gc_cores_enter_control();
    /* The host may not be ready for a cycle before its first allocation. */
    for (uint32_t seen; (seen = gc_requests_count()) == 0 && gc_space_figures().allocated == 0;) {
        gc_requests_wait(seen, OS_FOREVER);
    }
    while (!gc_requests_are_closed()) {
        uint32_t seen = gc_requests_count();
        int64_t next_uncommit = uncommit_if_due();
        GcTrigger trigger;
        if (gc_allocation_has_failed) {
            handle_allocation_failure();
        } else if (gc_requests_explicit_ticket() != 0) {
            handle_explicit_requests();
        } else if (gc_requests_cause() != NULL) {
            handle_host_request();
        } else if (gc_heuristics_should_start(&trigger)) {
            handle_trigger(&trigger);
        } else if (old_has_work()) {
            give_old_a_turn(0);
        } else {
            if (gc_space_figures().committed > gc_settings.soft_max_heap) {
                uncommit(INT64_MAX, gc_settings.soft_max_heap);
            }
            ask_for_wakeup();
            gc_pacer_begin_idle();
            gc_requests_wait(seen, MIN(next_uncommit, gc_heuristics_deadline()));
        }
    }
    return NULL;
}

bool gc_control_start(void) {
    gc_pacer_begin_idle();
    return gc_start_thread("GC control", run_control_loop, NULL);
}
