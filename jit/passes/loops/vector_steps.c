/* Finds the vector form of each operation, from a value back to its operands.
 * Invariant: an accumulator's lanes hold partial results, so only its own chain of operations may use them. */
#include "jit/passes/loops/vector_steps.h"

#include "jit/ir/fold/emit.h"

enum { LARGEST_OFFSET = 1 << 20 };

#define OPERANDS(...) .operand_count = sizeof((Step[]){__VA_ARGS__}), .operands = {__VA_ARGS__}

static Step fail(VectorPlan *plan) {
    plan->has_failed = true;
    return 0;
}

static Step add_step(VectorPlan *plan, VectorStep step) {
    IrVectorLoop *body = &plan->body;
    if (body->count == VECTOR_MOST_STEPS || body->lanes << vector_lane_shift(step.lane) > MACHINE_VECTOR_BYTES) {
        return fail(plan);
    }
    body->steps[body->count] = step;
    return (Step)body->count++;
}

uint8_t vector_add_input(VectorPlan *plan, IrRef value) {
    uint32_t index = VECTOR_OTHER_INPUTS;
    while (index < plan->input_count && plan->inputs[index] != value) {
        index++;
    }
    if (index == COUNT_OF(plan->inputs)) {
        return fail(plan);
    }
    plan->inputs[index] = value;
    plan->input_count = MAX(plan->input_count, index + 1);
    return (uint8_t)index;
}

static BasicType lane_of(const VectorPlan *plan, const IrNode *node) {
    static const uint8_t lanes[] = {
        [IR_LONG] = TYPE_LONG, [IR_FLOAT] = TYPE_FLOAT, [IR_DOUBLE] = TYPE_DOUBLE, [IR_REFERENCE] = TYPE_REFERENCE};
    return node->type == IR_INT ? plan->int_lane : lanes[node->type];
}

static int32_t bits_in(BasicType lane) {
    return 8 << vector_lane_shift(lane);
}

static bool is_narrow(BasicType lane) {
    return lane == TYPE_BYTE || lane == TYPE_SHORT;
}

static bool fits_signed(IrRange range, int32_t bits) {
    return range.low >= -((int64_t)1 << (bits - 1)) && range.high < (int64_t)1 << (bits - 1);
}

static Step operand(VectorPlan *plan, const IrNode *node, uint32_t index) {
    return vector_translate(plan, node->inputs[index]);
}

static Step constant(VectorPlan *plan, BasicType lane, int64_t bits) {
    return vector_translate(plan, ir_constant(plan->graph, bits_in(lane) == 64 ? IR_LONG : IR_INT, bits));
}

static Step compute(VectorPlan *plan, BasicType lane, IrOperation operation, Step a, Step b) {
    return add_step(plan, (VectorStep){VECTOR_COMPUTE, lane, operation, OPERANDS(a, b)});
}

static Step compute_with(VectorPlan *plan, BasicType lane, IrOperation operation, Step a, int64_t b) {
    return compute(plan, lane, operation, a, constant(plan, lane, b));
}

static Step convert(VectorPlan *plan, Step value, BasicType from, BasicType to) {
    return from == to ? value : add_step(plan, (VectorStep){VECTOR_CONVERT, to, OPERANDS(value), .from = from});
}

/* ---- Shifts ---- */

/* Makes up for what VECTOR_SHIFT lacks. The count is less than the bits in a lane. */
static Step shift(VectorPlan *plan, BasicType lane, IrOperation operation, Step value, int32_t count) {
    if (operation == IR_SHIFT_RIGHT && lane == TYPE_BYTE) {
        int64_t sign = 0x80 >> count;
        Step without_sign = shift(plan, lane, IR_SHIFT_RIGHT_UNSIGNED, value, count);
        return compute_with(plan, lane, IR_SUBTRACT, compute_with(plan, lane, IR_XOR, without_sign, sign), sign);
    }
    Step shifted = add_step(plan, (VectorStep){VECTOR_SHIFT, lane, operation, OPERANDS(value), .count = count});
    if (lane == TYPE_BYTE) { /* clears what the neighbour has shifted in */
        return compute_with(plan, lane, IR_AND, shifted, operation == IR_SHIFT_LEFT ? 0xff << count : 0xff >> count);
    }
    return shifted;
}

