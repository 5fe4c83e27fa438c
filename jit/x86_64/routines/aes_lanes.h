/* The long loops of AES and of GCM's hash. They are written once, in aes_lanes.inc, for vectors of one block or four.
 */
#pragma once

#include "base/base.h"

#include <immintrin.h>

enum { AES_BLOCK = 16, AES_MOST_ROUNDS = 14 };

typedef struct {
    __m128i keys[AES_MOST_ROUNDS + 1];
    int32_t rounds;
} AesSchedule;

/* A counter, a hash or its key: the block read as a big-endian number. */
typedef unsigned __int128 AesNumber;

typedef struct {
    size_t batch_blocks;
    /* The low half of the counter must not wrap. `out` may lie at or before `in`. */
    void (*count)(const AesSchedule *schedule, AesNumber counter, const uint8_t *in, uint8_t *out, size_t blocks);
    /* Decrypts a batch or more of CBC, where the block before `in` is the previous one and nothing overlaps. */
    void (*unchain)(const AesSchedule *schedule, const uint8_t *in, uint8_t *out, size_t blocks);
    AesNumber (*hash)(AesNumber hash, AesNumber key, const uint8_t *in, size_t blocks);
} AesLoops;

extern const AesLoops aes_loops_128, aes_loops_512;
