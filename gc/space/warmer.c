/* A growing heap takes its regions in address order, so the ones to warm are simply the next. */
#include "gc/space/warmer.h"

#include "base/os.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"
#include "gc/work/workers.h"

#include <pthread.h>

/* A program that stays below this never starts the thread, and has nothing resident that it did not use. */
#define LEAST_GROWTH (32 * MB)
/* The allocator is left the nearest pages, lest both threads clear the same one. */
#define NEAREST (4 * MB)
#define FARTHEST (16 * MB)
#define PAGE_SIZE (4 * KB)

static _Atomic uint32_t frontier; /* the index of the region that was taken last */

/* The allocator may get there meanwhile, so this must not change a byte even in a race. */
__attribute__((no_sanitize("thread"))) static void touch(const GcRegion *region) {
    char *bottom = gc_region_bottom(region);
    for (size_t offset = 0; offset < gc_heap.region_size; offset += PAGE_SIZE) {
        __atomic_fetch_or((volatile uint64_t *)(bottom + offset), 0, __ATOMIC_RELAXED);
    }
}

static size_t regions_in(size_t size) {
    return MAX(size / gc_heap.region_size, 1);
}

size_t gc_warmer_lead(void) {
    return gc_settings.warms_ahead ? regions_in(FARTHEST) * gc_heap.region_size : 0;
}

static void *warm_ahead(UNUSED void *argument) {
    /* So that waking this thread never takes the core from the allocator that woke it. */
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0});
    for (size_t next = 0;;) {
        uint32_t taken = frontier;
        size_t nearest = taken + regions_in(NEAREST);
        size_t end = MIN(taken + regions_in(FARTHEST) + 1, gc_settings.soft_max_heap / gc_heap.region_size);
        next = next < nearest || next > end ? nearest : next;
        if (next >= end) {
            os_futex_wait(&frontier, taken, OS_FOREVER);
        } else if (gc_space_commit(&gc_heap.regions[next++])) {
            touch(&gc_heap.regions[next - 1]);
        }
    }
    return NULL;
}

void gc_warmer_note_growth(const GcRegion *region) {
    static atomic_flag has_started = ATOMIC_FLAG_INIT;
    size_t index = gc_region_index(region);
    if (!gc_settings.warms_ahead || index < regions_in(LEAST_GROWTH) || index % regions_in(NEAREST / 2) != 0) {
        return;
    }
    frontier = (uint32_t)index;
    if (!atomic_flag_test_and_set(&has_started)) {
        gc_start_thread("GC warmer", warm_ahead, NULL);
    }
    os_futex_wake(&frontier, 1);
}
