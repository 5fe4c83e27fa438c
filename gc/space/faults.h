/* Fault injection: drives the collector down its unhappy paths while there is still plenty of memory. */
#pragma once

#include "gc/object.h"
#include "gc/settings/settings.h"

bool gc_fault_picks_evacuation(GcRef object);
bool gc_fault_picks_allocation(void);

static inline bool gc_fault_fails_evacuation(GcRef object) {
    return UNLIKELY(gc_settings.fail_evacuations) && gc_fault_picks_evacuation(object);
}

static inline bool gc_fault_fails_allocation(void) {
    return UNLIKELY(gc_settings.fail_allocations) && gc_fault_picks_allocation();
}
