/* The routines. The C library picks its copy, compare and search code by what the processor can do. */
#include "jit/build/intrinsics/routines.h"

#include "jit/ir/fold/emit.h"
#include "vm/object/array.h"

#include <math.h>
#include <string.h>

/* Each limit is about 20 microseconds of work. */
enum { MOST_BYTES = 256 * 1024, MOST_SLOTS = 8 * 1024 };

enum { MOST_BYTES_SCANNED = 4 * MOST_BYTES };

static bool can_scan(GcRef bytes, int32_t start, int32_t count) {
    return !gc_ref_is_null(bytes) && (start | count) >= 0 && count <= MOST_BYTES_SCANNED &&
           count <= array_length(bytes) - start;
}

/* Whether the array has `count` units of 1 << shift bytes from unit `start` on, and those are not too many. */
static bool has_range(GcRef array, int32_t start, int32_t count, int shift) {
    return !gc_ref_is_null(array) && (start | count) >= 0 && (int64_t)count << shift <= MOST_BYTES &&
           ((int64_t)start + count) << shift <= (int64_t)array_length(array) << gc_layout_of(array)->element_shift;
}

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

static int32_t copy_array(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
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
    if (count > (holds_references ? MOST_SLOTS : MOST_BYTES >> shift)) {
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

static uint64_t word_at(const uint8_t *bytes) {
    uint64_t word = 0;
    memcpy(&word, bytes, sizeof(word));
    return word;
}

/* The index of the first byte that differs, or `count`. */
static size_t first_difference(const uint8_t *a, const uint8_t *b, size_t count) {
    enum { STRIDE = 256 };
    size_t index = 0;
    while (count - index > STRIDE && memcmp(a + index, b + index, STRIDE) == 0) {
        index += STRIDE;
    }
    while (count - index >= 8 && word_at(a + index) == word_at(b + index)) {
        index += 8;
    }
    while (index < count && a[index] == b[index]) {
        index++;
    }
    return index;
}

/* Between arrays. Native memory may fault, and only the real call recovers from that. */
static int32_t copy_memory(GcRef unsafe UNUSED, GcRef from, int64_t from_offset, GcRef to, int64_t to_offset,
                           int64_t size) {
    if (gc_ref_is_null(from) || gc_ref_is_null(to) || size > MOST_BYTES) {
        return ROUTINE_DECLINES;
    }
    char *target = object_write_address(current_thread, to, (size_t)to_offset);
    move_bytes(target, object_read_address(from, (size_t)from_offset), (size_t)size);
    return 0;
}

/* The index of the first element that differs, or the complement of the number left unchecked. */
static int32_t mismatch(GcRef a, int64_t a_offset, GcRef b, int64_t b_offset, int32_t length, int32_t shift) {
    size_t count = (size_t)length << shift;
    if (count > MOST_BYTES || gc_ref_is_null(a) || gc_ref_is_null(b)) {
        return ROUTINE_DECLINES;
    }
    size_t index =
        first_difference(object_read_address(a, (size_t)a_offset), object_read_address(b, (size_t)b_offset), count);
    return index == count ? ~0 : (int32_t)(index >> shift);
}

static int32_t bytes_equal(GcRef a, GcRef b) {
    if (gc_ref_is_null(a) || gc_ref_is_null(b) || array_length(a) > MOST_BYTES) {
        return ROUTINE_DECLINES;
    }
    int32_t count = array_length(a);
    const uint8_t *x = array_for_read(a);
    const uint8_t *y = array_for_read(b);
    if (count != array_length(b) || count > 32) {
        return count == array_length(b) && memcmp(x, y, (size_t)count) == 0;
    }
    for (; count >= 8; count -= 8, x += 8, y += 8) {
        if (word_at(x) != word_at(y)) {
            return false;
        }
    }
    /* An object is a whole number of words, so the last one may be read. Its first bytes are its lowest. */
    return count == 0 || (word_at(x) ^ word_at(y)) << (64 - 8 * count) == 0;
}

static int32_t bytes_compare(GcRef a, GcRef b) {
    if (gc_ref_is_null(a) || gc_ref_is_null(b) || MIN(array_length(a), array_length(b)) > MOST_BYTES) {
        return ROUTINE_DECLINES;
    }
    const uint8_t *x = array_for_read(a);
    const uint8_t *y = array_for_read(b);
    size_t count = (size_t)MIN(array_length(a), array_length(b));
    size_t index = first_difference(x, y, count);
    return index == count ? array_length(a) - array_length(b) : x[index] - y[index];
}

/* As String.hashCode. Four bytes a step, so that the multiplications need not wait for one another. */
static int64_t bytes_hash(GcRef array) {
    if (gc_ref_is_null(array) || array_length(array) > MOST_BYTES / 4) {
        return INT64_MIN;
    }
    const uint8_t *next = array_for_read(array);
    const uint8_t *end = next + array_length(array);
    uint32_t hash = 0;
    for (; end - next >= 4; next += 4) {
        hash = hash * (31 * 31 * 31 * 31) + (next[0] * (31 * 31 * 31) + next[1] * (31 * 31) + next[2] * 31 + next[3]);
    }
    for (; next < end; next++) {
        hash = hash * 31 + *next;
    }
    return hash;
}

static int32_t bytes_find_byte(GcRef array, int32_t wanted, int32_t start, int32_t end) {
    if (start > end || !has_range(array, start, MIN(end - start, MOST_BYTES), 0)) {
        return ROUTINE_DECLINES;
    }
    const uint8_t *bytes = array_for_read(array);
    const uint8_t *found = memchr(bytes + start, wanted, (size_t)MIN(end - start, MOST_BYTES));
    return found != NULL ? (int32_t)(found - bytes) : end - start > MOST_BYTES ? ROUTINE_DECLINES : -1;
}

static int32_t bytes_find(GcRef text, int32_t end, GcRef pattern, int32_t length, int32_t start) {
    if (length == 0 || start > end || !can_scan(text, start, end - start) || !has_range(pattern, 0, length, 0)) {
        return ROUTINE_DECLINES;
    }
    const uint8_t *bytes = array_for_read(text);
    const uint8_t *wanted = array_for_read(pattern);
    const uint8_t *last = bytes + end - length;
    const uint8_t *next = bytes + start;
    /* memmem sets up a table first, which pays only once the first byte has proved to be common. */
    for (int misses = 0; misses < 8; misses++, next++) {
        next = next > last ? NULL : memchr(next, wanted[0], (size_t)(last - next) + 1);
        if (next == NULL || memcmp(next, wanted, (size_t)length) == 0) {
            return next == NULL ? -1 : (int32_t)(next - bytes);
        }
    }
    if (last - next > MOST_BYTES / 4) {
        return ROUTINE_DECLINES;
    }
    next = memmem(next, (size_t)(bytes + end - next), wanted, (size_t)length);
    return next == NULL ? -1 : (int32_t)(next - bytes);
}

static int32_t bytes_have_negative(GcRef array, int32_t start, int32_t count) {
    if (!can_scan(array, start, count)) {
        return ROUTINE_DECLINES;
    }
    const uint8_t *bytes = (const uint8_t *)array_for_read(array) + start;
    uint64_t all = 0;
    int32_t index = 0;
    for (; index + 32 <= count; index += 32) {
        all |= word_at(bytes + index) | word_at(bytes + index + 8) | word_at(bytes + index + 16) |
               word_at(bytes + index + 24);
    }
    for (; index + 8 <= count; index += 8) {
        all |= word_at(bytes + index);
    }
    for (; index < count; index++) {
        all |= bytes[index];
    }
    return (all & 0x8080808080808080U) != 0;
}

typedef uint8_t Bytes __attribute__((vector_size(16), aligned(1)));
typedef uint16_t Chars __attribute__((vector_size(32), aligned(1)));

/* In these, the array of chars may be a byte[] that holds two bytes for each. */

static int32_t widen_bytes(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
    if (!has_range(from, from_index, count, 0) || !has_range(to, to_index, count, 1)) {
        return ROUTINE_DECLINES;
    }
    uint16_t *chars = (uint16_t *)array_for_write(current_thread, to) + to_index;
    const uint8_t *bytes = (const uint8_t *)array_for_read(from) + from_index;
    int32_t index = 0;
    for (; index + 16 <= count; index += 16) {
        *(Chars *)(chars + index) = __builtin_convertvector(*(const Bytes *)(bytes + index), Chars);
    }
    for (; index < count; index++) {
        chars[index] = bytes[index];
    }
    return 0;
}

/* Gives the number of chars before the first that is above `largest`, which is one less than a power of two. */
static int32_t narrow_up_to(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count,
                            uint16_t largest) {
    if (!has_range(from, from_index, count, 1) || !has_range(to, to_index, count, 0)) {
        return ROUTINE_DECLINES;
    }
    uint8_t *bytes = (uint8_t *)array_for_write(current_thread, to) + to_index;
    const uint16_t *chars = (const uint16_t *)array_for_read(from) + from_index;
    uint64_t too_large = (uint16_t)~largest * 0x0001000100010001U;
    int32_t index = 0;
    for (; index + 16 <= count; index += 16) {
        const uint8_t *group = (const uint8_t *)(chars + index);
        if ((word_at(group) | word_at(group + 8) | word_at(group + 16) | word_at(group + 24)) & too_large) {
            break;
        }
        *(Bytes *)(bytes + index) = __builtin_convertvector(*(const Chars *)group, Bytes);
    }
    for (; index < count && chars[index] <= largest; index++) {
        bytes[index] = (uint8_t)chars[index];
    }
    return index;
}

static int32_t encode_ascii(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
    return narrow_up_to(from, from_index, to, to_index, count, INT8_MAX);
}

static int32_t encode_latin1(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
    return narrow_up_to(from, from_index, to, to_index, count, UINT8_MAX);
}

/* Gives `count`, or 0 if a char does not fit. */
static int32_t narrow_chars(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
    int32_t done = encode_latin1(from, from_index, to, to_index, count);
    return done == count || done == ROUTINE_DECLINES ? done : 0;
}

double routine_power(double base, double exponent) {
    if (exponent == 2) {
        return base * base;
    }
    return isnan(exponent) || (fabs(base) == 1 && isinf(exponent)) ? NAN : pow(base, exponent);
}

const RoutineInfo routines[ROUTINE_COUNT] = {
    [ROUTINE_COPY_ARRAY] = {IR_FUNCTION(copy_array, IR_INT, IR_WRITES_MEMORY), 2},
    [ROUTINE_COPY_MEMORY] = {IR_FUNCTION(copy_memory, IR_INT, IR_WRITES_MEMORY), 3},
    [ROUTINE_MISMATCH] = {IR_FUNCTION(mismatch, IR_INT, IR_READS_MEMORY), 0},
    [ROUTINE_BYTES_EQUAL] = {IR_FUNCTION(bytes_equal, IR_INT, IR_READS_MEMORY), 0},
    [ROUTINE_BYTES_COMPARE] = {IR_FUNCTION(bytes_compare, IR_INT, IR_READS_MEMORY), 0},
    [ROUTINE_BYTES_HASH] = {IR_FUNCTION(bytes_hash, IR_LONG, IR_READS_MEMORY), 0},
    [ROUTINE_BYTES_FIND_BYTE] = {IR_FUNCTION(bytes_find_byte, IR_INT, IR_READS_MEMORY), 0},
    [ROUTINE_BYTES_FIND] = {IR_FUNCTION(bytes_find, IR_INT, IR_READS_MEMORY), 0},
    [ROUTINE_BYTES_HAVE_NEGATIVE] = {IR_FUNCTION(bytes_have_negative, IR_INT, IR_READS_MEMORY), 0},
    [ROUTINE_WIDEN_BYTES] = {IR_FUNCTION(widen_bytes, IR_INT, IR_WRITES_MEMORY), 2},
    [ROUTINE_NARROW_CHARS] = {IR_FUNCTION(narrow_chars, IR_INT, IR_WRITES_MEMORY), 2},
    [ROUTINE_ENCODE_ASCII] = {IR_FUNCTION(encode_ascii, IR_INT, IR_WRITES_MEMORY), 2},
    [ROUTINE_ENCODE_LATIN1] = {IR_FUNCTION(encode_latin1, IR_INT, IR_WRITES_MEMORY), 2},
    [ROUTINE_MONTGOMERY_MULTIPLY] = {IR_FUNCTION(routine_montgomery_multiply, IR_INT, IR_WRITES_MEMORY), 5},
    [ROUTINE_MONTGOMERY_SQUARE] = {IR_FUNCTION(routine_montgomery_square, IR_INT, IR_WRITES_MEMORY), 4},
    [ROUTINE_SHA256] = {IR_FUNCTION(routine_sha256, IR_INT, IR_WRITES_MEMORY), 0},
    [ROUTINE_MULTIPLY_DIGITS] = {IR_FUNCTION(routine_multiply_digits, IR_INT, IR_WRITES_MEMORY), 4},
    [ROUTINE_SQUARE_DIGITS] = {IR_FUNCTION(routine_square_digits, IR_INT, IR_WRITES_MEMORY), 2},
    [ROUTINE_MULTIPLY_ADD_DIGITS] = {IR_FUNCTION(routine_multiply_add_digits, IR_LONG, IR_WRITES_MEMORY), 0},
};
