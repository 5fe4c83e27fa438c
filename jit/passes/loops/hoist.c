/* Loop-invariant motion and loop predication, from the innermost loop outwards.
 *
 * A guard may move to the preheader even if the loop might never have reached it: should it fail there, the interpreter
 * runs the loop from its start, and the next compilation leaves that loop's guards where they are. */
#include "jit/passes/loops/hoist.h"
#include "jit/passes/passes.h"
#include "jit/pipeline.h"

static bool has_invariant_inputs(const Hoisting *hoisting, const IrNode *node) {
    for (uint32_t i = 0; i < node->input_count; i++) {
        if (!loop_is_invariant(hoisting->graph, hoisting->loop, node->inputs[i])) {
            return false;
        }
    }
    return true;
}

/* Guards that are likelier to fail early have a reason of their own, so that their failure does not stop the rest. */
static IrReason reason_for_hoisting(const Hoisting *hoisting, const IrNode *guard) {
    bool is_check = guard->reason == REASON_NULL_CHECK || guard->reason == REASON_RANGE_CHECK ||
                    guard->reason == REASON_LOOP_PREDICATE;
    return is_check && ir_dominates(guard->block, ir_latch(hoisting->loop)) ? REASON_LOOP_PREDICATE : REASON_LOOP_GUESS;
}

static bool may_hoist_guard(const Hoisting *hoisting, const IrNode *guard) {
    return hoisting->allows[reason_for_hoisting(hoisting, guard)] && guard->reason != REASON_UNRESOLVED &&
           guard->block->frequency >= 0.2F * hoisting->loop->header->frequency;
}

static bool may_hoist(const Hoisting *hoisting, const IrNode *node) {
    switch (node->operation) {
    case IR_GUARD:
        return may_hoist_guard(hoisting, node);
    case IR_LOAD:
        return !(node->flags & IR_ORDERED) && node->memory.alias != ALIAS_ANY &&
               (node->flags & IR_IMMUTABLE || !(hoisting->loop->changes >> node->memory.alias & 1));
    case IR_CALL_LEAF:
        return node->function->effect == IR_TOUCHES_NOTHING;
    default:
        return ir_has(node, IR_PURE) && node->state == IR_NONE;
    }
}

static void hoist_invariants(Hoisting *hoisting) {
    IrGraph *graph = hoisting->graph;
    IrBlock *preheader = hoisting->entry->block;
    IR_EACH_BLOCK (block, &hoisting->loop->blocks) {
        if (block->loop != hoisting->loop || block->frequency < 0.5F * preheader->frequency) {
            continue;
        }
        IR_EACH_NODE (node, graph, block) {
            if (may_hoist(hoisting, node) && has_invariant_inputs(hoisting, node)) {
                if (node->operation == IR_GUARD) {
                    node->reason = reason_for_hoisting(hoisting, node);
                    node->state = hoisting->entry->state;
                }
                ir_move(graph, node, preheader, ir_ref(graph, hoisting->entry));
            }
        }
    }
}

IrRef hoist_emit_guard(Hoisting *hoisting, IrTest test, IrType type, IrReason reason) {
    IrNode *guard = ir_create(hoisting->graph, IR_GUARD, type, 2);
    ir_set_test(hoisting->graph, guard, test);
    guard->reason = reason;
    guard->state = hoisting->entry->state;
    return ir_emit(hoisting->graph, guard);
}

static void emit_predicate(Hoisting *hoisting, IrTest test, IrReason reason) {
    IrProof unused;
    if (ir_decide(hoisting->graph, test, &unused) != IR_ALWAYS) {
        hoist_emit_guard(hoisting, test, IR_VOID, reason);
    }
}

static IrRef widen(IrGraph *graph, IrRef value) {
    return ir_unary(graph, IR_CONVERT, IR_LONG, value);
}

/* Holds if adding the step to a value that has passed the test cannot overflow. */
static IrTest limit_is_safe(const Hoisting *hoisting) {
    const CountedLoop *counted = &hoisting->counted;
    int32_t slack = counted->step + (counted->is_inclusive ? 0 : counted->step > 0 ? -1 : 1);
    return counted->step > 0 ? ir_test(counted->limit, IR_LESS_EQUAL, ir_int(hoisting->graph, INT32_MAX - slack))
                             : ir_test(counted->limit, IR_GREATER_EQUAL, ir_int(hoisting->graph, INT32_MIN - slack));
}

