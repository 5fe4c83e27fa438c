/* The address space on Linux. Addresses are given as hints and then checked, because emulators ignore MAP_32BIT and
 * old kernels MAP_FIXED_NOREPLACE. */
#include "base/os_memory.h"

#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

static size_t soft_limit(int resource) {
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur : SIZE_MAX;
}

size_t os_mapping_limit(void) {
    size_t all = soft_limit(RLIMIT_AS), writable = soft_limit(RLIMIT_DATA);
    return MIN(all, writable);
}

void os_limit_malloc_arenas(void) {
    enum { ARENA_SIZE = 64 * MB, SHARE = 16, USUAL_ARENAS_PER_PROCESSOR = 8 };
    size_t limit = soft_limit(RLIMIT_AS), arenas = MAX(limit / SHARE / ARENA_SIZE, 1);
    if (limit != SIZE_MAX && getenv("MALLOC_ARENA_MAX") == NULL &&
        arenas < USUAL_ARENAS_PER_PROCESSOR * (size_t)sysconf(_SC_NPROCESSORS_ONLN)) {
        mallopt(M_ARENA_MAX, (int)arenas);
    }
}

static char *map(void *hint, size_t size, int flags) {
    char *memory = mmap(hint, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | flags, -1, 0);
    return memory != MAP_FAILED ? memory : NULL;
}

void *os_map(size_t size) {
    return map(NULL, size, 0);
}

void *os_map_huge(size_t size) {
    enum { HUGE_PAGE_SIZE = 2 * MB };
    void *start = (void *)align_up((uintptr_t)os_map(size + HUGE_PAGE_SIZE), HUGE_PAGE_SIZE);
    if (start != NULL) {
        madvise(start, size, MADV_HUGEPAGE);
    }
    return start;
}

void *os_map_at(void *address, size_t size) {
    char *memory = map(address, size, 0);
    if (memory != NULL && memory != address) {
        munmap(memory, size);
        return NULL;
    }
    return memory;
}

void *os_map_low(size_t size) {
    char *memory = map(NULL, size, MAP_32BIT);
    if (memory == NULL || (uintptr_t)memory + size <= 2 * GB) {
        return memory;
    }
    munmap(memory, size);
    static uintptr_t next = GB;
    for (memory = NULL; memory == NULL && next + size <= 2 * GB; next += align_up(size, MB)) {
        memory = os_map_at((void *)next, size);
    }
    return memory;
}

/* The dynamic linker takes a loaded library for any other of its name, but only within one namespace. There are few
 * namespaces, and each has a C library of its own, so all private libraries share one. */
void *os_load_private_library(const char *name) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static Lmid_t space = LM_ID_NEWLM;
    pthread_mutex_lock(&lock);
    void *library = dlmopen(space, name, RTLD_NOW | RTLD_LOCAL);
    if (library != NULL) {
        dlinfo(library, RTLD_DI_LMID, &space);
    }
    pthread_mutex_unlock(&lock);
    return library;
}
