/* Pinning, for JNI critical sections. A pinned region is left out of the collection set, and no cycle waits for it. */
#include "gc/gc.h"
#include "gc/mutator/mutator.h"
#include "gc/space/space.h"

void gc_region_pin(GcThread *thread, GcRegion *region) {
    /* The chooser sets the state and then reads the count, so at least one side sees the other. */
    region->pin_count++;
    if (region->state == GC_REGION_CHOSEN && !gc_thread_state_has(thread, GC_EVACUATING)) {
        gc_space_lock();
        if (region->state == GC_REGION_CHOSEN) {
            gc_region_withdraw(region);
        }
        gc_space_unlock();
    }
}

GcRef gc_pin(GcThread *thread, GcRef object) {
    object = gc_to_space(thread, object);
    gc_region_pin(thread, gc_region_at(object.address));
    return object;
}

void gc_unpin(GcThread *thread, GcRef object) {
    GcRegion *region = gc_region_at(gc_to_space(thread, object).address);
    GUARANTEE(region->pin_count > 0);
    region->pin_count--;
}
