/* Puts a vector loop in front of each simple counted loop over arrays.
 *
 * This runs last. By then the range checks and barriers of a loop that qualifies are all in its preheader, so its body
 * is nothing but loads, arithmetic and stores. The vector loop works in strips, with a poll between them. */
#include "jit/ir/vector_loop.h"
#include "jit/passes/loops/prefix_loop.h"
#include "jit/passes/passes.h"

enum { STRIP_BYTES = 32 * 1024, NO_STEP = -1, MOST_NODES = 40, FEWEST_ITERATIONS = 6 };

typedef struct {
    IrGraph *graph;
    const IrLoop *loop;
    CountedLoop counted;
    IrNode *poll;
    IrNode *accumulator; /* the only other phi, or null */
    IrRef carrier;       /* the accumulator's newest value */
    IrVectorLoop body;
    IrRef values[VECTOR_MOST_STEPS]; /* what each step stands for */
    IrRef inputs[VECTOR_MOST_INPUTS];
    uint32_t input_count, displacement_count;
    bool is_full;
} Vectorizer;

static uint8_t add_input(Vectorizer *vectorizer, IrRef value) {
    uint32_t index = VECTOR_END + 1;
    while (index < vectorizer->input_count && vectorizer->inputs[index] != value) {
        index++;
    }
    if (index == VECTOR_MOST_INPUTS) {
        vectorizer->is_full = true;
        return 0;
    }
    vectorizer->inputs[index] = value;
    vectorizer->input_count = MAX(vectorizer->input_count, index + 1);
    return (uint8_t)index;
}

static int add_step(Vectorizer *vectorizer, IrRef value, VectorStep step) {
    IrVectorLoop *body = &vectorizer->body;
    vectorizer->is_full |= body->count == VECTOR_MOST_STEPS;
    if (vectorizer->is_full) {
        return 0;
    }
    vectorizer->values[body->count] = value;
    body->steps[body->count] = step;
    return (int)body->count++;
}

/* Lanes narrower than an int hold its low bits. */
static bool fits_lanes(const Vectorizer *vectorizer, IrType type) {
    uint32_t shift = vectorizer->body.lane_shift;
    return type == IR_INT ? shift <= 2 : type == IR_FLOAT ? shift == 2 : type != IR_REFERENCE && shift == 3;
}

static bool is_invariant(const Vectorizer *vectorizer, IrRef value) {
    return loop_is_invariant(vectorizer->graph, vectorizer->loop, value);
}

/* A conversion that leaves the lanes as they are has the step of its input. */
static int find_step(const Vectorizer *vectorizer, IrRef value) {
    const IrNode *node = ir_node(vectorizer->graph, value);
    for (uint32_t i = 0; i < vectorizer->body.count; i++) {
        if (vectorizer->values[i] == value) {
            return (int)i;
        }
    }
    bool keeps_lanes = node->operation == IR_NARROW
                           ? basic_types[node->detail].size_shift >= vectorizer->body.lane_shift
                           : node->operation == IR_CONVERT && node->type == IR_LONG &&
                                 ir_input(vectorizer->graph, node, 0)->type == IR_INT;
    return keeps_lanes && fits_lanes(vectorizer, node->type) ? find_step(vectorizer, node->inputs[0]) : NO_STEP;
}

static bool is_available(const Vectorizer *vectorizer, IrRef value) {
    int step = find_step(vectorizer, value);
    bool is_partial_sum =
        step != NO_STEP && vectorizer->accumulator != NULL &&
        (step == 0 || (vectorizer->body.steps[step].kind == VECTOR_COMPUTE && vectorizer->body.steps[step].left == 0));
    return (step != NO_STEP && !is_partial_sum) || is_invariant(vectorizer, value);
}

static uint8_t step_for(Vectorizer *vectorizer, IrRef value) {
    int step = find_step(vectorizer, value);
    if (step == NO_STEP) {
        IrType type = ir_node(vectorizer->graph, value)->type;
        step = add_step(vectorizer, value,
                        (VectorStep){VECTOR_BROADCAST, .type = type, .input = add_input(vectorizer, value)});
    }
    return (uint8_t)step;
}

static bool add_access(Vectorizer *vectorizer, const IrNode *node) {
    bool stores = node->operation == IR_STORE;
    uint32_t shift = basic_types[node->detail].size_shift;
    bool is_widened =
        !stores && node->type == IR_INT && shift < vectorizer->body.lane_shift && vectorizer->body.lane_shift >= 2;
    LinearIndex index;
    if (node->flags & IR_ORDERED || node->detail == TYPE_REFERENCE ||
        (shift != vectorizer->body.lane_shift && !is_widened) || !is_invariant(vectorizer, node->inputs[IR_BASE]) ||
        (stores && !is_available(vectorizer, node->inputs[IR_VALUE])) ||
        !loop_match_linear(vectorizer->graph, vectorizer->loop, vectorizer->counted.counter, node->inputs[IR_INDEX],
                           &index) ||
        index.scale != 1 || (index.invariant != IR_NONE && index.subtracts) || llabs(index.constant) > 1 << 20) {
        return false;
    }
    VectorStep step = {stores ? VECTOR_STORE : VECTOR_LOAD, .type = node->detail,
                       .input = add_input(vectorizer, node->inputs[IR_BASE])};
    step.left = stores ? step_for(vectorizer, node->inputs[IR_VALUE]) : 0;
    step.displacement = index.invariant == IR_NONE ? 0 : add_input(vectorizer, index.invariant);
    step.constant = node->memory.offset + (int32_t)(index.constant * (1 << shift));
    vectorizer->displacement_count += step.displacement != 0;
    add_step(vectorizer, ir_ref(vectorizer->graph, node), step);
    return true;
}

