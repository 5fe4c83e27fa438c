/* Hands out the heap's memory and takes it back, under the heap lock. Most TLABs need only a lane: see open.h.
 * Invariant: only in an emergency does a mutator take the last free regions, which are the reserve for evacuation. No
 * thread reaches a safepoint while it holds the lock, so it is free in every pause. */
#pragma once

#include "gc/heap/heap.h"

typedef struct {
    char *start, *end;
    char *zero_from; /* memory from here to the end is zero already */
} GcBlock;

typedef struct {
    size_t used;
    size_t peak_used;
    size_t committed;
    size_t free; /* in whole regions, the reserve included */
    size_t reserve;
    uint64_t allocated; /* by mutators, ever */
} GcSpaceFigures;

void gc_space_initialize(void);
/* Also recalls the lanes' regions, so that nothing at all is allocated while it is held. */
void gc_space_lock(void);
void gc_space_unlock(void);
/* Takes no lock, so the figures may be from slightly different moments. */
GcSpaceFigures gc_space_figures(void);
/* What mutators can still take, in whole regions. */
size_t gc_space_available(void);
/* Copies use up the reserve before they take from the mutators' share. This sets it aside again, for the next cycle. */
void gc_space_restore_reserve(void);

/* Takes between `least` and `most` bytes, which are no more than a region: for a mutator if the age is new, else for
 * copies. Each age has regions of its own, since what has survived equally long tends to die together. */
bool gc_space_take(GcAge age, size_t least, size_t most, GcBlock *block);
/* For a mutator, from the room for copies. */
bool gc_space_take_in_emergency(size_t size, GcBlock *block);
/* Takes adjacent regions for a humongous object. Until they are published they are pinned and count as empty, so that
 * cycles can pass while the caller zeroes them. Returns the first, or null. */
GcRegion *gc_space_take_humongous(size_t size);
void gc_space_publish_humongous(GcRegion *start, size_t size);
/* Whether a mutator's request for `size` bytes would succeed. */
bool gc_space_has_room(size_t size);

/* A pause must not walk the regions, so it does not set their mark tops and update limits: each follows its region's
 * top from gc_space_begin_cycle on, and the pause only tells the allocator to leave it behind. */
void gc_space_begin_cycle(void);
void gc_space_freeze_mark_tops(void);
void gc_space_freeze_update_limits(void);

/* Counts a free region as committed, for a caller that is about to touch it. False if it is taken or warm. */
bool gc_space_commit(GcRegion *region);
/* Gives back the regions that have been free since `freed_before`, down to `floor` committed bytes. */
size_t gc_space_uncommit(int64_t freed_before, size_t floor);

/* For the rest, the caller holds the lock. */

/* Nothing more is allocated in the region. */
void gc_space_close(GcRegion *region);
/* Frees a region, with its tail if it starts a humongous object. */
void gc_space_free(GcRegion *region);
/* For full collections, which place objects themselves. */
void gc_space_claim(GcRegion *region, GcRegionState state);
void gc_space_claim_humongous(GcRegion *start, size_t size);
void gc_space_set_used(GcRegion *region, size_t used);
void gc_space_open(GcRegion *region);
