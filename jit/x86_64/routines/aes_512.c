/* The loops of aes_lanes.inc, with AVX-512. */
#include "jit/x86_64/routines/aes_lanes.h"

typedef __m512i Lanes;

#define LOOPS aes_loops_512
#define WITH_LANES __attribute__((target("vaes,vpclmulqdq,avx512f,avx512bw")))
#define IN_EACH_LANE _mm512_broadcast_i32x4
#define ROUND(kind, blocks, key) _mm512_aes##kind##_epi128(blocks, key)
#define CARRYLESS_PRODUCT _mm512_clmulepi64_epi128
#define SHUFFLE_BYTES _mm512_shuffle_epi8
#define ADD_HALVES _mm512_add_epi64

#include "jit/x86_64/routines/aes_lanes.inc"
