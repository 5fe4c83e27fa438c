/* The regions are listed first, so that a huge heap which is mostly free wakes nobody. */
#include "gc/heap/tables.h"

#include "base/vector.h"
#include "gc/share.h"

#define HEAP_FOR_EACH_HELPER (32 * MB)

typedef struct {
    VECTOR(GcRegion *) regions;
    void (*action)(GcRegion *region);
} Sweep;

static void visit(UNUSED unsigned worker, size_t index, void *context) {
    const Sweep *sweep = context;
    sweep->action(sweep->regions.items[index]);
}

void gc_tables_sweep(bool (*is_wanted)(const GcRegion *region), void (*action)(GcRegion *region)) {
    Sweep sweep = {.action = action};
    GC_EACH_REGION(region) {
        if (is_wanted(region)) {
            VECTOR_PUSH(&sweep.regions, region);
        }
    }
    gc_share_out(sweep.regions.count, sweep.regions.count * gc_heap.region_size / HEAP_FOR_EACH_HELPER, visit, &sweep);
    VECTOR_FREE(&sweep.regions);
}
