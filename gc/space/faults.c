/* Picks the evacuations and allocations that are to fail. */
#include "gc/space/faults.h"

#include "gc/heap/heap.h"
#include "gc/state/state.h"

static uint32_t scramble(uint64_t value) {
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    value *= golden_ratio;
    return (uint32_t)((value ^ value >> 31) * golden_ratio >> 32);
}

static uint32_t next_random(void) {
    static _Thread_local uint64_t calls;
    return scramble((uintptr_t)&calls + ++calls);
}

bool gc_fault_picks_evacuation(GcRef object) {
    /* One failure keeps a whole region, so most regions are spared. In the others, threads that fail race with threads
     * that succeed. */
    uint64_t region_in_phase = (uint64_t)gc_epoch << 32 | gc_region_index_at(object.address);
    return scramble(region_in_phase) % 4 == 0 && next_random() % 2 == 0;
}

bool gc_fault_picks_allocation(void) {
    /* A cycle has many phases to fail in, and mutators should get on between cycles. */
    bool is_in_cycle = (gc_epoch & GC_STATE_MASK) != 0;
    return next_random() % (is_in_cycle ? 32 : 256) == 0;
}