/* IR_LESS for the smaller of the two ints that a select compares, IR_GREATER for the larger; else IR_EQUAL. */
static IrCondition extreme_of(const IrNode *select) {
    bool is_straight = select->inputs[0] == select->inputs[2] && select->inputs[1] == select->inputs[3];
    bool is_crossed = select->inputs[0] == select->inputs[3] && select->inputs[1] == select->inputs[2];
    if (select->type != IR_INT || select->detail < IR_LESS || select->detail > IR_LESS_EQUAL ||
        !(is_straight || is_crossed)) {
        return IR_EQUAL;
    }
    return (select->detail == IR_LESS || select->detail == IR_LESS_EQUAL) == is_straight ? IR_LESS : IR_GREATER;
}

static bool has_vector_form(const Vectorizer *vectorizer, const IrNode *node) {
    uint32_t shift = vectorizer->body.lane_shift;
    bool is_floating = ir_is_floating_type(node->type);
    bool by_constant = node->input_count == 2 && ir_input(vectorizer->graph, node, 1)->operation == IR_CONSTANT;
    switch (node->operation) {
    case IR_ADD:
    case IR_SUBTRACT:
    case IR_AND:
    case IR_OR:
    case IR_XOR:
        return true;
    case IR_MULTIPLY:
        return is_floating || shift == 1 || shift == 2;
    case IR_DIVIDE:
    case IR_SQUARE_ROOT:
        return is_floating;
    case IR_SHIFT_LEFT:
    case IR_SHIFT_RIGHT_UNSIGNED:
        return by_constant && shift >= 2;
    case IR_SHIFT_RIGHT:
        return by_constant && shift == 2;
    default:
        return node->operation == IR_SELECT && shift == 2 && extreme_of(node) != IR_EQUAL;
    }
}

/* The lanes are combined in another order than the loop's, so all steps must be one associative operation. */
static bool may_accumulate(Vectorizer *vectorizer, const IrNode *node, VectorStep step) {
    VectorStep *accumulator = &vectorizer->body.steps[0];
    if (accumulator->operation == IR_NOTHING) {
        accumulator->operation = step.operation;
        accumulator->constant = step.constant;
    }
    bool is_associative = (ir_has(node, IR_COMMUTES) && node->operation != IR_MULTIPLY) || node->operation == IR_SELECT;
    return is_associative && accumulator->operation == step.operation && accumulator->constant == step.constant;
}

static uint8_t combine_with(Vectorizer *vectorizer, IrRef value, IrOperation operation, uint8_t left, int64_t bits) {
    IrType type = vectorizer->body.lane_shift == 3 ? IR_LONG : IR_INT;
    uint8_t right = step_for(vectorizer, ir_constant(vectorizer->graph, type, type == IR_INT ? (int32_t)bits : bits));
    return (uint8_t)add_step(vectorizer, value,
                             (VectorStep){VECTOR_COMPUTE, operation, type, .left = left, .right = right});
}

/* The machine shifts nothing narrower than two bytes, so a byte is cleared of what its neighbour shifted in. A shift to
 * the right must know the bits above the lane. */
static void add_narrow_shift(Vectorizer *vectorizer, const IrNode *node) {
    IrRef ref = ir_ref(vectorizer->graph, node);
    int32_t width = 8 << vectorizer->body.lane_shift;
    int32_t count = (int32_t)ir_input(vectorizer->graph, node, 1)->integer & 31;
    IrRange range = ir_own_range(vectorizer->graph, node->inputs[0]);
    bool is_left = node->operation == IR_SHIFT_LEFT;
    bool is_unsigned = range.low >= 0 && range.high < 1 << width;
    bool is_signed = !is_left && !is_unsigned && range.low >= -(1 << (width - 1)) && range.high < 1 << (width - 1);
    if (count >= width || !(is_left || is_unsigned || is_signed)) {
        return;
    }
    IrOperation operation = is_left                    ? IR_SHIFT_LEFT
                            : is_signed && width == 16 ? IR_SHIFT_RIGHT
                                                       : IR_SHIFT_RIGHT_UNSIGNED;
    uint8_t step = step_for(vectorizer, node->inputs[0]);
    step = (uint8_t)add_step(vectorizer, width == 16 ? ref : IR_NONE,
                             (VectorStep){VECTOR_COMPUTE, operation, IR_INT, .left = step, .constant = count});
    if (width == 8) {
        step =
            combine_with(vectorizer, is_signed ? IR_NONE : ref, IR_AND, step, is_left ? 0xff << count : 0xff >> count);
    }
    if (width == 8 && is_signed) {
        step = combine_with(vectorizer, IR_NONE, IR_XOR, step, 0x80 >> count);
        combine_with(vectorizer, ref, IR_SUBTRACT, step, 0x80 >> count);
    }
}

