/* The edges of the region state machine. */
#include "gc/heap/region.h"

#define TO(state) (1U << GC_REGION_##state)

static const struct {
    const char *name;
    unsigned successors;
} states[GC_REGION_STATE_COUNT] = {
    [GC_REGION_FREE] = {"free", TO(REGULAR) | TO(HUMONGOUS_START) | TO(HUMONGOUS_TAIL)},
    [GC_REGION_REGULAR] = {"regular", TO(FREE) | TO(CHOSEN)},
    [GC_REGION_HUMONGOUS_START] = {"humongous start", TO(FREE)},
    [GC_REGION_HUMONGOUS_TAIL] = {"humongous tail", TO(FREE)},
    [GC_REGION_CHOSEN] = {"chosen", TO(REGULAR) | TO(EVACUATED)},
    [GC_REGION_EVACUATED] = {"evacuated", TO(FREE) | TO(REGULAR)},
};

bool gc_region_may_become(GcRegionState from, GcRegionState to) {
    return (states[from].successors >> to & 1) != 0;
}

void gc_region_become(GcRegion *region, GcRegionState state) {
    if (!gc_region_may_become(region->state, state)) {
        FATAL("a %s region cannot become %s", states[region->state].name, states[state].name);
    }
    region->state = state;
}

const char *gc_region_state_name(GcRegionState state) {
    return states[state].name;
}
