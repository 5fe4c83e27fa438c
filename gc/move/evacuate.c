/* The sweeps over the roots and over the collection set. */
#include "gc/move/evacuate.h"

#include "gc/access.h"
#include "gc/heap/root_group.h"
#include "gc/move/collection_set.h"
#include "gc/phase/phase.h"
#include "gc/policy/pacer.h"
#include "gc/state/state.h"

static GcCopyBuffer control_buffer;

GcRef gc_evacuate_if_chosen(GcRef object) {
    return gc_state_has(GC_EVACUATING) && gc_in_collection_set(object) ? gc_evacuate(&control_buffer, object) : object;
}

static void evacuate_slots(GcSlot *slots, size_t count, UNUSED void *context) {
    for (size_t i = 0; i < count; i++) {
        GcRef value = gc_slot_get(gc_slot_index(slots, i));
        if (gc_in_collection_set(value)) {
            gc_slot_replace(gc_slot_index(slots, i), value, gc_evacuate_if_chosen(value));
        }
    }
}

static void evacuate_group(GcRootGroup *group, UNUSED void *context) {
    if (gc_root_group_kind(group) != GC_ROOTS_WEAK) {
        gc_root_group_walk(group, evacuate_slots, NULL);
    }
}

void gc_evacuate_roots(void) {
    gc_root_groups_each(evacuate_group, NULL);
    gc_copy_buffer_retire(&control_buffer);
}

static void evacuate_regions(UNUSED unsigned worker, void *next_index) {
    GcCopyBuffer buffer = {0};
    for (GcRegion *region; (region = gc_phase_claim_region(next_index)) != NULL;) {
        if (region->state == GC_REGION_CHOSEN) {
            gc_evacuate_region(&buffer, region);
            gc_pacer_report(region->live);
        }
    }
    gc_copy_buffer_retire(&buffer);
}

void gc_evacuate_collection_set(void) {
    _Atomic size_t next_index = 0;
    gc_phase_run_workers(evacuate_regions, (void *)&next_index);
    gc_collection_set_note_evacuated();
}
