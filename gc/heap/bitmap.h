/* Bitmaps over the heap, and what the two mark bitmaps say of an object. An object's bit is that of its header. */
#pragma once

#include "gc/heap/heap.h"

/* The heap bytes that one word of a bitmap covers. */
enum { GC_BITMAP_BLOCK = 64 * GC_OBJECT_ALIGNMENT };

static inline size_t gc_bitmap_size(size_t heap_bytes) {
    return align_up(heap_bytes, GC_BITMAP_BLOCK) / GC_BITMAP_BLOCK * sizeof(uint64_t);
}

static inline uint64_t *gc_bitmap_word(GcBitmap bitmap, const char *address) {
    return &bitmap.words[(size_t)(address - gc_heap.base) / GC_BITMAP_BLOCK];
}

static inline uint64_t gc_bitmap_bit(const char *address) {
    return (uint64_t)1 << ((uintptr_t)address / GC_OBJECT_ALIGNMENT % 64);
}

static inline bool gc_bitmap_test(GcBitmap bitmap, const char *address) {
    /* Acquire order: whoever sees a mark must see the finalizable mark that was set before it. */
    return (__atomic_load_n(gc_bitmap_word(bitmap, address), __ATOMIC_ACQUIRE) & gc_bitmap_bit(address)) != 0;
}

/* Returns whether this call set the bit. A lone writer saves the locked instruction. */
ALWAYS_INLINE bool gc_bitmap_set_in(uint64_t *word, uint64_t bit, bool is_only_writer) {
    uint64_t bits = __atomic_load_n(word, __ATOMIC_ACQUIRE);
    if (bits & bit) {
        return false;
    }
    if (is_only_writer) {
        __atomic_store_n(word, bits | bit, __ATOMIC_RELEASE);
        return true;
    }
    return (__atomic_fetch_or(word, bit, __ATOMIC_ACQ_REL) & bit) == 0;
}

ALWAYS_INLINE bool gc_bitmap_set(GcBitmap bitmap, const char *address, bool is_only_writer) {
    return gc_bitmap_set_in(gc_bitmap_word(bitmap, address), gc_bitmap_bit(address), is_only_writer);
}

/* Returns whether this call cleared the bit. */
static inline bool gc_bitmap_clear(GcBitmap bitmap, const char *address) {
    uint64_t bit = gc_bitmap_bit(address);
    return gc_bitmap_test(bitmap, address) &&
           (__atomic_fetch_and(gc_bitmap_word(bitmap, address), ~bit, __ATOMIC_ACQ_REL) & bit) != 0;
}

ALWAYS_INLINE bool gc_is_newer_than_mark(const void *address) {
    return (const char *)address >= __atomic_load_n(&gc_heap.mark_tops[gc_region_index_at(address)], __ATOMIC_RELAXED);
}

/* Reachable at some strength, as far as marking has come. */
static inline bool gc_is_marked(GcRef object) {
    return gc_is_newer_than_mark(object.address) || gc_bitmap_test(gc_heap.marks, object.address);
}

/* Set before the first finalizable mark of a cycle, so that most programs never read that bitmap. */
extern _Atomic bool gc_has_finalizable_marks;

static inline bool gc_has_strong_mark(GcRef object) {
    return gc_bitmap_test(gc_heap.marks, object.address) &&
           !(gc_has_finalizable_marks && gc_bitmap_test(gc_heap.finalizable_marks, object.address));
}

static inline bool gc_is_strongly_marked(GcRef object) {
    return gc_is_newer_than_mark(object.address) || gc_has_strong_mark(object);
}

/* For the old generation's marking: whether the object is in its scope, and not strongly marked. */
static inline bool gc_awaits_old_marking(GcRef object) {
    return object.address < gc_heap.old_mark_tops[gc_region_index_at(object.address)] && !gc_has_strong_mark(object);
}

/* Whether a reference of this strength must let go of the object, once marking is complete. */
static inline bool gc_is_dead_at(GcRef object, GcStrength strength) {
    return strength == GC_STRENGTH_PHANTOM ? !gc_is_marked(object) : !gc_is_strongly_marked(object);
}

/* Clears both mark bitmaps, touching only the parts that marking wrote to. */
void gc_bitmaps_reset(void);
/* Clears that bitmap alone, and gives its memory back. */
void gc_finalizable_marks_reset(void);
