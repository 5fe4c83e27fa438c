/* A cycle's price is the bytes that it must scan for each byte of garbage that it finds. Partial cycles go on while
 * theirs is lower than a whole cycle's, and while the garbage that they cannot reach leaves room enough. */
#include "gc/policy/partial.h"

#include "gc/heap/connections.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"

#include <stdlib.h>

enum {
    PICKED_FRACTION = 4,   /* of the taken regions, for the policies that rank them */
    LONGEST_BACK_OFF = 16, /* whole cycles */
    AGGRESSIVE_RUN = 3,    /* partial cycles between two whole ones */
    RUN_TO_COLLECT_TIME_RATIO = 9,
};
#define LEAST_YOUNG_BYTES (64 * MB)

static struct {
    bool pays;
    double whole_price;
    size_t available_after_whole;
    int64_t partial_nanos;
    unsigned partials_in_a_row;
    unsigned back_off, wholes_to_wait;
} history = {.pays = true, .whole_price = 1};

static bool is_aggressive(void) {
    return gc_settings.heuristics == GC_HEURISTICS_AGGRESSIVE;
}

bool gc_partial_is_next(void) {
    return gc_settings.mode == GC_MODE_PARTIAL &&
           (is_aggressive() ? history.partials_in_a_row < AGGRESSIVE_RUN : history.pays);
}

bool gc_partial_has_own_trigger(void) {
    return gc_partial_is_next() && gc_settings.partial_policy == GC_PARTIAL_AGE && !is_aggressive();
}

/* Young regions are best collected while they are still in the cache, but not so often that little has time to die. */
bool gc_partial_should_start(const GcOutlook *outlook, GcTrigger *trigger) {
    bool is_cheap = outlook->allocated >= LEAST_YOUNG_BYTES &&
                    outlook->idle_nanos >= RUN_TO_COLLECT_TIME_RATIO * history.partial_nanos;
    bool is_needed = outlook->allocated >= MAX(outlook->available, gc_heap.region_size);
    return (is_cheap || is_needed) && gc_trigger(trigger, "Young regions (%zuK) are due, with %zuK free",
                                                 outlook->allocated / KB, outlook->available / KB);
}

typedef struct {
    uint64_t rank;
    size_t index;
} RankedRegion;

static int lowest_rank_first(const void *a, const void *b) {
    uint64_t rank_a = ((const RankedRegion *)a)->rank;
    uint64_t rank_b = ((const RankedRegion *)b)->rank;
    return (rank_a > rank_b) - (rank_a < rank_b);
}

static bool can_be_picked(const GcRegion *region) {
    GcRegionState state = region->state;
    return state == GC_REGION_REGULAR || state == GC_REGION_HUMONGOUS_START;
}

static void pick_lowest_ranks(bool *is_picked, const uint32_t *incoming) {
    RankedRegion *ranked = memory_allocate(gc_heap.region_count * sizeof *ranked);
    size_t count = 0;
    GC_EACH_REGION(region) {
        if (can_be_picked(region)) {
            size_t index = gc_region_index(region);
            /* Time breaks ties, so that regions which proved to be alive go to the back. */
            uint64_t time = region->last_visit / gc_heap.region_size;
            ranked[count++] = (RankedRegion){incoming == NULL ? time : (uint64_t)incoming[index] << 40 | time, index};
        }
    }
    qsort(ranked, count, sizeof *ranked, lowest_rank_first);
    for (size_t i = 0; i * PICKED_FRACTION < count; i++) {
        is_picked[ranked[i].index] = true;
    }
    free(ranked);
}

static void pick_least_connected(bool *is_picked) {
    uint32_t *incoming = memory_allocate(gc_heap.region_count * sizeof *incoming);
    GC_EACH_REGION(region) {
        if (region->state != GC_REGION_FREE) {
            gc_connections_count(region, incoming);
        }
    }
    pick_lowest_ranks(is_picked, incoming);
    free(incoming);
}

bool *gc_partial_pick_regions(void) {
    bool *is_picked = memory_allocate(gc_heap.region_count);
    if (gc_settings.partial_policy == GC_PARTIAL_AGE) {
        GC_EACH_REGION(region) {
            is_picked[gc_region_index(region)] = gc_region_age(region) == GC_AGE_NEW;
        }
    } else if (gc_settings.partial_policy == GC_PARTIAL_LRU) {
        pick_lowest_ranks(is_picked, NULL);
    } else {
        pick_least_connected(is_picked);
    }
    return is_picked;
}

static double price(bool only_picked, size_t source_bytes) {
    size_t live = 0;
    size_t traced = 0;
    GC_EACH_REGION(region) {
        if (!region->is_spared && (region->is_picked || !only_picked)) {
            live += region->live;
            traced += region->snapshot_limit;
        }
    }
    return (double)(live + source_bytes) / (double)(traced - MIN(traced, live) + 1);
}

void gc_partial_weigh_marking(bool is_partial, size_t source_bytes) {
    if (gc_settings.mode != GC_MODE_PARTIAL) {
        return;
    }
    if (is_partial) {
        history.pays = price(false, source_bytes) < history.whole_price;
        history.wholes_to_wait = history.pays ? 0 : history.back_off;
        history.back_off = history.pays ? 0 : MIN(2 * history.back_off + 1, LONGEST_BACK_OFF);
    } else {
        /* What the sources will cost is not known beforehand, so the rest must be a clear gain. */
        history.whole_price = price(false, 0);
        history.pays = history.wholes_to_wait == 0 && price(true, 0) < history.whole_price / 2;
        history.wholes_to_wait -= history.wholes_to_wait > 0;
    }
}

void gc_partial_end_cycle(bool is_partial, int64_t nanos) {
    size_t available = gc_space_available();
    if (!is_partial) {
        history.available_after_whole = available;
        history.partials_in_a_row = 0;
        return;
    }
    size_t beyond_soft_maximum = gc_heap.size - gc_settings.soft_max_heap;
    size_t at_best = history.available_after_whole > 0 ? history.available_after_whole : gc_heap.size;
    history.pays &= 2 * available > at_best + beyond_soft_maximum;
    history.partial_nanos = nanos;
    history.partials_in_a_row++;
}