static Step extend_sign(VectorPlan *plan, BasicType lane, Step value, int32_t bits) {
    int32_t count = bits_in(lane) - bits;
    return shift(plan, lane, IR_SHIFT_RIGHT, shift(plan, lane, IR_SHIFT_LEFT, value, count), count);
}

/* A shift to the right must know the bits above a narrow lane: all zeros, or all like its highest. */
static Step translate_narrow_shift(VectorPlan *plan, const IrNode *node, int32_t count) {
    BasicType lane = plan->int_lane;
    IrRange range = ir_own_range(plan->graph, node->inputs[0]);
    if (count >= bits_in(lane) || node->operation == IR_ROTATE_LEFT) {
        return fail(plan);
    }
    if (node->operation == IR_SHIFT_LEFT) {
        return shift(plan, lane, IR_SHIFT_LEFT, operand(plan, node, 0), count);
    }
    if (range.low >= 0 && range.high < 1 << bits_in(lane)) {
        return shift(plan, lane, IR_SHIFT_RIGHT_UNSIGNED, operand(plan, node, 0), count);
    }
    return fits_signed(range, bits_in(lane)) ? shift(plan, lane, IR_SHIFT_RIGHT, operand(plan, node, 0), count)
                                             : fail(plan);
}

static Step translate_shift_by_lanes(VectorPlan *plan, const IrNode *node, BasicType lane) {
    if (is_narrow(lane) || node->operation == IR_ROTATE_LEFT ||
        (lane == TYPE_LONG && node->operation == IR_SHIFT_RIGHT)) {
        return fail(plan);
    }
    Step value = operand(plan, node, 0);
    Step counts = compute_with(plan, TYPE_INT, IR_AND, operand(plan, node, 1), bits_in(lane) - 1);
    return compute(plan, lane, node->operation, value, convert(plan, counts, TYPE_INT, lane));
}

static Step translate_shift(VectorPlan *plan, const IrNode *node, BasicType lane) {
    int64_t given = 0;
    if (!ir_is_constant(plan->graph, node->inputs[1], &given)) {
        return translate_shift_by_lanes(plan, node, lane);
    }
    /* A count that took the place of a phi has not been folded. */
    int32_t mask = node->type == IR_LONG ? 63 : 31;
    int32_t count = (int32_t)given & mask;
    if (is_narrow(lane)) {
        return translate_narrow_shift(plan, node, count);
    }
    Step value = operand(plan, node, 0);
    if (node->operation != IR_ROTATE_LEFT) {
        return shift(plan, lane, node->operation, value, count);
    }
    Step high = shift(plan, lane, IR_SHIFT_LEFT, value, count);
    return compute(plan, lane, IR_OR, high, shift(plan, lane, IR_SHIFT_RIGHT_UNSIGNED, value, -count & mask));
}

/* ---- Other arithmetic ---- */

static Step translate_plainly(VectorPlan *plan, const IrNode *node, BasicType lane) {
    VectorStep step = {VECTOR_COMPUTE, lane, node->operation, .operand_count = (uint8_t)node->input_count};
    for (uint32_t i = 0; i < node->input_count; i++) {
        step.operands[i] = operand(plan, node, i);
    }
    return add_step(plan, step);
}

static Step translate_change_of_sign(VectorPlan *plan, const IrNode *node, BasicType lane) {
    Step value = operand(plan, node, 0);
    int64_t sign = lane == TYPE_DOUBLE ? INT64_MIN : INT32_MIN;
    if (!ir_is_floating_type(node->type)) {
        return compute(plan, lane, IR_SUBTRACT, constant(plan, lane, 0), value);
    }
    return node->operation == IR_NEGATE ? compute_with(plan, lane, IR_XOR, value, sign)
                                        : compute_with(plan, lane, IR_AND, value, ~sign);
}

