/* The regions that have room left. Most lie in a pool, under the heap lock. Those that mutators allocate in are lent to
 * lanes, which have a lock each, so that a TLAB needs the heap lock only when its lane's region has run out.
 * Invariant: a region is in the pool or in one lane, never both. A lane's holder takes no other lock. */
#pragma once

#include "gc/heap/nodes.h"

#include <pthread.h>

enum { GC_ANY_NODE = GC_MAX_NODES };

typedef struct {
    _Alignas(64) pthread_mutex_t lock;
    GcRegion *region;
} GcLane;

static inline size_t gc_room_in(const GcRegion *region) {
    return region == NULL ? 0 : gc_heap.region_size - region->used;
}

void gc_open_initialize(void);

/* Locks a lane of the node. A thread keeps to one until it finds that busy, so few threads open few regions. */
GcLane *gc_lane_enter(unsigned node);
void gc_lane_leave(GcLane *lane);

/* For the rest, the caller holds the heap lock. */

/* The region takes the place of the one in the pool that has least room. */
void gc_open_add(GcAge age, GcRegion *region);
void gc_open_remove(GcRegion *region);
/* Null if the pool has no region with that much room on the node. */
GcRegion *gc_open_find(GcAge age, size_t size, unsigned node);

/* Moves a region from the pool to an empty lane, and back. */
void gc_lane_lend(GcLane *lane, GcRegion *region);
void gc_lane_recall(GcLane *lane);
void gc_lanes_recall_all(void);
