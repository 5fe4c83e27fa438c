/* C functions that compiled code calls in place of the library's loops over arrays. Each takes the method's own
 * arguments and gives its result. Of more than six arguments it gets the six that follow the receiver.
 *
 * Invariant: a routine is no safepoint, so it declines work that would take long, as it does anything that might throw.
 * Whatever it has done by then, the real call may do again. */
#pragma once

#include "jit/ir/ir.h"

/* X(NAME, function, result, effect, destination, requirement). The destination is the argument that it writes to, if
 * any, and the result of a method that returns an array. The requirement says whether this machine can run it. */
#define ROUTINES(X)                                                       \
    X(COPY_ANY_ARRAY, copy_array, INT, WRITES, 2, NULL)                   \
    X(COPY_MEMORY, copy_memory, INT, WRITES, 3, NULL)                     \
    X(MISMATCH, mismatch, INT, READS, 0, NULL)                            \
    X(BYTES_EQUAL, bytes_equal, INT, READS, 0, NULL)                      \
    X(BYTES_COMPARE, bytes_compare, INT, READS, 0, NULL)                  \
    X(BYTES_HASH, bytes_hash, LONG, READS, 0, NULL)                       \
    X(RANGE_HASH, range_hash, LONG, READS, 0, NULL)                       \
    X(BYTES_FIND_BYTE, bytes_find_byte, INT, READS, 0, NULL)              \
    X(BYTES_FIND, bytes_find, INT, READS, 0, NULL)                        \
    X(BYTES_HAVE_NEGATIVE, bytes_have_negative, INT, READS, 0, NULL)      \
    X(BYTES_COUNT_POSITIVE, bytes_count_positive, INT, READS, 0, NULL)    \
    X(CHARS_COMPARE, chars_compare, INT, READS, 0, NULL)                  \
    X(CHARS_FIND_CHAR, chars_find_char, INT, READS, 0, NULL)              \
    X(CHARS_FIND, chars_find, INT, READS, 0, NULL)                        \
    X(CHARS_FIND_BYTES, chars_find_bytes, INT, READS, 0, NULL)            \
    X(CHARS_FROM_BYTES, chars_from_bytes, INT, WRITES, 3, NULL)           \
    X(CHARS_TO_BYTES, chars_to_bytes, INT, WRITES, 3, NULL)               \
    X(WIDEN_BYTES, widen_bytes, INT, WRITES, 2, NULL)                     \
    X(NARROW_CHARS, narrow_chars, INT, WRITES, 2, NULL)                   \
    X(ENCODE_ASCII, encode_ascii, INT, WRITES, 2, NULL)                   \
    X(ENCODE_LATIN1, encode_latin1, INT, WRITES, 2, NULL)                 \
    X(MONTGOMERY_MULTIPLY, montgomery_multiply, INT, WRITES, 5, NULL)     \
    X(MONTGOMERY_SQUARE, montgomery_square, INT, WRITES, 4, NULL)         \
    X(MULTIPLY_DIGITS, multiply_digits, INT, WRITES, 4, NULL)             \
    X(SQUARE_DIGITS, square_digits, INT, WRITES, 2, NULL)                 \
    X(MULTIPLY_ADD_DIGITS, multiply_add_digits, LONG, WRITES, 0, NULL)    \
    X(SHIFT_DIGITS_LEFT, shift_digits_left, INT, WRITES, 0, NULL)         \
    X(SHIFT_DIGITS_RIGHT, shift_digits_right, INT, WRITES, 0, NULL)       \
    X(MD5, md5, INT, WRITES, 0, routines_load_digests)                    \
    X(SHA1, sha1, INT, WRITES, 0, routines_load_digests)                  \
    X(SHA256, sha256, INT, WRITES, 0, routines_load_digests)              \
    X(SHA512, sha512, INT, WRITES, 0, routines_load_digests)              \
    X(CRC32_BYTE, crc32_byte, LONG, READS, 0, NULL)                       \
    X(CRC32, crc32, LONG, READS, 0, routines_load_checksums)              \
    X(CRC32C, crc32c, LONG, READS, 0, routines_load_checksums)            \
    X(ADLER32, adler32, LONG, READS, 0, routines_load_checksums)          \
    X(BASE64_ENCODE, base64_encode, INT, WRITES, 3, routines_have_base64) \
    X(BASE64_DECODE, base64_decode, INT, WRITES, 3, routines_have_base64) \
    X(AES_ENCRYPT, aes_encrypt, INT, WRITES, 3, routines_have_aes)        \
    X(AES_DECRYPT, aes_decrypt, INT, WRITES, 3, routines_have_aes)        \
    X(CBC_ENCRYPT, cbc_encrypt, INT, WRITES, 0, routines_have_aes)        \
    X(CBC_DECRYPT, cbc_decrypt, INT, WRITES, 0, routines_have_aes)        \
    X(COUNTER_MODE, counter_mode, INT, WRITES, 0, routines_have_aes)      \
    X(GHASH, ghash, INT, WRITES, 3, routines_have_aes)

