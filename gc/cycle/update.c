/* A linear sweep over the regions, up to each one's update limit.
 * Invariant: every live object of the collection set has been forwarded, so resolving never needs to copy. */
#include "gc/cycle/update.h"

#include "gc/access.h"
#include "gc/cycle/phase.h"
#include "gc/heap/walk.h"
#include "gc/policy/pacer.h"

enum { PENDING_UPDATES = 16 };

/* Slots wait here for a moment, while the old copies that they point at are fetched into the cache. */
typedef struct {
    GcSlot *slots[PENDING_UPDATES];
    unsigned next;
} Updater;

static void update_now(GcSlot *slot) {
    GcRef value = slot == NULL ? GC_NULL : gc_slot_get(slot);
    if (gc_in_collection_set(value)) {
        gc_slot_replace(slot, value, gc_resolve(value));
    }
}

static inline void update_slots(GcSlot *slots, size_t count, void *context) {
    Updater *updater = context;
    for (size_t i = 0; i < count; i++) {
        GcRef value = gc_slot_get(&slots[i]);
        if (gc_in_collection_set(value)) {
            __builtin_prefetch(value.address - gc_config.prefix_size);
            GcSlot **oldest = &updater->slots[updater->next++ % PENDING_UPDATES];
            update_now(*oldest);
            *oldest = &slots[i];
        }
    }
}

static inline void update_object(GcRef object, void *updater) {
    gc_walk_slots(object, update_slots, updater);
}

static void update_if_it_stayed(GcRef object, void *updater) {
    if (gc_header_of(object) & GC_HEADER_STAYS) {
        update_object(object, updater);
    }
}

/* Each region of a humongous array is a piece of work of its own. */
static void update_humongous_part(const GcRegion *region, Updater *updater) {
    bool is_start = region->state == GC_REGION_HUMONGOUS_START;
    GcRef object = gc_humongous_object(is_start ? region : region - region->span);
    if (gc_layout_of(object)->kind == GC_LAYOUT_REFERENCE_ARRAY) {
        GcSlot *first = is_start ? gc_slot_at(object, GC_ARRAY_DATA_OFFSET) : (GcSlot *)gc_region_bottom(region);
        update_slots(first, (size_t)((GcSlot *)gc_region_top(region) - first), updater);
    } else if (is_start) {
        update_object(object, updater);
    }
}

static void update_region(const GcRegion *region, Updater *updater) {
    if (region->state == GC_REGION_REGULAR) {
        gc_walk_marked(region, update_object, updater);
        gc_walk_adjacent(gc_region_mark_top(region), gc_region_bottom(region) + region->update_limit, update_object,
                         updater);
    } else if (region->state != GC_REGION_EVACUATED) {
        update_humongous_part(region, updater);
    } else if (region->is_retained) {
        gc_walk_marked(region, update_if_it_stayed, updater);
    }
}

static size_t work_in(const GcRegion *region) {
    size_t limit = region->update_limit;
    if (limit == 0 || region->state != GC_REGION_REGULAR) {
        return 0;
    }
    return region->live + limit - (size_t)(gc_region_mark_top(region) - gc_region_bottom(region));
}

size_t gc_update_expected_work(void) {
    size_t work = 0;
    GC_EACH_REGION(region) {
        work += work_in(region);
    }
    return work;
}

static void update_regions(UNUSED unsigned worker, void *next_index) {
    Updater updater = {0};
    for (GcRegion *region; (region = gc_phase_claim_region(next_index)) != NULL;) {
        if (region->update_limit > 0) {
            update_region(region, &updater);
            gc_pacer_report(work_in(region));
        }
    }
    for (size_t i = 0; i < PENDING_UPDATES; i++) {
        update_now(updater.slots[i]);
    }
}

void gc_update_references(void) {
    _Atomic size_t next_index = 0;
    gc_phase_run_workers(update_regions, (void *)&next_index);
}
