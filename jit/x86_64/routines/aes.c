/* AES, its CBC and counter modes, and GCM's hash, with the processor's instructions for them. No library does this job,
 * since the key schedules and the chaining state lie in the class library's objects and in its formats. */
#include "jit/frontend/intrinsics/routines.h"

#include "vm/object/array.h"

#include <cpuid.h>
#include <immintrin.h>

#define WITH_AES __attribute__((target("aes,pclmul,sse4.1")))

/* The instructions have a latency of several cycles, so independent blocks go through them together. */
enum { BLOCK = 16, MOST_ROUNDS = 14, BATCH = 8, MOST_BYTES = 64 * 1024 };

typedef struct {
    __m128i keys[MOST_ROUNDS + 1];
    int32_t rounds;
} Schedule;

/* What a routine reads and writes. The two may be the same bytes. */
typedef struct {
    const uint8_t *in;
    uint8_t *out;
} Ends;

bool routines_have_aes(void) {
    static unsigned features;
    if (features == 0) {
        unsigned others[3];
        __cpuid(1, others[0], others[1], features, others[2]);
    }
    return (features & bit_AES) && (features & bit_PCLMUL) && (features & bit_SSE4_1);
}

static __m128i load(const void *bytes) {
    return _mm_loadu_si128(bytes);
}

static void store(void *bytes, __m128i block) {
    _mm_storeu_si128(bytes, block);
}

/* The library keeps round keys as big-endian ints, and for decryption puts the last one first. */
WITH_AES static bool read_schedule(Schedule *schedule, GcRef cipher, bool decrypts) {
    GcRef words = routine_read_field(cipher, FIELD_AES_KEY);
    int32_t count = gc_ref_is_null(words) ? 0 : array_length(words) / 4;
    if (count < 2 || count > MOST_ROUNDS + 1) {
        return false;
    }
    const __m128i swap = _mm_set_epi8(12, 13, 14, 15, 8, 9, 10, 11, 4, 5, 6, 7, 0, 1, 2, 3);
    const __m128i *keys = array_for_read(words);
    for (int32_t i = 0; i < count; i++) {
        schedule->keys[i] = _mm_shuffle_epi8(load(&keys[decrypts ? (i + 1 == count ? 0 : i + 1) : i]), swap);
    }
    schedule->rounds = count - 1;
    return true;
}

WITH_AES ALWAYS_INLINE void run_rounds(const Schedule *schedule, __m128i *blocks, int count, bool decrypts) {
#pragma GCC unroll 8
    for (int i = 0; i < count; i++) {
        blocks[i] ^= schedule->keys[0];
    }
    for (int32_t round = 1; round < schedule->rounds; round++) {
        __m128i key = schedule->keys[round];
#pragma GCC unroll 8
        for (int i = 0; i < count; i++) {
            blocks[i] = decrypts ? _mm_aesdec_si128(blocks[i], key) : _mm_aesenc_si128(blocks[i], key);
        }
    }
    __m128i last = schedule->keys[schedule->rounds];
#pragma GCC unroll 8
    for (int i = 0; i < count; i++) {
        blocks[i] = decrypts ? _mm_aesdeclast_si128(blocks[i], last) : _mm_aesenclast_si128(blocks[i], last);
    }
}

/* False too if the output would overwrite input that is still to be read. */
static bool find_ends(Ends *ends, GcRef in, int32_t in_start, int32_t count, GcRef out, int32_t out_start) {
    if (count > MOST_BYTES || !routine_has_range(in, in_start, count, 0) ||
        !routine_has_range(out, out_start, count, 0)) {
        return false;
    }
    ends->out = (uint8_t *)array_for_write(current_thread, out) + out_start;
    ends->in = (const uint8_t *)array_for_read(in) + in_start;
    return ends->out <= ends->in || ends->out >= ends->in + count;
}

/* Null unless the field holds an array of one block. */
static uint8_t *block_in(GcRef mode, RoutineField field) {
    GcRef array = routine_read_field(mode, field);
    return !gc_ref_is_null(array) && array_length(array) == BLOCK ? array_for_write(current_thread, array) : NULL;
}

WITH_AES ALWAYS_INLINE int32_t crypt_block(GcRef cipher, GcRef in, int32_t in_start, GcRef out, int32_t out_start,
                                           bool decrypts) {
    Schedule schedule;
    Ends ends;
    if (!read_schedule(&schedule, cipher, decrypts) || !find_ends(&ends, in, in_start, BLOCK, out, out_start)) {
        return ROUTINE_DECLINES;
    }
    __m128i block = load(ends.in);
    run_rounds(&schedule, &block, 1, decrypts);
    store(ends.out, block);
    return 0;
}

WITH_AES int32_t routine_aes_encrypt(GcRef cipher, GcRef in, int32_t in_start, GcRef out, int32_t out_start) {
    return crypt_block(cipher, in, in_start, out, out_start, false);
}

WITH_AES int32_t routine_aes_decrypt(GcRef cipher, GcRef in, int32_t in_start, GcRef out, int32_t out_start) {
    return crypt_block(cipher, in, in_start, out, out_start, true);
}

