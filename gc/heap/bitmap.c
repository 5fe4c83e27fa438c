/* Clears the mark bitmaps between markings. */
#include "gc/heap/bitmap.h"

#include <string.h>

_Atomic bool gc_has_finalizable_marks;

void gc_bitmaps_reset(void) {
    GC_EACH_REGION(region) {
        if (region->has_marks && !region->is_spared) {
            /* A humongous object has one mark, in the first word. */
            size_t covered =
                region->state == GC_REGION_HUMONGOUS_START && region->live > 0 ? GC_BITMAP_BLOCK : gc_heap.region_size;
            memset(gc_bitmap_word(gc_heap.marks, gc_region_bottom(region)), 0, gc_bitmap_size(covered));
            region->has_marks = false;
            region->live = 0;
        }
    }
    gc_finalizable_marks_reset();
}

void gc_finalizable_marks_reset(void) {
    if (atomic_exchange(&gc_has_finalizable_marks, false)) {
        gc_table_clear(gc_heap.finalizable_marks.words, gc_bitmap_size(gc_heap.size));
    }
}
