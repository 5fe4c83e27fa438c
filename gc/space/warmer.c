/* A growing heap takes its regions in address order, so the ones to warm are simply the next. */
#include "gc/space/warmer.h"

#include "base/os.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"
#include "gc/state/state.h"
#include "gc/work/workers.h"

#include <pthread.h>

/* A program that stays below this never starts the thread, and has nothing resident that it did not use. */
#define LEAST_GROWTH (32 * MB)
/* The allocator is left the nearest pages, lest two threads clear the same one. */
#define NEAREST (4 * MB)
#define LEAD (16 * MB)
#define STEP (2 * MB)
#define PAGE_SIZE (4 * KB)

static _Atomic uint32_t frontier; /* the index of the region that was taken last */
static _Atomic size_t next_cold;

/* The allocator may get there meanwhile, so this must not change a byte even in a race. */
__attribute__((no_sanitize("thread"))) void gc_warmer_touch(char *address) {
    __atomic_fetch_or((volatile uint64_t *)address, 0, __ATOMIC_RELAXED);
}

static void touch(const GcRegion *region) {
    for (size_t offset = 0; offset < gc_heap.region_size; offset += PAGE_SIZE) {
        gc_warmer_touch(gc_region_bottom(region) + offset);
    }
}

static size_t regions_in(size_t size) {
    return MAX(size / gc_heap.region_size, 1);
}

size_t gc_warmer_lead(void) {
    return gc_settings.warms_ahead ? regions_in(LEAD) * gc_heap.region_size : 0;
}

/* Warms the next cold step between the frontier and `end`. False if there is none. */
static bool warm_step(size_t taken, size_t end) {
    size_t limit = gc_settings.soft_max_heap / gc_heap.region_size;
    size_t seen = next_cold;
    size_t start;
    do {
        start = MAX(seen, taken + regions_in(NEAREST));
        if (start >= MIN(end, limit)) {
            return false;
        }
    } while (!atomic_compare_exchange_weak(&next_cold, &seen, start + regions_in(STEP)));
    for (size_t index = start; index < MIN(start + regions_in(STEP), limit); index++) {
        if (gc_space_commit(&gc_heap.regions[index])) {
            touch(&gc_heap.regions[index]);
        }
    }
    return true;
}

/* Without generations nothing is collected to save memory below -Xms, so a program that has come this far will use the
 * rest too. */
static size_t goal_for(size_t taken) {
    size_t certain = gc_has_generations() ? 0 : gc_settings.min_heap / gc_heap.region_size;
    return MAX(taken + regions_in(LEAD), MIN(taken + taken / 2, certain));
}

static void *warm_ahead(UNUSED void *argument) {
    /* So that waking this thread never takes the core from the allocator that woke it. */
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0});
    for (;;) {
        uint32_t taken = frontier;
        if (!warm_step(taken, goal_for(taken))) {
            os_futex_wait(&frontier, taken, OS_FOREVER);
        }
    }
    return NULL;
}

void gc_warmer_note_growth(const GcRegion *region) {
    static atomic_flag has_started = ATOMIC_FLAG_INIT;
    size_t index = gc_region_index(region);
    if (!gc_settings.warms_ahead || index < regions_in(LEAST_GROWTH) || index % regions_in(STEP) != 0) {
        return;
    }
    if (atomic_exchange(&frontier, (uint32_t)index) > index + regions_in(LEAD)) {
        next_cold = 0; /* the heap has shrunk, and grows again */
    }
    if (!atomic_flag_test_and_set(&has_started)) {
        gc_start_thread("GC warmer", warm_ahead, NULL);
    }
    os_futex_wake(&frontier, 1);
    /* Copying is faster than warming, and would leave the program nothing warm. So the collector replaces what it
     * takes. */
    if (gc_is_collector_thread() && !gc_cycle.is_stopped) {
        for (int steps = 0; steps < 2 && warm_step(index, index + regions_in(LEAD)); steps++) {
        }
    }
}
