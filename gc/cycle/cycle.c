/* The order of the phases, and the changes of state between them. Start reading at gc_cycle_collect.
 * Invariant: a region is freed only after a handshake has shown that no thread can still look into it. */
#include "gc/cycle/cycle.h"

#include "gc/cycle/verify.h"
#include "gc/heap/root_group.h"
#include "gc/mark/mark.h"
#include "gc/mark/old.h"
#include "gc/mark/references.h"
#include "gc/mark/scope.h"
#include "gc/move/collection_set.h"
#include "gc/move/compact.h"
#include "gc/move/evacuate.h"
#include "gc/move/tenure.h"
#include "gc/move/update.h"
#include "gc/phase/phase.h"
#include "gc/policy/generations.h"
#include "gc/policy/pacer.h"
#include "gc/policy/partial.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"
#include "gc/state/state.h"

/* How far through a cycle, for the pacer, marking and evacuation typically end. */
#define MARKED 0.5
#define EVACUATED 0.65
#define MARKED_WITHOUT_EVACUATION 0.9

static struct {
    bool may_evacuate;
    bool has_chosen;
    GcChoice choice;
    bool has_dead_groups;
} plan;

static bool is_partial(void) {
    return gc_cycle.scope == GC_SCOPE_PARTIAL;
}

static void change_state_by_handshake(unsigned entered, unsigned left) {
    gc_state_change(entered, left);
    gc_phase_each_thread(NULL, NULL);
}

static void abandon_old_marking(void) {
    change_state_by_handshake(0, GC_OLD_MARKING);
    gc_mark_trim();
    gc_old_marking_end();
}

static void reset_generations(void) {
    if (gc_cycle.scope == GC_SCOPE_YOUNG && !gc_cycle.begins_old_marking) {
        gc_tenure_take_nominated();
        return;
    }
    gc_tenure_forget_nominated();
    if (gc_cycle.begins_old_marking) {
        gc_phase_log(LOG_GC_ERGO, "Start marking the old generation");
        gc_old_marking_prepare();
    } else if (gc_state_has(GC_OLD_MARKING)) {
        abandon_old_marking();
    }
}

static void reset(void) {
    /* A cycle that starts with the world stopped also ends so, and no mutator sees it. An old marking outlasts it. */
    if (!gc_cycle.is_stopped || gc_cycle.begins_old_marking) {
        gc_host_barriers_are_idle(false);
    }
    if (gc_has_generations()) {
        reset_generations();
    }
    gc_scope_set();
    gc_bitmaps_reset();
    gc_space_begin_cycle();
}

static void mark_and_choose(void) {
    gc_mark_concurrently();
    if (!plan.has_chosen) {
        if (gc_has_generations()) {
            gc_generations_weigh_marking(gc_scope_source_bytes());
        }
        plan.choice = gc_collection_set_choose(plan.may_evacuate);
        plan.has_chosen = true;
        gc_partial_weigh_marking(is_partial(), gc_scope_source_bytes());
        if (plan.choice.region_count > 0) {
            gc_host_roots_may_move(true);
        }
    }
}

static void final_mark(void) {
    if (!gc_mark_try_finish()) {
        return;
    }
    gc_root_groups_end_marking();
    gc_references_withhold();
    gc_space_freeze_update_limits();
    /* If the last cycle left references to be updated, this marking has done so. */
    gc_state_change(GC_CLEARING | (plan.choice.region_count > 0 ? GC_EVACUATING | GC_FORWARDED : 0),
                    gc_marking_state() | GC_FORWARDED);
}

static void update_thread_roots_after_marking(void) {
    gc_collection_set_protect();
    gc_phase_each_thread(NULL, NULL);
    gc_collection_set_forget_evacuated();
    gc_mark_trim();
}

static void clear_weak_roots(void) {
    gc_weak_roots_process();
    plan.has_dead_groups = gc_host_unlink_dead();
    change_state_by_handshake(0, GC_CLEARING);
    gc_references_release();
}

static void free_after_marking(void) {
    gc_collection_set_free_evacuated();
    gc_free_dead_regions();
    if (gc_cycle.scope == GC_SCOPE_OLD) {
        gc_tenure_nominate();
    } else if (gc_has_generations()) {
        gc_tenure_age_regions();
    }
}

