/* The instructions that compiled code may use beyond SSE2. Invariant: fixed before any code is generated. */
#pragma once

#include "base/base.h"

typedef struct {
    bool sse4, popcnt, lzcnt, bmi1, bmi2, avx, avx2, fma;
    bool aes, aes_512; /* with carry-less products. Only routines use these */
} CpuFeatures;

extern CpuFeatures cpu;

/* `avx_level` is -XX:UseAVX: 0 keeps to the instructions without a VEX prefix, and 1 leaves out those of AVX2's day. */
void cpu_detect(int64_t avx_level);
