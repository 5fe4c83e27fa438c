/* A linear sweep over the regions, up to each one's update limit. In partial mode it passes over regions that do
 * not point into the collection set, and adds to the matrix the references of copies and the references to them. Of
 * an old region it reads only the dirty cards, unless old objects have moved.
 * Invariant: every live object of the collection set has been forwarded, so resolving never needs to copy. */
#include "gc/move/update.h"

#include "gc/access.h"
#include "gc/heap/remembered.h"
#include "gc/heap/walk.h"
#include "gc/phase/phase.h"
#include "gc/policy/pacer.h"

#include <stdlib.h>

enum { PENDING_UPDATES = 16, TYPICAL_CARDS_FOR_EACH_DIRTY = 16 };

/* Slots wait here for a moment, while the old copies that they point at are fetched into the cache. */
typedef struct {
    GcSlot *slots[PENDING_UPDATES];
    unsigned next;
} Updater;

typedef struct {
    GcRegionCursor cursor;
    uint8_t *collection_set; /* for the matrix, if there is one */
    bool has_old_moved;
} Sweep;

static void update_now(GcSlot *slot) {
    if (slot == NULL) {
        return;
    }
    GcRef value = gc_slot_get(slot);
    if (gc_in_collection_set(value)) {
        GcRef copy = gc_resolve(value);
        gc_slot_replace(slot, value, copy);
        value = copy;
    }
    gc_remember(slot, value);
}

static inline void update_soon(GcSlot *slot, void *context) {
    Updater *updater = context;
    __builtin_prefetch(gc_slot_get(slot).address - gc_config.prefix_size);
    GcSlot **oldest = &updater->slots[updater->next++ % PENDING_UPDATES];
    update_now(*oldest);
    *oldest = slot;
}

static inline void update_slots(GcSlot *slots, size_t count, void *updater) {
    for (size_t i = 0; i < count; i++) {
        GcRef value = gc_slot_get(gc_slot_index(slots, i));
        if (gc_in_collection_set(value)) {
            update_soon(gc_slot_index(slots, i), updater);
        } else if (UNLIKELY(gc_connections_are_kept())) {
            gc_connect(gc_slot_index(slots, i), value);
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

__attribute__((flatten)) static void update_region(const GcRegion *region, Updater *updater) {
    if (region->state == GC_REGION_REGULAR) {
        gc_walk_region(region, region->update_limit, update_object, updater);
    } else if (region->state != GC_REGION_EVACUATED) {
        gc_walk_humongous_part(region, update_slots, updater);
    } else if (region->is_retained) {
        gc_walk_marked(region, update_if_it_stayed, updater);
    }
}

static void update_old_region(GcRegion *region, Updater *updater, bool has_old_moved) {
    gc_cards_adopt_copies(region);
    if (has_old_moved) {
        gc_cards_dirty_all(region);
    }
    gc_cards_scan(region, update_soon, updater);
}

static size_t work_in(const GcRegion *region) {
    size_t limit = region->update_limit;
    if (limit == 0 || region->state != GC_REGION_REGULAR) {
        return 0;
    }
    if (region->is_spared && gc_region_is_old(region)) {
        return limit / TYPICAL_CARDS_FOR_EACH_DIRTY;
    }
    return region->live + limit - region->marked_limit;
}

size_t gc_update_expected_work(void) {
    size_t work = 0;
    GC_EACH_REGION(region) {
        work += work_in(region);
    }
    return work;
}

static bool may_need_update(GcRegion *region, const Sweep *sweep) {
    return region->update_limit > 0 && (sweep->collection_set == NULL || atomic_exchange(&region->has_copies, false) ||
                                        region->is_retained || gc_connections_reach(region, sweep->collection_set));
}

static void update_regions(UNUSED unsigned worker, void *context) {
    Sweep *sweep = context;
    Updater updater = {0};
    for (GcRegion *region; (region = gc_phase_claim_region(&sweep->cursor)) != NULL;) {
        size_t work = work_in(region);
        if (gc_region_is_old(region) && region->state != GC_REGION_EVACUATED) {
            update_old_region(region, &updater, sweep->has_old_moved);
        } else if (may_need_update(region, sweep)) {
            update_region(region, &updater);
        }
        gc_pacer_report(work);
    }
    for (size_t i = 0; i < PENDING_UPDATES; i++) {
        update_now(updater.slots[i]);
    }
}

static bool is_evacuated(const GcRegion *region) {
    return region->state == GC_REGION_EVACUATED;
}

void gc_update_references(void) {
    Sweep sweep = {.collection_set = gc_connections_are_kept() ? gc_connections_make_set(is_evacuated) : NULL};
    GC_EACH_REGION(region) {
        sweep.has_old_moved |= gc_region_is_old(region) && is_evacuated(region);
    }
    gc_phase_run_workers(update_regions, &sweep);
    free(sweep.collection_set);
}
