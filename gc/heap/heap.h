/* The heap's memory: one reservation divided into regions, and the side tables that describe it.
 * Invariant: every table is reserved whole and costs only the pages that are touched. */
#pragma once

#include "gc/config.h"
#include "gc/heap/region.h"
#include "gc/slot.h"
#include "gc/state/state.h"

/* One bit for each word of the heap. */
typedef struct {
    uint64_t *words;
} GcBitmap;

typedef struct {
    char *base;
    size_t size;
    size_t region_size;
    size_t region_count;
    GcRegion *regions;
    /* For each region, its top at the start of marking. Objects above it are newer, and alive without a mark.
     * Null for a region that is free or spared. */
    char **mark_tops;
    char **old_mark_tops; /* likewise, while the old generation is marked */
    uint8_t *ages;        /* GcAge. Apart from the regions, since scanning a card looks up one for each slot */
    uint8_t *collection_set_map;
    GcBitmap marks;
    GcBitmap finalizable_marks; /* of the marked objects, those that only finalizers can reach */
    GcBitmap previous_marks;    /* of the regions that have an old mark top */
    /* Added to an address to write there even if its region is protected. Zero without ShenandoahProtectFromSpace. */
    ptrdiff_t unprotected_offset;
} GcHeap;

extern GcHeap gc_heap;

/* Returns null, or a message to free. */
char *gc_heap_reserve(void);
/* Gives a free region's memory and its part of the bitmap back to the system. They read as zero afterwards. */
void gc_heap_uncommit(GcRegion *region);

typedef enum { GC_ACCESS_NONE, GC_ACCESS_READ, GC_ACCESS_ALL } GcAccess;
/* Does nothing without ShenandoahProtectFromSpace. */
void gc_heap_protect(const GcRegion *region, GcAccess access);

/* Zeroed address space that costs nothing until it is touched. */
void *gc_table_create(size_t size);
/* Null if there is none. */
void *gc_table_try_create(size_t size);
/* Zeroes a table, and gives its memory back. */
void gc_table_clear(void *table, size_t size);
void gc_table_destroy(void *table, size_t size);

#define GC_EACH_REGION(region) \
    for (GcRegion *region = gc_heap.regions; region != gc_heap.regions + gc_heap.region_count; region++)

static inline bool gc_heap_contains(const void *address) {
    return (size_t)((const char *)address - gc_heap.base) < gc_heap.size;
}

static inline size_t gc_region_index_at(const void *address) {
    return (size_t)((const char *)address - gc_heap.base) >> gc_config.region_shift;
}

static inline GcRegion *gc_region_at(const void *address) {
    return &gc_heap.regions[gc_region_index_at(address)];
}

static inline size_t gc_region_index(const GcRegion *region) {
    return (size_t)(region - gc_heap.regions);
}

static inline char *gc_region_bottom(const GcRegion *region) {
    return gc_heap.base + (gc_region_index(region) << gc_config.region_shift);
}

static inline char *gc_region_top(const GcRegion *region) {
    return gc_region_bottom(region) + region->used;
}

/* Up to here the bitmap tells where the region's objects are. */
static inline char *gc_region_mark_top(const GcRegion *region) {
    return gc_region_bottom(region) + region->marked_limit;
}

static inline bool gc_region_has_new_objects(const GcRegion *region) {
    return region->snapshot_limit != region->used;
}

/* The regions that an object in this one takes up. */
static inline size_t gc_region_span(const GcRegion *region) {
    return region->state == GC_REGION_HUMONGOUS_START ? region->span : 1;
}

/* The region in which this one's first object starts. */
static inline const GcRegion *gc_first_region_of(const GcRegion *region) {
    return region->state == GC_REGION_HUMONGOUS_TAIL ? region - region->span : region;
}

/* Whether marking has decided the fate of all that is in it, and nothing holds it in place. */
static inline bool gc_region_is_collectable(const GcRegion *region) {
    GcRegionState state = region->state;
    /* A region that was just taken counts as empty for a moment. */
    return (state == GC_REGION_REGULAR || state == GC_REGION_HUMONGOUS_START) && region->pin_count == 0 &&
           region->used > 0 && !region->is_spared && !gc_region_has_new_objects(region);
}

static inline GcAge gc_age_at(const void *address) {
    return __atomic_load_n(&gc_heap.ages[gc_region_index_at(address)], __ATOMIC_RELAXED);
}

static inline GcAge gc_region_age(const GcRegion *region) {
    return gc_age_at(gc_region_bottom(region));
}

static inline void gc_region_set_age(const GcRegion *region, GcAge age) {
    __atomic_store_n(&gc_heap.ages[gc_region_index(region)], (uint8_t)age, __ATOMIC_RELAXED);
}

static inline bool gc_region_is_old(const GcRegion *region) {
    return gc_region_age(region) >= GC_AGE_OLD;
}

/* Where objects of this age go, if the cycle under way evacuates them. */
static inline GcAge gc_age_of_copies(GcAge age) {
    return gc_cycle.tenuring_age == 0 ? GC_AGE_SURVIVOR : age + 1 >= gc_cycle.tenuring_age ? GC_AGE_OLD : age + 1;
}

static inline void gc_region_set_in_collection_set(const GcRegion *region, bool is_member) {
    size_t entry = (uintptr_t)gc_region_bottom(region) >> gc_config.region_shift;
    __atomic_store_n(&gc_heap.collection_set_map[entry], is_member, __ATOMIC_SEQ_CST);
}

/* Takes a chosen region out again, before evacuation has begun. The caller holds the heap lock. */
static inline void gc_region_withdraw(GcRegion *region) {
    gc_region_set_in_collection_set(region, false);
    gc_region_become(region, GC_REGION_REGULAR);
}