/* For what the machine has no one instruction for. False if the node is not of that kind. */
static bool add_composite(Vectorizer *vectorizer, const IrNode *node) {
    IrRef ref = ir_ref(vectorizer->graph, node);
    bool is_shift = node->operation >= IR_SHIFT_LEFT && node->operation <= IR_SHIFT_RIGHT_UNSIGNED;
    bool is_narrow_shift =
        is_shift && vectorizer->body.lane_shift < 2 && ir_input(vectorizer->graph, node, 1)->operation == IR_CONSTANT;
    if (!(is_narrow_shift || node->operation == IR_NEGATE || node->operation == IR_ABSOLUTE) ||
        !is_available(vectorizer, node->inputs[0])) {
        return false;
    }
    if (is_narrow_shift) {
        add_narrow_shift(vectorizer, node);
        return true;
    }
    uint8_t operand = step_for(vectorizer, node->inputs[0]);
    int64_t sign = node->type == IR_DOUBLE ? INT64_MIN : INT32_MIN;
    if (!ir_is_floating_type(node->type)) {
        combine_with(vectorizer, ref, IR_SUBTRACT, combine_with(vectorizer, IR_NONE, IR_XOR, operand, -1), -1);
    } else if (node->operation == IR_NEGATE) {
        combine_with(vectorizer, ref, IR_XOR, operand, sign);
    } else {
        combine_with(vectorizer, ref, IR_AND, operand, ~sign);
    }
    return true;
}

/* A node that gets no step does no harm, unless a store or the accumulator turns out to need it. */
static void add_computation(Vectorizer *vectorizer, const IrNode *node) {
    if (!fits_lanes(vectorizer, node->type) || add_composite(vectorizer, node) || !has_vector_form(vectorizer, node)) {
        return;
    }
    bool is_shift = node->operation >= IR_SHIFT_LEFT && node->operation <= IR_SHIFT_RIGHT_UNSIGNED;
    IrRef left = node->inputs[0];
    IrRef right = is_shift || node->input_count == 1 ? left : node->inputs[1];
    VectorStep step = {VECTOR_COMPUTE, node->operation, node->type, .constant = 0};
    step.constant = is_shift                       ? (int32_t)ir_input(vectorizer->graph, node, 1)->integer
                    : node->operation == IR_SELECT ? (int32_t)extreme_of(node)
                                                   : 0;
    IrRef ref = ir_ref(vectorizer->graph, node);
    if (left == vectorizer->carrier || right == vectorizer->carrier) {
        IrRef other = left == vectorizer->carrier ? right : left;
        if (is_available(vectorizer, other) && may_accumulate(vectorizer, node, step)) {
            step.right = step_for(vectorizer, other);
            vectorizer->carrier = ref;
            add_step(vectorizer, ref, step);
        }
    } else if (is_available(vectorizer, left) && is_available(vectorizer, right)) {
        step.left = step_for(vectorizer, left);
        step.right = step_for(vectorizer, right);
        add_step(vectorizer, ref, step);
    }
}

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

static bool plan_body(Vectorizer *vectorizer) {
    IrGraph *graph = vectorizer->graph;
    const IrNode *accumulator = vectorizer->accumulator;
    if (accumulator != NULL) {
        vectorizer->carrier = ir_ref(graph, accumulator);
        add_step(vectorizer, vectorizer->carrier,
                 (VectorStep){VECTOR_ACCUMULATOR, .type = accumulator->type,
                              .input = add_input(vectorizer, vectorizer->carrier)});
    }
    IR_EACH_BLOCK (block, &vectorizer->loop->blocks) {
        IR_EACH_NODE (node, graph, block) {
            if (ir_has(node, IR_ACCESSES)) {
                if (!add_access(vectorizer, node) && node->operation == IR_STORE) {
                    return false;
                }
            } else if (ir_has(node, IR_PURE)) {
                add_computation(vectorizer, node);
            }
        }
    }
    bool accumulates = accumulator == NULL || (accumulator->inputs[IR_LATCH] == vectorizer->carrier &&
                                               vectorizer->carrier != ir_ref(graph, accumulator));
    return accumulates && !vectorizer->is_full && vectorizer->displacement_count <= 3 &&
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
    int32_t lanes = VECTOR_BYTES >> vectorizer->body.lane_shift;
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
    float iterations = loop->header->frequency / ir_preheader(loop)->frequency;
    int64_t longest =
        ir_own_range(graph, counted->limit).high - ir_own_range(graph, counted->counter->inputs[IR_PREHEADER]).low;
    if (iterations < FEWEST_ITERATIONS || longest < 2 * (VECTOR_BYTES >> vectorizer.body.lane_shift) ||
        !plan_body(&vectorizer)) {
        return false;
    }
    emit_vector_loop(&vectorizer);
    return true;
}
