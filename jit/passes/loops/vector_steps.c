/* Finds the vector form of each operation. Invariant: no step but the accumulator's own uses a partial sum. */
#include "jit/passes/loops/vector_steps.h"

#include "jit/ir/fold/emit.h"

enum { NO_STEP = -1 };

uint8_t vector_add_input(Vectorizer *vectorizer, IrRef value) {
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

int vector_add_step(Vectorizer *vectorizer, IrRef value, VectorStep step) {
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
        step =
            vector_add_step(vectorizer, value,
                            (VectorStep){VECTOR_BROADCAST, .type = type, .input = vector_add_input(vectorizer, value)});
    }
    return (uint8_t)step;
}

bool vector_add_access(Vectorizer *vectorizer, const IrNode *node) {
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
                       .input = vector_add_input(vectorizer, node->inputs[IR_BASE])};
    step.left = stores ? step_for(vectorizer, node->inputs[IR_VALUE]) : 0;
    step.displacement = index.invariant == IR_NONE ? 0 : vector_add_input(vectorizer, index.invariant);
    step.constant = node->memory.offset + (int32_t)(index.constant * (1 << shift));
    vectorizer->displacement_count += step.displacement != 0;
    vector_add_step(vectorizer, ir_ref(vectorizer->graph, node), step);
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
    case IR_ROUND:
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

static uint8_t combine(Vectorizer *vectorizer, IrRef value, IrOperation operation, uint8_t left, uint8_t right) {
    VectorStep step = {VECTOR_COMPUTE, operation,      IR_INT,
                       .left = left,   .right = right, .constant = VECTOR_COUNTS_IN_LANES};
    return (uint8_t)vector_add_step(vectorizer, value, step);
}

static uint8_t combine_with(Vectorizer *vectorizer, IrRef value, IrOperation operation, uint8_t left, int64_t bits) {
    IrGraph *graph = vectorizer->graph;
    IrRef constant = vectorizer->body.lane_shift == 3 ? ir_long(graph, bits) : ir_int(graph, (int32_t)bits);
    return combine(vectorizer, value, operation, left, step_for(vectorizer, constant));
}

/* A count that took the place of a phi has not been folded, and the vector instructions do not wrap it. */
static int32_t constant_count(const Vectorizer *vectorizer, const IrNode *shift) {
    return (int32_t)ir_input(vectorizer->graph, shift, 1)->integer & (shift->type == IR_LONG ? 63 : 31);
}

static uint8_t shift_by(Vectorizer *vectorizer, IrRef value, IrOperation operation, uint8_t operand, int32_t count) {
    VectorStep step = {VECTOR_COMPUTE, operation, IR_INT, .left = operand, .right = operand, .constant = count};
    return (uint8_t)vector_add_step(vectorizer, value, step);
}

/* The machine shifts nothing narrower than two bytes, so a byte is cleared of what its neighbour shifted in. A shift to
 * the right must know the bits above the lane. */
static void add_narrow_shift(Vectorizer *vectorizer, const IrNode *node) {
    IrRef ref = ir_ref(vectorizer->graph, node);
    int32_t width = 8 << vectorizer->body.lane_shift;
    int32_t count = constant_count(vectorizer, node);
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
    uint8_t step =
        shift_by(vectorizer, width == 16 ? ref : IR_NONE, operation, step_for(vectorizer, node->inputs[0]), count);
    if (width == 8) {
        step =
            combine_with(vectorizer, is_signed ? IR_NONE : ref, IR_AND, step, is_left ? 0xff << count : 0xff >> count);
    }
    if (width == 8 && is_signed) {
        step = combine_with(vectorizer, IR_NONE, IR_XOR, step, 0x80 >> count);
        combine_with(vectorizer, ref, IR_SUBTRACT, step, 0x80 >> count);
    }
}

static void add_shift(Vectorizer *vectorizer, const IrNode *node) {
    IrRef ref = ir_ref(vectorizer->graph, node);
    int32_t width = 8 << vectorizer->body.lane_shift;
    int64_t count = 0;
    bool is_constant = ir_is_constant(vectorizer->graph, node->inputs[1], &count);
    if (node->operation == IR_ROTATE_LEFT && is_constant && width >= 32) {
        uint8_t operand = step_for(vectorizer, node->inputs[0]);
        uint8_t high = shift_by(vectorizer, IR_NONE, IR_SHIFT_LEFT, operand, (int32_t)count & (width - 1));
        uint8_t low = shift_by(vectorizer, IR_NONE, IR_SHIFT_RIGHT_UNSIGNED, operand, -(int32_t)count & (width - 1));
        combine(vectorizer, ref, IR_OR, high, low);
    } else if (node->operation != IR_ROTATE_LEFT && is_constant && width < 32) {
        add_narrow_shift(vectorizer, node);
    } else if (node->operation != IR_ROTATE_LEFT && width == 32) {
        uint8_t operand = step_for(vectorizer, node->inputs[0]);
        uint8_t counts = combine_with(vectorizer, IR_NONE, IR_AND, step_for(vectorizer, node->inputs[1]), width - 1);
        combine(vectorizer, ref, node->operation, operand, counts);
    }
}

static void add_change_of_sign(Vectorizer *vectorizer, const IrNode *node) {
    IrRef ref = ir_ref(vectorizer->graph, node);
    uint8_t operand = step_for(vectorizer, node->inputs[0]);
    int64_t sign = node->type == IR_DOUBLE ? INT64_MIN : INT32_MIN;
    if (!ir_is_floating_type(node->type)) {
        combine_with(vectorizer, ref, IR_SUBTRACT, combine_with(vectorizer, IR_NONE, IR_XOR, operand, -1), -1);
    } else if (node->operation == IR_NEGATE) {
        combine_with(vectorizer, ref, IR_XOR, operand, sign);
    } else {
        combine_with(vectorizer, ref, IR_AND, operand, ~sign);
    }
}

