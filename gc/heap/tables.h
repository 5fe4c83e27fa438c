/* Shares among the workers what a cycle does to each region's part of a table, such as a bitmap or the cards. */
#pragma once

#include "gc/heap/heap.h"

/* For the control thread. Returns when `action` has run for each region that `is_wanted`. */
void gc_tables_sweep(bool (*is_wanted)(const GcRegion *region), void (*action)(GcRegion *region));
