/* Copying and comparing arrays. The C library picks its code by what the processor can do. */
#include "jit/frontend/intrinsics/routines.h"

#include "vm/library.h"
#include "vm/object/array.h"

#include <string.h>

/* Two pieces that may overlap cover any size from one piece to two. Both are read before either is written. */
#define MOVE_IN_TWO(Piece, target, source, size)                     \
    do {                                                             \
        Piece head, tail;                                            \
        memcpy(&head, source, sizeof(Piece));                        \
        memcpy(&tail, source + size - sizeof(Piece), sizeof(Piece)); \
        memcpy(target, &head, sizeof(Piece));                        \
        memcpy(target + size - sizeof(Piece), &tail, sizeof(Piece)); \
    } while (0)

typedef char Sixteen __attribute__((vector_size(16)));

/* Most copies are of a few characters, and a second call would cost more than they do. */
ALWAYS_INLINE void move_bytes(char *target, const char *source, size_t size) {
    if (size > 32) {
        memmove(target, source, size);
    } else if (size >= 16) {
        MOVE_IN_TWO(Sixteen, target, source, size);
    } else if (size >= 8) {
        MOVE_IN_TWO(uint64_t, target, source, size);
    } else if (size >= 4) {
        MOVE_IN_TWO(uint32_t, target, source, size);
    } else if (size >= 2) {
        MOVE_IN_TWO(uint16_t, target, source, size);
    } else if (size == 1) {
        *target = *source;
    }
}

/* Apart, so that the usual case calls nothing and saves no registers. */
NOINLINE static void move_with_barriers(GcRef from, size_t from_offset, GcRef to, size_t to_offset, size_t size) {
    char *target = object_write_address(current_thread, to, to_offset);
    move_bytes(target, object_read_address(from, from_offset), size);
}

ALWAYS_INLINE void move_between(GcRef from, size_t from_offset, GcRef to, size_t to_offset, size_t size) {
    if (gc_keeps_addresses(&current_thread->gc)) {
        move_bytes(to.address + to_offset, from.address + from_offset, size);
    } else {
        move_with_barriers(from, from_offset, to, to_offset, size);
    }
}

ALWAYS_INLINE void move_elements(GcRef from, size_t from_index, GcRef to, size_t to_index, size_t count, int shift) {
    size_t first = gc_config.array_data_offsets[shift];
    move_between(from, first + (from_index << shift), to, first + (to_index << shift), count << shift);
}

#define MOVE_OF_SIZE(size, shift)                                                                            \
    void routine_move_##size(GcRef from, uint32_t from_index, GcRef to, uint32_t to_index, uint32_t count) { \
        move_elements(from, from_index, to, to_index, count, shift);                                         \
    }
MOVE_OF_SIZE(1, 0)
MOVE_OF_SIZE(2, 1)
MOVE_OF_SIZE(4, 2)
MOVE_OF_SIZE(8, 3)

NOINLINE static void move_slots_with_barriers(GcRef from, uint32_t from_index, GcRef to, uint32_t to_index,
                                              uint32_t count) {
    GcThread *thread = &current_thread->gc;
    GcSlot *target = gc_slot_index(gc_array_slots(gc_for_write(thread, to)), to_index);
    gc_copy_slots(thread, target, gc_slot_index(gc_array_slots(gc_for_read(from)), from_index), count);
}

ALWAYS_INLINE void move_slots(GcRef from, uint32_t from_index, GcRef to, uint32_t to_index, uint32_t count) {
    if (!gc_try_copying_elements(&current_thread->gc, to, to_index, from, from_index, count)) {
        move_slots_with_barriers(from, from_index, to, to_index, count);
    }
}

void routine_move_slots(GcRef from, uint32_t from_index, GcRef to, uint32_t to_index, uint32_t count) {
    move_slots(from, from_index, to, to_index, count);
}

typedef struct {
    const Class *component, *last_fitting;
} Fit;

ALWAYS_INLINE bool fits(GcRef element, void *context) {
    Fit *fit = context;
    if (LIKELY(class_of(element) == fit->last_fitting)) {
        return true;
    }
    fit->last_fitting = class_of(element);
    return class_is_subtype(fit->last_fitting, fit->component);
}