/* The machine tests for equal and greater only, so the other conditions swap the operands or the results. */
static void add_select(Vectorizer *vectorizer, const IrNode *node) {
    IrCondition condition = node->detail;
    if (vectorizer->body.lane_shift < 2 || condition > IR_LESS_EQUAL ||
        ir_input(vectorizer->graph, node, 0)->type != node->type) {
        return;
    }
    bool swaps = condition == IR_LESS || condition == IR_GREATER_EQUAL;
    VectorStep test = {VECTOR_COMPARE, .constant = condition <= IR_NOT_EQUAL ? IR_EQUAL : IR_GREATER};
    test.left = step_for(vectorizer, node->inputs[swaps]);
    test.right = step_for(vectorizer, node->inputs[!swaps]);
    bool is_negated = condition & 1;
    VectorStep blend = {VECTOR_BLEND, .third = (uint8_t)vector_add_step(vectorizer, IR_NONE, test)};
    blend.left = step_for(vectorizer, node->inputs[3 - is_negated]);
    blend.right = step_for(vectorizer, node->inputs[2 + is_negated]);
    vector_add_step(vectorizer, ir_ref(vectorizer->graph, node), blend);
}

static void add_multiply_add(Vectorizer *vectorizer, const IrNode *node) {
    VectorStep step = {VECTOR_MULTIPLY_ADD, .left = step_for(vectorizer, node->inputs[0])};
    step.right = step_for(vectorizer, node->inputs[1]);
    step.third = step_for(vectorizer, node->inputs[2]);
    vector_add_step(vectorizer, ir_ref(vectorizer->graph, node), step);
}

/* For what is more than one operation on two steps. */
static void add_composite(Vectorizer *vectorizer, const IrNode *node) {
    for (uint32_t i = 0; i < node->input_count; i++) {
        if (!is_available(vectorizer, node->inputs[i])) {
            return;
        }
    }
    if (node->operation >= IR_SHIFT_LEFT && node->operation <= IR_ROTATE_LEFT) {
        add_shift(vectorizer, node);
    } else if (node->operation == IR_NEGATE || node->operation == IR_ABSOLUTE) {
        add_change_of_sign(vectorizer, node);
    } else if (node->operation == IR_SELECT) {
        add_select(vectorizer, node);
    } else if (node->operation == IR_MULTIPLY_ADD) {
        add_multiply_add(vectorizer, node);
    }
}

void vector_add_computation(Vectorizer *vectorizer, const IrNode *node) {
    if (!fits_lanes(vectorizer, node->type)) {
        return;
    }
    if (!has_vector_form(vectorizer, node)) {
        add_composite(vectorizer, node);
        return;
    }
    bool is_shift = node->operation >= IR_SHIFT_LEFT && node->operation <= IR_SHIFT_RIGHT_UNSIGNED;
    IrRef left = node->inputs[0];
    IrRef right = is_shift || node->input_count == 1 ? left : node->inputs[1];
    VectorStep step = {VECTOR_COMPUTE, node->operation, node->type, .constant = 0};
    step.constant = is_shift                       ? constant_count(vectorizer, node)
                    : node->operation == IR_SELECT ? (int32_t)extreme_of(node)
                    : node->operation == IR_ROUND  ? node->detail
                                                   : 0;
    IrRef ref = ir_ref(vectorizer->graph, node);
    if (left == vectorizer->carrier || right == vectorizer->carrier) {
        IrRef other = left == vectorizer->carrier ? right : left;
        if (is_available(vectorizer, other) && may_accumulate(vectorizer, node, step)) {
            step.right = step_for(vectorizer, other);
            vectorizer->carrier = ref;
            vector_add_step(vectorizer, ref, step);
        }
    } else if (is_available(vectorizer, left) && is_available(vectorizer, right)) {
        step.left = step_for(vectorizer, left);
        step.right = step_for(vectorizer, right);
        vector_add_step(vectorizer, ref, step);
    }
}

static bool reads_step(const VectorStep *step, uint32_t number) {
    return (step->kind >= VECTOR_STORE && step->left == number) ||
           (step->kind >= VECTOR_COMPUTE && step->right == number) ||
           (step->kind >= VECTOR_BLEND && step->third == number);
}

/* What is set before the loop keeps its register throughout. The rest give theirs up after their last use. */
bool vector_assign_registers(IrVectorLoop *body) {
    uint32_t busy_until[VECTOR_MOST_STEPS] = {0};
    for (int is_fixed = 1; is_fixed >= 0; is_fixed--) {
        for (uint32_t number = 0; number < body->count; number++) {
            VectorStep *step = &body->steps[number];
            if ((step->kind <= VECTOR_ACCUMULATOR) != is_fixed || step->kind == VECTOR_STORE) {
                continue;
            }
            if (step->kind == VECTOR_COMPUTE && body->steps[step->left].kind == VECTOR_ACCUMULATOR) {
                step->vector = body->steps[step->left].vector;
                continue;
            }
            while (busy_until[step->vector] > number) {
                step->vector++;
            }
            uint32_t last_use = body->count - 1;
            while (!is_fixed && last_use > number && !reads_step(&body->steps[last_use], number)) {
                last_use--;
            }
            busy_until[step->vector] = last_use + 1;
            body->vector_count = MAX(body->vector_count, step->vector + 1U);
        }
    }
    return body->vector_count <= MACHINE_VECTOR_REGISTERS;
}
