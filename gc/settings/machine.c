/* Reads the process's limits. A limit on any enclosing cgroup applies, so the least one along the path counts. */
#include "gc/settings/machine.h"

#include "base/os_memory.h"
#include "gc/settings/cgroup.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* The number at position `index` of a file's first line. Infinite if there is none, or it means "no limit". */
static double read_limit(const char *folder, const char *name, int index) {
    char *path = memory_format("%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    free(path);
    if (file == NULL) {
        return INFINITY;
    }
    char line[128];
    double value = 0;
    char *next = fgets(line, sizeof line, file);
    for (int i = 0; next != NULL && i <= index; i++) {
        value = strtod(next, &next);
    }
    fclose(file);
    return value > 0 ? value : INFINITY;
}

static double memory_limit(const char *folder) {
    return fmin(read_limit(folder, "memory.max", 0), read_limit(folder, "memory.limit_in_bytes", 0));
}

static double processor_limit(const char *folder) {
    /* Without a quota these are not numbers, which fmin passes over. */
    return fmin(read_limit(folder, "cpu.max", 0) / read_limit(folder, "cpu.max", 1),
                read_limit(folder, "cpu.cfs_quota_us", 0) / read_limit(folder, "cpu.cfs_period_us", 0));
}

size_t gc_machine_memory(const char *root) {
    double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    /* The heap is mapped whole, so it must fit `ulimit -v` and `ulimit -d` as well. */
    physical = fmin(physical, (double)os_mapping_limit());
    return (size_t)fmin(physical, gc_cgroup_limit(root, "memory", memory_limit));
}

int gc_machine_processors(const char *root) {
    cpu_set_t allowed;
    long count =
        sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : sysconf(_SC_NPROCESSORS_ONLN);
    return (int)fmax(1, ceil(fmin((double)count, gc_cgroup_limit(root, "cpu", processor_limit))));
}

double gc_machine_load(void) {
    static long cores;
    if (cores == 0) {
        cores = MAX(sysconf(_SC_NPROCESSORS_ONLN), 1);
    }
    double runnable = read_limit("/proc", "loadavg", 3);
    return isinf(runnable) ? 0 : runnable / (double)cores;
}
