/* Reads the process's limits. A limit on any enclosing cgroup applies, so the least one along the path counts. */
#include "gc/settings/machine.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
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

static bool list_contains(char *list, const char *word) {
    for (const char *item; (item = strsep(&list, ",")) != NULL;) {
        if (strcmp(item, word) == 0) {
            return true;
        }
    }
    return false;
}

static double least_along_path(const char *mount, char *group, double (*limit_in)(const char *folder)) {
    double least = INFINITY;
    for (char *end = group + strlen(group); end != NULL; end = strrchr(group, '/')) {
        *end = '\0';
        char *folder = memory_format("%s%s", mount, group);
        least = fmin(least, limit_in(folder));
        free(folder);
    }
    return least;
}

static double cgroup_limit(const char *root, const char *controller, double (*limit_in)(const char *folder)) {
    char *path = memory_format("%s/proc/self/cgroup", root);
    FILE *file = fopen(path, "re");
    free(path);
    if (file == NULL) {
        return INFINITY;
    }
    double least = INFINITY;
    /* Each line is hierarchy:controllers:path. Version 2 names no controllers. */
    for (char line[PATH_MAX]; fgets(line, sizeof line, file) != NULL;) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        char *group = strsep(&rest, "\n");
        if (group != NULL && (*controllers == '\0' || list_contains(controllers, controller))) {
            char *mount = memory_format("%s/sys/fs/cgroup/%s", root, *controllers == '\0' ? "" : controller);
            least = fmin(least, least_along_path(mount, strcmp(group, "/") == 0 ? group + 1 : group, limit_in));
            free(mount);
        }
    }
    fclose(file);
    return least;
}

size_t gc_machine_memory(const char *root) {
    double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    /* The heap is reserved whole, so it must fit `ulimit -v` as well. */
    struct rlimit address_space;
    if (getrlimit(RLIMIT_AS, &address_space) == 0) {
        physical = fmin(physical, (double)address_space.rlim_cur);
    }
    return (size_t)fmin(physical, cgroup_limit(root, "memory", memory_limit));
}

int gc_machine_processors(const char *root) {
    cpu_set_t allowed;
    long count =
        sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : sysconf(_SC_NPROCESSORS_ONLN);
    return (int)fmax(1, ceil(fmin((double)count, cgroup_limit(root, "cpu", processor_limit))));
}
