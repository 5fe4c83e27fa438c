/* Scanning a source also renews its row of the matrix, so a connection that has gone costs one scan and no more. */
#include "gc/mark/scope.h"

#include "gc/heap/connections.h"
#include "gc/mark/marker.h"
#include "gc/phase/phase.h"
#include "gc/policy/partial.h"
#include "gc/space/space.h"

#include <stdlib.h>

static size_t source_bytes;

void gc_scope_set(void) {
    source_bytes = 0;
    if (!gc_connections_are_kept()) {
        return;
    }
    bool *is_picked = gc_partial_pick_regions();
    gc_space_lock();
    GC_EACH_REGION(region) {
        GcRegionState state = region->state;
        if (state != GC_REGION_FREE) {
            const GcRegion *first = state == GC_REGION_HUMONGOUS_TAIL ? region - region->span : region;
            region->is_picked = is_picked[gc_region_index(first)];
            region->is_spared = gc_cycle.is_partial && !region->is_picked;
            if (!region->is_spared) {
                region->is_young = false;
            }
            if (region->is_picked && gc_cycle.is_partial) {
                region->last_visit = gc_space_figures().allocated;
            }
        }
    }
    gc_space_unlock();
    free(is_picked);
}

static bool is_traced(const GcRegion *region) {
    return !region->is_spared && region->snapshot_limit > 0;
}

void gc_scope_find_sources(void) {
    uint8_t *traced = gc_connections_make_set(is_traced);
    GC_EACH_REGION(region) {
        if (region->is_spared && gc_connections_reach(region, traced)) {
            region->is_source = true;
            source_bytes += region->snapshot_limit;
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

static void scan_sources(unsigned worker, void *next_index) {
    for (GcRegion *region; (region = gc_phase_claim_region(next_index)) != NULL;) {
        if (region->is_source) {
            region->is_source = false;
            gc_markers_add_region(worker, region);
        }
    }
}

void gc_scope_mark_from_sources(void) {
    _Atomic size_t next_index = 0;
    gc_phase_run_workers(scan_sources, (void *)&next_index);
}

size_t gc_scope_source_bytes(void) {
    return source_bytes;
}
