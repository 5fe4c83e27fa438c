/* Unrolls small counted loops: wholly if they run a few times, else so that several iterations share one test and one
 * poll. */
#include "jit/passes/loops/copy.h"
#include "jit/passes/passes.h"

#include <string.h>

enum { FACTOR = 4, FEWEST_ITERATIONS = 12, MOST_BRANCHES = 1, MOST_TRIPS = 8, MOST_COPIED_NODES = 200 };

static void unroll(LoopCopier *copier) {
    IrGraph *graph = copier->graph;
    const CountedLoop *counted = &copier->counted;
    PrefixLoop prefix = prefix_loop_prepare(graph, copier->loop);

    /* A round may start while its last iteration would pass the test. Where that bound would wrap, none may. */
    bool rises = counted->step > 0;
    int32_t reach = (counted->tests_next ? FACTOR : FACTOR - 1) * counted->step;
    IrRef extreme = counted->counter->type == IR_INT ? ir_int(graph, rises ? INT32_MIN : INT32_MAX)
                                                     : ir_long(graph, rises ? INT64_MIN : INT64_MAX);
    IrRef bound = ir_binary_with(graph, IR_SUBTRACT, counted->limit, reach);
    IrTest wraps = ir_test(counted->limit, rises ? IR_LESS : IR_GREATER, ir_binary_with(graph, IR_ADD, extreme, reach));
    bound = ir_select(graph, wraps, extreme, bound);
    IrCondition before = rises ? IR_LESS : IR_GREATER;
    prefix_loop_enter(&prefix, ir_fold_test(graph, ir_test(counted->counter->inputs[IR_PREHEADER], before, bound)));

    IrRef values[LOOP_MOST_PHIS];
    memcpy(values, prefix.phis, prefix.phi_count * sizeof(IrRef));
    copier->prefix = &prefix;
    copier->shared_counter = values[copier->counter_position];
    for (uint32_t iteration = 0; iteration < FACTOR; iteration++) {
        loop_copy_iteration(copier, values);
    }
    prefix_loop_close(&prefix, values, ir_test(values[copier->counter_position], before, bound),
                      1 - FACTOR / loop_expected_trips(copier->loop), loop_copy_poll(copier));
}

bool loop_try_unrolling(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted) {
    LoopCopier copier = loop_copier_create(graph, loop, counted);
    if (copier.poll == NULL || copier.has_calls || copier.phi_count > LOOP_MOST_PHIS ||
        copier.branch_count > MOST_BRANCHES || (copier.has_side_exit && !copier.can_restart) ||
        copier.size > jit_pass_options.unroll_limit || loop_expected_trips(loop) < FEWEST_ITERATIONS) {
        return false;
    }
    unroll(&copier);
    return true;
}

/* Zero if that is not a small constant. */
static uint32_t count_trips(const IrGraph *graph, const CountedLoop *counted) {
    int64_t value = 0;
    int64_t limit = 0;
    if (counted->passed == NULL || !ir_is_constant(graph, counted->limit, &limit) ||
        !ir_is_constant(graph, counted->counter->inputs[IR_PREHEADER], &value)) {
        return 0;
    }
    uint32_t trips = 0;
    value += counted->tests_next ? counted->step : 0;
    for (; trips <= MOST_TRIPS && value == (int32_t)value; trips++, value += counted->step) {
        if (value == limit ? !counted->is_inclusive : (value > limit) == (counted->step > 0)) {
            return trips;
        }
    }
    return 0;
}

/* The iterations go to the preheader. What is left of the loop runs up to its test, and leaves. */
static void unroll_wholly(LoopCopier *copier, uint32_t trips) {
    IrGraph *graph = copier->graph;
    IrBlock *header = copier->loop->header;
    IrNode *end = ir_terminator(graph, ir_preheader(copier->loop));
    if (ir_node(graph, end->previous)->operation == IR_LOOP_ENTRY) {
        ir_remove(graph, ir_node(graph, end->previous));
    }
    IrRef values[LOOP_MOST_PHIS];
    IrRef *value = values;
    IR_EACH_PHI (phi, graph, header) {
        *value++ = phi->inputs[IR_PREHEADER];
    }
    ir_cursor_before(graph, end);
    while (trips-- > 0) {
        loop_copy_iteration(copier, values);
    }
    value = values;
    IR_EACH_PHI (phi, graph, header) {
        phi->inputs[IR_PREHEADER] = *value++;
    }
    IrBlock *const *sides = copier->counted.test->block->successors.items;
    ir_keep_one_successor(graph, copier->counted.test, sides[0] == copier->counted.passed ? sides[1] : sides[0]);
}

static bool try_unrolling_wholly(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted) {
    uint32_t trips = count_trips(graph, counted);
    LoopCopier copier = loop_copier_create(graph, loop, counted);
    if (trips == 0 || copier.has_calls || copier.branch_count > 0 || copier.phi_count > LOOP_MOST_PHIS ||
        copier.size * trips > MOST_COPIED_NODES || graph->node_count > jit_pass_options.inline_node_limit) {
        return false;
    }
    unroll_wholly(&copier, trips);
    return true;
}

void pass_unroll_short_loops(IrGraph *graph) {
    for (uint32_t nesting = 0; nesting < 2 && loop_change_each_counted(graph, try_unrolling_wholly); nesting++) {
        merge_blocks(graph);
        pass_simplify(graph);
    }
}
