/* One marker's work: turning its grey objects black. gc/mark/marker.c shares the work out. */
#pragma once

#include "gc/heap/region.h"
#include "gc/mutator/mark_buffer.h"
#include "gc/work/deque.h"

enum { GC_LIVE_CACHE_SIZE = 2048 };

typedef struct {
    uintptr_t region; /* an address shifted by the region size */
    size_t bytes;
} GcLiveCount;

typedef struct GcMarker GcMarker;
struct GcMarker {
    unsigned index;
    bool is_old;     /* marks the old generation, and leaves groups to the young cycles */
    GcMarker *elder; /* in the cycle that begins an old marking: gets the objects that are out of scope */
    bool is_alone, is_strong;
    bool heals; /* the last cycle left references for this marking to update */
    /* The grey tasks. The stack is private, so pushing and popping need no fence. */
    GcTask *bottom, *top, *end;
    size_t tasks_run;
    size_t unreported_bytes;
    /* Liveness is counted here, and reaches the shared region only when another one needs the entry. */
    GcLiveCount live[GC_LIVE_CACHE_SIZE];
    GcDeque offered; /* some of its tasks, for idle markers */
};

/* These make objects and groups grey. */
void gc_scan_add_object(GcMarker *marker, GcRef object);
void gc_scan_add_group(GcMarker *marker, GcRootGroup *group);
void gc_scan_add_buffer(GcMarker *marker, const GcMarkBuffer *buffer);
/* Takes the references from a spared region into traced ones as roots, and remembers them again. Returns the bytes that
 * were read for that. */
size_t gc_scan_add_region(GcMarker *marker, const GcRegion *region);
/* A task from a deque. */
void gc_scan_add_task(GcMarker *marker, GcTask task);

/* Runs tasks until the stack is empty or `budget` have been run. */
void gc_scan_run_tasks(GcMarker *marker, size_t budget);
/* Hands the live bytes counted so far to the regions. */
void gc_scan_flush_liveness(GcMarker *marker);
