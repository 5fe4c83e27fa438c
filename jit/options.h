/* The settings of the back end and the runtime. Invariant: they do not change after jit_initialize. */
#pragma once

#include "base/base.h"

typedef struct {
    bool use_compiler, is_tiered, in_background;
    int64_t stop_at_level;
    int64_t compile_threshold, optimize_threshold, loop_threshold;
    bool replaces_loops, patches_barriers;
    size_t code_cache_size;
    int64_t avx_level;

    const char *only, *excluded;
    int64_t first_id, last_id;

    bool print_compilation, print_assembly, print_times, perf_map;
    bool deoptimize_a_lot, collect_a_lot;
    int64_t deoptimize_interval, collect_interval;
} JitOptions;

extern JitOptions jit_options;

/* Whether polls, allocations and locks always take their slow paths. */
static inline bool jit_options_stress_safepoints(void) {
    return jit_options.deoptimize_a_lot || jit_options.collect_a_lot;
}
