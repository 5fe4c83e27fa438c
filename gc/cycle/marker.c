/* Each marker has a private stack of grey tasks, and a deque through which it offers some of them to idle markers. The
 * common push and pop thus need no fence. Mutators never mark, so a lone marker needs no locked instruction either. */
#include "gc/cycle/marker.h"

#include "base/os.h"
#include "base/vector.h"
#include "gc/access.h"
#include "gc/cycle/phase.h"
#include "gc/cycle/references.h"
#include "gc/cycle/state.h"
#include "gc/heap/root_group.h"
#include "gc/mutator/mark_buffer.h"
#include "gc/policy/pacer.h"
#include "gc/work/deque.h"

/* A task is an address, tagged in its low bits. */
enum {
    TASK_OBJECT = 0,
    TASK_UPGRADE = 1, /* an object that was finalizable, so its size has been counted */
    TASK_GROUP = 2,
    TASK_SLOTS = 3, /* a run of slots; the top bits hold the logarithm of their number */
    TASK_TAG_MASK = 7,
    TASK_LOG_SHIFT = 58,
};

enum {
    LOG_SLOTS_AT_ONCE = 8,
    PREFETCH_DISTANCE = 16,
    TYPICAL_OBJECT_SIZE = 48,
    TASKS_BETWEEN_CHECKS = 256,
    LIVE_CACHE_SIZE = 256,
};

typedef struct {
    size_t region, bytes;
} LiveCount;

typedef struct {
    unsigned index;
    bool is_alone, is_strong, heals;
    VECTOR(GcTask) stack;
    size_t marked_count;
    size_t unreported_bytes;
    /* Liveness is counted here, and reaches the shared region only when another one needs the entry. */
    LiveCount live[LIVE_CACHE_SIZE];
    GcDeque offered;
} Marker;

static Marker *_Atomic markers[GC_MAX_WORKERS];
static _Atomic unsigned idle_count;

static Marker *marker_for(unsigned worker) {
    if (markers[worker] == NULL) {
        Marker *marker = memory_allocate(sizeof *marker);
        marker->index = worker;
        markers[worker] = marker;
    }
    return markers[worker];
}

ALWAYS_INLINE void push(Marker *marker, const void *address, GcTask tag) {
    VECTOR_PUSH(&marker->stack, (uintptr_t)address | tag);
}

static void flush_live(Marker *marker, LiveCount *count) {
    if (count->bytes > 0) {
        gc_heap.regions[count->region].live += count->bytes;
        gc_heap.regions[count->region].has_marks = true;
        marker->unreported_bytes += count->bytes;
        count->bytes = 0;
    }
}

ALWAYS_INLINE void count_live(Marker *marker, GcRef object, size_t size) {
    size_t region = gc_region_index_at(object.address);
    LiveCount *count = &marker->live[region % LIVE_CACHE_SIZE];
    if (UNLIKELY(count->region != region)) {
        flush_live(marker, count);
        count->region = region;
    }
    count->bytes += gc_config.prefix_size + size;
}

static NOINLINE void mark_finalizable(Marker *marker, GcRef object) {
    if (!gc_bitmap_test(gc_heap.marks, object.address)) {
        /* This mark comes first, so that the object never looks strongly marked. */
        gc_bitmap_set(gc_heap.finalizable_marks, object.address, marker->is_alone);
        if (gc_bitmap_set(gc_heap.marks, object.address, marker->is_alone)) {
            push(marker, object.address, TASK_OBJECT);
        }
    }
}

ALWAYS_INLINE void mark_object(Marker *marker, GcRef object) {
    if (gc_is_newer_than_mark(object.address)) {
        return;
    }
    if (UNLIKELY(!marker->is_strong)) {
        mark_finalizable(marker, object);
    } else if (gc_bitmap_set(gc_heap.marks, object.address, marker->is_alone)) {
        push(marker, object.address, TASK_OBJECT);
    } else if (UNLIKELY(gc_has_finalizable_marks) && gc_bitmap_clear(gc_heap.finalizable_marks, object.address)) {
        push(marker, object.address, TASK_UPGRADE);
    }
}

