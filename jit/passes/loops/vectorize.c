/* Puts a vector loop in front of each simple counted loop over arrays.
 *
 * This runs last. By then the range checks and barriers of a loop that qualifies are all in its preheader, so its body
 * is nothing but loads, arithmetic and stores. The vector loop works in strips, with a poll between them. */
#include "jit/passes/loops/prefix_loop.h"
#include "jit/passes/loops/vector_steps.h"
#include "jit/passes/passes.h"

enum { STRIP_BYTES = 32 * 1024, MOST_NODES = 60, MOST_ARRAYS = 6, FEWEST_ITERATIONS = 6 };

/* Checks the kinds of nodes, and finds the size of a lane from what the loop produces. */
static bool survey(Vectorizer *vectorizer) {
    IrGraph *graph = vectorizer->graph;
    uint32_t node_count = 0;
    bool produces = false;
    IR_EACH_BLOCK (block, &vectorizer->loop->blocks) {
        IR_EACH_NODE (node, graph, block) {
            if (node->operation == IR_POLL) {
                vectorizer->poll = node;
            } else if (node->operation == IR_STORE) {
                vectorizer->body.lane_shift = basic_types[node->detail].size_shift;
                produces = true;
            } else if (node->operation == IR_PHI && node != vectorizer->counted.counter) {
                if (vectorizer->accumulator != NULL || (node->type != IR_INT && node->type != IR_LONG)) {
                    return false;
                }
                vectorizer->accumulator = node;
            } else if (node != vectorizer->counted.test && node->operation != IR_JUMP &&
                       (ir_has(node, IR_EFFECT | IR_SAFEPOINT | IR_ENDS_BLOCK) || node->flags & IR_ORDERED)) {
                return false;
            }
            node_count++;
        }
    }
    if (vectorizer->accumulator != NULL) {
        uint32_t shift = vectorizer->accumulator->type == IR_INT ? 2 : 3;
        if (produces && vectorizer->body.lane_shift != shift) {
            return false;
        }
        vectorizer->body.lane_shift = shift;
    }
    return (produces || vectorizer->accumulator != NULL) && vectorizer->poll != NULL && node_count <= MOST_NODES;
}

/* Whether a state's input can be given for any iteration, from the counter and the accumulator alone. */
static bool can_describe(const Vectorizer *vectorizer, IrRef value, bool is_local) {
    const IrNode *node = ir_node(vectorizer->graph, value);
    bool is_described =
        is_invariant(vectorizer, value) ||
        (is_local && (value == vectorizer->carrier || value == vectorizer->counted.counter->inputs[IR_LATCH]));
    for (uint32_t i = 0; i < node->input_count && node->block == NULL; i++) {
        is_described &= can_describe(vectorizer, node->inputs[i], value == vectorizer->poll->state);
    }
    return is_described;
}

static uint32_t count_arrays(const Vectorizer *vectorizer) {
    uint32_t count = 0;
    for (uint32_t i = VECTOR_END + 1; i < vectorizer->input_count; i++) {
        count += ir_node(vectorizer->graph, vectorizer->inputs[i])->type == IR_REFERENCE;
    }
    return count;
}

static bool plan_body(Vectorizer *vectorizer) {
    IrGraph *graph = vectorizer->graph;
    const IrNode *accumulator = vectorizer->accumulator;
    if (accumulator != NULL) {
        vectorizer->carrier = ir_ref(graph, accumulator);
        vector_add_step(vectorizer, vectorizer->carrier,
                        (VectorStep){VECTOR_ACCUMULATOR, .type = accumulator->type,
                                     .input = vector_add_input(vectorizer, vectorizer->carrier)});
    }
    IR_EACH_BLOCK (block, &vectorizer->loop->blocks) {
        IR_EACH_NODE (node, graph, block) {
            if (ir_has(node, IR_ACCESSES)) {
                if (!vector_add_access(vectorizer, node) && node->operation == IR_STORE) {
                    return false;
                }
            } else if (ir_has(node, IR_PURE)) {
                vector_add_computation(vectorizer, node);
            }
        }
    }
    bool accumulates = accumulator == NULL || (accumulator->inputs[IR_LATCH] == vectorizer->carrier &&
                                               vectorizer->carrier != ir_ref(graph, accumulator));
    return accumulates && !vectorizer->is_full && vectorizer->displacement_count <= 3 &&
           count_arrays(vectorizer) <= MOST_ARRAYS && vector_assign_registers(&vectorizer->body) &&
           can_describe(vectorizer, vectorizer->poll->state, false);
}

static IrRef element_offset(const Vectorizer *vectorizer, const VectorStep *step) {
    IrGraph *graph = vectorizer->graph;
    IrRef displacement = step->displacement == 0 ? ir_int(graph, 0) : vectorizer->inputs[step->displacement];
    return ir_binary_with(graph, IR_ADD, displacement, step->constant >> vectorizer->body.lane_shift);
}

