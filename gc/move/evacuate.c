/* The sweeps over the roots and over the collection set. */
#include "gc/move/evacuate.h"

#include "gc/access.h"
#include "gc/heap/root_group.h"
#include "gc/move/collection_set.h"
#include "gc/phase/phase.h"
#include "gc/policy/pacer.h"
#include "gc/settings/settings.h"
#include "gc/state/state.h"

/* For the copies that references and roots need, over several phases. */
static struct { _Alignas(64) GcCopyBuffer buffer; } for_roots[GC_MAX_WORKERS];

GcRef gc_evacuate_if_chosen(unsigned worker, GcRef object) {
    bool is_chosen = gc_state_has(GC_EVACUATING) && gc_in_collection_set(object);
    return is_chosen ? gc_evacuate(&for_roots[worker].buffer, object) : object;
}

static void evacuate_slots(unsigned worker, GcSlot *slots, size_t count) {
    for (size_t i = 0; i < count; i++) {
        GcRef value = gc_slot_get(gc_slot_index(slots, i));
        if (gc_in_collection_set(value)) {
            gc_slot_replace(gc_slot_index(slots, i), value, gc_evacuate_if_chosen(worker, value));
        }
    }
}

void gc_evacuate_roots(void) {
    gc_root_groups_share(false, evacuate_slots);
    for (unsigned worker = 0; worker < gc_settings.parallel_workers; worker++) {
        gc_copy_buffer_retire(&for_roots[worker].buffer);
    }
}

static void evacuate_regions(UNUSED unsigned worker, void *cursor) {
    GcCopyBuffer buffer = {0};
    for (GcRegion *region; (region = gc_phase_claim_region(cursor)) != NULL;) {
        if (region->state == GC_REGION_CHOSEN) {
            gc_evacuate_region(&buffer, region);
            gc_pacer_report(region->live);
        }
    }
    gc_copy_buffer_retire(&buffer);
}

void gc_evacuate_collection_set(void) {
    GcRegionCursor cursor = {0};
    gc_phase_run_workers(evacuate_regions, &cursor);
    gc_collection_set_note_evacuated();
}
