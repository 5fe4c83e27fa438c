/* Clears the mark bitmaps between markings. */
#include "gc/heap/bitmap.h"

#include "gc/heap/tables.h"

#include <string.h>

_Atomic bool gc_has_finalizable_marks;

static bool has_stale_marks(const GcRegion *region) {
    return region->has_marks && !region->is_spared;
}

static void clear_marks(GcRegion *region) {
    /* A humongous object has one mark, in the first word. */
    bool is_humongous = region->state == GC_REGION_HUMONGOUS_START && region->live > 0;
    memset(gc_bitmap_word(gc_heap.marks, gc_region_bottom(region)), 0,
           gc_bitmap_size(is_humongous ? GC_BITMAP_BLOCK : gc_heap.region_size));
    region->has_marks = false;
    region->live = 0;
}

void gc_bitmaps_reset(void) {
    gc_tables_sweep(has_stale_marks, clear_marks);
    gc_finalizable_marks_reset();
}

void gc_finalizable_marks_reset(void) {
    if (atomic_exchange(&gc_has_finalizable_marks, false)) {
        gc_table_clear(gc_heap.finalizable_marks.words, gc_bitmap_size(gc_heap.size));
    }
}
