/* Base64 with AVX2: 24 bytes for 32 characters at a time, and single groups of three for four at the end.
 * The shuffles and products follow the method of Mula and Lemire. */
#include "jit/frontend/intrinsics/routines.h"

#include "jit/x86_64/cpu.h"
#include "vm/object/array.h"

#include <immintrin.h>

#define WITH_AVX2 __attribute__((target("avx2")))
#define IN_BOTH_HALVES(...) _mm256_broadcastsi128_si256(_mm_setr_epi8(__VA_ARGS__))

enum { GROUP_BYTES = 3, GROUP_CHARACTERS = 4, VECTOR_GROUPS = 8 };

typedef int8_t Bytes __attribute__((vector_size(32)));
typedef uint32_t Groups __attribute__((vector_size(32)));

/* The characters for 62 and 63. The rest is the same in both alphabets. */
typedef struct {
    int8_t second_last, last;
} Alphabet;

static Alphabet alphabet_for(int32_t is_for_urls) {
    return is_for_urls ? (Alphabet){'-', '_'} : (Alphabet){'+', '/'};
}

bool routines_have_base64(void) {
    return cpu.avx2;
}

WITH_AVX2 ALWAYS_INLINE void encode_vector(const uint8_t *in, uint8_t *out, Alphabet alphabet) {
    __m256i halves = _mm256_loadu2_m128i((const __m128i *)(in + 8), (const __m128i *)in);
    /* Each half of a group's word gets the two bytes that hold two of its digits. Products shift those into place. */
    Groups bits =
        (Groups)_mm256_shuffle_epi8(halves, _mm256_setr_epi8(1, 0, 2, 1, 4, 3, 5, 4, 7, 6, 8, 7, 10, 9, 11, 10, 5, 4, 6,
                                                             5, 8, 7, 9, 8, 11, 10, 12, 11, 14, 13, 15, 14));
    __m256i even = _mm256_mulhi_epu16((__m256i)(bits & (63 << 22 | 63 << 10)), _mm256_set1_epi32(1 << 26 | 1 << 6));
    __m256i odd = _mm256_mullo_epi16((__m256i)(bits & (63 << 16 | 63 << 4)), _mm256_set1_epi32(1 << 24 | 1 << 4));
    Bytes digits = (Bytes)(even | odd);
    /* Capitals are kind 0, small letters kind 1, and each later digit is a kind of its own. */
    Bytes kinds = (Bytes)_mm256_subs_epu8((__m256i)digits, _mm256_set1_epi8(51)) - (digits > 25);
    enum { FIGURE = '0' - 52 };
    __m256i distances =
        IN_BOTH_HALVES('A', 'a' - 26, FIGURE, FIGURE, FIGURE, FIGURE, FIGURE, FIGURE, FIGURE, FIGURE, FIGURE, FIGURE,
                       (char)(alphabet.second_last - 62), (char)(alphabet.last - 63), 0, 0);
    _mm256_storeu_si256((__m256i *)out,
                        _mm256_add_epi8((__m256i)digits, _mm256_shuffle_epi8(distances, (__m256i)kinds)));
}

static void encode_group(const uint8_t *in, uint8_t *out, int32_t is_for_urls) {
#define COMMON "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"
    const char *characters = is_for_urls ? COMMON "-_" : COMMON "+/";
    uint32_t bits = (uint32_t)in[0] << 16 | (uint32_t)in[1] << 8 | in[2];
    for (int i = 0; i < GROUP_CHARACTERS; i++) {
        out[i] = (uint8_t)characters[bits >> (18 - 6 * i) & 63];
    }
}

WITH_AVX2 int32_t routine_base64_encode(GcRef from, int32_t start, int32_t end, GcRef to, int32_t to_index,
                                        int32_t is_for_urls) {
    int64_t size = (int64_t)end - start;
    size_t groups = (size_t)size / GROUP_BYTES;
    if (size % GROUP_BYTES != 0 || !routine_is_inside(from, start, size, 0) ||
        !routine_is_inside(to, to_index, (int64_t)groups * GROUP_CHARACTERS, 0) ||
        gc_ref_equal(&current_thread->gc, from, to)) {
        return ROUTINE_DECLINES;
    }
    if (size > ROUTINE_PIECE_BYTES) {
        return ROUTINE_NEEDS_PIECES;
    }
    uint8_t *out = (uint8_t *)array_for_write(current_thread, to) + to_index;
    const uint8_t *in = (const uint8_t *)array_for_read(from) + start;
    /* The last vector may overlap the one before it. */
    for (size_t done = 0; groups >= VECTOR_GROUPS && done < groups; done += VECTOR_GROUPS) {
        done = MIN(done, groups - VECTOR_GROUPS);
        encode_vector(in + done * GROUP_BYTES, out + done * GROUP_CHARACTERS, alphabet_for(is_for_urls));
    }
    for (size_t done = 0; groups < VECTOR_GROUPS && done < groups; done++) {
        encode_group(in + done * GROUP_BYTES, out + done * GROUP_CHARACTERS, is_for_urls);
    }
    return 0;
}

/* A character's row is its high four bits, and its column the low four. */
typedef struct {
    __m256i kind_of_row, kinds_in_column, distance_of_row;
} Decoding;

