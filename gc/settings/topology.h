/* The NUMA nodes that the process may run on, numbered from zero. Most machines have one, and then nothing here costs
 * anything. Invariant: nodes only decide what is tried first, so a wrong answer is slow but never harmful. */
#pragma once

#include "base/base.h"

#include <sched.h>

enum { GC_MAX_NODES = 32 };

typedef struct {
    unsigned node_count;
    uint16_t system_ids[GC_MAX_NODES];
    uint8_t node_of_processor[CPU_SETSIZE];
} GcTopology;

extern GcTopology gc_topology;

/* The nodes that have one of the `allowed` processors. `root` is prefixed to the paths under /sys. */
GcTopology gc_topology_read(const char *root, const cpu_set_t *allowed);
/* Sets gc_topology from the flags and the machine. */
void gc_topology_initialize(void);

/* Where the calling thread runs now. */
unsigned gc_current_node(void);
/* Asks for the pages that are touched from now on to lie on the node. */
void gc_topology_bind(void *start, size_t size, unsigned node);
