/* AES, its CBC and counter modes, and GCM's hash, with the processor's instructions for them. No library does this job,
 * since the key schedules and the chaining state lie in the class library's objects and in its formats. */
#include "jit/frontend/intrinsics/routines.h"

#include "jit/x86_64/cpu.h"
#include "jit/x86_64/routines/aes_lanes.h"
#include "vm/object/array.h"

#define WITH_AES __attribute__((target("aes,sse4.1")))

/* What a routine reads and writes. The two may be the same bytes. */
typedef struct {
    const uint8_t *in;
    uint8_t *out;
} Ends;

bool routines_have_aes(void) {
    return cpu.aes;
}

static const AesLoops *loops_for(size_t blocks) {
    return cpu.aes_512 && blocks >= aes_loops_512.batch_blocks ? &aes_loops_512 : &aes_loops_128;
}

static __m128i load(const void *bytes) {
    return _mm_loadu_si128(bytes);
}

static void store(void *bytes, __m128i block) {
    _mm_storeu_si128(bytes, block);
}

/* The library keeps round keys as big-endian ints, and for decryption puts the last one first. */
WITH_AES static bool read_schedule(AesSchedule *schedule, GcRef cipher, bool decrypts) {
    GcRef words = routine_read_field(cipher, FIELD_AES_KEY);
    int32_t count = gc_ref_is_null(words) ? 0 : array_length(words) / 4;
    if (count < 2 || count > AES_MOST_ROUNDS + 1) {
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

WITH_AES ALWAYS_INLINE __m128i run_rounds(const AesSchedule *schedule, __m128i block, bool decrypts) {
    block ^= schedule->keys[0];
    for (int32_t round = 1; round < schedule->rounds; round++) {
        __m128i key = schedule->keys[round];
        block = decrypts ? _mm_aesdec_si128(block, key) : _mm_aesenc_si128(block, key);
    }
    __m128i last = schedule->keys[schedule->rounds];
    return decrypts ? _mm_aesdeclast_si128(block, last) : _mm_aesenclast_si128(block, last);
}

/* False too if the output would overwrite input that is still to be read. */
static bool find_ends(Ends *ends, GcRef in, int32_t in_start, int32_t count, GcRef out, int32_t out_start) {
    if (!routine_is_inside(in, in_start, count, 0) || !routine_is_inside(out, out_start, count, 0)) {
        return false;
    }
    ends->out = (uint8_t *)array_for_write(current_thread, out) + out_start;
    ends->in = (const uint8_t *)array_for_read(in) + in_start;
    return ends->out <= ends->in || ends->out >= ends->in + count;
}

/* Null unless the field holds an array of one block. */
static uint8_t *block_in(GcRef mode, RoutineField field) {
    GcRef array = routine_read_field(mode, field);
    return !gc_ref_is_null(array) && array_length(array) == AES_BLOCK ? array_for_write(current_thread, array) : NULL;
}

WITH_AES ALWAYS_INLINE int32_t crypt_block(GcRef cipher, GcRef in, int32_t in_start, GcRef out, int32_t out_start,
                                           bool decrypts) {
    AesSchedule schedule;
    Ends ends;
    if (!read_schedule(&schedule, cipher, decrypts) || !find_ends(&ends, in, in_start, AES_BLOCK, out, out_start)) {
        return ROUTINE_DECLINES;
    }
    store(ends.out, run_rounds(&schedule, load(ends.in), decrypts));
    return 0;
}

WITH_AES int32_t routine_aes_encrypt(GcRef cipher, GcRef in, int32_t in_start, GcRef out, int32_t out_start) {
    return crypt_block(cipher, in, in_start, out, out_start, false);
}

WITH_AES int32_t routine_aes_decrypt(GcRef cipher, GcRef in, int32_t in_start, GcRef out, int32_t out_start) {
    return crypt_block(cipher, in, in_start, out, out_start, true);
}

WITH_AES static void chain(const AesSchedule *schedule, Ends ends, size_t blocks, uint8_t *feedback) {
    __m128i previous = load(feedback);
    for (size_t done = 0; done < blocks * AES_BLOCK; done += AES_BLOCK) {
        previous = run_rounds(schedule, load(ends.in + done) ^ previous, false);
        store(ends.out + done, previous);
    }
    store(feedback, previous);
}

WITH_AES static void unchain(const AesSchedule *schedule, Ends ends, size_t blocks, uint8_t *feedback) {
    size_t singles = blocks > aes_loops_128.batch_blocks ? 1 : blocks;
    for (size_t done = 0; done < singles * AES_BLOCK; done += AES_BLOCK) {
        store(ends.out + done, run_rounds(schedule, load(ends.in + done), true) ^ load(feedback));
        store(feedback, load(ends.in + done));
    }
    if (singles < blocks) {
        loops_for(blocks - 1)->unchain(schedule, ends.in + AES_BLOCK, ends.out + AES_BLOCK, blocks - 1);
        store(feedback, load(ends.in + (blocks - 1) * AES_BLOCK));
    }
}

WITH_AES ALWAYS_INLINE int32_t chain_blocks(GcRef mode, GcRef in, int32_t in_start, int32_t count, GcRef out,
                                            int32_t out_start, bool decrypts) {
    AesSchedule schedule;
    Ends ends;
    uint8_t *feedback = block_in(mode, FIELD_CBC_FEEDBACK);
    if (feedback == NULL || count % AES_BLOCK != 0 ||
        !read_schedule(&schedule, routine_read_field(mode, FIELD_MODE_CIPHER), decrypts) ||
        !find_ends(&ends, in, in_start, count, out, out_start) ||
        (decrypts && ends.out <= ends.in && ends.out + count > ends.in)) {
        return ROUTINE_DECLINES;
    }
    if (count > ROUTINE_PIECE_BYTES) {
        return ROUTINE_NEEDS_PIECES;
    }
    (decrypts ? unchain : chain)(&schedule, ends, (size_t)count / AES_BLOCK, feedback);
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

WITH_AES int32_t routine_counter_mode(GcRef mode, GcRef in, int32_t in_start, int32_t count, GcRef out,
                                      int32_t out_start) {
    AesSchedule schedule;
    Ends ends;
    uint8_t *counter_bytes = block_in(mode, FIELD_COUNTER);
    uint8_t *stream = block_in(mode, FIELD_COUNTER_STREAM);
    if (counter_bytes == NULL || stream == NULL || routine_fields[FIELD_COUNTER_USED] == NULL ||
        !read_schedule(&schedule, routine_read_field(mode, FIELD_MODE_CIPHER), false) ||
        !find_ends(&ends, in, in_start, count, out, out_start)) {
        return ROUTINE_DECLINES;
    }
    if (count > ROUTINE_PIECE_BYTES) {
        return ROUTINE_NEEDS_PIECES;
    }
    uint32_t *used_field = object_write_address(current_thread, mode, routine_fields[FIELD_COUNTER_USED]->offset);
    uint32_t used = *used_field;
    AesNumber counter = (AesNumber)reverse_bytes(load(counter_bytes));
    for (int32_t done = 0; done < count;) {
        if (used < AES_BLOCK) {
            ends.out[done] = ends.in[done] ^ stream[used++];
            done++;
        } else if (count - done >= AES_BLOCK) {
            size_t blocks = MIN((size_t)(count - done) / AES_BLOCK - 1, ~(uint64_t)counter) + 1;
            loops_for(blocks)->count(&schedule, counter, ends.in + done, ends.out + done, blocks);
            counter += blocks;
            done += (int32_t)blocks * AES_BLOCK;
        } else {
            store(stream, run_rounds(&schedule, reverse_bytes((__m128i)counter++), false));
            used = 0;
        }
    }
    store(counter_bytes, reverse_bytes((__m128i)counter));
    *used_field = used;
    return count;
}

/* The state and the key are two longs each, the high one first. */
int32_t routine_ghash(GcRef bytes, int32_t start, int32_t blocks, GcRef state, GcRef key) {
    if (!routine_is_inside(bytes, start, (int64_t)blocks * AES_BLOCK, 0) || !routine_has_range(state, 0, 2, 3) ||
        !routine_has_range(key, 0, 2, 3)) {
        return ROUTINE_DECLINES;
    }
    if (blocks > ROUTINE_PIECE_BYTES / AES_BLOCK) {
        return ROUTINE_NEEDS_PIECES;
    }
    uint64_t *halves = array_for_write(current_thread, state);
    const uint64_t *key_halves = array_for_read(key);
    const uint8_t *next = (const uint8_t *)array_for_read(bytes) + start;
    AesNumber hash = loops_for((size_t)blocks)
                         ->hash((AesNumber)halves[0] << 64 | halves[1], (AesNumber)key_halves[0] << 64 | key_halves[1],
                                next, (size_t)blocks);
    halves[0] = (uint64_t)(hash >> 64);
    halves[1] = (uint64_t)hash;
    return 0;
}
