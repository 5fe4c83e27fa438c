/* Walking the objects of a region, and the slots of an object.
 *
 * Below a region's mark top only the bitmap is trusted, since a dead object's layout may have been freed. Above it,
 * objects lie end to end, and each gap opens with a filler word that holds its size. */
#pragma once

#include "gc/heap/bitmap.h"
#include "gc/heap/forwarding.h"

typedef void (*GcObjectAction)(GcRef object, void *context);
typedef void (*GcSlotsAction)(GcSlot *slots, size_t count, void *context);

static inline void gc_fill(char *start, char *end) {
    if (start != end) {
        *(uint64_t *)start = (uint64_t)(end - start) | GC_HEADER_FILLER;
    }
}

/* Visits the objects from `start` to `end`, none of which has moved. */
ALWAYS_INLINE void gc_walk_adjacent(char *start, const char *end, GcObjectAction action, void *context) {
    while (start < end) {
        uint64_t first_word = __atomic_load_n((uint64_t *)start, __ATOMIC_RELAXED);
        if ((first_word & GC_HEADER_FORWARDING_MASK) == GC_HEADER_FILLER) {
            start += first_word - GC_HEADER_FILLER;
        } else {
            GcRef object = {start + gc_config.prefix_size};
            start += gc_footprint(object);
            action(object, context);
        }
    }
}

/* Visits the objects that a bitmap has from the block at `start` to `end`, in order. Sparse ones defeat the processor's
 * own prefetcher, so they are fetched a batch at a time. */
ALWAYS_INLINE void gc_walk_bitmap(GcBitmap bitmap, char *start, const char *end, GcObjectAction action, void *context) {
    enum { BATCH = 16 };
    char *queue[BATCH + 64];
    for (char *block = start; block < end;) {
        size_t count = 0;
        for (; count < BATCH && block < end; block += GC_BITMAP_BLOCK) {
            for (uint64_t bits = *gc_bitmap_word(bitmap, block); bits != 0; bits &= bits - 1) {
                queue[count] = block + __builtin_ctzll(bits) * GC_OBJECT_ALIGNMENT;
                __builtin_prefetch(queue[count++]);
            }
        }
        for (size_t i = 0; i < count; i++) {
            action((GcRef){queue[i]}, context);
        }
    }
}

ALWAYS_INLINE void gc_walk_marked(const GcRegion *region, GcObjectAction action, void *context) {
    gc_walk_bitmap(gc_heap.marks, gc_region_bottom(region), gc_region_mark_top(region), action, context);
}

/* Visits every reference slot of an object, a referent included, in runs of adjacent ones. */
ALWAYS_INLINE void gc_walk_slots(GcRef object, GcSlotsAction action, void *context) {
    const GcLayout *layout = gc_layout_of(object);
    if (layout->kind == GC_LAYOUT_INSTANCE) {
        for (uint32_t i = 0; i < layout->slot_count; i++) {
            action(gc_slot_at(object, layout->slot_offsets[i]), 1, context);
        }
    } else if (layout->kind == GC_LAYOUT_REFERENCE_ARRAY) {
        action(gc_array_slots(object), (size_t)gc_array_length(object), context);
    }
}

/* The object of a humongous start region. */
static inline GcRef gc_humongous_object(const GcRegion *region) {
    return (GcRef){gc_region_bottom(region) + gc_config.prefix_size};
}

/* Each region of a humongous object is a piece of work of its own: this visits the slots that lie in it. */
static inline void gc_walk_humongous_part(const GcRegion *region, GcSlotsAction action, void *context) {
    bool is_start = region->state == GC_REGION_HUMONGOUS_START;
    GcRef object = gc_humongous_object(gc_first_region_of(region));
    const GcLayout *layout = gc_layout_of(object);
    if (layout->kind == GC_LAYOUT_REFERENCE_ARRAY) {
        GcSlot *first = is_start ? gc_array_slots(object) : (GcSlot *)gc_region_bottom(region);
        action(first, gc_slot_count(first, (GcSlot *)gc_region_top(region)), context);
    }
    for (uint32_t i = 0; layout->kind == GC_LAYOUT_INSTANCE && i < layout->slot_count; i++) {
        if (gc_region_at(gc_slot_at(object, layout->slot_offsets[i])) == region) {
            action(gc_slot_at(object, layout->slot_offsets[i]), 1, context);
        }
    }
}

/* Visits the objects of a regular region up to `limit`, apart from those that marking found dead. */
ALWAYS_INLINE void gc_walk_region(const GcRegion *region, size_t limit, GcObjectAction action, void *context) {
    gc_walk_marked(region, action, context);
    gc_walk_adjacent(gc_region_mark_top(region), gc_region_bottom(region) + limit, action, context);
}

/* The traced group that one of the object's fields names, or null. */
static inline GcRootGroup *gc_group_in_field(GcRef object, const GcLayout *layout) {
    return layout->group_offset == 0
               ? NULL
               : __atomic_load_n((GcRootGroup **)(object.address + layout->group_offset), __ATOMIC_ACQUIRE);
}

/* Copies words that other threads may be writing. Each is read whole, which memmove does not promise. */
ALWAYS_INLINE void gc_copy_words(uint64_t *to, const uint64_t *from, size_t count) {
    size_t i = 0;
#ifndef __SANITIZE_THREAD__
    typedef volatile uint64_t WordPair __attribute__((vector_size(16), aligned(8)));
    for (; i + 2 <= count; i += 2) {
        *(WordPair *)(to + i) = *(const WordPair *)(from + i);
    }
#endif
    for (; i < count; i++) {
        __atomic_store_n(to + i, __atomic_load_n(from + i, __ATOMIC_ACQUIRE), __ATOMIC_RELEASE);
    }
}
