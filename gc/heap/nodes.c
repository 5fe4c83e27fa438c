/* Regions are placed in runs of at least a huge page, since that lies on one node. */
#include "gc/heap/nodes.h"

#include "gc/settings/settings.h"

/* Each run may become a mapping of its own, and the system limits those. */
enum { MOST_RUNS = 4096 };

static size_t run_length = 1;
static uint64_t *remote[GC_MAX_NODES];

void gc_nodes_initialize(void) {
    for (unsigned node = 0; node < gc_topology.node_count; node++) {
        remote[node] = memory_allocate(align_up(gc_heap.region_count, 64) / 8);
    }
    while (run_length * gc_heap.region_size < GC_HUGE_PAGE_SIZE || run_length * MOST_RUNS < gc_heap.region_count) {
        run_length *= 2;
    }
    size_t touched = gc_settings.pre_touch ? gc_config.initial_heap / gc_heap.region_size : 0;
    for (size_t index = 0; index < touched; index += run_length) {
        gc_nodes_place(&gc_heap.regions[index], (unsigned)(index / run_length % gc_topology.node_count));
    }
}

void gc_nodes_place(GcRegion *region, unsigned node) {
    if (gc_topology.node_count == 1 || region->is_placed) {
        return;
    }
    size_t first = gc_region_index(region) / run_length * run_length;
    size_t end = MIN(first + run_length, gc_heap.region_count);
    for (size_t index = first; index < end; index++) {
        gc_heap.regions[index].is_placed = true;
        gc_heap.regions[index].node = (uint8_t)node;
        for (unsigned other = 0; other < gc_topology.node_count; other++) {
            remote[other][index / 64] |= (uint64_t)(other != node) << (index % 64);
        }
    }
    gc_topology_bind(gc_region_bottom(&gc_heap.regions[first]), (end - first) * gc_heap.region_size, node);
}

const uint64_t *gc_nodes_remote_from(unsigned node) {
    return remote[node];
}

GcRegion *gc_region_cursor_next(GcRegionCursor *cursor) {
    unsigned home = gc_current_node();
    for (unsigned distance = 0; distance < gc_topology.node_count; distance++) {
        unsigned node = (home + distance) % gc_topology.node_count;
        for (size_t index; (index = cursor->next_index[node]++) < gc_heap.region_count;) {
            /* In this order, since a region is placed before it is taken. */
            if (gc_heap.regions[index].state != GC_REGION_FREE && gc_heap.regions[index].node == node) {
                return &gc_heap.regions[index];
            }
        }
    }
    return NULL;
}
