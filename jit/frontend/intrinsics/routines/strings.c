/* Comparing, hashing, searching and recoding the arrays of strings. */
#include "jit/frontend/intrinsics/routines.h"

#include "vm/object/array.h"

#include <string.h>

enum { LONGEST_SCAN = 4 * ROUTINE_MOST_BYTES };

typedef uint8_t Bytes __attribute__((vector_size(16), aligned(1)));
typedef uint64_t Words __attribute__((vector_size(16)));

static bool can_scan(GcRef bytes, int32_t start, int32_t count) {
    return !gc_ref_is_null(bytes) && (start | count) >= 0 && count <= LONGEST_SCAN &&
           count <= array_length(bytes) - start;
}

int32_t routine_bytes_equal(GcRef a, GcRef b) {
    if (gc_ref_is_null(a) || gc_ref_is_null(b) || array_length(a) > ROUTINE_MOST_BYTES) {
        return ROUTINE_DECLINES;
    }
    int32_t count = array_length(a);
    const uint8_t *x = array_for_read(a);
    const uint8_t *y = array_for_read(b);
    if (count != array_length(b) || count > 32) {
        return count == array_length(b) && memcmp(x, y, (size_t)count) == 0;
    }
    for (; count >= 8; count -= 8, x += 8, y += 8) {
        if (routine_word_at(x) != routine_word_at(y)) {
            return false;
        }
    }
    /* The array may end where memory does, but a header lies before it. A word's last bytes are its highest. */
    return count == 0 || (routine_word_at(x + count - 8) ^ routine_word_at(y + count - 8)) >> (64 - 8 * count) == 0;
}

int32_t routine_bytes_compare(GcRef a, GcRef b) {
    if (gc_ref_is_null(a) || gc_ref_is_null(b) || MIN(array_length(a), array_length(b)) > ROUTINE_MOST_BYTES) {
        return ROUTINE_DECLINES;
    }
    const uint8_t *x = array_for_read(a);
    const uint8_t *y = array_for_read(b);
    size_t count = (size_t)MIN(array_length(a), array_length(b));
    size_t index = routine_first_difference(x, y, count);
    return index == count ? array_length(a) - array_length(b) : x[index] - y[index];
}

/* As String.hashCode. Four elements a step, so that the multiplications need not wait for one another. */
#define HASH_FUNCTION(name, Element)                                                          \
    static uint32_t name(uint32_t hash, const void *elements, int32_t start, int32_t count) { \
        const Element *next = (const Element *)elements + start, *end = next + count;         \
        for (; end - next >= 4; next += 4) {                                                  \
            hash = hash * (31 * 31 * 31 * 31) +                                               \
                   (next[0] * (31 * 31 * 31) + next[1] * (31 * 31) + next[2] * 31 + next[3]); \
        }                                                                                     \
        for (; next < end; next++) {                                                          \
            hash = hash * 31 + *next;                                                         \
        }                                                                                     \
        return hash;                                                                          \
    }
HASH_FUNCTION(hash_unsigned_bytes, uint8_t)
HASH_FUNCTION(hash_bytes, int8_t)
HASH_FUNCTION(hash_chars, uint16_t)
HASH_FUNCTION(hash_shorts, int16_t)
HASH_FUNCTION(hash_ints, uint32_t)

enum { MOST_HASHED = ROUTINE_MOST_BYTES / 4 };

int64_t routine_bytes_hash(GcRef array) {
    if (gc_ref_is_null(array) || array_length(array) > MOST_HASHED) {
        return INT64_MIN;
    }
    return hash_unsigned_bytes(0, array_for_read(array), 0, array_length(array));
}

int64_t routine_range_hash(GcRef array, int32_t start, int32_t count, int32_t hash, int32_t type_code) {
    typedef uint32_t (*HashFunction)(uint32_t hash, const void *elements, int32_t start, int32_t count);
    static const HashFunction functions[BASIC_TYPE_COUNT] = {
        [TYPE_BOOLEAN] = hash_unsigned_bytes, [TYPE_BYTE] = hash_bytes, [TYPE_CHAR] = hash_chars,
        [TYPE_SHORT] = hash_shorts,           [TYPE_INT] = hash_ints,
    };
    BasicType type = basic_type_of_newarray((uint32_t)type_code);
    if (functions[type] == NULL || count > MOST_HASHED ||
        !routine_has_range(array, start, count, basic_types[type].size_shift)) {
        return INT64_MIN;
    }
    return functions[type]((uint32_t)hash, array_for_read(array), start, count);
}

int32_t routine_bytes_find_byte(GcRef array, int32_t wanted, int32_t start, int32_t end) {
    if (start > end || !routine_has_range(array, start, MIN(end - start, ROUTINE_MOST_BYTES), 0)) {
        return ROUTINE_DECLINES;
    }
    const uint8_t *bytes = array_for_read(array);
    const uint8_t *found = memchr(bytes + start, wanted, (size_t)MIN(end - start, ROUTINE_MOST_BYTES));
    return found != NULL ? (int32_t)(found - bytes) : end - start > ROUTINE_MOST_BYTES ? ROUTINE_DECLINES : -1;
}