static Step translate_conversion(VectorPlan *plan, const IrNode *node, BasicType lane) {
    const IrNode *input = ir_input(plan->graph, node, 0);
    bool has_long = input->type == IR_LONG || node->type == IR_LONG;
    if (has_long && (ir_is_floating_type(input->type) || ir_is_floating_type(node->type))) {
        return fail(plan);
    }
    Step converted = convert(plan, operand(plan, node, 0), lane_of(plan, input), lane);
    return node->operation == IR_ZERO_EXTEND ? compute_with(plan, lane, IR_AND, converted, UINT32_MAX) : converted;
}

static Step translate_narrowing(VectorPlan *plan, const IrNode *node, BasicType lane) {
    Step value = operand(plan, node, 0);
    if (bits_in(node->detail) >= bits_in(lane)) {
        return value;
    }
    return node->detail == TYPE_CHAR ? compute_with(plan, lane, IR_AND, value, UINT16_MAX)
                                     : extend_sign(plan, lane, value, bits_in(node->detail));
}

/* There are steps for equal and greater only, so the other conditions swap the operands or the results. */
static Step translate_select(VectorPlan *plan, const IrNode *node, BasicType lane) {
    static const struct {
        VectorStepKind kind;
        bool swaps_operands, swaps_results;
    } forms[] = {
        [IR_EQUAL] = {VECTOR_EQUAL, false, false},     [IR_NOT_EQUAL] = {VECTOR_EQUAL, false, true},
        [IR_LESS] = {VECTOR_GREATER, true, false},     [IR_GREATER_EQUAL] = {VECTOR_GREATER, true, true},
        [IR_GREATER] = {VECTOR_GREATER, false, false}, [IR_LESS_EQUAL] = {VECTOR_GREATER, false, true},
    };
    BasicType compared = lane_of(plan, ir_input(plan->graph, node, 0));
    if ((compared != TYPE_INT && compared != TYPE_LONG) || node->detail >= COUNT_OF(forms)) {
        return fail(plan);
    }
    Step a = operand(plan, node, forms[node->detail].swaps_operands ? 1 : 0);
    Step b = operand(plan, node, forms[node->detail].swaps_operands ? 0 : 1);
    IrOperation extreme = ir_extreme_of(plan->graph, node);
    if (extreme != IR_NOTHING) {
        return compute(plan, lane, extreme, a, b);
    }
    Step test = add_step(plan, (VectorStep){forms[node->detail].kind, compared, OPERANDS(a, b)});
    Step mask = convert(plan, test, compared, lane);
    Step if_set = operand(plan, node, forms[node->detail].swaps_results ? 3 : 2);
    Step if_clear = operand(plan, node, forms[node->detail].swaps_results ? 2 : 3);
    return add_step(plan, (VectorStep){VECTOR_BLEND, lane, OPERANDS(if_clear, if_set, mask)});
}

/* ---- The counter, and memory ---- */

/* From the loop's index to that of the first lane. Lanes rise with their addresses, whichever way the loop goes. */
static int32_t first_lane(const VectorPlan *plan) {
    return plan->body.stride > 0 ? 0 : 1 - plan->body.lanes;
}

static Step translate_counter(VectorPlan *plan) {
    if (plan->int_lane != TYPE_INT) {
        return fail(plan);
    }
    Step numbers = add_step(plan, (VectorStep){VECTOR_LANE_NUMBERS, .lane = TYPE_INT});
    Step indices =
        compute(plan, TYPE_INT, IR_ADD, add_step(plan, (VectorStep){VECTOR_INDEX, .lane = TYPE_INT}), numbers);
    indices = first_lane(plan) == 0 ? indices : compute_with(plan, TYPE_INT, IR_ADD, indices, first_lane(plan));
    return plan->scale > 0 ? indices : compute(plan, TYPE_INT, IR_SUBTRACT, constant(plan, TYPE_INT, 0), indices);
}

