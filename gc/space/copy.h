/* The speculative copy of one object, which workers and mutators share.
 * Invariant: an object has at most one winning copy, and only that copy is ever written. */
#pragma once

#include "gc/heap/forwarding.h"

/* A GCLAB: room for one thread's copies of one age. */
typedef struct {
    char *top, *end;
    size_t size;
} GcCopyRoom;

/* A zeroed one is empty and ready. */
typedef struct {
    GcCopyRoom by_age[GC_AGE_OLD + 1];
} GcCopyBuffer;

/* Leaves the buffer's memory walkable. */
void gc_copy_buffer_retire(GcCopyBuffer *buffer);

/* Returns the winning copy of a live object in the collection set. With no room left, that is the object itself. */
GcRef gc_evacuate(GcCopyBuffer *buffer, GcRef object);
/* The same for a mutator, or for whoever holds one up meanwhile. A large object is left where it is. */
GcRef gc_evacuate_for_thread(GcCopyBuffer *buffer, GcRef object);
/* Before a cycle evacuates. */
void gc_copy_begin_cycle(void);
/* Evacuates every marked object of a chosen region. */
void gc_evacuate_region(GcCopyBuffer *buffer, const GcRegion *region);
