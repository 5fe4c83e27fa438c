/* The instructions that compiled code may use beyond SSE2. Invariant: fixed before any code is generated. */
#pragma once

#include "base/base.h"

typedef struct {
    bool sse4, popcnt, lzcnt, bmi1, bmi2, avx, avx2, fma;
    bool avx512;       /* with its forms for longs, and for 32 bytes: compiled code has no wider vectors */
    bool aes, aes_512; /* with carry-less products. Only routines use these */
} CpuFeatures;

extern CpuFeatures cpu;

/* `avx_level` is -XX:UseAVX: 0 keeps to the instructions without a VEX prefix, 1 leaves out those of AVX2's day, and 2
 * AVX-512. */
void cpu_detect(int64_t avx_level);
