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

static GcMarker *_Atomic markers[GC_MAX_WORKERS];
static _Atomic unsigned idle_count;

static GcMarker *marker_for(unsigned worker, bool is_strong, bool is_alone) {
    if (markers[worker] == NULL) {
        markers[worker] = memory_allocate(sizeof(GcMarker));
    }
    GcMarker *marker = markers[worker];
    marker->index = worker;
    marker->is_strong = is_strong;
    marker->is_alone = is_alone;
    marker->heals = gc_state_has(GC_FORWARDED);
    return marker;
}

static bool has_tasks(const GcMarker *marker) {
    return marker->top != marker->bottom;
}

static bool take_mutator_buffer(GcMarker *marker) {
    GcMarkBuffer *buffer = marker->is_strong ? gc_mark_buffer_take() : NULL;
    if (buffer != NULL) {
        gc_scan_add_buffer(marker, buffer);
        gc_mark_buffer_recycle(buffer);
    }
    return buffer != NULL;
}

/* Offers the oldest tasks, which tend to lead to the most work. The youngest fill their places. */
static void offer_tasks(GcMarker *marker) {
    ptrdiff_t count = MIN((marker->top - marker->bottom) / 2, GC_DEQUE_CAPACITY / 4);
    for (ptrdiff_t i = 0; i < count && gc_deque_push(&marker->offered, marker->bottom[i]); i++) {
        marker->bottom[i] = *--marker->top;
    }
}

static bool take_offered_task(GcMarker *marker) {
    GcTask task;
    bool has_task = gc_deque_pop(&marker->offered, &task);
    for (unsigned i = 1; !has_task && i < gc_cycle.worker_count; i++) {
        has_task = gc_deque_steal(&markers[(marker->index + i) % gc_cycle.worker_count]->offered, &task);
    }
    if (has_task) {
        gc_scan_add_task(marker, task);
    }
    return has_task;
}

static bool any_task_is_offered(void) {
    for (unsigned worker = 0; worker < gc_cycle.worker_count; worker++) {
        if (!gc_deque_looks_empty(&markers[worker]->offered)) {
            return true;
        }
    }
    return false;
}

/* False once every marker is idle. A marker goes idle only with its own deque empty, so then no task is left. */
static bool await_offer(void) {
    enum { SPINS = 200, YIELDS = 20, NAP_NANOS = 100000 };
    idle_count++;
    for (unsigned round = 0; !gc_phase_must_degenerate(); round++) {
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

static void drain(unsigned worker, UNUSED void *context) {
    GcMarker *marker = markers[worker];
    while (!gc_phase_must_degenerate()) {
        /* Buffers come first, so that they do not pile up. */
        if (!take_mutator_buffer(marker) && !has_tasks(marker) && !take_offered_task(marker) && !await_offer()) {
            break;
        }
        if (!marker->is_alone && gc_deque_looks_empty(&marker->offered)) {
            offer_tasks(marker);
        }
        gc_scan_run_tasks(marker, TASKS_BETWEEN_CHECKS);
    }
    gc_scan_flush_liveness(marker);
}

/* Returns the number of tasks that were run. */
static size_t drain_with_all_markers(bool is_strong) {
    do {
        gc_phase_degenerate_if_needed();
        for (unsigned worker = 0; worker < gc_cycle.worker_count; worker++) {
            marker_for(worker, is_strong, gc_cycle.worker_count == 1);
        }
        idle_count = 0;
        gc_workers_run(gc_cycle.worker_count, drain, NULL);
    } while (gc_phase_must_degenerate());

    size_t count = 0;
    for (unsigned worker = 0; worker < gc_cycle.worker_count; worker++) {
        count += markers[worker]->tasks_run;
        markers[worker]->tasks_run = 0;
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
    return !has_tasks(marker) && !gc_mark_buffers_wait();
}

void gc_markers_add_group(GcRootGroup *group) {
    gc_scan_add_group(marker_for(0, true, true), group);
}

void gc_markers_add_finalizable(GcRef object) {
    gc_has_finalizable_marks = true;
    gc_scan_add_object(marker_for(0, false, true), object);
}

void gc_markers_add_region(unsigned worker, const GcRegion *region) {
    gc_scan_add_region(marker_for(worker, true, gc_cycle.worker_count == 1), region);
}

void gc_markers_trim(void) {
    for (unsigned worker = 0; worker < GC_MAX_WORKERS && markers[worker] != NULL; worker++) {
        GcMarker *marker = markers[worker];
        ASSERT(!has_tasks(marker));
        free(marker->bottom);
        marker->bottom = marker->top = marker->end = NULL;
    }
}