/* Gives zero in place of `span` if a store and another access of the same array lie less than a vector apart. */
static IrRef unless_overlapping(const Vectorizer *vectorizer, IrRef span, int32_t lanes) {
    IrGraph *graph = vectorizer->graph;
    const VectorStep *steps = vectorizer->body.steps;
    IrRef zero = ir_int(graph, 0);
    for (const VectorStep *store = steps; store < steps + vectorizer->body.count; store++) {
        for (const VectorStep *other = steps; other < steps + vectorizer->body.count && store->kind == VECTOR_STORE;
             other++) {
            if ((other->kind != VECTOR_LOAD && other->kind != VECTOR_STORE) ||
                ir_array_alias(other->type) != ir_array_alias(store->type) ||
                (other->displacement == store->displacement && other->constant == store->constant)) {
                continue;
            }
            IrRef distance =
                ir_binary(graph, IR_SUBTRACT, element_offset(vectorizer, store), element_offset(vectorizer, other));
            IrTest is_near =
                ir_test(ir_binary_with(graph, IR_ADD, distance, lanes), IR_BELOW, ir_int(graph, 2 * lanes));
            IrRef if_near = ir_select(graph, ir_test(distance, IR_EQUAL, zero), span, zero);
            IrTest is_same = ir_test(vectorizer->inputs[store->input], IR_EQUAL, vectorizer->inputs[other->input]);
            span = ir_select(graph, is_same, ir_select(graph, is_near, if_near, span), span);
        }
    }
    return span;
}

static IrNode *copy_poll(const Vectorizer *vectorizer, IrRef next_index, IrRef next_sum) {
    IrGraph *graph = vectorizer->graph;
    IrNode *state = ir_copy(graph, ir_node(graph, vectorizer->poll->state));
    for (IrRef *slot = state->inputs; slot < state->inputs + state->input_count; slot++) {
        *slot = is_invariant(vectorizer, *slot) ? *slot : *slot == vectorizer->carrier ? next_sum : next_index;
    }
    IrNode *poll = ir_copy(graph, vectorizer->poll);
    poll->state = ir_ref(graph, state);
    return poll;
}

static void emit_strip(const Vectorizer *vectorizer, PrefixLoop *prefix, int32_t lanes) {
    IrGraph *graph = vectorizer->graph;
    const IrNode *accumulator = vectorizer->accumulator;
    uint32_t counter = vectorizer->loop->header->first == ir_ref(graph, vectorizer->counted.counter) ? 0 : 1;
    IrRef limit = vectorizer->counted.limit;
    IrRef start = prefix->phis[counter];
    IrRef left = ir_binary(graph, IR_SUBTRACT, limit, start);
    IrRef strip = ir_int(graph, STRIP_BYTES >> vectorizer->body.lane_shift);
    IrRef count = ir_binary_with(graph, IR_AND, ir_select(graph, ir_test(left, IR_LESS, strip), left, strip), -lanes);
    IrRef end = ir_binary(graph, IR_ADD, start, count);

    IrNode *node =
        ir_create(graph, IR_VECTOR_LOOP, accumulator == NULL ? IR_VOID : accumulator->type, vectorizer->input_count);
    node->vector_loop = arena_copy(&graph->arena, &vectorizer->body, sizeof(IrVectorLoop));
    for (uint32_t i = 0; i < node->input_count; i++) {
        node->inputs[i] = i == VECTOR_START ? start : i == VECTOR_END ? end : vectorizer->inputs[i];
    }
    if (accumulator != NULL) {
        node->inputs[vectorizer->body.steps[0].input] = prefix->phis[1 - counter];
    }
    IrRef next[2];
    next[counter] = end;
    next[1 - counter] = ir_emit(graph, node);
    IrTest again = ir_test(ir_binary(graph, IR_SUBTRACT, limit, end), IR_GREATER_EQUAL, ir_int(graph, lanes));
    prefix_loop_close(prefix, next, again, 0.1F, copy_poll(vectorizer, end, next[1 - counter]));
}

static void emit_vector_loop(const Vectorizer *vectorizer) {
    IrGraph *graph = vectorizer->graph;
    int32_t lanes = MACHINE_VECTOR_BYTES >> vectorizer->body.lane_shift;
    IrRef first = vectorizer->counted.counter->inputs[IR_PREHEADER];
    IrRef limit = vectorizer->counted.limit;
    PrefixLoop prefix = prefix_loop_prepare(graph, vectorizer->loop);
    IrRef span = ir_binary(graph, IR_SUBTRACT, limit, first);
    if (ir_own_range(graph, first).low < 0 || ir_own_range(graph, limit).low < 0) {
        span = ir_select(graph, ir_test(first, IR_LESS, limit), span, ir_int(graph, 0));
    }
    prefix_loop_enter(&prefix,
                      ir_test(unless_overlapping(vectorizer, span, lanes), IR_GREATER_EQUAL, ir_int(graph, lanes)));
    emit_strip(vectorizer, &prefix, lanes);
}

bool loop_try_vectorizing(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted) {
    Vectorizer vectorizer = {.graph = graph, .loop = loop, .counted = *counted, .input_count = VECTOR_END + 1};
    if (counted->step != 1 || !survey(&vectorizer)) {
        return false;
    }
    float iterations = loop_expected_trips(loop);
    int64_t longest =
        ir_own_range(graph, counted->limit).high - ir_own_range(graph, counted->counter->inputs[IR_PREHEADER]).low;
    if (iterations < FEWEST_ITERATIONS || longest < 2 * (MACHINE_VECTOR_BYTES >> vectorizer.body.lane_shift) ||
        !plan_body(&vectorizer)) {
        return false;
    }
    emit_vector_loop(&vectorizer);
    return true;
}