/* The last value that passes the test. For a loop that does not run, it lies before the first. */
static IrRef last_tested_value(Hoisting *hoisting) {
    IrGraph *graph = hoisting->graph;
    const CountedLoop *counted = &hoisting->counted;
    if (hoisting->last != IR_NONE) {
        return hoisting->last;
    }
    int32_t direction = counted->step > 0 ? 1 : -1;
    IrRef first = widen(graph, first_value(hoisting));
    IrRef last = ir_binary_with(graph, IR_ADD, widen(graph, counted->limit), counted->is_inclusive ? 0 : -direction);
    if (counted->step != direction) {
        IrRef span = ir_binary_with(graph, IR_ADD, ir_binary(graph, IR_SUBTRACT, last, first), counted->step);
        IrRef steps = ir_binary_with(graph, IR_ADD, ir_binary_with(graph, IR_DIVIDE, span, counted->step), -1);
        last = ir_binary(graph, IR_ADD, first, ir_binary_with(graph, IR_MULTIPLY, steps, counted->step));
    }
    return hoisting->last = last;
}

/* Of the counter, as seen before or after the test. */
static IrRef last_value(Hoisting *hoisting, bool is_tested) {
    IrGraph *graph = hoisting->graph;
    const CountedLoop *counted = &hoisting->counted;
    IrRef last = last_tested_value(hoisting);
    if (is_tested) {
        return ir_binary_with(graph, IR_ADD, last, counted->tests_next ? -counted->step : 0);
    }
    IrRef first = widen(graph, first_value(hoisting));
    return ir_select(graph, ir_test(last, counted->step > 0 ? IR_GREATER : IR_LESS, first), last, first);
}

/* In longs, so that nothing wraps. An int index that wraps on the way and ends in bounds has the same value. */
static IrRef index_at(IrGraph *graph, const LinearIndex *index, IrRef counter) {
    IrRef value =
        ir_binary_with(graph, IR_ADD, ir_binary_with(graph, IR_MULTIPLY, counter, index->scale), index->constant);
    if (index->invariant == IR_NONE) {
        return value;
    }
    return ir_binary(graph, index->subtracts ? IR_SUBTRACT : IR_ADD, value, widen(graph, index->invariant));
}

static void forbid_wrapping(Hoisting *hoisting, IrReason reason) {
    const CountedLoop *counted = &hoisting->counted;
    if (hoisting->cannot_wrap) {
        return;
    }
    hoisting->cannot_wrap = true;
    emit_predicate(hoisting, limit_is_safe(hoisting), reason);
    if (counted->tests_next) { /* the first value is stepped without a test */
        int32_t bound = (counted->step > 0 ? INT32_MAX : INT32_MIN) - counted->step;
        emit_predicate(hoisting,
                       ir_test(first_value(hoisting), counted->step > 0 ? IR_LESS_EQUAL : IR_GREATER_EQUAL,
                               ir_int(hoisting->graph, bound)),
                       reason);
    }
}

static void predicate_range_check(Hoisting *hoisting, IrNode *guard, const LinearIndex *index, bool is_tested) {
    IrGraph *graph = hoisting->graph;
    const CountedLoop *counted = &hoisting->counted;
    IrReason reason = reason_for_hoisting(hoisting, guard);
    IrRef length = ir_resolve(graph, guard->inputs[1]);
    ir_cursor_before(graph, hoisting->entry);
    forbid_wrapping(hoisting, reason);
    if (ir_value(graph, guard->inputs[0]) == counted->counter && counted->step == 1 && !counted->tests_next) {
        emit_predicate(hoisting, ir_test(first_value(hoisting), IR_GREATER_EQUAL, ir_int(graph, 0)), reason);
        emit_predicate(hoisting, ir_test(counted->limit, counted->is_inclusive ? IR_LESS : IR_LESS_EQUAL, length),
                       reason);
    } else {
        IrRef first = index_at(graph, index, widen(graph, first_value(hoisting)));
        IrRef last = index_at(graph, index, last_value(hoisting, is_tested));
        bool rises = (index->scale > 0) == (counted->step > 0);
        emit_predicate(hoisting, ir_test(rises ? first : last, IR_GREATER_EQUAL, ir_long(graph, 0)), reason);
        emit_predicate(hoisting, ir_test(rises ? last : first, IR_LESS, widen(graph, length)), reason);
    }
    ir_cursor_before(graph, guard);
    ir_replace(graph, guard, ir_refine_integer(graph, ir_test_of(guard), ir_anchor(graph, guard->block)));
}

/* A comparison of the counter holds throughout if it holds for the value that comes closest to breaking it. */
static void predicate_comparison(Hoisting *hoisting, IrNode *guard) {
    IrGraph *graph = hoisting->graph;
    const CountedLoop *counted = &hoisting->counted;
    IrTest test = ir_test_of(guard);
    if (guard->type != IR_VOID || test.condition < IR_LESS || test.condition > IR_LESS_EQUAL) {
        return;
    }
    test = ir_value(graph, test.b) == counted->counter ? ir_swap(test) : test;
    if (ir_value(graph, test.a) != counted->counter || !loop_is_invariant(graph, hoisting->loop, test.b) ||
        ir_strip(graph, test.b) == ir_strip(graph, counted->limit) || !may_hoist_guard(hoisting, guard)) {
        return;
    }
    IrReason reason = reason_for_hoisting(hoisting, guard);
    ir_cursor_before(graph, hoisting->entry);
    forbid_wrapping(hoisting, reason);
    bool is_upper_bound = test.condition == IR_LESS || test.condition == IR_LESS_EQUAL;
    IrRef closest =
        is_upper_bound == (counted->step > 0) ? last_value(hoisting, true) : widen(graph, first_value(hoisting));
    emit_predicate(hoisting, ir_test(closest, test.condition, widen(graph, ir_resolve(graph, test.b))), reason);
    ir_replace(graph, guard, ir_anchor(graph, guard->block));
}

