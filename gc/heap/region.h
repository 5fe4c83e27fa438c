/* Regions, the equal parts of the heap, and the machine of their states:
 *
 *   FREE -> REGULAR -> CHOSEN -> EVACUATED -> FREE
 *   FREE -> HUMONGOUS_START or HUMONGOUS_TAIL -> FREE
 *   REGULAR -> FREE        nothing in it is alive
 *   CHOSEN -> REGULAR      it was pinned before evacuation began
 *   EVACUATED -> REGULAR   some object found no room elsewhere, and stayed
 *
 * Invariant: states change under the heap lock. A zeroed GcRegion is free, so a huge heap's table costs nothing. */
#pragma once

#include "base/base.h"

#include <stdatomic.h>

typedef enum {
    GC_REGION_FREE,
    GC_REGION_REGULAR,
    GC_REGION_HUMONGOUS_START,
    GC_REGION_HUMONGOUS_TAIL,
    GC_REGION_CHOSEN,    /* in the collection set, with objects yet to be forwarded */
    GC_REGION_EVACUATED, /* in the collection set, until no reference points at its old copies */
    GC_REGION_STATE_COUNT
} GcRegionState;

/* How many markings a region's youngest objects have survived, as far as that matters. Headers have no room for an age,
 * so copies of each age go to regions of their own. Only generational mode goes past the second. */
typedef enum {
    GC_AGE_NEW,
    GC_AGE_SURVIVOR,
    GC_AGE_OLDEST_YOUNG,
    GC_AGE_OLD,
    GC_AGE_NOMINATED, /* old, and soon to be evacuated: cards cover the references into it */
    GC_AGE_COUNT
} GcAge;

typedef struct {
    _Atomic GcRegionState state;
    _Atomic uint32_t pin_count;
    _Atomic bool is_retained; /* it holds an object that was forwarded to itself */
    _Atomic bool has_marks;   /* its part of the mark bitmap needs clearing */
    _Atomic uint8_t node;     /* see gc/heap/nodes.h */
    bool is_placed;
    uint32_t span; /* a humongous start: the number of regions. A tail: the distance from the start */
    /* These count bytes from the region's bottom. */
    _Atomic size_t used;
    _Atomic size_t snapshot_limit; /* objects above it are newer than the start of the latest marking */
    _Atomic size_t marked_limit;   /* the same for the latest marking that traced this region */
    _Atomic size_t update_limit;   /* objects above it never held a from-space reference */
    size_t dirty;                  /* memory above both this and `used` is zero */
    /* Bytes of the objects that the last marking found. All of a humongous object counts in its first region. */
    _Atomic size_t live;
    int64_t freed_at;

    _Atomic bool is_spared;        /* not traced in this cycle */
    _Atomic bool has_large_stayer; /* a thread declined to copy one of its objects. Promotion forgets this */

    /* For partial mode. */
    _Atomic bool is_picked;      /* by the policy, in this cycle */
    _Atomic bool is_source;      /* spared, and yet to be scanned for references into traced regions */
    _Atomic bool has_copies;     /* whose references the matrix does not cover yet */
    _Atomic uint64_t last_visit; /* the heap's count of allocated bytes when it was last allocated in or picked */
} GcRegion;

bool gc_region_may_become(GcRegionState from, GcRegionState to);
/* Fatal if the machine has no such edge. */
void gc_region_become(GcRegion *region, GcRegionState state);
const char *gc_region_state_name(GcRegionState state);
