/* Decides what becomes of each region once marking has measured it, and frees regions when their time has come. */
#pragma once

#include "gc/heap/heap.h"

typedef struct {
    size_t live;              /* marked bytes in the whole heap */
    size_t region_count;      /* in the collection set */
    size_t bytes_to_evacuate; /* the live ones there */
} GcChoice;

/* Runs before Final Mark, with the world running, so that the pause only has to switch the barriers on. The few
 * objects that are marked later are evacuated with the rest. */
GcChoice gc_collection_set_choose(bool may_evacuate);
/* For ShenandoahProtectFromSpace, once evacuation has begun. */
void gc_collection_set_protect(void);
void gc_collection_set_note_evacuated(void);

/* Takes the evacuated regions out of the map, once no reference points at their old copies. */
void gc_collection_set_forget_evacuated(void);
/* Frees them, once no barrier can still be looking at them. */
void gc_collection_set_free_evacuated(void);
/* Frees the regions in which nothing is alive, once no weak slot points into them. */
void gc_free_dead_regions(void);