/* The first place up to `last` that has the first and the last byte of the pattern, or null. */
static const uint8_t *find_ends(const uint8_t *next, const uint8_t *last, const uint8_t *pattern, int32_t length) {
    enum { WIDTH = sizeof(Bytes) };
    uint8_t head = pattern[0], tail = pattern[length - 1];
    /* The last vector may overlap the one before it. */
    for (bool has_room = last - next >= WIDTH - 1; has_room && next <= last; next += WIDTH) {
        next = MIN(next, last - (WIDTH - 1));
        Words found = (Words)((*(const Bytes *)next == head) & (*(const Bytes *)(next + length - 1) == tail));
        if (found[0] | found[1]) {
            return next + (found[0] != 0 ? __builtin_ctzll(found[0]) : 64 + __builtin_ctzll(found[1])) / 8;
        }
    }
    while (next <= last && (next[0] != head || next[length - 1] != tail)) {
        next++;
    }
    return next <= last ? next : NULL;
}

int32_t routine_bytes_find(GcRef text, int32_t end, GcRef pattern, int32_t length, int32_t start) {
    if (length == 0 || start > end || !can_scan(text, start, end - start) ||
        !routine_has_range(pattern, 0, length, 0)) {
        return ROUTINE_DECLINES;
    }
    const uint8_t *bytes = array_for_read(text);
    const uint8_t *wanted = array_for_read(pattern);
    const uint8_t *last = bytes + end - length;
    const uint8_t *next = bytes + start;
    /* memmem sets up a table first, which pays only once the pattern's two ends have proved to be common. */
    for (int misses = 0; misses < 8; misses++, next++) {
        next = find_ends(next, last, wanted, length);
        if (next == NULL || routine_first_difference(next, wanted, (size_t)length) == (size_t)length) {
            return next == NULL ? -1 : (int32_t)(next - bytes);
        }
    }
    if (last - next > ROUTINE_MOST_BYTES / 4) {
        return ROUTINE_DECLINES;
    }
    next = memmem(next, (size_t)(bytes + end - next), wanted, (size_t)length);
    return next == NULL ? -1 : (int32_t)(next - bytes);
}

int32_t routine_bytes_count_positive(GcRef array, int32_t start, int32_t count) {
    if (!can_scan(array, start, count)) {
        return ROUTINE_DECLINES;
    }
    const uint8_t *bytes = (const uint8_t *)array_for_read(array) + start;
    int32_t index = 0;
    while (index + 16 <= count &&
           ((routine_word_at(bytes + index) | routine_word_at(bytes + index + 8)) & 0x8080808080808080U) == 0) {
        index += 16;
    }
    while (index < count && bytes[index] < 0x80) {
        index++;
    }
    return index;
}

int32_t routine_bytes_have_negative(GcRef array, int32_t start, int32_t count) {
    if (!can_scan(array, start, count)) {
        return ROUTINE_DECLINES;
    }
    const uint8_t *bytes = (const uint8_t *)array_for_read(array) + start;
    uint64_t all = 0;
    if (count >= (int32_t)sizeof(Bytes)) {
        const uint8_t *last = bytes + count - sizeof(Bytes); /* it may overlap the one before it */
        Bytes seen = *(const Bytes *)last;
        for (; last - bytes > (ptrdiff_t)sizeof(Bytes); bytes += 2 * sizeof(Bytes)) {
            seen |= *(const Bytes *)bytes | *(const Bytes *)(bytes + sizeof(Bytes));
        }
        seen |= *(const Bytes *)MIN(bytes, last);
        all = ((Words)seen)[0] | ((Words)seen)[1];
    } else if (count >= 8) {
        all = routine_word_at(bytes) | routine_word_at(bytes + count - 8);
    } else if (count > 0) {
        all = routine_word_at(bytes + count - 8) >> (64 - 8 * count); /* at least a header lies before it */
    }
    return (all & 0x8080808080808080U) != 0;
}

typedef uint16_t Chars __attribute__((vector_size(32), aligned(1)));

