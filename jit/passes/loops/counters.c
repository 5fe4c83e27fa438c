/* Rewrites a loop's counters, so that its indices become linear in one int and their range checks can leave. */
#include "jit/ir/fold/emit.h"
#include "jit/passes/loops/hoist.h"

enum { DEEPEST_INDEX = 4 };

/* ---- A long counter that is cast to an index ---- */

/* Whether the long is the counter with invariants added, or multiplied in. Its low half then follows from theirs. */
static bool is_linear_long(const Hoisting *hoisting, IrRef value, uint32_t depth) {
    const IrNode *node = ir_value(hoisting->graph, value);
    if (node == hoisting->counted.counter) {
        return true;
    }
    bool keeps_low_half = node->operation == IR_ADD || node->operation == IR_SUBTRACT || node->operation == IR_MULTIPLY;
    for (uint32_t side = 0; side < 2 && keeps_low_half && depth > 0; side++) {
        if (loop_is_invariant(hoisting->graph, hoisting->loop, node->inputs[1 - side]) &&
            is_linear_long(hoisting, node->inputs[side], depth - 1)) {
            return true;
        }
    }
    return false;
}

static bool casts_counter(const Hoisting *hoisting, const IrNode *node) {
    return node->operation == IR_CONVERT && node->type == IR_INT &&
           is_linear_long(hoisting, node->inputs[0], DEEPEST_INDEX);
}

static bool is_range_check(const IrNode *node) {
    return node->operation == IR_GUARD && node->type == IR_INT && node->detail == IR_BELOW;
}

static bool has_cast_index(const Hoisting *hoisting) {
    const IrGraph *graph = hoisting->graph;
    bool has_cast = false;
    bool has_check = false;
    IR_EACH_BLOCK (block, &hoisting->loop->blocks) {
        IR_EACH_NODE (node, graph, block) {
            has_cast |= casts_counter(hoisting, node);
            has_check |= is_range_check(node);
        }
    }
    return has_cast && has_check;
}

/* Emits the low half of a linear long before `user`. */
static IrRef low_half(Hoisting *hoisting, IrRef value, IrRef new_counter, const IrNode *user) {
    IrGraph *graph = hoisting->graph;
    const IrNode *node = ir_value(graph, value);
    if (node == hoisting->counted.counter) {
        return new_counter;
    }
    if (loop_is_invariant(graph, hoisting->loop, ir_ref(graph, node))) {
        ir_cursor_before(graph, hoisting->entry);
        return ir_unary(graph, IR_CONVERT, IR_INT, ir_ref(graph, node));
    }
    IrRef a = low_half(hoisting, node->inputs[0], new_counter, user);
    IrRef b = low_half(hoisting, node->inputs[1], new_counter, user);
    ir_cursor_before(graph, user);
    return ir_binary(graph, node->operation, a, b);
}

/* The counter stays within two steps of the span from its first value to the limit. So if both of these are ints with
 * that much room, an int can count instead. */
static IrTest has_room_in_int(Hoisting *hoisting, IrRef value) {
    int64_t largest = INT32_MAX - 2 * llabs(hoisting->counted.step);
    return ir_test(ir_binary_with(hoisting->graph, IR_ADD, value, largest), IR_BELOW_EQUAL,
                   ir_long(hoisting->graph, 2 * largest));
}

static bool guess_that_ints_suffice(Hoisting *hoisting) {
    ir_cursor_before(hoisting->graph, hoisting->entry);
    IrTest tests[] = {has_room_in_int(hoisting, first_value(hoisting)),
                      has_room_in_int(hoisting, hoisting->counted.limit)};
    IrProof unused;
    if (ir_decide(hoisting->graph, tests[0], &unused) == IR_NEVER ||
        ir_decide(hoisting->graph, tests[1], &unused) == IR_NEVER) {
        return false;
    }
    hoist_emit_guard(hoisting, tests[0], IR_VOID, REASON_LOOP_GUESS);
    hoist_emit_guard(hoisting, tests[1], IR_VOID, REASON_LOOP_GUESS);
    return true;
}

