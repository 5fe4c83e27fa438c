/* The innermost loop of marking, where most of the collector's time goes.
 * Invariant: mutators never mark, so a lone marker needs no locked instruction. */
#include "gc/mark/scan.h"

#include "gc/heap/remembered.h"
#include "gc/heap/root_group.h"
#include "gc/mark/references.h"
#include "gc/policy/pacer.h"

/* A task is an address, tagged in its low bits. */
enum {
    TASK_OBJECT = 0,
    TASK_UPGRADE = 1, /* an object that was finalizable, so its size has been counted */
    TASK_GROUP = 2,
    TASK_SLOTS = 3, /* a run of slots; the top bits hold the logarithm of their number */
    TASK_TAG_MASK = 3,
    TASK_LOG_SHIFT = 58,
};

enum { SLOTS_AT_ONCE = 256, PREFETCH_DISTANCE = 64, TYPICAL_OBJECT_SIZE = 48, FIRST_STACK_SIZE = 1024 };

/* What the loop reads for every slot, copied to where the compiler can keep it in registers. The tables are biased, so
 * that an address indexes them with one shift. */
typedef struct {
    GcMarker *marker;
    GcTask *top;
    char **mark_tops;
    uint64_t *marks;
    unsigned region_shift;
    bool fills_cards; /* so that a young region can turn old without being read again */
    bool is_plain;    /* the common case, for which the loop is compiled apart: see gc_scan_run_tasks */
} Scan;

ALWAYS_INLINE Scan begin_scan(GcMarker *marker, bool is_plain) {
    uintptr_t base = (uintptr_t)gc_heap.base;
    return (Scan){
        .marker = marker,
        .top = marker->top,
        .mark_tops = (char **)((uintptr_t)(marker->is_old ? gc_heap.old_mark_tops : gc_heap.mark_tops) -
                               (base >> gc_config.region_shift) * sizeof(char *)),
        .marks = (uint64_t *)((uintptr_t)gc_heap.marks.words - base / GC_BITMAP_BLOCK * sizeof(uint64_t)),
        .region_shift = gc_config.region_shift,
        .fills_cards = gc_has_generations() && !marker->is_old,
        .is_plain = is_plain,
    };
}

ALWAYS_INLINE void end_scan(const Scan *scan) {
    scan->marker->top = scan->top;
}

static NOINLINE GcTask *grow_stack(GcMarker *marker) {
    size_t count = (size_t)(marker->end - marker->bottom);
    size_t capacity = MAX(2 * count, FIRST_STACK_SIZE);
    marker->bottom = memory_resize(marker->bottom, capacity * sizeof(GcTask));
    marker->end = marker->bottom + capacity;
    return marker->bottom + count;
}

ALWAYS_INLINE void push(Scan *scan, const void *address, GcTask tag) {
    if (UNLIKELY(scan->top == scan->marker->end)) {
        scan->top = grow_stack(scan->marker);
    }
    *scan->top++ = (uintptr_t)address | tag;
}

static NOINLINE void flush_live(GcLiveCount *count) {
    if (count->bytes > 0) {
        GcRegion *region = gc_region_at((char *)(count->region << gc_config.region_shift));
        region->live += count->bytes;
        region->has_marks = true;
        count->bytes = 0;
    }
}

ALWAYS_INLINE void count_live(const Scan *scan, GcRef object, size_t size) {
    uintptr_t region = (uintptr_t)object.address >> scan->region_shift;
    GcLiveCount *count = &scan->marker->live[region % GC_LIVE_CACHE_SIZE];
    if (UNLIKELY(count->region != region)) {
        flush_live(count);
        count->region = region;
    }
    count->bytes += gc_config.prefix_size + size;
    scan->marker->unreported_bytes += gc_config.prefix_size + size;
}

ALWAYS_INLINE bool set_mark(const Scan *scan, GcRef object) {
    uint64_t *word = &scan->marks[(uintptr_t)object.address / GC_BITMAP_BLOCK];
    return gc_bitmap_set_in(word, gc_bitmap_bit(object.address), scan->is_plain || scan->marker->is_alone);
}

ALWAYS_INLINE void mark_object(Scan *scan, GcRef object) {
    char **mark_top = &scan->mark_tops[(uintptr_t)object.address >> scan->region_shift];
    if (object.address >= __atomic_load_n(mark_top, __ATOMIC_RELAXED)) {
        if (!scan->is_plain && scan->marker->elder != NULL && gc_awaits_old_marking(object)) {
            gc_scan_add_object(scan->marker->elder, object);
        }
        return;
    }
    bool is_strong = scan->is_plain || scan->marker->is_strong;
    if (!is_strong && !gc_bitmap_test(gc_heap.marks, object.address)) {
        /* This mark comes first, so that the object never looks strongly marked. */
        gc_bitmap_set(gc_heap.finalizable_marks, object.address, scan->marker->is_alone);
    }
    if (set_mark(scan, object)) {
        push(scan, object.address, TASK_OBJECT);
    } else if (!scan->is_plain && is_strong && gc_has_finalizable_marks &&
               gc_bitmap_clear(gc_heap.finalizable_marks, object.address)) {
        push(scan, object.address, TASK_UPGRADE);
    }
}