static void unload_classes(void) {
    gc_root_groups_forget_dead();
    gc_host_release_dead();
}

static void begin_marking(void) {
    gc_verify(GC_BEFORE_MARKING);
    /* Cycles tend to be like the one before. */
    gc_pacer_begin_stage(0, plan.choice.region_count > 0 ? MARKED : MARKED_WITHOUT_EVACUATION,
                         gc_heuristics_expected_live() + gc_scope_expected_work());
    gc_phase_concurrent(GC_TIMER_RESET, reset);
    gc_phase_pause(is_partial() ? GC_TIMER_INIT_PARTIAL : GC_TIMER_INIT_MARK, gc_mark_begin);
    gc_phase_concurrent(GC_TIMER_MARK_ROOTS, gc_mark_roots);
}

static void mark_and_clear(bool may_evacuate) {
    plan.may_evacuate = may_evacuate;
    plan.has_chosen = false;
    while (gc_state_has(gc_marking_state())) {
        gc_phase_concurrent(is_partial() ? GC_TIMER_PARTIAL : GC_TIMER_MARK, mark_and_choose);
        gc_phase_pause(is_partial() ? GC_TIMER_FINAL_PARTIAL : GC_TIMER_FINAL_MARK, final_mark);
    }
    gc_phase_concurrent(GC_TIMER_THREAD_ROOTS, update_thread_roots_after_marking);
    gc_verify(GC_AFTER_MARKING);

    gc_phase_concurrent(GC_TIMER_WEAK_REFERENCES, gc_references_process);
    gc_phase_concurrent(GC_TIMER_WEAK_ROOTS, clear_weak_roots);
    gc_phase_concurrent(GC_TIMER_CLEANUP, free_after_marking);
    if (plan.has_dead_groups) {
        gc_phase_concurrent(GC_TIMER_UNLOADING, unload_classes);
    }
}

static void evacuate_roots(void) {
    gc_evacuate_roots();
    gc_host_roots_may_move(false);
}

static void evacuate(void) {
    gc_evacuate_collection_set();
    /* Every thread gives up its copy buffer, so that the copies can be walked. */
    change_state_by_handshake(0, GC_EVACUATING);
}

static void update_thread_roots(void) {
    change_state_by_handshake(0, GC_FORWARDED);
}

static void free_after_updating(void) {
    gc_collection_set_forget_evacuated();
    gc_collection_set_free_evacuated();
}

size_t gc_cycle_collect(bool is_wanted_now) {
    begin_marking();
    mark_and_clear(true);
    if (gc_state_has(GC_EVACUATING)) {
        gc_verify(GC_BEFORE_EVACUATION);
        gc_pacer_begin_stage(MARKED, EVACUATED, plan.choice.bytes_to_evacuate);
        gc_phase_concurrent(GC_TIMER_STRONG_ROOTS, evacuate_roots);
        gc_phase_concurrent(GC_TIMER_EVACUATION, evacuate);
        gc_verify(GC_AFTER_EVACUATION);

        if (gc_settings.update_refs == GC_UPDATE_REFS_PIGGYBACK && !is_wanted_now && !gc_cycle.is_stopped) {
            return plan.choice.live;
        }
        gc_pacer_begin_stage(EVACUATED, 1, gc_update_expected_work());
        gc_phase_concurrent(GC_TIMER_UPDATE_REFS, gc_update_references);
        gc_phase_concurrent(GC_TIMER_UPDATE_THREAD_ROOTS, update_thread_roots);
        gc_verify(GC_AFTER_UPDATING);
        gc_phase_concurrent(GC_TIMER_CLEANUP, free_after_updating);
    }
    gc_verify(GC_AFTER_CYCLE);
    return plan.choice.live;
}

size_t gc_cycle_collect_fully(void) {
    gc_cycle.scope = GC_SCOPE_WHOLE;
    gc_cycle.begins_old_marking = false;
    begin_marking();
    mark_and_clear(false);
    gc_compact();
    gc_verify(GC_AFTER_CYCLE);
    return plan.choice.live;
}

size_t gc_cycle_finish_old(void) {
    gc_old_marking_take_scope();
    mark_and_clear(false);
    gc_old_marking_end();
    gc_verify(GC_AFTER_CYCLE);
    return plan.choice.live;
}