typedef enum {
#define X(name, ...) ROUTINE_##name,
    ROUTINES(X)
#undef X
        ROUTINE_COUNT
} Routine;

/* The result of a routine that declines. One that may give any int returns a long, and INT64_MIN for this. */
enum { ROUTINE_DECLINES = INT32_MIN, ROUTINE_MAX_ARGUMENTS = 6 };

typedef struct {
    IrFunction function;
    uint32_t destination;
    bool (*is_available)(void); /* null for always. Only the compiler's thread asks */
} RoutineInfo;

extern const RoutineInfo routines[ROUTINE_COUNT];

/* Where the library's own code would crawl, a routine that has done nothing, and finds its work fine but longer than a
 * piece, gives ROUTINE_NEEDS_PIECES. This function then stands for the method, and is a safepoint. A piece is whole
 * blocks of AES and whole groups of Base64. */
extern const IrFunction routines_in_pieces[ROUTINE_COUNT];
enum { ROUTINE_NEEDS_PIECES = ROUTINE_DECLINES + 1, ROUTINE_PIECE_BYTES = 48 * 1024 };

/* The fields that routines and intrinsics reach. jdk-stubs/ fills each in as its class is defined. */
typedef enum {
    FIELD_MIRROR_MODIFIERS,
    FIELD_BUFFER_LIMIT,
    FIELD_MD5_STATE,
    FIELD_SHA1_STATE,
    FIELD_SHA256_STATE,
    FIELD_SHA512_STATE,
    FIELD_AES_KEY,
    FIELD_MODE_CIPHER,
    FIELD_CBC_FEEDBACK,
    FIELD_COUNTER,
    FIELD_COUNTER_STREAM,
    FIELD_COUNTER_USED,
    ROUTINE_FIELD_COUNT,
} RoutineField;

extern const Field *routine_fields[ROUTINE_FIELD_COUNT];

/* Null unless the object has that field. */
GcRef routine_read_field(GcRef object, RoutineField field);

/* About 20 microseconds of work. */
enum { ROUTINE_MOST_BYTES = 256 * 1024, ROUTINE_MOST_SLOTS = 8 * 1024 };

/* Whether the array has `count` units of 1 << shift bytes from unit `start` on. */
static inline bool routine_is_inside(GcRef array, int32_t start, int64_t count, int shift) {
    return !gc_ref_is_null(array) && (start | count) >= 0 &&
           (start + count) << shift <= (int64_t)gc_array_length(array) << gc_layout_of(array)->element_shift;
}

/* The same, and those are not too many. */
static inline bool routine_has_range(GcRef array, int32_t start, int32_t count, int shift) {
    return routine_is_inside(array, start, count, shift) && (int64_t)count << shift <= ROUTINE_MOST_BYTES;
}

static inline uint64_t routine_word_at(const uint8_t *bytes) {
    uint64_t word = 0;
    __builtin_memcpy(&word, bytes, sizeof(word));
    return word;
}

/* arrays.c */
int32_t routine_copy_array(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count);
/* The parts of that for a caller that has checked the ranges, by the size of an element. */
typedef void RoutineMove(GcRef from, uint32_t from_index, GcRef to, uint32_t to_index, uint32_t count);
RoutineMove routine_move_1, routine_move_2, routine_move_4, routine_move_8, routine_move_slots;
int32_t routine_move_fitting_slots(GcRef from, uint32_t from_index, GcRef to, uint32_t to_index, uint32_t count);
/* Declines if native memory faults, and the real call then throws. */
int32_t routine_copy_memory(GcRef unsafe, GcRef from, int64_t from_offset, GcRef to, int64_t to_offset, int64_t size);
/* The index of the first element that differs, or the complement of the number left unchecked. */
int32_t routine_mismatch(GcRef a, int64_t a_offset, GcRef b, int64_t b_offset, int32_t length, int32_t shift);
/* The index of the first byte that differs, or `count`. */
size_t routine_first_difference(const uint8_t *a, const uint8_t *b, size_t count);