/* The arrays differ, so the real call can do again what was copied before an element that does not fit. */
NOINLINE static int32_t copy_checking_elements(GcRef from, uint32_t from_index, GcRef to, uint32_t to_index,
                                               uint32_t count) {
    GcThread *thread = &current_thread->gc;
    Fit fit = {class_of(to)->component, class_of(to)->component};
    GcSlot *target = gc_slot_index(gc_array_slots(gc_for_write(thread, to)), to_index);
    GcSlot *source = gc_slot_index(gc_array_slots(gc_for_read(from)), from_index);
    return gc_copy_slots_while(thread, target, source, count, fits, &fit) == count ? 0 : ROUTINE_DECLINES;
}

int32_t routine_move_fitting_slots(GcRef from, uint32_t from_index, GcRef to, uint32_t to_index, uint32_t count) {
    if (class_of(from) != class_of(to) && !class_is_subtype(class_of(from), class_of(to))) {
        return copy_checking_elements(from, from_index, to, to_index, count);
    }
    move_slots(from, from_index, to, to_index, count);
    return 0;
}

static bool holds_references(GcRef array) {
    return gc_layout_of(array)->kind == GC_LAYOUT_REFERENCE_ARRAY;
}

int32_t routine_copy_array(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
    if (gc_ref_is_null(from) || gc_ref_is_null(to)) {
        return ROUTINE_DECLINES;
    }
    const Class *class = class_of(to);
    int shift = class->layout.element_shift;
    if (!class_is_array(class) || (class_of(from) != class && !(holds_references(from) && holds_references(to))) ||
        (from_index | to_index | count) < 0 || count > array_length(from) - from_index ||
        count > array_length(to) - to_index ||
        count > (holds_references(to) ? ROUTINE_MOST_SLOTS : ROUTINE_MOST_BYTES >> shift)) {
        return ROUTINE_DECLINES;
    }
    if (holds_references(to)) {
        return routine_move_fitting_slots(from, (uint32_t)from_index, to, (uint32_t)to_index, (uint32_t)count);
    }
    move_elements(from, (size_t)from_index, to, (size_t)to_index, (size_t)count, shift);
    return 0;
}

static uint64_t differences_at(const uint8_t *a, const uint8_t *b, size_t index) {
    return routine_word_at(a + index) ^ routine_word_at(b + index);
}

size_t routine_first_difference(const uint8_t *a, const uint8_t *b, size_t count) {
    enum { STRIDE = 256 };
    size_t index = 0;
    bool starts_alike = count > 24 && differences_at(a, b, 0) == 0;
    while (starts_alike && index < count && memcmp(a + index, b + index, MIN(count - index, STRIDE)) == 0) {
        index += MIN(count - index, STRIDE);
    }
    /* The last word may overlap the one before it. A word's first bytes are its lowest. */
    for (; count >= 8 && index < count; index += 8) {
        index = MIN(index, count - 8);
        if (differences_at(a, b, index) != 0) {
            return index + (size_t)__builtin_ctzll(differences_at(a, b, index)) / 8;
        }
    }
    while (index < count && a[index] == b[index]) {
        index++;
    }
    return index;
}

int32_t routine_copy_memory(GcRef unsafe UNUSED, GcRef from, int64_t from_offset, GcRef to, int64_t to_offset,
                            int64_t size) {
    if (size > ROUTINE_MOST_BYTES) {
        return ROUTINE_DECLINES;
    }
    if (!gc_ref_is_null(from) && !gc_ref_is_null(to)) {
        move_between(from, (size_t)from_offset, to, (size_t)to_offset, (size_t)size);
        return 0;
    }
    char *target = gc_ref_is_null(to) ? (char *)to_offset : object_write_address(current_thread, to, (size_t)to_offset);
    const char *source = gc_ref_is_null(from) ? (char *)from_offset : object_read_address(from, (size_t)from_offset);
    return library_move_native_bytes(target, source, (size_t)size) ? 0 : ROUTINE_DECLINES;
}

int32_t routine_mismatch(GcRef a, int64_t a_offset, GcRef b, int64_t b_offset, int32_t length, int32_t shift) {
    size_t count = (size_t)length << shift;
    if (count > ROUTINE_MOST_BYTES || gc_ref_is_null(a) || gc_ref_is_null(b)) {
        return ROUTINE_DECLINES;
    }
    size_t index = routine_first_difference(object_read_address(a, (size_t)a_offset),
                                            object_read_address(b, (size_t)b_offset), count);
    return index == count ? ~0 : (int32_t)(index >> shift);
}
