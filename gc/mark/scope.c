/* Scanning a source also renews its cards, or its row of the matrix. So a reference that has gone costs one scan and no
 * more. */
#include "gc/mark/scope.h"

#include "gc/heap/remembered.h"
#include "gc/heap/tables.h"
#include "gc/mark/marker.h"
#include "gc/phase/phase.h"
#include "gc/policy/generations.h"
#include "gc/policy/pacer.h"
#include "gc/policy/partial.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"

#include <stdlib.h>

static _Atomic size_t source_bytes;

static void set_partial_scope(void) {
    bool is_partial = gc_cycle.scope == GC_SCOPE_PARTIAL;
    bool *is_picked = gc_partial_pick_regions();
    gc_space_lock();
    GC_EACH_REGION(region) {
        if (region->state != GC_REGION_FREE) {
            region->is_picked = is_picked[gc_region_index(gc_first_region_of(region))];
            region->is_spared = is_partial && !region->is_picked;
            if (!region->is_spared) {
                gc_region_set_age(region, GC_AGE_SURVIVOR);
            }
            if (region->is_picked && is_partial) {
                region->last_visit = gc_space_figures().allocated;
            }
        }
    }
    gc_space_unlock();
    free(is_picked);
}

static bool is_young(const GcRegion *region) {
    return region->state != GC_REGION_FREE && !gc_region_is_old(region);
}

/* The markers dirty those that the region would need if it turned old. */
static void clean_cards(GcRegion *region) {
    gc_cards_clean_all(region);
}

/* Only the control thread frees regions or makes them old, so this needs no lock. */
static void set_generational_scope(void) {
    GC_EACH_REGION(region) {
        bool is_spared = gc_cycle.scope == GC_SCOPE_YOUNG && gc_region_is_old(region);
        if (region->is_spared != is_spared) {
            region->is_spared = is_spared;
        }
    }
    gc_tables_sweep(is_young, clean_cards);
}

void gc_scope_set(void) {
    source_bytes = 0;
    if (gc_connections_are_kept()) {
        set_partial_scope();
    } else if (gc_has_generations()) {
        set_generational_scope();
    }
}

static bool is_traced(const GcRegion *region) {
    return !region->is_spared && region->snapshot_limit > 0;
}

void gc_scope_find_sources(void) {
    if (gc_cycle.scope != GC_SCOPE_PARTIAL) {
        return;
    }
    uint8_t *traced = gc_connections_make_set(is_traced);
    GC_EACH_REGION(region) {
        if (region->is_spared && gc_connections_reach(region, traced)) {
            region->is_source = true;
            /* A barrier that found its byte still set has made its store by the handshake, so the scan will see it.
             * Newer objects will not be scanned, so a region that has some keeps its row. */
            gc_space_lock();
            if (region->used == region->snapshot_limit) {
                gc_connections_set_all(region, false);
            }
            gc_space_unlock();
        }
    }
    free(traced);
}

/* In bytes of marking. */
static size_t work_in_sources(size_t size) {
    return gc_has_generations() ? gc_generations_card_work(size) : size;
}

static void scan_sources(unsigned worker, void *cursor) {
    for (GcRegion *region; (region = gc_phase_claim_region(cursor)) != NULL;) {
        /* An old region's cards say for themselves whether there is anything to scan. */
        if (gc_region_is_old(region) || atomic_exchange(&region->is_source, false)) {
            size_t size = gc_markers_add_region(worker, region);
            source_bytes += size;
            gc_pacer_report(work_in_sources(size));
        }
    }
}

void gc_scope_mark_from_sources(void) {
    GcRegionCursor cursor = {0};
    if (gc_cycle.scope != GC_SCOPE_WHOLE) {
        gc_phase_run_workers(scan_sources, &cursor);
    }
}

size_t gc_scope_expected_work(void) {
    return gc_cycle.scope == GC_SCOPE_WHOLE ? 0 : work_in_sources(source_bytes);
}

size_t gc_scope_source_bytes(void) {
    return source_bytes;
}
