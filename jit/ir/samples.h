/* Samples of the receivers of one call, as one compiled method reaches it. A helper that all the program shares meets
 * every class, but from one caller it may meet a single one. Samples are racy, and prove nothing. */
#pragma once

#include "jit/ir/ir.h"

enum { SAMPLED_CLASSES = 6 };

typedef struct {
    uint32_t class_word;
    uint32_t calls; /* at least */
} SampledClass;

typedef struct CallSamples {
    int32_t countdown; /* calls until the next sample. Compiled code knows that it comes first */
    uint32_t context;  /* a hash of the inlined calls that lead from `owner` to this one */
    uint32_t calls;    /* that the samples stand for */
    uint16_t count;
    uint8_t level; /* the JitLevel of the code that takes them */
    uint8_t round; /* how often `owner` had been optimised again when that code was made */
    SampledClass classes[SAMPLED_CLASSES];
    Method *owner;
    struct CallSamples *next;
} CallSamples;

/* The runtime provides these, for the compiler's thread. Samples last as long as their owner. */

/* The best that there are enough of, or null. */
const CallSamples *jit_find_samples(const Method *owner, uint32_t context);
/* Where new code is to put its samples. Null if it is to take none. */
CallSamples *jit_open_samples(Method *owner, uint32_t context, JitLevel level);