/* Reads a slot, and updates it if the last cycle left that to this marking. */
ALWAYS_INLINE GcRef read_and_heal(const Marker *marker, GcSlot *slot) {
    GcRef value = gc_slot_get(slot);
    if (UNLIKELY(marker->heals) && gc_in_collection_set(value)) {
        GcRef copy = gc_resolve(value);
        if (!gc_ref_same(copy, value)) {
            gc_slot_replace(slot, value, copy);
        }
        return copy;
    }
    return value;
}

ALWAYS_INLINE void mark_slot(Marker *marker, GcSlot *slot) {
    GcRef value = read_and_heal(marker, slot);
    if (!gc_ref_is_null(value)) {
        mark_object(marker, value);
    }
}

ALWAYS_INLINE void mark_group(Marker *marker, GcRootGroup *group) {
    if (group != NULL && gc_root_group_mark(group, marker->is_strong)) {
        push(marker, group, TASK_GROUP);
    }
}

static void push_slots(Marker *marker, GcSlot *slots, unsigned log_count) {
    push(marker, slots, (GcTask)log_count << TASK_LOG_SHIFT | TASK_SLOTS);
}

/* A long run becomes tasks whose lengths are powers of two, so that markers can share a huge array. */
static void scan_slots(GcSlot *slots, size_t count, void *context) {
    Marker *marker = context;
    while (count > 1U << LOG_SLOTS_AT_ONCE) {
        unsigned log_count = 63 - (unsigned)__builtin_clzl(count - 1);
        count -= (size_t)1 << log_count;
        push_slots(marker, slots + count, log_count);
    }
    /* Backwards, so that they come off the stack in order. */
    while (count-- > 0) {
        mark_slot(marker, &slots[count]);
    }
}

static NOINLINE void scan_reference(Marker *marker, GcRef reference, const GcLayout *layout) {
    GcSlot *referent_slot = gc_referent_slot(reference);
    GcRef referent = read_and_heal(marker, referent_slot);
    /* A reference that only finalizers reach is not to be enqueued, so its referent is an ordinary field. */
    if (!gc_ref_is_null(referent) &&
        !(marker->is_strong && gc_references_discover(marker->index, reference, referent))) {
        mark_object(marker, referent);
    }
    for (uint32_t i = 0; i < layout->slot_count; i++) {
        GcSlot *slot = gc_slot_at(reference, layout->slot_offsets[i]);
        if (slot != referent_slot) {
            mark_slot(marker, slot);
        }
    }
}

ALWAYS_INLINE void scan_object(Marker *marker, GcRef object, bool is_counted) {
    const GcLayout *layout = gc_layout_of(object);
    if (!is_counted) {
        count_live(marker, object, gc_size_with_layout(object, layout));
    }
    if (UNLIKELY(layout->owner != NULL || layout->group_offset != 0)) {
        mark_group(marker, layout->owner);
        mark_group(marker, gc_group_in_field(object, layout));
    }
    if (layout->kind == GC_LAYOUT_REFERENCE_ARRAY) {
        scan_slots(gc_slot_at(object, GC_ARRAY_DATA_OFFSET), (size_t)gc_array_length(object), marker);
    } else if (UNLIKELY(layout->strength != GC_STRENGTH_STRONG)) {
        scan_reference(marker, object, layout);
    } else if (layout->kind == GC_LAYOUT_INSTANCE) {
        const uint32_t *offsets = layout->slot_offsets;
        for (uint32_t i = layout->slot_count; i-- > 0;) {
            mark_slot(marker, gc_slot_at(object, offsets[i]));
        }
    }
}