/* What has relied on the old guard is pinned to its block, since the new one speaks of other values. */
static void test_new_counter(Hoisting *hoisting, IrRef counter, IrRef limit) {
    IrGraph *graph = hoisting->graph;
    CountedLoop counted = hoisting->counted;
    IrNode *old = counted.test;
    counted.limit = limit;
    ir_cursor_before(graph, old);
    IrTest goes_on = loop_emit_test(graph, &counted, counter);
    if (old->operation == IR_GUARD) {
        counted.test = ir_copy(graph, old);
        ir_insert(graph, counted.test, old->block, ir_ref(graph, old));
        ir_replace(graph, old, ir_anchor(graph, old->block));
    }
    loop_set_test(graph, &counted, goes_on);
}

static void replace_with_widened(IrGraph *graph, IrNode *node, IrRef value) {
    ir_replace(graph, node, ir_unary(graph, IR_CONVERT, IR_LONG, value));
}

bool loop_narrow_counter(Hoisting *hoisting) {
    IrGraph *graph = hoisting->graph;
    const CountedLoop *counted = &hoisting->counted;
    IrBlock *header = hoisting->loop->header;
    if (!hoisting->allows[REASON_LOOP_GUESS] || !hoisting->allows[REASON_LOOP_PREDICATE] || !has_cast_index(hoisting) ||
        !guess_that_ints_suffice(hoisting)) {
        return false;
    }
    IrRef limit = ir_unary(graph, IR_CONVERT, IR_INT, counted->limit);
    IrNode *phi = ir_create_phi(graph, header, IR_INT, 2);
    IrRef counter = ir_ref(graph, phi);
    phi->inputs[IR_PREHEADER] = ir_unary(graph, IR_CONVERT, IR_INT, first_value(hoisting));
    IR_EACH_BLOCK (block, &hoisting->loop->blocks) {
        IR_EACH_NODE (node, graph, block) {
            if (casts_counter(hoisting, node)) {
                ir_replace(graph, node, low_half(hoisting, node->inputs[0], counter, node));
            }
        }
    }
    test_new_counter(hoisting, counter, limit);
    IrNode *increment = ir_value(graph, counted->counter->inputs[IR_LATCH]);
    ir_cursor_before(graph, increment);
    phi->inputs[IR_LATCH] = ir_binary_with(graph, IR_ADD, counter, counted->step);
    replace_with_widened(graph, increment, phi->inputs[IR_LATCH]);
    ir_cursor_before(graph, ir_node(graph, ir_block_body(graph, header)));
    replace_with_widened(graph, counted->counter, counter);
    return true;
}

/* ---- Further ints that move in step with the counter, as in `to[j++] = from[i++]` ---- */

static bool is_checked_as_index(const Hoisting *hoisting, const IrNode *phi) {
    const IrGraph *graph = hoisting->graph;
    IR_EACH_BLOCK (block, &hoisting->loop->blocks) {
        IR_EACH_NODE (node, graph, block) {
            LinearIndex index;
            if (is_range_check(node) && loop_is_invariant(graph, hoisting->loop, node->inputs[1]) &&
                loop_match_linear(graph, hoisting->loop, phi, node->inputs[0], &index) && index.invariant == IR_NONE) {
                return true;
            }
        }
    }
    return false;
}

static IrRef add_multiple(IrGraph *graph, IrRef base, IrRef value, int64_t factor) {
    IrRef multiple = ir_binary_with(graph, IR_MULTIPLY, value, llabs(factor));
    return ir_binary(graph, factor < 0 ? IR_SUBTRACT : IR_ADD, base, multiple);
}

/* cursor = base + counter * ratio, even where any of them wraps. */
void loop_tie_cursors(Hoisting *hoisting) {
    enum { LARGEST_RATIO = 16 };
    IrGraph *graph = hoisting->graph;
    const CountedLoop *counted = &hoisting->counted;
    IrBlock *header = hoisting->loop->header;
    IR_EACH_PHI (phi, graph, header) {
        int64_t step = phi->type == IR_INT && phi != counted->counter ? loop_step_of(graph, phi) : 0;
        int64_t ratio = step / counted->step;
        if (step == 0 || step % counted->step != 0 || llabs(ratio) > LARGEST_RATIO ||
            !is_checked_as_index(hoisting, phi)) {
            continue;
        }
        ir_cursor_before(graph, hoisting->entry);
        IrRef base = add_multiple(graph, ir_resolve(graph, phi->inputs[IR_PREHEADER]), first_value(hoisting), -ratio);
        ir_cursor_before(graph, ir_node(graph, ir_block_body(graph, header)));
        ir_replace(graph, phi, add_multiple(graph, base, ir_ref(graph, counted->counter), ratio));
    }
}
