/* Which NUMA node each region lies on. A region is placed when it is first needed, on the node that needs it, so the
 * heap still fills from the bottom. Invariant: a region that is not free has been placed, and it never moves. */
#pragma once

#include "gc/heap/heap.h"
#include "gc/settings/topology.h"

/* Before the heap is touched. */
void gc_nodes_initialize(void);

/* For these two, the caller holds the heap lock. The first does nothing if the region has its place. */
void gc_nodes_place(GcRegion *region, unsigned node);
/* A bit for each region that lies on another node. */
const uint64_t *gc_nodes_remote_from(unsigned node);

/* Deals out the regions that are not free, each once. A zeroed one is at the start. */
typedef struct {
    _Atomic size_t next_index[GC_MAX_NODES];
} GcRegionCursor;

/* A region of the caller's node, or else of another. Null when none is left. */
GcRegion *gc_region_cursor_next(GcRegionCursor *cursor);