ALWAYS_INLINE char *task_address(GcTask task) {
    return (char *)(uintptr_t)(task & (((GcTask)1 << TASK_LOG_SHIFT) - 1) & ~(GcTask)TASK_TAG_MASK);
}

static NOINLINE void run_rare_task(Marker *marker, GcTask task) {
    char *address = task_address(task);
    if ((task & TASK_TAG_MASK) == TASK_UPGRADE) {
        scan_object(marker, (GcRef){address}, true);
    } else if ((task & TASK_TAG_MASK) == TASK_GROUP) {
        gc_root_group_walk((GcRootGroup *)address, scan_slots, marker);
    } else {
        scan_slots((GcSlot *)address, (size_t)1 << (task >> TASK_LOG_SHIFT), marker);
    }
}

/* Runs tasks until the stack is empty or `budget` have been taken from it. Each waits in a short queue first, while its
 * object is fetched into the cache. */
static void run_tasks(Marker *marker, size_t budget) {
    GcTask queue[PREFETCH_DISTANCE];
    size_t taken = 0;
    size_t done = 0;
    for (;; done++) {
        while (taken - done < PREFETCH_DISTANCE && marker->stack.count > 0 && taken < budget) {
            GcTask task = VECTOR_POP(&marker->stack);
            __builtin_prefetch((const char *)(uintptr_t)task);
            __builtin_prefetch((const char *)(uintptr_t)task + TYPICAL_OBJECT_SIZE - 1); /* often in the next line */
            queue[taken++ % PREFETCH_DISTANCE] = task;
        }
        if (done == taken) {
            break;
        }
        GcTask task = queue[done % PREFETCH_DISTANCE];
        if (LIKELY((task & TASK_TAG_MASK) == TASK_OBJECT)) {
            scan_object(marker, (GcRef){(char *)(uintptr_t)task}, false);
        } else {
            run_rare_task(marker, task);
        }
    }
    marker->marked_count += done;
}

static bool take_mutator_buffer(Marker *marker) {
    GcMarkBuffer *buffer = marker->is_strong ? gc_mark_buffer_take() : NULL;
    if (buffer == NULL) {
        return false;
    }
    for (size_t i = 0; i < buffer->count; i++) {
        GcRef entry = buffer->entries[i];
        if ((uintptr_t)entry.address & GC_MARK_BUFFER_GROUP_TAG) {
            mark_group(marker, (GcRootGroup *)(entry.address - GC_MARK_BUFFER_GROUP_TAG));
        } else {
            mark_object(marker, marker->heals && gc_in_collection_set(entry) ? gc_resolve(entry) : entry);
        }
    }
    gc_mark_buffer_recycle(buffer);
    return true;
}

/* Offers the oldest tasks, which tend to lead to the most work. The youngest fill their places. */
static void offer_tasks(Marker *marker) {
    uint32_t count = MIN(marker->stack.count / 2, GC_DEQUE_CAPACITY / 4);
    for (uint32_t i = 0; i < count && gc_deque_push(&marker->offered, marker->stack.items[i]); i++) {
        marker->stack.items[i] = VECTOR_POP(&marker->stack);
    }
}

