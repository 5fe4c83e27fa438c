/* The reachable objects at one instant, at any point of a collection.
 *
 * The observer stops every other thread, and then traces the heap as a mutator that never polls, through the barriers.
 * So it needs nothing of the collector's own structures, and an object has one address while the view is open. */
#pragma once

#include "base/hash_map.h"
#include "base/vector.h"
#include "vm/class/class.h"

typedef enum { HEAP_ROOT_THREAD, HEAP_ROOT_FRAME, HEAP_ROOT_HANDLE, HEAP_ROOT_GLOBAL } HeapRootKind;

typedef struct {
    GcRef object;
    HeapRootKind kind;
    uint32_t thread; /* its position in `threads`, unless the root is global */
    uint32_t depth;  /* of a frame */
} HeapRoot;

typedef struct {
    Thread *observer;
    VECTOR(Thread *) threads; /* the Java threads */
    VECTOR(HeapRoot) roots;
    VECTOR(ClassGroup *) groups; /* the reachable ones */
    /* The rest is private. */
    uint64_t **marks;
    HashMap unreached_groups;
    VECTOR(GcRef) unscanned;
} HeapView;

/* Between these the observer must not allocate or reach a safepoint. `operation` names the stop in the log. */
void heap_view_open(HeapView *view, Thread *observer, const char *operation);
void heap_view_close(HeapView *view);

/* In order of address. */
void heap_view_each(HeapView *view, void (*action)(GcRef object, void *context), void *context);
/* What a root, a static field or an element holds, as the view knows it. */
GcRef heap_view_load(const HeapView *view, GcSlot *slot);
/* Likewise an instance field, which may be a referent. */
GcRef heap_view_field(const HeapView *view, GcRef object, uint32_t offset);

/* The bytes that an object takes in the heap. */
size_t heap_object_size(GcRef object);
