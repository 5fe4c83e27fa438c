/* Copying and comparing arrays. The C library picks its code by what the processor can do. */
#include "jit/frontend/intrinsics/routines.h"

#include "vm/object/array.h"

#include <string.h>

enum { MOST_SLOTS = 8 * 1024 };

/* Two pieces that may overlap cover any size from one piece to two. Both are read before either is written. */
#define MOVE_IN_TWO(Piece, target, source, size)                     \
    do {                                                             \
        Piece head, tail;                                            \
        memcpy(&head, source, sizeof(Piece));                        \
        memcpy(&tail, source + size - sizeof(Piece), sizeof(Piece)); \
        memcpy(target, &head, sizeof(Piece));                        \
        memcpy(target + size - sizeof(Piece), &tail, sizeof(Piece)); \
    } while (0)

/* Most copies are of a few characters, and a second call would cost more than they do. */
static void move_bytes(char *target, const char *source, size_t size) {
    if (size > 16) {
        memmove(target, source, size);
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

static bool are_reference_arrays(GcRef a, GcRef b) {
    return gc_layout_of(a)->kind == GC_LAYOUT_REFERENCE_ARRAY && gc_layout_of(b)->kind == GC_LAYOUT_REFERENCE_ARRAY;
}

/* The arrays differ, so the real call can do again what was copied before an element that does not fit. */
static int32_t copy_checking_elements(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
    Thread *thread = current_thread;
    const Class *component = class_of(to)->component;
    for (int32_t i = 0; i < count; i++) {
        GcRef element = array_get_ref(thread, from, from_index + i);
        if (!gc_ref_is_null(element) && !class_is_subtype(class_of(element), component)) {
            return ROUTINE_DECLINES;
        }
        array_set_ref(thread, to, to_index + i, element);
    }
    return 0;
}

int32_t routine_copy_array(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
    if (gc_ref_is_null(from) || gc_ref_is_null(to)) {
        return ROUTINE_DECLINES;
    }
    const Class *class = class_of(to);
    int shift = class->layout.element_shift;
    if (!class_is_array(class) || (class_of(from) != class && !are_reference_arrays(from, to)) ||
        (from_index | to_index | count) < 0 || count > array_length(from) - from_index ||
        count > array_length(to) - to_index) {
        return ROUTINE_DECLINES;
    }
    bool holds_references = class->layout.kind == GC_LAYOUT_REFERENCE_ARRAY;
    if (count > (holds_references ? MOST_SLOTS : ROUTINE_MOST_BYTES >> shift)) {
        return ROUTINE_DECLINES;
    }
    if (class_of(from) != class && !class_is_subtype(class_of(from), class)) {
        return copy_checking_elements(from, from_index, to, to_index, count);
    }
    char *target = (char *)array_for_write(current_thread, to) + ((size_t)to_index << shift);
    char *source = (char *)array_for_read(from) + ((size_t)from_index << shift);
    if (holds_references) {
        gc_copy_slots(&current_thread->gc, (GcSlot *)target, (GcSlot *)source, (size_t)count);
    } else {
        move_bytes(target, source, (size_t)count << shift);
    }
    return 0;
}

size_t routine_first_difference(const uint8_t *a, const uint8_t *b, size_t count) {
    enum { STRIDE = 256 };
    size_t index = 0;
    while (count - index > STRIDE && memcmp(a + index, b + index, STRIDE) == 0) {
        index += STRIDE;
    }
    while (count - index >= 8 && routine_word_at(a + index) == routine_word_at(b + index)) {
        index += 8;
    }
    while (index < count && a[index] == b[index]) {
        index++;
    }
    return index;
}

int32_t routine_copy_memory(GcRef unsafe UNUSED, GcRef from, int64_t from_offset, GcRef to, int64_t to_offset,
                            int64_t size) {
    if (gc_ref_is_null(from) || gc_ref_is_null(to) || size > ROUTINE_MOST_BYTES) {
        return ROUTINE_DECLINES;
    }
    char *target = object_write_address(current_thread, to, (size_t)to_offset);
    move_bytes(target, object_read_address(from, (size_t)from_offset), (size_t)size);
    return 0;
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