static bool take_offered_task(Marker *marker) {
    GcTask task;
    bool has_task = gc_deque_pop(&marker->offered, &task);
    for (unsigned i = 1; !has_task && i < gc_cycle.worker_count; i++) {
        has_task = gc_deque_steal(&markers[(marker->index + i) % gc_cycle.worker_count]->offered, &task);
    }
    if (has_task) {
        VECTOR_PUSH(&marker->stack, task);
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

static void begin_work(Marker *marker, bool is_strong, bool is_alone) {
    marker->is_strong = is_strong;
    marker->is_alone = is_alone;
    marker->heals = gc_state_has(GC_FORWARDED);
}

static void report_work(Marker *marker) {
    for (size_t i = 0; i < LIVE_CACHE_SIZE; i++) {
        flush_live(marker, &marker->live[i]);
    }
    gc_pacer_report(marker->unreported_bytes);
    marker->unreported_bytes = 0;
}

static void drain(unsigned worker, void *is_strong) {
    enum { CHECKS_BETWEEN_REPORTS = 64 };
    Marker *marker = markers[worker];
    begin_work(marker, *(bool *)is_strong, gc_cycle.worker_count == 1);
    for (unsigned checks = 1; !gc_phase_must_degenerate(); checks++) {
        /* Buffers come first, so that they do not pile up. */
        if (!take_mutator_buffer(marker) && marker->stack.count == 0 && !take_offered_task(marker) && !await_offer()) {
            break;
        }
        if (!marker->is_alone && gc_deque_looks_empty(&marker->offered)) {
            offer_tasks(marker);
        }
        run_tasks(marker, TASKS_BETWEEN_CHECKS);
        if (checks % CHECKS_BETWEEN_REPORTS == 0) {
            report_work(marker);
        }
    }
    report_work(marker);
}

/* Returns the number of tasks that were run. */
static size_t drain_with_all_markers(bool is_strong) {
    do {
        gc_phase_degenerate_if_needed();
        for (unsigned worker = 0; worker < gc_cycle.worker_count; worker++) {
            marker_for(worker);
        }
        idle_count = 0;
        gc_workers_run(gc_cycle.worker_count, drain, &is_strong);
    } while (gc_phase_must_degenerate());

    size_t count = 0;
    for (unsigned worker = 0; worker < gc_cycle.worker_count; worker++) {
        count += markers[worker]->marked_count;
        markers[worker]->marked_count = 0;
    }
    return count;
}

bool gc_markers_drain(void) {
    return drain_with_all_markers(true) > 0;
}

void gc_markers_drain_finalizable(void) {
    if (marker_for(0)->stack.count > 0) {
        drain_with_all_markers(false);
    }
}

bool gc_markers_drain_briefly(size_t budget) {
    Marker *marker = marker_for(0);
    begin_work(marker, true, true);
    marker->marked_count = 0;
    while (marker->marked_count < budget && (marker->stack.count > 0 || take_mutator_buffer(marker))) {
        run_tasks(marker, budget - marker->marked_count);
    }
    report_work(marker);
    return marker->stack.count == 0 && !gc_mark_buffers_wait();
}

void gc_markers_add_group(GcRootGroup *group) {
    Marker *marker = marker_for(0);
    begin_work(marker, true, true);
    mark_group(marker, group);
}

void gc_markers_add_finalizable(GcRef object) {
    Marker *marker = marker_for(0);
    gc_has_finalizable_marks = true;
    begin_work(marker, false, true);
    mark_object(marker, object);
}

static inline void scan_source_slots(GcSlot *slots, size_t count, void *marker) {
    for (size_t i = 0; i < count; i++) {
        GcRef value = gc_slot_get(&slots[i]);
        if (!gc_ref_is_null(value)) {
            gc_connect(&slots[i], value);
            mark_object(marker, value);
        }
    }
}

static inline void scan_source_object(GcRef object, void *marker) {
    gc_walk_slots(object, scan_source_slots, marker);
}

void gc_markers_add_region(unsigned worker, const GcRegion *region) {
    Marker *marker = marker_for(worker);
    begin_work(marker, true, gc_cycle.worker_count == 1);
    if (region->state == GC_REGION_REGULAR) {
        gc_walk_region(region, region->snapshot_limit, scan_source_object, marker);
    } else if (region->snapshot_limit > 0) {
        gc_walk_humongous_part(region, scan_source_slots, marker);
    }
    gc_pacer_report(region->snapshot_limit);
}

void gc_markers_trim(void) {
    for (unsigned worker = 0; worker < GC_MAX_WORKERS && markers[worker] != NULL; worker++) {
        ASSERT(markers[worker]->stack.count == 0);
        VECTOR_FREE(&markers[worker]->stack);
    }
}