/* The displacement is left to be made in the preheader, from `indices`. */
static Step add_access(VectorPlan *plan, const IrNode *node, VectorStep step) {
    LinearIndex index;
    uint32_t element_shift = vector_lane_shift(node->detail);
    if (node->detail == TYPE_REFERENCE || node->memory.alias != ir_array_alias(node->detail) ||
        node->memory.scale != element_shift || element_shift > vector_lane_shift(step.lane) ||
        !loop_is_invariant(plan->graph, plan->loop, node->inputs[IR_BASE]) ||
        !loop_match_linear(plan->graph, plan->loop, plan->counted->counter, node->inputs[IR_INDEX], &index) ||
        index.scale != plan->scale || llabs(index.constant) > LARGEST_OFFSET) {
        return fail(plan);
    }
    step.input = vector_add_input(plan, node->inputs[IR_BASE]);
    step.access = (VectorAccess){.element = node->detail, .is_displaced = index.invariant != IR_NONE};
    step.access.offset = node->memory.offset + ((int32_t)index.constant + first_lane(plan)) * (1 << element_shift);
    Step number = add_step(plan, step);
    plan->indices[number] = index;
    return number;
}

void vector_add_store(VectorPlan *plan, const IrNode *store, Step value) {
    BasicType lane = lane_of(plan, ir_input(plan->graph, store, IR_VALUE));
    int32_t bits = bits_in(store->detail);
    if (bits < bits_in(lane) && !fits_signed(ir_own_range(plan->graph, store->inputs[IR_VALUE]), bits)) {
        value = extend_sign(plan, lane, value, bits);
    }
    while (bits < bits_in(lane)) {
        BasicType half = lane == TYPE_INT ? TYPE_SHORT : TYPE_BYTE;
        value = convert(plan, value, lane, half);
        lane = half;
    }
    add_access(plan, store, (VectorStep){VECTOR_STORE, lane, OPERANDS(value)});
}

static Step translate_node(VectorPlan *plan, const IrNode *node, BasicType lane) {
    switch (node->operation) {
    case IR_ADD:
    case IR_SUBTRACT:
    case IR_AND:
    case IR_OR:
    case IR_XOR:
    case IR_MINIMUM:
    case IR_MAXIMUM:
    case IR_SQUARE_ROOT:
    case IR_MULTIPLY_ADD:
        return translate_plainly(plan, node, lane);
    case IR_MULTIPLY:
        return lane != TYPE_BYTE ? translate_plainly(plan, node, lane) : fail(plan);
    case IR_DIVIDE:
        return ir_is_floating_type(node->type) ? translate_plainly(plan, node, lane) : fail(plan);
    case IR_SHIFT_LEFT:
    case IR_SHIFT_RIGHT:
    case IR_SHIFT_RIGHT_UNSIGNED:
    case IR_ROTATE_LEFT:
        return translate_shift(plan, node, lane);
    case IR_NEGATE:
    case IR_ABSOLUTE:
        return translate_change_of_sign(plan, node, lane);
    case IR_ROUND: {
        Step value = operand(plan, node, 0);
        return add_step(plan, (VectorStep){VECTOR_ROUND, lane, OPERANDS(value), .rounding = node->detail});
    }
    case IR_CONVERT:
    case IR_ZERO_EXTEND:
        return translate_conversion(plan, node, lane);
    case IR_NARROW:
        return translate_narrowing(plan, node, lane);
    case IR_BIT_CAST:
        return is_narrow(lane) ? fail(plan) : operand(plan, node, 0);
    case IR_SELECT:
        return translate_select(plan, node, lane);
    case IR_LOAD:
        return add_access(plan, node, (VectorStep){VECTOR_LOAD, .lane = lane});
    default:
        return node == plan->counted->counter ? translate_counter(plan) : fail(plan);
    }
}