ALWAYS_INLINE GcRef read_slot(const Scan *scan, GcSlot *slot) {
    GcRef value = gc_slot_get(slot);
    if (!scan->is_plain && scan->marker->heals && gc_in_collection_set(value)) {
        GcRef copy = gc_resolve(value);
        if (!gc_ref_same(copy, value)) {
            gc_slot_replace(slot, value, copy);
        }
        return copy;
    }
    if (scan->fills_cards && !gc_ref_is_null(value) &&
        ((uintptr_t)slot ^ (uintptr_t)value.address) >> scan->region_shift != 0 && gc_heap_contains(slot)) {
        gc_remember_in_card(slot, value);
    }
    return value;
}

ALWAYS_INLINE void mark_slot(Scan *scan, GcSlot *slot) {
    GcRef value = read_slot(scan, slot);
    if (!gc_ref_is_null(value)) {
        mark_object(scan, value);
    }
}

ALWAYS_INLINE void mark_group(Scan *scan, GcRootGroup *group) {
    if (group != NULL && !scan->marker->is_old && gc_root_group_mark(group, scan->marker->is_strong)) {
        push(scan, group, TASK_GROUP);
    }
}

/* A long run becomes tasks whose lengths are powers of two, so that markers can share a huge array. */
ALWAYS_INLINE void scan_slots(Scan *scan, GcSlot *slots, size_t count) {
    while (UNLIKELY(count > SLOTS_AT_ONCE)) {
        GcTask log_count = 63 - (unsigned)__builtin_clzl(count - 1);
        count -= (size_t)1 << log_count;
        push(scan, gc_slot_index(slots, count), log_count << TASK_LOG_SHIFT | TASK_SLOTS);
    }
    /* Backwards, so that they come off the stack in order. */
    while (count-- > 0) {
        mark_slot(scan, gc_slot_index(slots, count));
    }
}

static void scan_root_slots(GcSlot *slots, size_t count, void *scan) {
    scan_slots(scan, slots, count);
}

static void scan_reference(Scan *scan, GcRef reference, const GcLayout *layout) {
    GcSlot *referent_slot = gc_referent_slot(reference);
    GcRef referent = read_slot(scan, referent_slot);
    /* A reference that only finalizers reach is not to be enqueued, so its referent is an ordinary field. */
    if (!gc_ref_is_null(referent) &&
        !(scan->marker->is_strong && gc_references_discover(scan->marker->index, reference, referent))) {
        mark_object(scan, referent);
    }
    for (uint32_t i = 0; i < layout->slot_count; i++) {
        GcSlot *slot = gc_slot_at(reference, layout->slot_offsets[i]);
        if (slot != referent_slot) {
            mark_slot(scan, slot);
        }
    }
}

/* For any object but a reference. */
ALWAYS_INLINE void scan_fields(Scan *scan, GcRef object, const GcLayout *layout) {
    if (LIKELY(layout->kind == GC_LAYOUT_INSTANCE)) {
        const uint32_t *offsets = layout->slot_offsets;
        for (size_t i = layout->slot_count; i-- > 0;) {
            mark_slot(scan, gc_slot_at(object, offsets[i]));
        }
    } else if (layout->kind == GC_LAYOUT_REFERENCE_ARRAY) {
        scan_slots(scan, gc_array_slots(object), (size_t)gc_array_length(object));
    }
}

static void scan_any_object(Scan *scan, GcRef object, bool is_counted) {
    const GcLayout *layout = gc_layout_of(object);
    if (!is_counted) {
        count_live(scan, object, gc_size_with_layout(object, layout));
    }
    mark_group(scan, layout->owner);
    mark_group(scan, gc_group_in_field(object, layout));
    if (layout->strength != GC_STRENGTH_STRONG) {
        scan_reference(scan, object, layout);
    } else {
        scan_fields(scan, object, layout);
    }
}

static NOINLINE void run_any_task(GcMarker *marker, GcTask task) {
    Scan scan = begin_scan(marker, false);
    char *address = (char *)(uintptr_t)(task & (((GcTask)1 << TASK_LOG_SHIFT) - 1) & ~(GcTask)TASK_TAG_MASK);
    switch (task & TASK_TAG_MASK) {
    case TASK_GROUP:
        gc_root_group_walk((GcRootGroup *)address, scan_root_slots, &scan);
        break;
    case TASK_SLOTS:
        scan_slots(&scan, (GcSlot *)address, (size_t)1 << (task >> TASK_LOG_SHIFT));
        break;
    default:
        scan_any_object(&scan, (GcRef){address}, (task & TASK_TAG_MASK) == TASK_UPGRADE);
    }
    end_scan(&scan);
}

