/* See aes_lanes.h. The including file defines the vector, Lanes, and the instructions on it. */
#include <string.h>

/* The instructions have a latency of several cycles, so a batch of independent vectors goes through them together. */
enum { LANES = sizeof(Lanes) / AES_BLOCK, BATCH = 8, BATCH_BLOCKS = BATCH * LANES, HASH_BATCH = 4 };

#define EACH_OF(count, i) _Pragma("GCC unroll 8") for (size_t i = 0; i < (count); i++)

typedef union {
    Lanes all;
    __m128i blocks[LANES];
} Parts;

WITH_LANES ALWAYS_INLINE Lanes load(const void *bytes) {
    Lanes lanes;
    memcpy(&lanes, bytes, sizeof(lanes));
    return lanes;
}

WITH_LANES ALWAYS_INLINE void store(void *bytes, Lanes lanes) {
    memcpy(bytes, &lanes, sizeof(lanes));
}

WITH_LANES ALWAYS_INLINE Lanes reverse_bytes(Lanes lanes) {
    return SHUFFLE_BYTES(lanes, IN_EACH_LANE(_mm_set_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15)));
}

WITH_LANES ALWAYS_INLINE void run_rounds(const AesSchedule *schedule, Lanes *batch, bool decrypts) {
    Lanes key = IN_EACH_LANE(schedule->keys[0]);
    EACH_OF (BATCH, i) {
        batch[i] ^= key;
    }
    for (int32_t round = 1; round < schedule->rounds; round++) {
        key = IN_EACH_LANE(schedule->keys[round]);
        EACH_OF (BATCH, i) {
            batch[i] = decrypts ? ROUND(dec, batch[i], key) : ROUND(enc, batch[i], key);
        }
    }
    key = IN_EACH_LANE(schedule->keys[schedule->rounds]);
    EACH_OF (BATCH, i) {
        batch[i] = decrypts ? ROUND(declast, batch[i], key) : ROUND(enclast, batch[i], key);
    }
}

WITH_LANES ALWAYS_INLINE void make_stream(const AesSchedule *schedule, Lanes *counters, Lanes *stream) {
    EACH_OF (BATCH, i) {
        stream[i] = reverse_bytes(*counters);
        *counters = ADD_HALVES(*counters, IN_EACH_LANE(_mm_set_epi64x(0, LANES)));
    }
    run_rounds(schedule, stream, false);
}

WITH_LANES static void count(const AesSchedule *schedule, AesNumber counter, const uint8_t *in, uint8_t *out,
                             size_t blocks) {
    static const uint64_t lane_numbers[] = {0, 0, 1, 0, 2, 0, 3, 0};
    Lanes counters = ADD_HALVES(IN_EACH_LANE((__m128i)counter), load(lane_numbers));
    for (; blocks >= BATCH_BLOCKS; blocks -= BATCH_BLOCKS) {
        Lanes stream[BATCH];
        make_stream(schedule, &counters, stream);
        EACH_OF (BATCH, i) {
            store(out, load(in) ^ stream[i]);
            in += sizeof(Lanes);
            out += sizeof(Lanes);
        }
    }
    if (blocks > 0) {
        Lanes stream[BATCH];
        make_stream(schedule, &counters, stream);
        for (size_t i = 0; i < blocks; i++) {
            _mm_storeu_si128((__m128i *)out + i, _mm_loadu_si128((const __m128i *)in + i) ^ ((__m128i *)stream)[i]);
        }
    }
}

WITH_LANES static void unchain(const AesSchedule *schedule, const uint8_t *in, uint8_t *out, size_t blocks) {
    /* The last batch may overlap the one before it. */
    for (size_t done = 0; done < blocks; done += BATCH_BLOCKS) {
        size_t start = MIN(done, blocks - BATCH_BLOCKS) * AES_BLOCK;
        Lanes batch[BATCH];
        EACH_OF (BATCH, i) {
            batch[i] = load(in + start + i * sizeof(Lanes));
        }
        run_rounds(schedule, batch, true);
        EACH_OF (BATCH, i) {
            store(out + start + i * sizeof(Lanes), load(in + start + i * sizeof(Lanes) - AES_BLOCK) ^ batch[i]);
        }
    }
}