Step vector_translate(VectorPlan *plan, IrRef value) {
    const IrNode *node = ir_node(plan->graph, value);
    for (uint32_t i = 0; i < plan->translation_count; i++) {
        if (plan->translations[i].value == value) {
            return plan->translations[i].step;
        }
    }
    if (plan->has_failed || node->type == IR_REFERENCE) {
        return fail(plan);
    }
    BasicType lane = lane_of(plan, node);
    Step step = loop_is_invariant(plan->graph, plan->loop, value)
                    ? add_step(plan, (VectorStep){VECTOR_BROADCAST, lane, .input = vector_add_input(plan, value)})
                    : translate_node(plan, node, lane);
    if (plan->translation_count == COUNT_OF(plan->translations)) {
        return fail(plan);
    }
    plan->translations[plan->translation_count++] = (Translation){value, step};
    return step;
}

/* ---- Reductions ---- */

/* The lanes are combined in another order than the loop's, so the operation must not care. Else IR_NOTHING. */
static IrOperation reduction_of(const IrGraph *graph, const IrNode *node) {
    switch (node->operation) {
    case IR_ADD:
    case IR_SUBTRACT:
        return ir_is_floating_type(node->type) ? IR_NOTHING : IR_ADD;
    case IR_AND:
    case IR_OR:
    case IR_XOR:
        return node->operation;
    default:
        return ir_extreme_of(graph, node);
    }
}

void vector_add_accumulator(VectorPlan *plan, const IrNode *phi) {
    IrOperation operation = reduction_of(plan->graph, ir_input(plan->graph, phi, IR_LATCH));
    BasicType lane = lane_of(plan, phi);
    if (operation == IR_NOTHING || is_narrow(lane)) {
        fail(plan);
        return;
    }
    uint8_t input = vector_add_input(plan, ir_ref(plan->graph, phi));
    add_step(plan, (VectorStep){VECTOR_ACCUMULATOR, lane, operation, .input = input});
    plan->body.accumulator_count++;
}

/* Whether the node is the phi, or the phi combined with other values by `operation` alone. */
static bool is_in_chain(const VectorPlan *plan, const IrNode *node, const IrNode *phi, IrOperation operation,
                        uint32_t depth) {
    const IrGraph *graph = plan->graph;
    if (node == phi || depth == 0 || reduction_of(graph, node) != operation) {
        return node == phi;
    }
    return is_in_chain(plan, ir_input(graph, node, 0), phi, operation, depth - 1) ||
           (node->operation != IR_SUBTRACT && is_in_chain(plan, ir_input(graph, node, 1), phi, operation, depth - 1));
}

/* The operand that is not in the chain is translated as any value is, which fails if it needs a partial result. */
static Step translate_chain(VectorPlan *plan, const IrNode *node, const IrNode *phi, Step accumulator) {
    enum { LONGEST_CHAIN = 8 };
    const VectorStep *start = &plan->body.steps[accumulator];
    if (node == phi) {
        return accumulator;
    }
    if (!is_in_chain(plan, node, phi, start->operation, LONGEST_CHAIN)) {
        return fail(plan);
    }
    uint32_t side = is_in_chain(plan, ir_input(plan->graph, node, 0), phi, start->operation, LONGEST_CHAIN) ? 0 : 1;
    Step so_far = translate_chain(plan, ir_input(plan->graph, node, side), phi, accumulator);
    IrOperation operation = node->operation == IR_SUBTRACT ? IR_SUBTRACT : start->operation;
    return compute(plan, start->lane, operation, so_far, operand(plan, node, 1 - side));
}

void vector_carry(VectorPlan *plan, const IrNode *phi, Step accumulator) {
    if (!plan->has_failed) {
        Step next = translate_chain(plan, ir_input(plan->graph, phi, IR_LATCH), phi, accumulator);
        add_step(plan, (VectorStep){VECTOR_CARRY, lane_of(plan, phi), OPERANDS(accumulator, next)});
    }
}
