/* The loops of aes_lanes.inc, with AES-NI. */
#include "jit/x86_64/routines/aes_lanes.h"

typedef __m128i Lanes;

#define LOOPS aes_loops_128
#define WITH_LANES __attribute__((target("aes,pclmul,sse4.1")))
#define IN_EACH_LANE(block) (block)
#define ROUND(kind, blocks, key) _mm_aes##kind##_si128(blocks, key)
#define CARRYLESS_PRODUCT _mm_clmulepi64_si128
#define SHUFFLE_BYTES _mm_shuffle_epi8
#define ADD_HALVES _mm_add_epi64

#include "jit/x86_64/routines/aes_lanes.inc"
