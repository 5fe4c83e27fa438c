/* Recognises counted loops and linear indices. */
#include "jit/passes/loops/induction.h"

#include "jit/ir/fold/emit.h"

enum { LARGEST_STEP = 1 << 16, LARGEST_SCALE = 1 << 12 };

/* For a value that is some integer plus a constant. */
static IrNode *split_addend(const IrGraph *graph, IrRef value, int64_t *addend) {
    IrNode *node = ir_value(graph, value);
    if (node->operation == IR_ADD && ir_is_constant(graph, node->inputs[1], addend)) {
        return ir_value(graph, node->inputs[0]);
    }
    *addend = 0;
    return node;
}

int64_t loop_step_of(const IrGraph *graph, const IrNode *phi) {
    int64_t step = 0;
    return split_addend(graph, phi->inputs[IR_LATCH], &step) == phi ? step : 0;
}

/* `test` holds for as long as the loop goes on. */
static bool match_test(const IrGraph *graph, const IrLoop *loop, IrTest test, bool may_await, CountedLoop *counted) {
    if (test.condition < IR_NOT_EQUAL || test.condition > IR_LESS_EQUAL) {
        return false;
    }
    test = loop_is_invariant(graph, loop, test.a) ? ir_swap(test) : test;
    int64_t ahead = 0;
    IrNode *counter = split_addend(graph, test.a, &ahead);
    if (counter->operation != IR_PHI || counter->block != loop->header || !loop_is_invariant(graph, loop, test.b)) {
        return false;
    }
    int64_t step = loop_step_of(graph, counter);
    if (step == 0 || step > LARGEST_STEP || step < -LARGEST_STEP) {
        return false;
    }
    bool awaits_limit = test.condition == IR_NOT_EQUAL;
    if (awaits_limit && (!may_await || counter->type != IR_INT || llabs(step) != 1 || ahead != 0)) {
        return false;
    }
    bool rises = (awaits_limit && step > 0) || test.condition == IR_LESS || test.condition == IR_LESS_EQUAL;
    if ((step > 0) != rises || (ahead != 0 && ahead != step)) {
        return false;
    }
    *counted = (CountedLoop){.counter = counter,
                             .step = (int32_t)step,
                             .limit = ir_resolve(graph, test.b),
                             .is_inclusive = test.condition == IR_LESS_EQUAL || test.condition == IR_GREATER_EQUAL,
                             .tests_next = ahead != 0,
                             .awaits_limit = awaits_limit};
    return true;
}

static bool match_node(const IrGraph *graph, const IrLoop *loop, IrNode *node, bool may_await, CountedLoop *counted) {
    IrBlock *passed = NULL;
    IrTest test = ir_test_of(node);
    if (node->operation == IR_BRANCH) {
        IrBlock *const *successors = node->block->successors.items;
        bool stays_if_true = ir_loop_contains(loop, successors[0]);
        if (stays_if_true == ir_loop_contains(loop, successors[1])) {
            return false;
        }
        passed = successors[stays_if_true ? 0 : 1];
        test = stays_if_true ? test : ir_negate(test);
    }
    if (!match_test(graph, loop, test, may_await && passed != NULL, counted)) {
        return false;
    }
    counted->test = node;
    counted->passed = passed;
    return true;
}

static bool find_counter_of_type(const IrGraph *graph, const IrLoop *loop, IrType type, bool may_await,
                                 CountedLoop *counted) {
    IR_EACH_BLOCK (block, &loop->blocks) {
        if (block->loop != loop || !ir_dominates(block, ir_latch(loop))) {
            continue;
        }
        IR_EACH_NODE (node, graph, block) {
            bool may_end_loop =
                node->operation == IR_BRANCH || (node->operation == IR_GUARD && node->reason == REASON_UNREACHED);
            if (may_end_loop && ir_value(graph, node->inputs[0])->type == type &&
                match_node(graph, loop, node, may_await, counted)) {
                return true;
            }
        }
    }
    return false;
}

bool loop_find_counter(const IrGraph *graph, const IrLoop *loop, bool may_await, CountedLoop *counted) {
    return find_counter_of_type(graph, loop, IR_INT, may_await, counted) ||
           find_counter_of_type(graph, loop, IR_LONG, may_await, counted);
}