WITH_AES ALWAYS_INLINE int32_t chain_blocks(GcRef mode, GcRef in, int32_t in_start, int32_t count, GcRef out,
                                            int32_t out_start, bool decrypts) {
    Schedule schedule;
    Ends ends;
    uint8_t *feedback = block_in(mode, FIELD_CBC_FEEDBACK);
    if (feedback == NULL || count % BLOCK != 0 ||
        !read_schedule(&schedule, routine_read_field(mode, FIELD_MODE_CIPHER), decrypts) ||
        !find_ends(&ends, in, in_start, count, out, out_start) || (decrypts && ends.in == ends.out)) {
        return ROUTINE_DECLINES;
    }
    __m128i previous = load(feedback);
    for (int32_t done = 0; done < count; done += BLOCK) {
        __m128i input = load(ends.in + done);
        __m128i block = decrypts ? input : _mm_xor_si128(input, previous);
        run_rounds(&schedule, &block, 1, decrypts);
        store(ends.out + done, decrypts ? _mm_xor_si128(block, previous) : block);
        previous = decrypts ? input : block;
    }
    store(feedback, previous);
    return count;
}

WITH_AES int32_t routine_cbc_encrypt(GcRef mode, GcRef in, int32_t in_start, int32_t count, GcRef out,
                                     int32_t out_start) {
    return chain_blocks(mode, in, in_start, count, out, out_start, false);
}

WITH_AES int32_t routine_cbc_decrypt(GcRef mode, GcRef in, int32_t in_start, int32_t count, GcRef out,
                                     int32_t out_start) {
    return chain_blocks(mode, in, in_start, count, out, out_start, true);
}

WITH_AES ALWAYS_INLINE __m128i reverse_bytes(__m128i block) {
    return _mm_shuffle_epi8(block, _mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
}

WITH_AES ALWAYS_INLINE void make_stream(const Schedule *schedule, unsigned __int128 *counter, __m128i *blocks,
                                        int count) {
#pragma GCC unroll 8
    for (int i = 0; i < count; i++, ++*counter) {
        blocks[i] = reverse_bytes(_mm_set_epi64x((int64_t)(*counter >> 64), (int64_t)*counter));
    }
    run_rounds(schedule, blocks, count, false);
}

WITH_AES int32_t routine_counter_mode(GcRef mode, GcRef in, int32_t in_start, int32_t count, GcRef out,
                                      int32_t out_start) {
    Schedule schedule;
    Ends ends;
    uint8_t *counter_bytes = block_in(mode, FIELD_COUNTER);
    uint8_t *stream = block_in(mode, FIELD_COUNTER_STREAM);
    if (counter_bytes == NULL || stream == NULL || routine_fields[FIELD_COUNTER_USED] == NULL ||
        !read_schedule(&schedule, routine_read_field(mode, FIELD_MODE_CIPHER), false) ||
        !find_ends(&ends, in, in_start, count, out, out_start)) {
        return ROUTINE_DECLINES;
    }
    uint32_t *used_field = object_write_address(current_thread, mode, routine_fields[FIELD_COUNTER_USED]->offset);
    uint32_t used = *used_field;
    unsigned __int128 counter = (unsigned __int128)reverse_bytes(load(counter_bytes));
    __m128i blocks[BATCH];
    for (int32_t done = 0; done < count;) {
        if (used < BLOCK) {
            ends.out[done] = ends.in[done] ^ stream[used++];
            done++;
        } else if (count - done >= BATCH * BLOCK) {
            make_stream(&schedule, &counter, blocks, BATCH);
#pragma GCC unroll 8
            for (int i = 0; i < BATCH; i++, done += BLOCK) {
                store(ends.out + done, load(ends.in + done) ^ blocks[i]);
            }
        } else {
            make_stream(&schedule, &counter, blocks, 1);
            store(stream, blocks[0]);
            used = 0;
        }
    }
    store(counter_bytes, reverse_bytes((__m128i)counter));
    *used_field = used;
    return count;
}

/* GCM numbers the bits from the top, so its product is the carry-less one shifted left by one, and the low half is the
 * one to reduce, by x^128 = x^7 + x^2 + x + 1. */
WITH_AES static unsigned __int128 multiply_in_field(unsigned __int128 a, unsigned __int128 b) {
    __m128i x = (__m128i)a;
    __m128i y = (__m128i)b;
    unsigned __int128 middle = (unsigned __int128)(_mm_clmulepi64_si128(x, y, 0x01) ^ _mm_clmulepi64_si128(x, y, 0x10));
    unsigned __int128 low = (unsigned __int128)_mm_clmulepi64_si128(x, y, 0x00) ^ middle << 64;
    unsigned __int128 high = (unsigned __int128)_mm_clmulepi64_si128(x, y, 0x11) ^ middle >> 64;
    high = high << 1 | low >> 127;
    low <<= 1;
    low ^= low << 127 ^ low << 126 ^ low << 121;
    return high ^ low ^ low >> 1 ^ low >> 2 ^ low >> 7;
}

/* The state and the key are two longs each, the high one first. */
WITH_AES int32_t routine_ghash(GcRef bytes, int32_t start, int32_t blocks, GcRef state, GcRef key) {
    if (blocks > MOST_BYTES / BLOCK || blocks < 0 || !routine_has_range(bytes, start, blocks * BLOCK, 0) ||
        !routine_has_range(state, 0, 2, 3) || !routine_has_range(key, 0, 2, 3)) {
        return ROUTINE_DECLINES;
    }
    uint64_t *halves = array_for_write(current_thread, state);
    const uint64_t *key_halves = array_for_read(key);
    const uint8_t *next = (const uint8_t *)array_for_read(bytes) + start;
    unsigned __int128 hash = (unsigned __int128)halves[0] << 64 | halves[1];
    unsigned __int128 factor = (unsigned __int128)key_halves[0] << 64 | key_halves[1];
    for (; blocks > 0; blocks--, next += BLOCK) {
        hash = multiply_in_field(hash ^ (unsigned __int128)reverse_bytes(load(next)), factor);
    }
    halves[0] = (uint64_t)(hash >> 64);
    halves[1] = (uint64_t)hash;
    return 0;
}
