/* The order of the passes. The quick level is the optimising one with the middle left out. */
#include "jit/pipeline.h"

#include "jit/frontend/frontend.h"
#include "jit/ir/dependences.h"
#include "jit/ir/fold/heap.h"
#include "jit/ir/print.h"
#include "jit/ir/verify.h"
#include "jit/passes/passes.h"

#include <string.h>
#include <time.h>

typedef struct {
    const char *name;
    _Atomic int64_t nanos, runs;
    _Atomic bool is_listed;
} PassRecord;

static PassRecord *records[32];
static _Atomic uint32_t record_count;

static int64_t thread_nanos(void) {
    struct timespec time = {0};
    if (jit_pass_options.prints_pass_times) {
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    }
    return time.tv_sec * 1000000000 + time.tv_nsec;
}

static char *name_of(const IrGraph *graph) {
    return memory_format("%s.%s", graph->request.method->holder->name->text, graph->request.method->name->text);
}

static void print_if_asked(const IrGraph *graph, const char *pass) {
    char *name = name_of(graph);
    if (strstr(name, jit_pass_options.print_ir) != NULL) {
        printf("---- %s, level %d, entry %d, after %s\n", name, graph->request.level, graph->request.entry_bci, pass);
        ir_print(graph, stdout);
    }
    free(name);
}

static void verify(IrGraph *graph, const char *(*check)(IrGraph *), const char *pass) {
    const char *violation = jit_pass_options.verifies_ir ? check(graph) : NULL;
    if (violation != NULL) {
        ir_print(graph, stderr);
        FATAL("the graph of %s is broken after %s: %s", name_of(graph), pass, violation);
    }
}

static void run_pass(IrGraph *graph, void (*pass)(IrGraph *), PassRecord *record) {
    int64_t start = thread_nanos();
    pass(graph);
    if (jit_pass_options.prints_pass_times) {
        record->nanos += thread_nanos() - start;
        record->runs++;
        if (!atomic_exchange(&record->is_listed, true)) {
            records[record_count++] = record;
        }
    }
    if (jit_pass_options.print_ir != NULL) {
        print_if_asked(graph, record->name);
    }
    verify(graph, ir_check_structure, record->name);
    if (!graph->tables->is_lowered) {
        verify(graph, ir_check_dependences, record->name);
    }
}

#define RUN(pass)                                   \
    do {                                            \
        static PassRecord record = {.name = #pass}; \
        run_pass(graph, pass_##pass, &record);      \
    } while (0)

static void pass_build(IrGraph *graph) {
    build_graph(graph);
    ir_analyze_control(graph);
    if (jit_pass_options.verifies_ir) {
        ir_vouch_for_bases(graph);
    }
}

static void run_passes(IrGraph *graph) {
    bool optimizes = graph->request.level == JIT_LEVEL_OPTIMIZING;
    RUN(build);
    RUN(simplify);
    if (optimizes && graph->loops.count > 0 && jit_pass_options.unroll_limit > 0) {
        RUN(unroll_short_loops);
    }
    if (optimizes && jit_pass_options.analyzes_escapes) {
        RUN(remove_dead_code);
        RUN(replace_objects);
    }
    if (optimizes && graph->loops.count > 0) {
        RUN(optimize_loops);
        RUN(simplify);
    }
    RUN(lower);
    if (optimizes && jit_pass_options.converts_branches) {
        RUN(convert_branches);
    }
    if (optimizes && jit_pass_options.coarsens_locks && graph->tables->has_locks &&
        !graph->tables->has_unpaired_locks) {
        RUN(coarsen_locks);
    }
    RUN(insert_barriers);
    if (optimizes && graph->loops.count > 0) {
        RUN(widen_loops);
        RUN(remove_short_polls);
    }
    RUN(lay_out_blocks);
    verify(graph, ir_check_barriers, "the last pass");
}

bool jit_build_and_optimize(IrGraph *graph) {
    jmp_buf *outer = graph->on_failure;
    jmp_buf on_failure;
    graph->on_failure = &on_failure;
    if (setjmp(on_failure) == 0) {
        run_passes(graph);
    }
    graph->on_failure = outer;
    ir_release_handles(graph);
    return graph->failure == NULL;
}

void jit_print_pass_statistics(void) {
    if (jit_pass_options.prints_barrier_statistics) {
        print_barrier_statistics();
    }
    for (uint32_t i = 0; i < record_count; i++) {
        printf("%-20s %8.1f ms %8ld runs\n", records[i]->name, (double)records[i]->nanos / 1e6, (long)records[i]->runs);
    }
    fflush(stdout);
}