/* `marked_owner` is a group that needs no marking again. */
ALWAYS_INLINE void run_task(Scan *scan, GcTask task, GcRootGroup **marked_owner) {
    GcRef object = {(char *)(uintptr_t)task};
    const GcLayout *layout = task & TASK_TAG_MASK ? NULL : gc_layout_of(object);
    if (UNLIKELY(layout == NULL || (layout->strength | layout->group_offset) != 0)) {
        end_scan(scan);
        run_any_task(scan->marker, task);
        scan->top = scan->marker->top;
        return;
    }
    if (UNLIKELY(layout->owner != *marked_owner && layout->owner != NULL)) {
        *marked_owner = layout->owner;
        mark_group(scan, layout->owner);
    }
    count_live(scan, object, gc_size_with_layout(object, layout));
    scan_fields(scan, object, layout);
}

/* Each task waits in a short queue first, while its object is fetched into the cache. */
ALWAYS_INLINE void run_tasks(GcMarker *marker, size_t budget, bool is_plain) {
    Scan scan = begin_scan(marker, is_plain);
    GcRootGroup *marked_owner = NULL;
    GcTask queue[PREFETCH_DISTANCE];
    size_t taken = 0;
    size_t done = 0;
    for (;; done++) {
        while (taken - done < PREFETCH_DISTANCE && scan.top != marker->bottom && taken < budget) {
            GcTask task = *--scan.top;
            __builtin_prefetch((const char *)(uintptr_t)task);
            __builtin_prefetch((const char *)(uintptr_t)task + TYPICAL_OBJECT_SIZE - 1); /* often in the next line */
            queue[taken++ % PREFETCH_DISTANCE] = task;
        }
        if (done == taken) {
            break;
        }
        run_task(&scan, queue[done % PREFETCH_DISTANCE], &marked_owner);
    }
    end_scan(&scan);
    marker->tasks_run += done;
}

void gc_scan_run_tasks(GcMarker *marker, size_t budget) {
    if (marker->is_alone && marker->is_strong && !marker->heals && marker->elder == NULL && !gc_has_finalizable_marks) {
        run_tasks(marker, budget, true);
    } else {
        run_tasks(marker, budget, false);
    }
    gc_pacer_report(marker->unreported_bytes);
    marker->unreported_bytes = 0;
}

void gc_scan_flush_liveness(GcMarker *marker) {
    for (size_t i = 0; i < GC_LIVE_CACHE_SIZE; i++) {
        if (marker->live[i].bytes > 0) {
            flush_live(&marker->live[i]);
        }
    }
}

NOINLINE void gc_scan_add_object(GcMarker *marker, GcRef object) {
    Scan scan = begin_scan(marker, false);
    mark_object(&scan, object);
    end_scan(&scan);
}

void gc_scan_add_group(GcMarker *marker, GcRootGroup *group) {
    Scan scan = begin_scan(marker, false);
    mark_group(&scan, group);
    end_scan(&scan);
}

void gc_scan_add_task(GcMarker *marker, GcTask task) {
    Scan scan = begin_scan(marker, false);
    push(&scan, NULL, task);
    end_scan(&scan);
}

void gc_scan_add_buffer(GcMarker *marker, const GcMarkBuffer *buffer) {
    Scan scan = begin_scan(marker, false);
    for (size_t i = 0; i < buffer->count; i++) {
        GcRef entry = buffer->entries[i];
        if ((uintptr_t)entry.address & GC_MARK_BUFFER_GROUP_TAG) {
            mark_group(&scan, (GcRootGroup *)(entry.address - GC_MARK_BUFFER_GROUP_TAG));
        } else {
            mark_object(&scan, marker->heals && gc_in_collection_set(entry) ? gc_resolve(entry) : entry);
        }
    }
    end_scan(&scan);
}

static inline void scan_source_slot(GcSlot *slot, void *scan) {
    GcRef value = gc_slot_get(slot);
    if (!gc_ref_is_null(value)) {
        gc_remember(slot, value);
        mark_object(scan, value);
    }
}

static inline void scan_source_slots(GcSlot *slots, size_t count, void *scan) {
    for (size_t i = 0; i < count; i++) {
        scan_source_slot(gc_slot_index(slots, i), scan);
    }
}

static inline void scan_source_object(GcRef object, void *scan) {
    gc_walk_slots(object, scan_source_slots, scan);
}

size_t gc_scan_add_region(GcMarker *marker, const GcRegion *region) {
    Scan scan = begin_scan(marker, false);
    size_t size = region->snapshot_limit;
    if (gc_region_is_old(region)) {
        size = gc_cards_scan(region, scan_source_slot, &scan);
    } else if (region->state == GC_REGION_REGULAR) {
        gc_walk_region(region, size, scan_source_object, &scan);
    } else if (size > 0) {
        gc_walk_humongous_part(region, scan_source_slots, &scan);
    }
    end_scan(&scan);
    return size;
}