static void predicate_range_checks(Hoisting *hoisting) {
    IrGraph *graph = hoisting->graph;
    const IrLoop *loop = hoisting->loop;
    const CountedLoop *counted = &hoisting->counted;
    const IrBlock *passed = counted->passed != NULL ? counted->passed : counted->test->block;
    IR_EACH_BLOCK (block, &loop->blocks) {
        bool is_tested = ir_dominates(passed, block) && block != counted->test->block;
        IR_EACH_NODE (node, graph, block) {
            LinearIndex index;
            if ((is_tested || counted->tests_next) && node->operation == IR_GUARD && node->type == IR_INT &&
                node->detail == IR_BELOW && loop_is_invariant(graph, loop, node->inputs[1]) &&
                may_hoist_guard(hoisting, node) &&
                loop_match_linear(graph, loop, counted->counter, node->inputs[0], &index) && index.scale != 0) {
                predicate_range_check(hoisting, node, &index, is_tested);
            } else if (is_tested && node->operation == IR_GUARD) {
                predicate_comparison(hoisting, node);
            }
            is_tested |= node == counted->test;
        }
    }
}

/* This needs no guard, and lets the plainest range checks fold even where predicates have failed. */
static void mark_counter(Hoisting *hoisting) {
    IrGraph *graph = hoisting->graph;
    const CountedLoop *counted = &hoisting->counted;
    IrProof unused;
    IrRange first = ir_own_range(graph, first_value(hoisting));
    if (counted->step > 0 && first.low >= 0 && (!counted->tests_next || first.high + counted->step <= INT32_MAX) &&
        ir_decide(graph, limit_is_safe(hoisting), &unused) == IR_ALWAYS) {
        counted->counter->flags |= IR_NOT_NEGATIVE;
    }
}

/* An iterator's `cursor != size` is `cursor < size` if it starts no later. */
static void make_test_ordered(Hoisting *hoisting) {
    IrGraph *graph = hoisting->graph;
    const CountedLoop *counted = &hoisting->counted;
    ir_cursor_before(graph, hoisting->entry);
    emit_predicate(hoisting,
                   ir_test(first_value(hoisting), counted->step > 0 ? IR_LESS_EQUAL : IR_GREATER_EQUAL, counted->limit),
                   REASON_LOOP_PREDICATE);
    loop_set_test(graph, counted, loop_emit_test(graph, counted, ir_ref(graph, counted->counter)));
}

static bool find_int_counter(Hoisting *hoisting) {
    CountedLoop *counted = &hoisting->counted;
    if (!loop_find_counter(hoisting->graph, hoisting->loop, hoisting->allows[REASON_LOOP_PREDICATE], counted)) {
        return false;
    }
    return counted->counter->type == IR_INT || (loop_narrow_counter(hoisting) && find_int_counter(hoisting));
}

static void optimize_loop(IrGraph *graph, IrLoop *loop) {
    IrNode *entry = ir_node(graph, ir_terminator(graph, ir_preheader(loop))->previous);
    if (entry->operation != IR_LOOP_ENTRY) {
        return;
    }
    Hoisting hoisting = {.graph = graph, .loop = loop, .entry = entry};
    const IrFrame *frame = ir_node(graph, entry->state)->frame;
    for (IrReason reason = REASON_LOOP_PREDICATE; reason <= REASON_LOOP_GUESS; reason++) {
        hoisting.allows[reason] =
            jit_pass_options.predicates_loops && !jit_site_has_failed(frame->method, frame->bci, reason);
    }
    hoist_invariants(&hoisting);
    loop_carry_fields(&hoisting);
    if (find_int_counter(&hoisting)) {
        if (hoisting.counted.awaits_limit) {
            make_test_ordered(&hoisting);
        }
        mark_counter(&hoisting);
        if (hoisting.allows[REASON_LOOP_PREDICATE]) {
            loop_tie_cursors(&hoisting);
        }
        predicate_range_checks(&hoisting);
        loop_carry_elements(&hoisting);
    }
}

void pass_optimize_loops(IrGraph *graph) {
    VECTOR_EACH (loop, &graph->loops) {
        optimize_loop(graph, *loop);
    }
    ir_resolve_all(graph);
}
