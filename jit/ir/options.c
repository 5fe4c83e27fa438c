/* The flags of the builder and the passes. HotSpot's names are used where it has the same switch. */
#include "jit/ir/options.h"

#include "jit/pipeline.h"
#include "jit/target.h"

JitPassOptions jit_pass_options = {
    .inlines = true,
    .uses_intrinsics = true,
    .speculates = true,
    .samples_receivers = true,
    .coarsens_locks = true,
    .trivial_inline_size = 10,
    .inline_size = 35,
    .hot_inline_size = 325,
    .inline_depth = 15,
    .inline_node_limit = 4000,
    .small_code_size = 2500,
    .analyzes_escapes = true,
    .predicates_loops = true,
    .optimizes_barriers = true,
    .converts_branches = true,
    .vectorizes = true,
    .unswitches = true,
    .unroll_limit = 16,
    .fences_constructors = MACHINE_REORDERS_STORES,
#ifdef SHENVM_DEBUG
    .verifies_ir = true,
#endif
};

#define SWITCH(flag, member, text) \
    { .name = flag, .type = FLAG_BOOL, .value = &jit_pass_options.member, .help = text }
#define NUMBER(flag, member, text) \
    { .name = flag, .type = FLAG_INT, .value = &jit_pass_options.member, .help = text, .maximum = 100000 }

const Flag jit_pass_flags[] = {
    SWITCH("Inline", inlines, "Inline calls"),
    SWITCH("InlineIntrinsics", uses_intrinsics, "Compile well-known library methods to special code"),
    SWITCH("SpeculateOnProfiles", speculates, "Leave out the paths and classes that the profile has not seen"),
    SWITCH("SampleReceivers", samples_receivers, "Find the frequent receivers of calls that meet several classes"),
    NUMBER("MaxTrivialSize", trivial_inline_size, "Bytecode size up to which any call is inlined"),
    NUMBER("MaxInlineSize", inline_size, "Bytecode size up to which a call that is not cold is inlined"),
    NUMBER("FreqInlineSize", hot_inline_size, "Bytecode size up to which a hot call is inlined"),
    NUMBER("MaxInlineLevel", inline_depth, "Deepest nesting of inlined calls"),
    NUMBER("NodeCountInliningCutoff", inline_node_limit,
           "Size of the graph from which on only small, hot calls are inlined"),
    NUMBER("InlineSmallCode", small_code_size, "Bytes of compiled code above which a method is called, not inlined"),
    SWITCH("DoEscapeAnalysis", analyzes_escapes, "Take apart the objects that never escape, and drop their locks"),
    SWITCH("EliminateLocks", coarsens_locks, "Keep a lock that would soon be taken again"),
    SWITCH("UseLoopPredicate", predicates_loops, "Move guards and range checks in front of their loop"),
    SWITCH("ConvertBranchesToSelects", converts_branches, "Use conditional moves for small, unpredictable branches"),
    SWITCH("UseSuperWord", vectorizes, "Run simple loops over arrays on vectors"),
    SWITCH("LoopUnswitching", unswitches, "Make a copy of a small loop for each side of an invariant branch"),
    NUMBER("LoopUnrollLimit", unroll_limit, "The most operations in a loop that is unrolled"),
    SWITCH("ShenandoahOptimizeBarriers", optimizes_barriers, "Remove, merge and hoist barriers in compiled code"),
    SWITCH("PublicationFences", fences_constructors,
           "End constructors with the fence for final fields, which x86_64 does not need"),
    SWITCH("VerifyIR", verifies_ir, "Check the graph after each pass, and every barrier at the end"),
    SWITCH("PrintInlining", prints_inlining, "Print each decision about inlining"),
    SWITCH("PrintBarrierStatistics", prints_barrier_statistics,
           "At exit, print the barriers emitted and removed, by rule"),
    SWITCH("PrintPassTimes", prints_pass_times, "At exit, print the time that each pass took"),
    {.name = "PrintIR",
     .type = FLAG_STRING,
     .value = &jit_pass_options.print_ir,
     .help = "Print the graph after each pass, for methods whose Class.name contains this text"},
    {0},
};