uint32_t loop_counter_position(const IrGraph *graph, const CountedLoop *counted) {
    uint32_t position = 0;
    for (IrRef ref = counted->counter->previous; ref != IR_NONE; ref = ir_node(graph, ref)->previous) {
        position++;
    }
    return position;
}

int64_t loop_longest_span(const IrGraph *graph, const CountedLoop *counted) {
    IrRange first = ir_own_range(graph, counted->counter->inputs[IR_PREHEADER]);
    IrRange limit = ir_own_range(graph, counted->limit);
    return counted->step > 0 ? limit.high - first.low : first.high - limit.low;
}

IrTest loop_emit_test(IrGraph *graph, const CountedLoop *counted, IrRef counter) {
    IrCondition if_rising = counted->is_inclusive ? IR_LESS_EQUAL : IR_LESS;
    IrCondition if_falling = counted->is_inclusive ? IR_GREATER_EQUAL : IR_GREATER;
    IrRef tested = counted->tests_next ? ir_binary_with(graph, IR_ADD, counter, counted->step) : counter;
    return ir_test(tested, counted->step > 0 ? if_rising : if_falling, counted->limit);
}

void loop_set_test(const IrGraph *graph, const CountedLoop *counted, IrTest goes_on) {
    bool leaves_if_true = counted->passed != NULL && counted->passed != counted->test->block->successors.items[0];
    ir_set_test(graph, counted->test, leaves_if_true ? ir_negate(goes_on) : goes_on);
}

bool loop_change_each_counted(IrGraph *graph, LoopChange *change) {
    bool has_changed = false;
    VECTOR_EACH (loop, &graph->loops) {
        CountedLoop counted;
        if (!(*loop)->has_inner_loop && loop_find_counter(graph, *loop, false, &counted)) {
            has_changed |= change(graph, *loop, &counted);
        }
    }
    if (has_changed) {
        ir_analyze_control(graph);
    }
    return has_changed;
}

static bool add_invariant(const IrGraph *graph, LinearIndex *index, IrRef value, bool subtracts) {
    int64_t constant = 0;
    if (ir_is_constant(graph, value, &constant)) {
        index->constant += subtracts ? -constant : constant;
        return true;
    }
    if (index->invariant != IR_NONE) {
        return false;
    }
    index->invariant = ir_resolve(graph, value);
    index->subtracts = subtracts;
    return true;
}

static bool multiply(LinearIndex *index, int64_t factor) {
    if (llabs(factor) > LARGEST_SCALE || (index->invariant != IR_NONE && factor != -1)) {
        return false;
    }
    *index = (LinearIndex){index->scale * factor, index->constant * factor, index->invariant, !index->subtracts};
    return llabs(index->scale) <= LARGEST_SCALE;
}

bool loop_match_linear(const IrGraph *graph, const IrLoop *loop, const IrNode *counter, IrRef value,
                       LinearIndex *index) {
    const IrNode *node = ir_value(graph, value);
    if (node == counter) {
        *index = (LinearIndex){.scale = 1};
        return true;
    }
    if (node->operation == IR_NEGATE) {
        return loop_match_linear(graph, loop, counter, node->inputs[0], index) && multiply(index, -1);
    }
    if (node->input_count != 2 || node->type != IR_INT || !ir_has(node, IR_PURE) ||
        !ir_loop_contains(loop, node->block)) {
        return false;
    }
    bool varies_first = loop_is_invariant(graph, loop, node->inputs[1]);
    IrRef fixed = node->inputs[varies_first ? 1 : 0];
    if (!loop_is_invariant(graph, loop, fixed) ||
        !loop_match_linear(graph, loop, counter, node->inputs[varies_first ? 0 : 1], index)) {
        return false;
    }
    int64_t constant = 0;
    bool by_constant = varies_first && ir_is_constant(graph, fixed, &constant);
    switch (node->operation) {
    case IR_ADD:
        return add_invariant(graph, index, fixed, false);
    case IR_SUBTRACT:
        return (varies_first || multiply(index, -1)) && add_invariant(graph, index, fixed, varies_first);
    case IR_MULTIPLY:
        return by_constant && multiply(index, constant);
    case IR_SHIFT_LEFT:
        return by_constant && multiply(index, (int64_t)1 << (constant & 31));
    default:
        return false;
    }
}
