/* Partial mode's matrix: a byte for each pair of regions, which says that the first may point into the second.
 * Invariant: between cycles it covers every reference from a walkable object to another region. It may cover more. */
#pragma once

#include "gc/heap/heap.h"

static inline bool gc_connections_are_kept(void) {
    return gc_config.connections != NULL;
}

/* Does nothing outside partial mode. False if there is no address space for the matrix. */
bool gc_connections_initialize(void);
bool gc_is_connected(const GcRegion *from, const GcRegion *to);
/* Sets a region's whole row: to nothing, or to everything. */
void gc_connections_set_all(const GcRegion *from, bool are_connected);
/* Adds one to the count of each region that `from` may point into. */
void gc_connections_count(const GcRegion *from, uint32_t *counts);

/* A set of regions, in the shape of a row. Free it with free(). */
uint8_t *gc_connections_make_set(bool (*is_member)(const GcRegion *region));
bool gc_connections_reach(const GcRegion *from, const uint8_t *set);
