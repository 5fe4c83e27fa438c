/* Ends marking by rounds: a handshake collects what each thread has recorded, and the markers drain it.
 *
 * A round that marks nothing proves that marking is complete. Under satb, a reachable object can be hidden from the
 * markers only by a store that recorded it. Under iu, it can hide only in a record or on a stack, and each round scans
 * the stacks again. The one exception is revival: Reference.get can make any object reachable at any moment. Shutting
 * that door for all threads at once is what Final Mark stops the world for.
 *
 * Marking ends, though neither rounds nor pauses are limited in number: each that fails has marked something, and only
 * the objects from before Init Mark can be marked. So no Final Mark has to do more than a little. */
#include "gc/mark/mark.h"

#include "base/stall.h"
#include "gc/heap/root_group.h"
#include "gc/mark/marker.h"
#include "gc/mark/references.h"
#include "gc/mark/scope.h"
#include "gc/mutator/mutator.h"
#include "gc/phase/phase.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"

enum {
    /* A program can revive objects as fast as rounds go by, so a pause is tried even if none was empty. */
    ROUNDS_BEFORE_PAUSE = 12,
    OBJECTS_IN_BRIEF_PAUSE = 1000,
};

static bool last_round_was_empty;

void gc_mark_begin(void) {
    gc_space_freeze_mark_tops();
    gc_root_groups_begin_marking();
    gc_state_change(GC_MARKING | (gc_cycle.begins_old_marking ? GC_OLD_MARKING : 0), 0);
}

static void add_if_strong(GcRootGroup *group, UNUSED void *context) {
    /* No marking can tell whether a spared object needs a traced group. */
    GcRootKind kind = gc_root_group_kind(group);
    if (kind == GC_ROOTS_STRONG || (kind == GC_ROOTS_TRACED && gc_cycle.scope != GC_SCOPE_WHOLE)) {
        gc_markers_add_group(group);
    }
}

static void hand_over_records(GcThread *thread, UNUSED void *context) {
    Stall stall = stall_begin();
    gc_mark_buffer_flush(thread);
    stall_end(STALL_MARK_HANDSHAKE, stall);
}

void gc_mark_roots(void) {
    gc_references_begin_marking();
    gc_scope_find_sources();
    /* Each thread records its roots as it catches up. */
    gc_phase_each_thread(hand_over_records, NULL);
    gc_root_groups_each(add_if_strong, NULL);
    gc_scope_mark_from_sources();
}

static void collect_work(GcThread *thread, UNUSED void *context) {
    Stall stall = stall_begin();
    if (gc_settings.mode == GC_MODE_IU) {
        gc_thread_record_roots(thread);
        gc_tlab_report_owners(thread);
    }
    gc_mark_buffer_flush(thread);
    stall_end(STALL_MARK_HANDSHAKE, stall);
}

void gc_mark_collect_records(void) {
    gc_has_revival = false;
    gc_phase_each_thread(collect_work, NULL);
}

/* Left until strong marking has run dry, so that little is marked twice. */
static void mark_from_final_references(void) {
    gc_references_each_new_finalizable(gc_markers_add_finalizable);
    gc_markers_drain_finalizable();
}

static bool is_complete(void) {
    return last_round_was_empty && !gc_has_revival;
}

/* Under iu a pause cannot help, as it would have to scan every stack. */
static bool is_time_for_pause(size_t round) {
    return round >= ROUNDS_BEFORE_PAUSE && gc_settings.mode != GC_MODE_IU;
}

void gc_mark_concurrently(void) {
    gc_markers_drain();
    last_round_was_empty = false;
    for (size_t round = 0; !is_complete() && !is_time_for_pause(round); round++) {
        gc_mark_collect_records();
        last_round_was_empty = gc_markers_drain() == 0;
        mark_from_final_references();
    }
}

bool gc_mark_try_finish(void) {
    if (is_complete()) {
        return true;
    }
    if (gc_cycle.is_stopped) {
        gc_mark_collect_records();
        gc_markers_drain();
        mark_from_final_references();
        return true;
    }
    if (gc_settings.mode == GC_MODE_IU) {
        return false;
    }
    gc_mark_collect_records();
    return gc_markers_drain_briefly(OBJECTS_IN_BRIEF_PAUSE) && !gc_references_have_new_finalizable();
}

void gc_mark_trim(void) {
    gc_markers_trim();
    gc_mark_buffers_trim();
}
