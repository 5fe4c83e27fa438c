/* The one table of the flags that steer compilation. Those of the passes are in jit_pass_flags. */
#include "jit/options.h"

#include "jit/jit.h"

JitOptions jit_options = {
    .use_compiler = true,
    .is_tiered = true,
    .in_background = true,
    .stop_at_level = 4,
    .compile_threshold = 120,
    .optimize_threshold = 5000,
    .loop_threshold = 2000,
    .replaces_loops = true,
    .patches_barriers = true,
    .code_cache_size = 240 * MB,
    .avx_level = 3,
    .last_id = INT32_MAX,
    .deoptimize_interval = 100,
    .collect_interval = 1000,
};

#define OPTION(field) &jit_options.field
#define COUNT .minimum = 1, .maximum = 1 << 30

const Flag jit_flags[] = {
    {"UseCompiler", FLAG_BOOL, OPTION(use_compiler), .help = "Compile hot methods to machine code"},
    {"TieredCompilation", FLAG_BOOL, OPTION(is_tiered), .help = "Compile a method quickly before optimising it"},
    {"TieredStopAtLevel", FLAG_INT, OPTION(stop_at_level),
     .help = "0: interpret; 1 to 3: compile quickly; 4: optimise too", .maximum = 4},
    {"BackgroundCompilation", FLAG_BOOL, OPTION(in_background),
     .help = "Let a thread run on while its method is compiled"},
    {"CompileThreshold", FLAG_INT, OPTION(compile_threshold),
     .help = "Calls and loop iterations before a method is compiled", COUNT},
    {"OptimizeThreshold", FLAG_INT, OPTION(optimize_threshold),
     .help = "Calls and loop iterations of quick code before it is optimised", COUNT},
    {"BackEdgeThreshold", FLAG_INT, OPTION(loop_threshold),
     .help = "Interpreted iterations before a running loop is compiled", COUNT},
    {"UseOnStackReplacement", FLAG_BOOL, OPTION(replaces_loops), .help = "Move a running loop to compiled code"},
    {"PatchIdleBarriers", FLAG_BOOL, OPTION(patches_barriers),
     .help = "Switch the barriers of optimised code off between cycles"},
    {"ReservedCodeCacheSize", FLAG_SIZE, OPTION(code_cache_size), .help = "The most memory for compiled code",
     .minimum = MB, .maximum = 2 * GB},
    {"UseAVX", FLAG_INT, OPTION(avx_level),
     .help = "The newest vector extensions to use: 0 for none, 1 for AVX, 2 for AVX2, 3 for AVX-512", .maximum = 3},
    {"CompileOnly", FLAG_STRING, OPTION(only),
     .help = "Compile only these methods: patterns such as java.util.*::get*, with commas between"},
    {"CompileExclude", FLAG_STRING, OPTION(excluded),
     .help = "Do not compile these methods: patterns as for CompileOnly"},
    {"CIStart", FLAG_INT, OPTION(first_id), .help = "Skip the compilations before the one with this number",
     .maximum = INT32_MAX},
    {"CIStop", FLAG_INT, OPTION(last_id), .help = "Skip the compilations from the one with this number on",
     .maximum = INT32_MAX},
    {"PrintCompilation", FLAG_BOOL, OPTION(print_compilation),
     .help = "Print a line when a method is compiled, or its code is discarded"},
    {"PrintAssembly", FLAG_BOOL, OPTION(print_assembly), .help = "List compiled code, with its barriers labelled"},
    {"CITime", FLAG_BOOL, OPTION(print_times), .help = "Print the compiler's time and output at exit"},
    {"PerfMap", FLAG_BOOL, OPTION(perf_map), .help = "Name compiled code for perf, in /tmp/perf-PID.map"},
    {"DeoptimizeALot", FLAG_BOOL, OPTION(deoptimize_a_lot),
     .help = "Testing: deoptimise frames at polls, allocations, locks and returns"},
    {"DeoptimizeALotInterval", FLAG_INT, OPTION(deoptimize_interval),
     .help = "Testing: do that at one in so many such points", COUNT},
    {"FullGCALot", FLAG_BOOL, OPTION(collect_a_lot),
     .help = "Testing: collect at the polls, allocations and locks of compiled code"},
    {"FullGCALotInterval", FLAG_INT, OPTION(collect_interval), .help = "Testing: do that at one in so many such points",
     COUNT},
    {0},
};
