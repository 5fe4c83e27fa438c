/* Shares marking among the workers. Each offers some of its tasks through a deque, from which idle ones steal. */
#include "gc/mark/marker.h"

#include "base/os.h"
#include "gc/heap/bitmap.h"
#include "gc/mark/scan.h"
#include "gc/phase/phase.h"
#include "gc/state/state.h"

#include <sched.h>
#include <stdlib.h>

enum { TASKS_BETWEEN_CHECKS = 1024 };

typedef GcMarker *_Atomic Team[GC_MAX_WORKERS];

static Team old_team, other_team;
static _Atomic unsigned idle_count;
static _Atomic bool slice_is_over;

/* Of the cycle under way. */
static GcMarker *_Atomic *markers(void) {
    return gc_cycle.scope == GC_SCOPE_OLD ? old_team : other_team;
}

static GcMarker *member_of(Team team, unsigned worker, bool is_strong, bool is_alone) {
    if (team[worker] == NULL) {
        team[worker] = memory_allocate(sizeof(GcMarker));
    }
    GcMarker *marker = team[worker];
    marker->index = worker;
    marker->is_old = team == old_team;
    marker->is_strong = is_strong;
    marker->is_alone = is_alone;
    marker->heals = gc_state_has(GC_FORWARDED);
    return marker;
}

static GcMarker *marker_for(unsigned worker, bool is_strong, bool is_alone) {
    GcMarker *marker = member_of(markers(), worker, is_strong, is_alone);
    if (!marker->is_old) {
        GcMarker *elder = gc_state_has(GC_OLD_MARKING) ? member_of(old_team, worker, true, is_alone) : NULL;
        marker->elder = gc_cycle.begins_old_marking ? elder : NULL;
    }
    return marker;
}

static bool has_tasks(const GcMarker *marker) {
    return marker->top != marker->bottom;
}

static bool take_mutator_buffer(GcMarker *marker) {
    GcMarkBuffer *buffer = marker->is_strong ? gc_mark_buffer_take(gc_marking_state()) : NULL;
    if (buffer != NULL) {
        gc_scan_add_buffer(marker, buffer);
        if (!marker->is_old && gc_state_has(GC_OLD_MARKING)) {
            gc_scan_add_buffer(old_team[marker->index], buffer);
        }
        gc_mark_buffer_recycle(buffer);
        if (!has_tasks(marker)) {
            gc_mark_buffers_demand_sifting();
        }
    }
    return buffer != NULL;
}

static bool must_return(void) {
    return slice_is_over || gc_phase_must_degenerate();
}

/* Offers the oldest tasks, which tend to lead to the most work. The youngest fill their places. */
static void offer_tasks(GcMarker *marker) {
    ptrdiff_t count = MIN((marker->top - marker->bottom) / 2, GC_DEQUE_CAPACITY / 4);
    for (ptrdiff_t i = 0; i < count && gc_deque_push(&marker->offered, marker->bottom[i]); i++) {
        marker->bottom[i] = *--marker->top;
    }
}

static bool steal_from(unsigned victim, void *task) {
    return gc_deque_steal(&markers()[victim]->offered, task);
}

static bool take_offered_task(GcMarker *marker) {
    GcTask task;
    bool has_task = gc_deque_pop(&marker->offered, &task) ||
                    gc_workers_steal(marker->index, gc_cycle.worker_count, steal_from, &task);
    if (has_task) {
        gc_scan_add_task(marker, task);
    }
    return has_task;
}

static bool any_task_is_offered(void) {
    for (unsigned worker = 0; worker < gc_cycle.worker_count; worker++) {
        if (!gc_deque_looks_empty(&markers()[worker]->offered)) {
            return true;
        }
    }
    return false;
}

/* False once every marker is idle. A marker goes idle only with its own deque empty, so then no task is left. */
static bool await_offer(void) {
    enum { SPINS = 200, YIELDS = 20, NAP_NANOS = 100000 };
    idle_count++;
    for (unsigned round = 0; !must_return(); round++) {
        unsigned idle = idle_count;
        if (idle == gc_cycle.worker_count) {
            return false;
        }
        if (any_task_is_offered() && atomic_compare_exchange_strong(&idle_count, &idle, idle - 1)) {
            return true;
        }
        if (round < SPINS) {
            os_spin_pause();
        } else if (round < SPINS + YIELDS) {
            sched_yield();
        } else {
            os_futex_wait(&idle_count, idle, os_nanos() + NAP_NANOS);
        }
    }
    return false;
}

