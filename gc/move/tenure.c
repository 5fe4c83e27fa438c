/* Invariant: a region turns old only if all of its objects are older than the last Init Mark. So an object is young
 * until its thread's next safepoint, and compiled code need not mark cards for it. */
#include "gc/move/tenure.h"

#include "gc/heap/remembered.h"
#include "gc/heap/walk.h"
#include "gc/phase/phase.h"
#include "gc/policy/generations.h"
#include "gc/space/space.h"

enum { CYCLES_FOR_NOMINATED = 4 };

static struct {
    size_t count, live;
    size_t next_to_rebuild; /* the cards of the regions from this index on do not cover them yet */
} nominated;

/* Marking has left its bitmap and its cards as an old region needs them. */
static void promote_in_place(GcRegion *start) {
    gc_space_close(start);
    start->has_large_stayer = false;
    for (GcRegion *region = start; region != start + gc_region_span(start); region++) {
        gc_region_set_age(region, GC_AGE_OLD);
    }
}

void gc_tenure_age_regions(void) {
    size_t promoted = 0;
    GC_EACH_REGION(region) {
        if (gc_region_is_old(region) || !gc_region_is_collectable(region)) {
            continue;
        }
        gc_space_lock();
        if (gc_region_is_collectable(region) && gc_generations_promote_in_place(region)) {
            promote_in_place(region);
            promoted += region->live;
        } else if (gc_region_is_collectable(region)) {
            gc_region_set_age(region, MIN(gc_region_age(region) + 1, GC_AGE_OLDEST_YOUNG));
        }
        gc_space_unlock();
    }
    gc_phase_log(LOG_GC_ERGO, "Tenuring age: %u, Promoted in place: %zuK", gc_cycle.tenuring_age, promoted / KB);
}

void gc_tenure_nominate(void) {
    size_t garbage = 0;
    GC_EACH_REGION(region) {
        if (region->state == GC_REGION_REGULAR && gc_region_is_collectable(region) && gc_generations_nominate(region)) {
            gc_region_set_age(region, GC_AGE_NOMINATED);
            nominated.count++;
            nominated.live += region->live;
            garbage += gc_heap.region_size - region->live;
        }
    }
    if (!gc_generations_pay_for_card_rebuild(garbage)) {
        gc_tenure_forget_nominated();
    }
    gc_phase_log(LOG_GC_ERGO, "Old regions to evacuate: %zu, with %zuK live", nominated.count, nominated.live / KB);
}

bool gc_tenure_has_cards_to_rebuild(void) {
    return nominated.count > 0 && nominated.next_to_rebuild < gc_heap.region_count;
}

static void remember(GcSlot *slot, UNUSED void *context) {
    gc_remember(slot, gc_slot_get(slot));
}

static void rebuild_cards_of(UNUSED unsigned worker, size_t index, void *regions) {
    const GcRegion *region = ((const GcRegion **)regions)[index];
    gc_cards_dirty_all(region);
    gc_cards_scan(region, remember, NULL);
}

void gc_tenure_rebuild_cards(void) {
    const GcRegion *regions[GC_MAX_WORKERS];
    size_t count = 0;
    while (count < gc_cycle.worker_count && nominated.next_to_rebuild < gc_heap.region_count) {
        const GcRegion *region = &gc_heap.regions[nominated.next_to_rebuild++];
        if (gc_region_is_old(region)) {
            regions[count++] = region;
        }
    }
    gc_share_out(count, count, rebuild_cards_of, regions);
}

void gc_tenure_take_nominated(void) {
    if (nominated.count == 0 || gc_tenure_has_cards_to_rebuild()) {
        return;
    }
    size_t budget = MIN(nominated.live / CYCLES_FOR_NOMINATED, gc_space_figures().free / 4);
    size_t taken = 0;
    GC_EACH_REGION(region) {
        if (gc_region_age(region) == GC_AGE_NOMINATED && taken <= budget) {
            gc_region_set_age(region, GC_AGE_OLDEST_YOUNG);
            taken += region->live;
            nominated.count--;
        }
    }
    if (nominated.count == 0) {
        gc_tenure_forget_nominated();
    }
}

void gc_tenure_forget_nominated(void) {
    GC_EACH_REGION(region) {
        if (gc_region_age(region) == GC_AGE_NOMINATED) {
            gc_region_set_age(region, GC_AGE_OLD);
        }
    }
    nominated.count = nominated.live = nominated.next_to_rebuild = 0;
}
