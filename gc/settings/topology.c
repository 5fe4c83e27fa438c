/* Reads the nodes from /sys, and makes the two system calls itself: libnuma would be loaded by every small program. */
#include "gc/settings/topology.h"

#include "gc/settings/settings.h"

#include <linux/mempolicy.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

GcTopology gc_topology;

/* From a file such as "0-3,8", whose path this frees. Empty if there is none. */
static cpu_set_t read_list(char *path) {
    cpu_set_t set;
    CPU_ZERO(&set);
    FILE *file = fopen(path, "re");
    free(path);
    if (file == NULL) {
        return set;
    }
    char line[4096];
    for (char *next = fgets(line, sizeof line, file); next != NULL && *next >= '0' && *next <= '9';) {
        unsigned long first = strtoul(next, &next, 10);
        unsigned long last = *next == '-' ? strtoul(next + 1, &next, 10) : first;
        for (unsigned long member = first; member <= last && member < CPU_SETSIZE; member++) {
            CPU_SET(member, &set);
        }
        next += *next == ',';
    }
    fclose(file);
    return set;
}

static void add_node(GcTopology *topology, unsigned id, const cpu_set_t *processors) {
    for (unsigned processor = 0; processor < CPU_SETSIZE; processor++) {
        if (CPU_ISSET(processor, processors)) {
            topology->node_of_processor[processor] = (uint8_t)topology->node_count;
        }
    }
    topology->system_ids[topology->node_count++] = (uint16_t)id;
}

GcTopology gc_topology_read(const char *root, const cpu_set_t *allowed) {
    GcTopology topology = {0};
    cpu_set_t online = read_list(memory_format("%s/sys/devices/system/node/online", root));
    for (unsigned id = 0; CPU_COUNT(&online) > 1 && id < CPU_SETSIZE; id++) {
        if (CPU_ISSET(id, &online)) {
            cpu_set_t processors = read_list(memory_format("%s/sys/devices/system/node/node%u/cpulist", root, id));
            CPU_AND(&processors, &processors, allowed);
            if (CPU_COUNT(&processors) > 0 && topology.node_count == GC_MAX_NODES) {
                return (GcTopology){.node_count = 1};
            }
            if (CPU_COUNT(&processors) > 0) {
                add_node(&topology, id, &processors);
            }
        }
    }
    topology.node_count = MAX(topology.node_count, 1);
    return topology;
}

/* As numactl gives it. */
static bool has_memory_policy(void) {
    int mode;
    return syscall(SYS_get_mempolicy, &mode, NULL, 0UL, NULL, 0UL) == 0 && mode != MPOL_DEFAULT;
}

void gc_topology_initialize(void) {
    cpu_set_t allowed;
    gc_topology.node_count = (unsigned)MAX(gc_settings.mock_node_count, 1);
    if (gc_settings.mock_node_count == 0 && gc_settings.uses_numa &&
        sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        GcTopology found = gc_topology_read("", &allowed);
        if (found.node_count > 1 && !has_memory_policy()) {
            gc_topology = found;
        }
    }
}

/* Threads are dealt to the nodes in the order in which they first ask. */
static unsigned mock_node(void) {
    static _Atomic unsigned asked_count;
    static _Thread_local bool has_asked;
    static _Thread_local unsigned node;
    if (!has_asked) {
        has_asked = true;
        node = asked_count++ % gc_topology.node_count;
    }
    return node;
}

unsigned gc_current_node(void) {
    if (gc_topology.node_count <= 1) {
        return 0;
    }
    if (gc_settings.mock_node_count > 0) {
        return mock_node();
    }
    int processor = sched_getcpu();
    return processor >= 0 && processor < CPU_SETSIZE ? gc_topology.node_of_processor[processor] : 0;
}

void gc_topology_bind(void *start, size_t size, unsigned node) {
    if (gc_settings.mock_node_count == 0) {
        cpu_set_t mask;
        CPU_ZERO(&mask);
        CPU_SET(gc_topology.system_ids[node], &mask);
        /* Containers often forbid it. A page then lies where it is first touched, which is mostly the same node. */
        syscall(SYS_mbind, start, size, (long)MPOL_PREFERRED, &mask, (unsigned long)CPU_SETSIZE, 0UL);
    }
}