static void drain(unsigned worker, void *slice_length) {
    GcMarker *marker = markers()[worker];
    for (size_t runs = 1; !must_return(); runs++) {
        /* Buffers come first, so that they do not pile up. */
        if (!take_mutator_buffer(marker) && !has_tasks(marker) && !take_offered_task(marker) && !await_offer()) {
            break;
        }
        if (!marker->is_alone && gc_deque_looks_empty(&marker->offered)) {
            offer_tasks(marker);
        }
        gc_scan_run_tasks(marker, TASKS_BETWEEN_CHECKS);
        if (runs == *(size_t *)slice_length) {
            slice_is_over = true;
        }
    }
    gc_scan_flush_liveness(marker);
}

static void run_markers(bool is_strong, size_t slice_length) {
    for (unsigned worker = 0; worker < gc_cycle.worker_count; worker++) {
        marker_for(worker, is_strong, gc_cycle.worker_count == 1);
    }
    idle_count = 0;
    gc_workers_run(gc_cycle.worker_count, drain, &slice_length);
}

/* Returns the number of tasks that were run. */
static size_t drain_with_all_markers(bool is_strong) {
    do {
        gc_phase_degenerate_if_needed();
        run_markers(is_strong, SIZE_MAX);
    } while (gc_phase_must_degenerate());

    size_t count = 0;
    for (unsigned worker = 0; worker < gc_cycle.worker_count; worker++) {
        count += markers()[worker]->tasks_run;
        markers()[worker]->tasks_run = 0;
    }
    return count;
}

size_t gc_markers_drain(void) {
    return drain_with_all_markers(true);
}

void gc_markers_drain_finalizable(void) {
    if (has_tasks(marker_for(0, false, true))) {
        drain_with_all_markers(false);
    }
}

bool gc_markers_drain_briefly(size_t budget) {
    GcMarker *marker = marker_for(0, true, true);
    marker->tasks_run = 0;
    while (marker->tasks_run < budget && (has_tasks(marker) || take_mutator_buffer(marker))) {
        gc_scan_run_tasks(marker, budget - marker->tasks_run);
    }
    gc_scan_flush_liveness(marker);
    return !has_tasks(marker) && !gc_mark_buffers_wait(gc_marking_state());
}

bool gc_markers_drain_slice(size_t length) {
    /* Earlier cycles may have had more workers, and left tasks with the old markers of those. */
    for (unsigned worker = gc_cycle.worker_count; worker < GC_MAX_WORKERS && old_team[worker] != NULL; worker++) {
        for (GcTask task; gc_deque_pop(&old_team[worker]->offered, &task);) {
            gc_scan_add_task(marker_for(0, true, true), task);
        }
        while (has_tasks(old_team[worker])) {
            gc_scan_add_task(marker_for(0, true, true), *--old_team[worker]->top);
        }
    }
    run_markers(true, length);
    return !atomic_exchange(&slice_is_over, false) && !gc_phase_must_degenerate();
}

void gc_markers_add_group(GcRootGroup *group) {
    gc_scan_add_group(marker_for(0, true, true), group);
}

void gc_markers_add_finalizable(GcRef object) {
    gc_has_finalizable_marks = true;
    gc_scan_add_object(marker_for(0, false, true), object);
}

size_t gc_markers_add_region(unsigned worker, const GcRegion *region) {
    return gc_scan_add_region(marker_for(worker, true, gc_cycle.worker_count == 1), region);
}

static void free_stack(GcMarker *marker) {
    free(marker->bottom);
    marker->bottom = marker->top = marker->end = NULL;
}

void gc_markers_forget_old(void) {
    for (unsigned worker = 0; worker < GC_MAX_WORKERS && old_team[worker] != NULL; worker++) {
        for (GcTask task; gc_deque_pop(&old_team[worker]->offered, &task);) {
        }
        free_stack(old_team[worker]);
    }
}

void gc_markers_trim(void) {
    for (unsigned worker = 0; worker < GC_MAX_WORKERS && markers()[worker] != NULL; worker++) {
        ASSERT(!has_tasks(markers()[worker]));
        free_stack(markers()[worker]);
    }
}
