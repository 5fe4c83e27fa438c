/* The switches of the builder and the passes. jit/ir/options.c names and describes them. */
#pragma once

#include "base/base.h"

typedef struct {
    bool inlines, uses_intrinsics, speculates, samples_receivers, coarsens_locks;
    int64_t trivial_inline_size, inline_size, hot_inline_size, inline_depth, inline_node_limit, small_code_size;
    bool analyzes_escapes, predicates_loops, optimizes_barriers, converts_branches, vectorizes, unswitches;
    int64_t unroll_limit;
    bool fences_constructors;
    bool verifies_ir, prints_inlining, prints_barrier_statistics, prints_pass_times;
    const char *print_ir;
    bool serves_debugger; /* every local keeps its value, and every throw goes through the run time */
} JitPassOptions;

extern JitPassOptions jit_pass_options;
