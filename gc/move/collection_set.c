/* Garbage first: the regions that cost least to empty are chosen, as far as the heuristics and the free space go.
 * Invariant: a chosen region is not pinned, and has no object above its mark top. */
#include "gc/move/collection_set.h"

#include "gc/heap/walk.h"
#include "gc/phase/phase.h"
#include "gc/policy/generations.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"

/* What is left of a young region would never be used: unless it is dense, it is not promoted. */
static size_t garbage_in(const GcRegion *region) {
    return (gc_has_generations() && !gc_region_is_old(region) ? gc_heap.region_size : region->used) - region->live;
}

/* A whole cycle may need even the little garbage that such a region holds. */
static bool is_promoted_in_place(const GcRegion *region) {
    return gc_cycle.scope == GC_SCOPE_YOUNG && gc_generations_promote_in_place(region);
}

static GcSurvey survey_regions(void) {
    GcSurvey survey = {0};
    GC_EACH_REGION(region) {
        survey.live += region->is_spared ? 0 : region->live;
        if (region->state == GC_REGION_EVACUATED && !region->is_retained) {
            survey.immediate_garbage += gc_heap.region_size;
        } else if (!gc_region_is_collectable(region)) {
            continue;
        } else if (region->live == 0) {
            survey.immediate_garbage += gc_heap.region_size * gc_region_span(region);
        } else if (region->state == GC_REGION_REGULAR && !is_promoted_in_place(region)) {
            GcCandidate candidate = {gc_region_index(region), region->live, garbage_in(region)};
            VECTOR_PUSH(&survey.candidates, candidate);
            survey.has_overdue |= gc_cycle.scope == GC_SCOPE_YOUNG && gc_region_age(region) == GC_AGE_OLDEST_YOUNG;
            survey.other_garbage += candidate.garbage;
        }
    }
    return survey;
}

static int most_garbage_first(const void *a, const void *b) {
    size_t garbage_a = ((const GcCandidate *)a)->garbage;
    size_t garbage_b = ((const GcCandidate *)b)->garbage;
    return (garbage_a < garbage_b) - (garbage_a > garbage_b);
}

/* Mutators have allocated and pinned since the survey. */
static bool try_choose(GcRegion *region) {
    gc_space_lock();
    if (gc_region_is_collectable(region)) {
        gc_space_close(region);
        gc_region_become(region, GC_REGION_CHOSEN);
        gc_region_set_in_collection_set(region, true);
        if (region->pin_count > 0) {
            gc_region_withdraw(region);
        }
    }
    bool is_chosen = region->state == GC_REGION_CHOSEN;
    gc_space_unlock();
    return is_chosen;
}

static size_t percent_of(size_t part, size_t whole) {
    return whole == 0 ? 0 : 100 * part / whole;
}

GcChoice gc_collection_set_choose(bool may_evacuate) {
    GcSurvey survey = survey_regions();
    GcChoice choice = {.live = survey.live};
    size_t garbage = survey.immediate_garbage + survey.other_garbage;
    size_t chosen_garbage = 0;
    /* Regions that a partial cycle leaves nearly empty would not be looked at again for long. */
    bool takes_shortcut = gc_cycle.scope != GC_SCOPE_PARTIAL && !survey.has_overdue &&
                          percent_of(survey.immediate_garbage, garbage) > (size_t)gc_settings.immediate_threshold;
    if (may_evacuate && !takes_shortcut && survey.candidates.count > 0) {
        qsort(survey.candidates.items, survey.candidates.count, sizeof(GcCandidate), most_garbage_first);
        size_t count = gc_heuristics_choose(&survey, gc_cycle.is_stopped);
        for (const GcCandidate *candidate = survey.candidates.items; count-- > 0; candidate++) {
            if (try_choose(&gc_heap.regions[candidate->index])) {
                choice.region_count++;
                choice.bytes_to_evacuate += candidate->live;
                chosen_garbage += candidate->garbage;
            }
        }
    }
    VECTOR_FREE(&survey.candidates);
    size_t collected = survey.immediate_garbage + chosen_garbage;
    gc_phase_log(LOG_GC_ERGO, "Collectable Garbage: %zuK (%zu%%), Immediate: %zuK (%zu%%), CSet: %zuK (%zu%%)",
                 collected / KB, percent_of(collected, garbage), survey.immediate_garbage / KB,
                 percent_of(survey.immediate_garbage, garbage), chosen_garbage / KB,
                 percent_of(chosen_garbage, garbage));
    return choice;
}

/* The lock is taken anew for each region, so that allocation can go on. */
static void each_region_in_state(GcRegionState state, void (*action)(GcRegion *region)) {
    GC_EACH_REGION(region) {
        if (region->state == state) {
            gc_space_lock();
            action(region);
            gc_space_unlock();
        }
    }
}

static void protect(GcRegion *region) {
    if (!region->is_retained) {
        gc_heap_protect(region, GC_ACCESS_READ);
    }
}

void gc_collection_set_protect(void) {
    if (gc_settings.protect_from_space) {
        each_region_in_state(GC_REGION_CHOSEN, protect);
    }
}

static void note_evacuated(GcRegion *region) {
    gc_region_become(region, GC_REGION_EVACUATED);
}

void gc_collection_set_note_evacuated(void) {
    each_region_in_state(GC_REGION_CHOSEN, note_evacuated);
}

static void forget(GcRegion *region) {
    gc_region_set_in_collection_set(region, false);
}

void gc_collection_set_forget_evacuated(void) {
    each_region_in_state(GC_REGION_EVACUATED, forget);
}

static void let_move_again(GcRef object, UNUSED void *context) {
    if (gc_header_of(object) & GC_HEADER_STAYS) {
        __atomic_fetch_and((uint64_t *)object.address, ~(uint64_t)GC_HEADER_STAYS, __ATOMIC_RELAXED);
    } else {
        gc_bitmap_clear(gc_heap.marks, object.address); /* so that no walk finds the old copy */
    }
}

static void free_or_retain(GcRegion *region) {
    if (atomic_exchange(&region->is_retained, false)) {
        gc_walk_marked(region, let_move_again, NULL);
        gc_region_become(region, GC_REGION_REGULAR);
    } else {
        gc_space_free(region);
    }
}

void gc_collection_set_free_evacuated(void) {
    each_region_in_state(GC_REGION_EVACUATED, free_or_retain);
    gc_space_restore_reserve();
}

static void free_if_dead(GcRegion *region) {
    if (region->live == 0 && gc_region_is_collectable(region)) {
        gc_space_free(region);
    }
}

void gc_free_dead_regions(void) {
    each_region_in_state(GC_REGION_REGULAR, free_if_dead);
    each_region_in_state(GC_REGION_HUMONGOUS_START, free_if_dead);
}