/* strings.c. An array of chars may be a byte[] that holds two bytes for each. */
int32_t routine_bytes_equal(GcRef a, GcRef b);
int32_t routine_bytes_compare(GcRef a, GcRef b);
int64_t routine_bytes_hash(GcRef array);
/* Goes on from `hash`. The code is newarray's for the elements, where boolean stands for a byte without a sign. */
int64_t routine_range_hash(GcRef array, int32_t start, int32_t count, int32_t hash, int32_t type_code);
int32_t routine_bytes_find_byte(GcRef array, int32_t wanted, int32_t start, int32_t end);
int32_t routine_bytes_find(GcRef text, int32_t end, GcRef pattern, int32_t length, int32_t start);
int32_t routine_bytes_count_positive(GcRef array, int32_t start, int32_t count);
int32_t routine_bytes_have_negative(GcRef array, int32_t start, int32_t count);
int32_t routine_chars_compare(GcRef a, GcRef b);
int32_t routine_chars_find_char(GcRef array, int32_t wanted, int32_t start, int32_t end);
int32_t routine_chars_find(GcRef text, int32_t end, GcRef pattern, int32_t length, int32_t start);
int32_t routine_chars_find_bytes(GcRef text, int32_t end, GcRef pattern, int32_t length, int32_t start);
int32_t routine_chars_from_bytes(GcRef from, int32_t start, int32_t end, GcRef to, int32_t to_index);
int32_t routine_chars_to_bytes(GcRef from, int32_t start, int32_t count, GcRef to);
int32_t routine_widen_bytes(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count);
/* Gives `count`, or 0 if a char does not fit. */
int32_t routine_narrow_chars(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count);
int32_t routine_encode_ascii(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count);
int32_t routine_encode_latin1(GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count);

/* big_numbers.c */
int32_t routine_multiply_digits(GcRef x, int32_t x_count, GcRef y, int32_t y_count, GcRef product);
int32_t routine_square_digits(GcRef x, int32_t count, GcRef square, int32_t square_count);
/* Adds `in` times a digit to `out`, ending `offset` digits before its end, and gives the carry. */
int64_t routine_multiply_add_digits(GcRef out, GcRef in, int32_t offset, int32_t count, int32_t factor);
/* x * y / 2^(32 * count) modulo n. `inverse` is -1 / n modulo 2^64. */
int32_t routine_montgomery_multiply(GcRef x, GcRef y, GcRef n, int32_t count, int64_t inverse, GcRef result);
int32_t routine_montgomery_square(GcRef x, GcRef n, int32_t count, int64_t inverse, GcRef result);
/* `count` digits go to `to` from `to_index` on, each made of two neighbours in `from`. */
int32_t routine_shift_digits_left(GcRef to, GcRef from, int32_t to_index, int32_t bits, int32_t count);
int32_t routine_shift_digits_right(GcRef to, GcRef from, int32_t to_index, int32_t bits, int32_t count);

/* hashes.c. A digest's routine takes in one block. */
bool routines_load_digests(void);
int32_t routine_md5(GcRef digest, GcRef bytes, int32_t start);
int32_t routine_sha1(GcRef digest, GcRef bytes, int32_t start);
int32_t routine_sha256(GcRef digest, GcRef bytes, int32_t start);
int32_t routine_sha512(GcRef digest, GcRef bytes, int32_t start);
bool routines_load_checksums(void);
int64_t routine_crc32_byte(int32_t sum, int32_t byte);
int64_t routine_crc32(int32_t sum, GcRef bytes, int32_t start, int32_t count);
int64_t routine_crc32c(int32_t sum, GcRef bytes, int32_t start, int32_t end);
int64_t routine_adler32(int32_t sum, GcRef bytes, int32_t start, int32_t count);

/* The machine's folder has these. */
bool routines_have_aes(void);
int32_t routine_aes_encrypt(GcRef cipher, GcRef in, int32_t in_start, GcRef out, int32_t out_start);
int32_t routine_aes_decrypt(GcRef cipher, GcRef in, int32_t in_start, GcRef out, int32_t out_start);
int32_t routine_cbc_encrypt(GcRef mode, GcRef in, int32_t in_start, int32_t count, GcRef out, int32_t out_start);
int32_t routine_cbc_decrypt(GcRef mode, GcRef in, int32_t in_start, int32_t count, GcRef out, int32_t out_start);
int32_t routine_counter_mode(GcRef mode, GcRef in, int32_t in_start, int32_t count, GcRef out, int32_t out_start);
int32_t routine_ghash(GcRef bytes, int32_t start, int32_t blocks, GcRef state, GcRef key);
bool routines_have_base64(void);
int32_t routine_base64_encode(GcRef from, int32_t start, int32_t end, GcRef to, int32_t to_index, int32_t is_for_urls);
/* Takes any number of whole groups before the first character that is no digit, and gives the number of their bytes. */
int32_t routine_base64_decode(GcRef from, int32_t start, int32_t end, GcRef to, int32_t to_index, int32_t is_for_urls);