int32_t routine_widen_bytes(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
    if (!routine_has_range(from, from_index, count, 0) || !routine_has_range(to, to_index, count, 1)) {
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
    if (!routine_has_range(from, from_index, count, 1) || !routine_has_range(to, to_index, count, 0)) {
        return ROUTINE_DECLINES;
    }
    uint8_t *bytes = (uint8_t *)array_for_write(current_thread, to) + to_index;
    const uint16_t *chars = (const uint16_t *)array_for_read(from) + from_index;
    uint64_t too_large = (uint16_t)~largest * 0x0001000100010001U;
    int32_t index = 0;
    for (; index + 16 <= count; index += 16) {
        const uint8_t *group = (const uint8_t *)(chars + index);
        if ((routine_word_at(group) | routine_word_at(group + 8) | routine_word_at(group + 16) |
             routine_word_at(group + 24)) &
            too_large) {
            break;
        }
        *(Bytes *)(bytes + index) = __builtin_convertvector(*(const Chars *)group, Bytes);
    }
    for (; index < count && chars[index] <= largest; index++) {
        bytes[index] = (uint8_t)chars[index];
    }
    return index;
}

int32_t routine_encode_ascii(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
    return narrow_up_to(from, from_index, to, to_index, count, INT8_MAX);
}

int32_t routine_encode_latin1(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
    return narrow_up_to(from, from_index, to, to_index, count, UINT8_MAX);
}

int32_t routine_narrow_chars(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
    int32_t done = routine_encode_latin1(from, from_index, to, to_index, count);
    return done == count || done == ROUTINE_DECLINES ? done : 0;
}

int32_t routine_chars_compare(GcRef a, GcRef b) {
    if (gc_ref_is_null(a) || gc_ref_is_null(b) || MIN(array_length(a), array_length(b)) > ROUTINE_MOST_BYTES) {
        return ROUTINE_DECLINES;
    }
    const uint16_t *x = array_for_read(a);
    const uint16_t *y = array_for_read(b);
    size_t count = (size_t)MIN(array_length(a), array_length(b)) / 2;
    size_t index = routine_first_difference((const uint8_t *)x, (const uint8_t *)y, 2 * count) / 2;
    return index == count ? array_length(a) / 2 - array_length(b) / 2 : x[index] - y[index];
}

/* The first index from `start` on that holds `wanted`, or else `end`. */
static int32_t find_char(const uint16_t *chars, int32_t start, int32_t end, uint16_t wanted) {
    typedef uint16_t Group __attribute__((vector_size(16), aligned(1)));
    typedef uint64_t Halves __attribute__((vector_size(16)));
    for (; end - start >= 16; start += 16) {
        const Group *group = (const Group *)(chars + start);
        Halves matches = (Halves)((group[0] == wanted) | (group[1] == wanted));
        if ((matches[0] | matches[1]) != 0) {
            break;
        }
    }
    while (start < end && chars[start] != wanted) {
        start++;
    }
    return start;
}

int32_t routine_chars_find_char(GcRef array, int32_t wanted, int32_t start, int32_t end) {
    int32_t near_end = start + MIN(end - start, ROUTINE_MOST_BYTES / 2);
    if (wanted != (uint16_t)wanted || start > end || !routine_has_range(array, start, near_end - start, 1) ||
        end > array_length(array) / 2) {
        return ROUTINE_DECLINES;
    }
    int32_t index = find_char(array_for_read(array), start, near_end, (uint16_t)wanted);
    return index < near_end ? index : near_end < end ? ROUTINE_DECLINES : -1;
}

static uint16_t unit_at(const void *units, int32_t index, int shift) {
    return shift == 0 ? ((const uint8_t *)units)[index] : ((const uint16_t *)units)[index];
}

/* `shift` is that of the pattern's units. */
ALWAYS_INLINE int32_t find_in_chars(GcRef text, int32_t end, GcRef pattern, int32_t length, int32_t start, int shift) {
    if (length == 0 || start > end || !routine_has_range(text, start, end - start, 1) ||
        !routine_has_range(pattern, 0, length, shift)) {
        return ROUTINE_DECLINES;
    }
    const uint16_t *chars = array_for_read(text);
    const void *wanted = array_for_read(pattern);
    int32_t limit = end - length + 1;
    for (int32_t budget = ROUTINE_MOST_BYTES / 8; budget > 0; start++) {
        start = find_char(chars, start, limit, unit_at(wanted, 0, shift));
        if (start >= limit) {
            return -1;
        }
        int32_t matched = 1;
        while (matched < length && chars[start + matched] == unit_at(wanted, matched, shift)) {
            matched++;
        }
        if (matched == length) {
            return start;
        }
        budget -= matched;
    }
    return ROUTINE_DECLINES;
}

int32_t routine_chars_find(GcRef text, int32_t end, GcRef pattern, int32_t length, int32_t start) {
    return find_in_chars(text, end, pattern, length, start, 1);
}

int32_t routine_chars_find_bytes(GcRef text, int32_t end, GcRef pattern, int32_t length, int32_t start) {
    return find_in_chars(text, end, pattern, length, start, 0);
}

int32_t routine_chars_from_bytes(GcRef from, int32_t start, int32_t end, GcRef to, int32_t to_index) {
    if (start > end || !routine_has_range(from, start, end - start, 1) ||
        !routine_has_range(to, to_index, end - start, 1)) {
        return ROUTINE_DECLINES;
    }
    uint16_t *target = (uint16_t *)array_for_write(current_thread, to) + to_index;
    memcpy(target, (const uint16_t *)array_for_read(from) + start, (size_t)(end - start) * sizeof *target);
    return 0;
}

int32_t routine_chars_to_bytes(GcRef from, int32_t start, int32_t count, GcRef to) {
    return routine_chars_from_bytes(from, start, start + count, to, 0);
}
