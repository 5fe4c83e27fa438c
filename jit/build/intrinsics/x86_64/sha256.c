/* One block of SHA-256 (FIPS 180-4), with the processor's instructions for it. */
#include "jit/build/intrinsics/routines.h"

#include "vm/object/array.h"

#include <cpuid.h>
#include <immintrin.h>
#include <math.h>

enum { BLOCK_BYTES = 64, ROUNDS = 64, STATE_WORDS = 8 };

static uint32_t round_constants[ROUNDS];
static uint32_t state_offset;

static bool is_prime(uint32_t number) {
    uint32_t divisor = 2;
    while (number % divisor != 0) {
        divisor++;
    }
    return divisor == number;
}

bool routine_sha256_prepare(uint32_t offset_of_state) {
    unsigned registers[4];
    if (!__get_cpuid_count(7, 0, &registers[0], &registers[1], &registers[2], &registers[3]) ||
        !(registers[1] & bit_SHA)) {
        return false;
    }
    /* The standard's constants are the first 32 bits after the point in the cube roots of the first primes. */
    for (uint32_t round = 0, number = 2; round < ROUNDS; number++) {
        if (is_prime(number)) {
            round_constants[round++] = (uint32_t)(uint64_t)(cbrtl(number) * 0x1p32L);
        }
    }
    state_offset = offset_of_state;
    return true;
}

/* The instructions want the eight words of the state as two vectors, ABEF and CDGH. */
__attribute__((target("sha,sse4.1"))) static void compress(uint32_t *state, const uint8_t *block) {
    const __m128i big_endian = _mm_set_epi8(12, 13, 14, 15, 8, 9, 10, 11, 4, 5, 6, 7, 0, 1, 2, 3);
    const __m128i abef_before = _mm_set_epi32((int)state[0], (int)state[1], (int)state[4], (int)state[5]);
    const __m128i cdgh_before = _mm_set_epi32((int)state[2], (int)state[3], (int)state[6], (int)state[7]);
    __m128i abef = abef_before;
    __m128i cdgh = cdgh_before;
    __m128i words[ROUNDS / 4];
#pragma GCC unroll 16
    for (int i = 0; i < ROUNDS / 4; i++) {
        if (i < 4) {
            words[i] = _mm_shuffle_epi8(_mm_loadu_si128((const __m128i *)block + i), big_endian);
        } else {
            __m128i seven_back = _mm_alignr_epi8(words[i - 1], words[i - 2], 4);
            words[i] = _mm_sha256msg2_epu32(_mm_add_epi32(_mm_sha256msg1_epu32(words[i - 4], words[i - 3]), seven_back),
                                            words[i - 1]);
        }
        __m128i sums = _mm_add_epi32(words[i], _mm_loadu_si128((const __m128i *)round_constants + i));
        cdgh = _mm_sha256rnds2_epu32(cdgh, abef, sums);
        abef = _mm_sha256rnds2_epu32(abef, cdgh, _mm_unpackhi_epi64(sums, sums));
    }
    abef = _mm_shuffle_epi32(_mm_add_epi32(abef, abef_before), _MM_SHUFFLE(0, 1, 2, 3));
    cdgh = _mm_shuffle_epi32(_mm_add_epi32(cdgh, cdgh_before), _MM_SHUFFLE(0, 1, 2, 3));
    _mm_storeu_si128((__m128i *)state, _mm_unpacklo_epi64(abef, cdgh));
    _mm_storeu_si128((__m128i *)state + 1, _mm_unpackhi_epi64(abef, cdgh));
}

int32_t routine_sha256(GcRef digest, GcRef bytes, int32_t start) {
    GcRef state = object_get_ref(current_thread, digest, state_offset);
    if (gc_ref_is_null(state) || array_length(state) != STATE_WORDS || gc_ref_is_null(bytes) || start < 0 ||
        start > array_length(bytes) - BLOCK_BYTES) {
        return ROUTINE_DECLINES;
    }
    compress(array_for_write(current_thread, state), (const uint8_t *)array_for_read(bytes) + start);
    return 0;
}
