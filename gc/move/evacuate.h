/* Evacuation: moves live objects out of the collection set while mutators run.
 * Invariant: an object has at most one winning copy, and only that copy is ever written. */
#pragma once

#include "gc/heap/forwarding.h"

/* A GCLAB: room for one thread's copies. A zeroed one is empty and ready. */
typedef struct {
    char *top, *end;
    size_t size;
} GcCopyBuffer;

/* Leaves the buffer's memory walkable. */
void gc_copy_buffer_retire(GcCopyBuffer *buffer);

/* Returns the winning copy of a live object in the collection set. With no room left, that is the object itself. */
GcRef gc_evacuate(GcCopyBuffer *buffer, GcRef object);

/* The rest is for the control thread. */

/* The copy that may be written, of any live object or null. */
GcRef gc_evacuate_if_chosen(GcRef object);
/* Brings the slots of the strong and the live traced root groups to to-space. */
void gc_evacuate_roots(void);
void gc_evacuate_collection_set(void);
