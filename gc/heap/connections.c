/* The matrix lies row by row, one row for each source. Mutators only ever set bytes, and only the collector clears. */
#include "gc/heap/connections.h"

#include "gc/settings/settings.h"

static uint8_t *matrix;
static size_t row_words;

static uint64_t *row_of(const GcRegion *region) {
    return (uint64_t *)matrix + gc_region_index(region) * row_words;
}

bool gc_connections_initialize(void) {
    if (gc_settings.mode != GC_MODE_PARTIAL) {
        return true;
    }
    size_t stride = align_up(gc_heap.region_count, sizeof(uint64_t));
    row_words = stride / sizeof(uint64_t);
    matrix = gc_table_try_create(gc_heap.region_count * stride);
    /* Biased, so that barriers can index it with shifted addresses. */
    size_t first_region = (uintptr_t)gc_heap.base >> gc_config.region_shift;
    gc_config.connections = (uint8_t *)((uintptr_t)matrix - first_region * (stride + 1));
    gc_config.connection_stride = stride;
    return matrix != NULL;
}

bool gc_is_connected(const GcRegion *from, const GcRegion *to) {
    return from == to || __atomic_load_n((uint8_t *)row_of(from) + gc_region_index(to), __ATOMIC_RELAXED);
}

void gc_connections_set_all(const GcRegion *from, bool are_connected) {
    uint64_t *row = row_of(from);
    uint64_t wanted = are_connected ? UINT64_MAX / UINT8_MAX : 0;
    for (size_t i = 0; i < row_words; i++) {
        /* Pages that nothing has written to stay free. */
        if (__atomic_load_n(&row[i], __ATOMIC_RELAXED) != wanted) {
            __atomic_store_n(&row[i], wanted, __ATOMIC_RELAXED);
        }
    }
}

void gc_connections_count(const GcRegion *from, uint32_t *counts) {
    GC_EACH_REGION(to) {
        counts[gc_region_index(to)] += gc_is_connected(from, to);
    }
}

uint8_t *gc_connections_make_set(bool (*is_member)(const GcRegion *region)) {
    uint8_t *set = memory_allocate(gc_config.connection_stride);
    GC_EACH_REGION(region) {
        set[gc_region_index(region)] = is_member(region);
    }
    return set;
}

bool gc_connections_reach(const GcRegion *from, const uint8_t *set) {
    const uint64_t *row = row_of(from);
    for (size_t i = 0; i < row_words; i++) {
        if (__atomic_load_n(&row[i], __ATOMIC_RELAXED) & ((const uint64_t *)set)[i]) {
            return true;
        }
    }
    return false;
}
