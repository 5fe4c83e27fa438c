/* Markers: the workers while they mark. gc/mark/mark.h decides when they run, and with what.
 * Invariant: all markers mark at one strength at a time, strong or finalizable. The old generation has markers of
 * its own, which keep their tasks while young cycles run. */
#pragma once

#include "gc/heap/region.h"
#include "gc/roots.h"

/* Give the markers work, for the control thread while they are idle. */
void gc_markers_add_group(GcRootGroup *group);
void gc_markers_add_finalizable(GcRef object);
/* For a worker: as gc_scan_add_region. */
size_t gc_markers_add_region(unsigned worker, const GcRegion *region);

/* Marks until no work is left, mutators' buffers included. Returns how many tasks that took. */
size_t gc_markers_drain(void);
void gc_markers_drain_finalizable(void);
/* Marks on the control thread alone, and gives up after `budget` objects. Returns whether no work is left. */
bool gc_markers_drain_briefly(size_t budget);
/* For the old generation: each marker stops after `length` short runs of tasks. Returns whether no work is left. */
bool gc_markers_drain_slice(size_t length);
/* Drops the tasks that its markers have left. */
void gc_markers_forget_old(void);

/* Frees the stacks. */
void gc_markers_trim(void);