/* GCM numbers its bits from the top. Read from the bottom, its field is that of x^128 + x^127 + x^126 + x^121 + 1, and
 * its product is a * b * x / x^128. So the key is multiplied by x once, and a product is reduced as Montgomery's is:
 * twice, a multiple of the polynomial clears its lowest 64 bits, which are then dropped. */
#define POLYNOMIAL_HIGH UINT64_C(0xc200000000000000)

/* A sum of products, not yet reduced. The parts start at x^0, x^64 and x^128. */
typedef struct {
    Lanes low, middle, high;
} Products;

WITH_LANES ALWAYS_INLINE void add_product(Products *sum, Lanes a, Lanes b) {
    sum->low ^= CARRYLESS_PRODUCT(a, b, 0x00);
    sum->middle ^= CARRYLESS_PRODUCT(a, b, 0x01) ^ CARRYLESS_PRODUCT(a, b, 0x10);
    sum->high ^= CARRYLESS_PRODUCT(a, b, 0x11);
}

WITH_LANES ALWAYS_INLINE Lanes drop_low_half(Lanes part) {
    Lanes swapped =
        SHUFFLE_BYTES(part, IN_EACH_LANE(_mm_set_epi8(7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8)));
    return swapped ^ CARRYLESS_PRODUCT(part, IN_EACH_LANE(_mm_set1_epi64x((int64_t)POLYNOMIAL_HIGH)), 0x00);
}

WITH_LANES ALWAYS_INLINE Parts reduce(const Products *sum) {
    return (Parts){sum->high ^ drop_low_half(sum->middle ^ drop_low_half(sum->low))};
}

WITH_LANES ALWAYS_INLINE __m128i multiply(__m128i a, __m128i b) {
    Products product = {0};
    add_product(&product, IN_EACH_LANE(a), IN_EACH_LANE(b));
    return reduce(&product).blocks[0];
}

/* Each block of a batch is multiplied by the power of the key that it would have met by the batch's end. */
WITH_LANES static __m128i hash_batches(__m128i state, __m128i key, const uint8_t *in, size_t batches) {
    enum { POWERS = HASH_BATCH * LANES };
    static const int64_t first_lane[8] = {-1, -1};
    __m128i falling[POWERS];
    falling[POWERS - 1] = key;
    for (int power = 2; power <= POWERS; power++) {
        falling[POWERS - power] = multiply(falling[POWERS - power / 2], falling[POWERS - (power + 1) / 2]);
    }
    for (; batches > 0; batches--) {
        Products sum = {0};
        Lanes carried = IN_EACH_LANE(state) & load(first_lane);
        EACH_OF (HASH_BATCH, i) {
            add_product(&sum, reverse_bytes(load(in)) ^ carried, load(&falling[i * LANES]));
            carried = (Lanes){0};
            in += sizeof(Lanes);
        }
        Parts parts = reduce(&sum);
        state = _mm_setzero_si128();
        EACH_OF (LANES, i) {
            state ^= parts.blocks[i];
        }
    }
    return state;
}

WITH_LANES static AesNumber hash(AesNumber start, AesNumber key, const uint8_t *in, size_t blocks) {
    enum { HASH_BLOCKS = HASH_BATCH * LANES };
    __m128i factor = (__m128i)(key << 1 ^ (key >> 127 ? (AesNumber)POLYNOMIAL_HIGH << 64 | 1 : 0));
    __m128i state = (__m128i)start;
    size_t done = blocks - blocks % HASH_BLOCKS;
    if (done > 0) {
        state = hash_batches(state, factor, in, done / HASH_BLOCKS);
    }
    for (; done < blocks; done++) {
        Parts next = {reverse_bytes(IN_EACH_LANE(_mm_loadu_si128((const __m128i *)in + done)))};
        state = multiply(state ^ next.blocks[0], factor);
    }
    return (AesNumber)state;
}

const AesLoops LOOPS = {BATCH_BLOCKS, count, unchain, hash};