WITH_AVX2 ALWAYS_INLINE Decoding decoding_for(Alphabet alphabet) {
    enum {
        SIGN = 1,
        FIGURE = 2,
        EARLY = 4,
        LATE_CAPITAL = 8,
        LATE_SMALL = 16,
        LETTER = EARLY | LATE_CAPITAL | LATE_SMALL
    };
    enum { ANY = FIGURE | LETTER };
    char in_urls = alphabet.last == '_' ? -1 : 0;
    char plus = ~in_urls & SIGN, minus = in_urls & SIGN, slash = plus, line = in_urls & LATE_CAPITAL;
    return (Decoding){
        IN_BOTH_HALVES(0, 0, SIGN, FIGURE, EARLY, LATE_CAPITAL, EARLY, LATE_SMALL, 0, 0, 0, 0, 0, 0, 0, 0),
        IN_BOTH_HALVES(ANY & ~EARLY, ANY, ANY, ANY, ANY, ANY, ANY, ANY, ANY, ANY, LETTER, EARLY | plus, EARLY,
                       EARLY | minus, EARLY, EARLY | slash | line),
        IN_BOTH_HALVES(0, 0, (char)(62 - alphabet.second_last), 52 - '0', -'A', -'A', 26 - 'a', 26 - 'a', 0, 0, 0, 0, 0,
                       0, 0, 0)};
}

/* False, with nothing written, if a character is not of the alphabet. */
WITH_AVX2 ALWAYS_INLINE bool decode_vector(const uint8_t *in, uint8_t *out, Alphabet alphabet) {
    Decoding decoding = decoding_for(alphabet);
    __m256i text = _mm256_loadu_si256((const __m256i *)in);
    __m256i rows = (__m256i)((Groups)text >> 4 & 0x0f0f0f0f);
    __m256i kinds =
        _mm256_shuffle_epi8(decoding.kind_of_row, rows) & _mm256_shuffle_epi8(decoding.kinds_in_column, text);
    if (_mm256_movemask_epi8((__m256i)((Bytes)kinds == 0)) != 0) {
        return false;
    }
    /* The last character shares its row with others, and its digit has all six bits set. */
    __m256i sums = _mm256_add_epi8(text, _mm256_shuffle_epi8(decoding.distance_of_row, rows));
    Bytes digits = ((Bytes)sums | ((Bytes)text == alphabet.last)) & 63;
    __m256i pairs = _mm256_maddubs_epi16((__m256i)digits, _mm256_set1_epi16(1 << 8 | 1 << 6));
    __m256i groups = _mm256_madd_epi16(pairs, _mm256_set1_epi32(1 << 16 | 1 << 12));
    __m256i halves =
        _mm256_shuffle_epi8(groups, IN_BOTH_HALVES(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, -1, -1, -1, -1));
    __m256i bytes = _mm256_permutevar8x32_epi32(halves, _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 7, 7));
    _mm_storeu_si128((__m128i *)out, _mm256_castsi256_si128(bytes));
    _mm_storel_epi64((__m128i *)(out + 16), _mm256_extracti128_si256(bytes, 1));
    return true;
}

/* Returns how many groups it did. The last vector may overlap the one before it, unless that has overwritten it. */
WITH_AVX2 ALWAYS_INLINE size_t decode_vectors(const uint8_t *in, uint8_t *out, size_t groups, bool is_in_place,
                                              Alphabet alphabet) {
    size_t done = 0;
    while (groups - done >= VECTOR_GROUPS &&
           decode_vector(in + done * GROUP_CHARACTERS, out + done * GROUP_BYTES, alphabet)) {
        done += VECTOR_GROUPS;
    }
    size_t last = groups - VECTOR_GROUPS;
    bool may_finish = done > 0 && done < groups && done > last && !is_in_place;
    return may_finish && decode_vector(in + last * GROUP_CHARACTERS, out + last * GROUP_BYTES, alphabet) ? groups
                                                                                                         : done;
}

/* Negative for a character that is not of the alphabet. */
static int32_t digit_of(int8_t character, Alphabet alphabet) {
    return character >= 'a' && character <= 'z'   ? character - 'a' + 26
           : character >= 'A' && character <= 'Z' ? character - 'A'
           : character >= '0' && character <= '9' ? character - '0' + 52
           : character == alphabet.second_last    ? 62
           : character == alphabet.last           ? 63
                                                  : -1;
}

static bool decode_group(const uint8_t *in, uint8_t *out, Alphabet alphabet) {
    uint32_t bits = 0;
    for (int i = 0; i < GROUP_CHARACTERS; i++) {
        int32_t digit = digit_of((int8_t)in[i], alphabet);
        if (digit < 0) {
            return false;
        }
        bits = bits << 6 | (uint32_t)digit;
    }
    for (int i = 0; i < GROUP_BYTES; i++) {
        out[i] = (uint8_t)(bits >> (16 - 8 * i));
    }
    return true;
}

WITH_AVX2 int32_t routine_base64_decode(GcRef from, int32_t start, int32_t end, GcRef to, int32_t to_index,
                                        int32_t is_for_urls) {
    if (!routine_is_inside(from, start, (int64_t)end - start, 0) || !routine_is_inside(to, to_index, 0, 0)) {
        return ROUTINE_DECLINES;
    }
    size_t groups =
        MIN(MIN(end - start, ROUTINE_MOST_BYTES) / GROUP_CHARACTERS, (array_length(to) - to_index) / GROUP_BYTES);
    uint8_t *out = (uint8_t *)array_for_write(current_thread, to) + to_index;
    const uint8_t *in = (const uint8_t *)array_for_read(from) + start;
    Alphabet alphabet = alphabet_for(is_for_urls);
    groups -= groups > 0 && in[groups * GROUP_CHARACTERS - 1] == '=';
    bool is_in_place = gc_ref_equal(&current_thread->gc, from, to);
    /* Twice, so that the tables are constants. */
    size_t done = is_for_urls ? decode_vectors(in, out, groups, is_in_place, alphabet_for(true))
                              : decode_vectors(in, out, groups, is_in_place, alphabet_for(false));
    while (done < groups && decode_group(in + done * GROUP_CHARACTERS, out + done * GROUP_BYTES, alphabet)) {
        done++;
    }
    return (int32_t)done * GROUP_BYTES;
}
