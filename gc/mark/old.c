/* Both markings use the one mark bitmap, each in its own regions. Young cycles must still find the objects in a dirty
 * card meanwhile, so they are left a copy of the old regions' previous marks. */
#include "gc/mark/old.h"

#include "gc/heap/bitmap.h"
#include "gc/heap/tables.h"
#include "gc/mark/mark.h"
#include "gc/mark/marker.h"
#include "gc/mark/references.h"
#include "gc/policy/generations.h"
#include "gc/space/space.h"

#include <string.h>

/* The threads' buffers have been collected, and the markers have not had a long run of work since. */
static bool has_run_dry;

static void set_marks_aside(GcRegion *region) {
    uint64_t *marks = gc_bitmap_word(gc_heap.marks, gc_region_bottom(region));
    bool is_regular = region->state == GC_REGION_REGULAR;
    size_t size = is_regular ? gc_bitmap_size(region->used) : sizeof *marks;
    if (is_regular) {
        memcpy(gc_bitmap_word(gc_heap.previous_marks, gc_region_bottom(region)), marks, size);
    }
    if (region->has_marks) {
        memset(marks, 0, size);
    }
    region->live = 0;
}

void gc_old_marking_prepare(void) {
    has_run_dry = false;
    GC_EACH_REGION(region) {
        if (gc_region_is_old(region)) {
            gc_space_lock();
            gc_space_close(region);
            gc_space_unlock();
            gc_heap.old_mark_tops[gc_region_index(region)] = gc_region_top(region);
        }
    }
    gc_tables_sweep(gc_region_is_old, set_marks_aside);
}

bool gc_old_marking_advance(void) {
    bool had_run_dry = has_run_dry;
    has_run_dry = gc_markers_drain_slice(gc_generations_slice_length());
    if (has_run_dry && !had_run_dry) {
        gc_mark_collect_records();
    }
    return has_run_dry && had_run_dry;
}

void gc_old_marking_take_scope(void) {
    gc_finalizable_marks_reset();
    gc_space_lock();
    GC_EACH_REGION(region) {
        if (region->state != GC_REGION_FREE) {
            char *top = gc_heap.old_mark_tops[gc_region_index(region)];
            region->is_spared = top == NULL;
            __atomic_store_n(&gc_heap.mark_tops[gc_region_index(region)], top, __ATOMIC_RELAXED);
        }
    }
    gc_space_unlock();
}

void gc_old_marking_end(void) {
    gc_markers_forget_old();
    gc_discovered_forget_old();
    gc_table_clear(gc_heap.old_mark_tops, gc_heap.region_count * sizeof(char *));
    gc_table_clear(gc_heap.previous_marks.words, gc_bitmap_size(gc_heap.size));
}
