/* The pool has a place for each lane's region, so a recall displaces at most the fullest of the others. */
#include "gc/space/open.h"

#include "base/lock.h"
#include "gc/settings/settings.h"

enum { MAX_LANES = GC_MAX_NODES, SPARE_PLACES = 8, REGIONS_FOR_EACH_LANE = 16 };

static GcRegion *pool[GC_AGE_OLD + 1][SPARE_PLACES + MAX_LANES];
static size_t place_count;

static GcLane lanes[MAX_LANES];
static unsigned lanes_per_node;
static uint32_t lent; /* a bit for each lane that has a region */

void gc_open_initialize(void) {
    size_t wanted = MIN((size_t)gc_settings.processors_at_start, gc_heap.region_count / REGIONS_FOR_EACH_LANE);
    lanes_per_node = (unsigned)MAX(MIN(wanted, MAX_LANES) / gc_topology.node_count, 1);
    size_t lane_count = (size_t)lanes_per_node * gc_topology.node_count;
    place_count = SPARE_PLACES + lane_count;
    for (size_t i = 0; i < lane_count; i++) {
        lanes[i].lock = (pthread_mutex_t)PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
    }
}

GcLane *gc_lane_enter(unsigned node) {
    static _Thread_local unsigned usual;
    GcLane *of_node = &lanes[node * lanes_per_node];
    for (unsigned tried = 0; tried < lanes_per_node; tried++) {
        if (lock_try(&of_node[usual].lock, LOCK_TLAB_LANES)) {
            return &of_node[usual];
        }
        usual = (usual + 1) % lanes_per_node;
    }
    lock_take(&of_node[usual].lock, LOCK_TLAB_LANES);
    return &of_node[usual];
}

void gc_lane_leave(GcLane *lane) {
    pthread_mutex_unlock(&lane->lock);
}

void gc_open_add(GcAge age, GcRegion *region) {
    GcRegion **fullest = pool[age];
    for (GcRegion **place = pool[age] + 1; place != pool[age] + place_count; place++) {
        fullest = gc_room_in(*place) < gc_room_in(*fullest) ? place : fullest;
    }
    if (gc_room_in(region) > gc_room_in(*fullest)) {
        *fullest = region;
    }
}

void gc_open_remove(GcRegion *region) {
    for (size_t age = 0; age < COUNT_OF(pool); age++) {
        for (size_t i = 0; i < place_count; i++) {
            if (pool[age][i] == region) {
                pool[age][i] = NULL;
            }
        }
    }
}

GcRegion *gc_open_find(GcAge age, size_t size, unsigned node) {
    for (size_t i = 0; i < place_count; i++) {
        GcRegion *region = pool[age][i];
        if (region != NULL && gc_room_in(region) >= size && (node == GC_ANY_NODE || region->node == node)) {
            return region;
        }
    }
    return NULL;
}

static uint32_t bit_of(const GcLane *lane) {
    return (uint32_t)1 << (lane - lanes);
}

static GcRegion *exchange_region(GcLane *lane, GcRegion *region) {
    lock_take(&lane->lock, LOCK_TLAB_LANES);
    GcRegion *before = lane->region;
    lane->region = region;
    gc_lane_leave(lane);
    lent ^= bit_of(lane);
    return before;
}

void gc_lane_lend(GcLane *lane, GcRegion *region) {
    ASSERT(!(lent & bit_of(lane)));
    gc_open_remove(region);
    exchange_region(lane, region);
}

void gc_lane_recall(GcLane *lane) {
    if (lent & bit_of(lane)) {
        gc_open_add(GC_AGE_NEW, exchange_region(lane, NULL));
    }
}

void gc_lanes_recall_all(void) {
    while (lent != 0) {
        gc_lane_recall(&lanes[__builtin_ctz(lent)]);
    }
}
