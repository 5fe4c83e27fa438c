/* Folds arithmetic: constants, identities, and cheaper forms of multiplication and division. */
#include "jit/ir/fold/emit.h"

#include <math.h>

static int width_of(IrType type) {
    return type == IR_INT ? 32 : 64;
}

static uint64_t unsigned_bits(IrType type, int64_t value) {
    return type == IR_INT ? (uint32_t)value : (uint64_t)value;
}

static bool is_power_of_two(uint64_t value) {
    return value != 0 && (value & (value - 1)) == 0;
}

static int64_t evaluate(IrOperation operation, IrType type, int64_t a, int64_t b) {
    int count = (int)(b & (width_of(type) - 1));
    switch (operation) {
    case IR_ADD:
        return a + b;
    case IR_SUBTRACT:
        return a - b;
    case IR_MULTIPLY:
        return a * b;
    case IR_DIVIDE:
        return b == -1 ? -a : b == 0 ? 0 : a / b;
    case IR_REMAINDER:
        return b == -1 || b == 0 ? 0 : a % b;
    case IR_MULTIPLY_HIGH:
        return (int64_t)((__int128)a * b >> 64);
    case IR_AND:
        return a & b;
    case IR_OR:
        return a | b;
    case IR_XOR:
        return a ^ b;
    case IR_SHIFT_LEFT:
        return (int64_t)((uint64_t)a << count);
    case IR_SHIFT_RIGHT:
        return a >> count;
    case IR_SHIFT_RIGHT_UNSIGNED:
        return (int64_t)(unsigned_bits(type, a) >> count);
    default:
        return count == 0 ? a : (int64_t)((uint64_t)a << count | unsigned_bits(type, a) >> (width_of(type) - count));
    }
}

/* Granlund and Montgomery's division by multiplication, for a divisor of at least 2. */
static IrRef divide_by_constant(IrGraph *graph, IrRef dividend, IrType type, uint64_t divisor) {
    int width = width_of(type);
    bool may_be_negative = ir_own_range(graph, dividend).low < 0;
    IrRef sign =
        may_be_negative ? ir_binary_with(graph, IR_SHIFT_RIGHT, dividend, width - 1) : ir_constant(graph, type, 0);
    int bits = 64 - __builtin_clzll(divisor - 1);
    if (is_power_of_two(divisor)) {
        IrRef bias = ir_binary_with(graph, IR_SHIFT_RIGHT_UNSIGNED, sign, width - bits);
        return ir_binary_with(graph, IR_SHIFT_RIGHT, ir_binary(graph, IR_ADD, dividend, bias), bits);
    }
    int64_t factor = (int64_t)(((unsigned __int128)1 << (width + bits - 1)) / divisor + 1);
    IrRef rounded_down = IR_NONE;
    if (type == IR_INT) {
        IrRef product = ir_binary_with(graph, IR_MULTIPLY, ir_unary(graph, IR_CONVERT, IR_LONG, dividend), factor);
        rounded_down = ir_unary(graph, IR_CONVERT, IR_INT, ir_binary_with(graph, IR_SHIFT_RIGHT, product, 31 + bits));
    } else {
        /* The factor has wrapped to less 2^64, which adding the dividend makes up for. */
        IrRef high = ir_binary(graph, IR_ADD, ir_binary_with(graph, IR_MULTIPLY_HIGH, dividend, factor), dividend);
        rounded_down = ir_binary_with(graph, IR_SHIFT_RIGHT, high, bits - 1);
    }
    return ir_binary(graph, IR_SUBTRACT, rounded_down, sign);
}

static IrRef fold_division(IrGraph *graph, const IrNode *node, IrRef a, int64_t b) {
    uint64_t magnitude = b < 0 ? -(uint64_t)b : (uint64_t)b;
    if (b == 0) {
        return IR_NONE;
    }
    if (node->operation == IR_REMAINDER && is_power_of_two(magnitude) && ir_own_range(graph, a).low >= 0) {
        return ir_binary_with(graph, IR_AND, a, (int64_t)(magnitude - 1));
    }
    IrRef quotient = magnitude == 1 ? a : divide_by_constant(graph, a, node->type, magnitude);
    if (node->operation == IR_DIVIDE) {
        return b < 0 ? ir_unary(graph, IR_NEGATE, node->type, quotient) : quotient;
    }
    return ir_binary(graph, IR_SUBTRACT, a, ir_binary_with(graph, IR_MULTIPLY, quotient, (int64_t)magnitude));
}

static IrRef fold_mask(IrGraph *graph, const IrNode *node, IrRef a, int64_t mask) {
    const IrNode *left = ir_value(graph, a);
    IrRange range = ir_own_range(graph, a);
    if (mask == -1 || (is_power_of_two((uint64_t)mask + 1) && range.low >= 0 && range.high <= mask)) {
        return a;
    }
    if (mask == UINT32_MAX && left->operation == IR_CONVERT && ir_value(graph, left->inputs[0])->type == IR_INT) {
        return ir_unary(graph, IR_ZERO_EXTEND, IR_LONG, ir_resolve(graph, left->inputs[0]));
    }
    return mask == 0 ? ir_constant(graph, node->type, 0) : IR_NONE;
}

static IrRef fold_with_constant(IrGraph *graph, IrNode *node, IrRef a, int64_t b) {
    const IrNode *left = ir_value(graph, a);
    int64_t inner = 0;
    if (left->operation == node->operation && ir_has(node, IR_COMMUTES) && node->operation != IR_MULTIPLY_HIGH &&
        ir_is_constant(graph, left->inputs[1], &inner)) {
        return ir_binary_with(graph, node->operation, ir_resolve(graph, left->inputs[0]),
                              evaluate(node->operation, node->type, inner, b));
    }
    switch (node->operation) {
    case IR_SUBTRACT:
        return ir_binary_with(graph, IR_ADD, a, -b);
    case IR_MULTIPLY:
        if (is_power_of_two(unsigned_bits(node->type, b))) {
            return ir_binary_with(graph, IR_SHIFT_LEFT, a, __builtin_ctzll((uint64_t)b));
        }
        return b == 0 ? node->inputs[1] : b == -1 ? ir_unary(graph, IR_NEGATE, node->type, a) : IR_NONE;
    case IR_DIVIDE:
    case IR_REMAINDER:
        return fold_division(graph, node, a, b);
    case IR_MULTIPLY_HIGH:
        return IR_NONE;
    case IR_AND:
        return fold_mask(graph, node, a, b);
    case IR_ADD:
    case IR_OR:
    case IR_XOR:
        return b == 0 ? a : IR_NONE;
    default:
        b &= width_of(node->type) - 1;
        node->inputs[1] = ir_int(graph, (int32_t)b);
        return b == 0 ? a : IR_NONE;
    }
}

/* x << n | x >>> (width - n) */
static IrRef fold_rotation(IrGraph *graph, const IrNode *left, const IrNode *right) {
    int64_t up = 0;
    int64_t down = 0;
    if (left->operation == IR_SHIFT_LEFT && right->operation == IR_SHIFT_RIGHT_UNSIGNED &&
        ir_strip(graph, left->inputs[0]) == ir_strip(graph, right->inputs[0]) &&
        ir_is_constant(graph, left->inputs[1], &up) && ir_is_constant(graph, right->inputs[1], &down) &&
        up + down == width_of(left->type)) {
        return ir_binary_with(graph, IR_ROTATE_LEFT, ir_resolve(graph, left->inputs[0]), up);
    }
    return IR_NONE;
}

static IrRef fold_integers(IrGraph *graph, IrNode *node) {
    const IrNode *a = ir_value(graph, node->inputs[0]);
    const IrNode *b = ir_value(graph, node->inputs[1]);
    if (b->operation == IR_CONSTANT) {
        return a->operation == IR_CONSTANT
                   ? ir_constant(graph, node->type, evaluate(node->operation, node->type, a->integer, b->integer))
                   : fold_with_constant(graph, node, node->inputs[0], b->integer);
    }
    switch (node->operation) {
    case IR_SUBTRACT:
        if (a->operation == IR_CONSTANT && a->integer == 0) {
            return ir_unary(graph, IR_NEGATE, node->type, node->inputs[1]);
        }
        if (a->operation == IR_ADD && ir_value(graph, a->inputs[0]) == b) {
            return ir_resolve(graph, a->inputs[1]);
        }
        return a == b ? ir_constant(graph, node->type, 0) : IR_NONE;
    case IR_XOR:
        return a == b ? ir_constant(graph, node->type, 0) : IR_NONE;
    case IR_AND:
        return a == b ? node->inputs[0] : IR_NONE;
    case IR_OR:
        return a == b                          ? node->inputs[0]
               : a->operation == IR_SHIFT_LEFT ? fold_rotation(graph, a, b)
                                               : fold_rotation(graph, b, a);
    default:
        return IR_NONE;
    }
}

static double value_of(const IrNode *constant) {
    Slot bits = {.j = constant->integer};
    return constant->type == IR_FLOAT ? bits.f : bits.d;
}

/* A double has enough bits that rounding to it first never changes a float's sum, product or quotient. */
static IrRef floating_constant(IrGraph *graph, IrType type, double value) {
    return type == IR_FLOAT ? ir_float(graph, (float)value) : ir_double(graph, value);
}

static const IrNode *extreme_constant(IrOperation operation, const IrNode *a, const IrNode *b) {
    double x = value_of(a);
    double y = value_of(b);
    if (isnan(x) || isnan(y)) {
        return isnan(x) ? a : b;
    }
    bool is_less = x == y ? signbit(x) != 0 : x < y;
    return is_less == (operation == IR_MINIMUM) ? a : b;
}

static IrRef fold_floating(IrGraph *graph, const IrNode *node) {
    const IrNode *a = ir_value(graph, node->inputs[0]);
    const IrNode *b = ir_value(graph, node->inputs[1]);
    if (b->operation != IR_CONSTANT) {
        return IR_NONE;
    }
    double y = value_of(b);
    if (node->operation == IR_MINIMUM || node->operation == IR_MAXIMUM) {
        return a->operation == IR_CONSTANT ? ir_ref(graph, extreme_constant(node->operation, a, b)) : IR_NONE;
    }
    if (a->operation == IR_CONSTANT) {
        double x = value_of(a);
        IrOperation operation = node->operation;
        return floating_constant(graph, node->type,
                                 operation == IR_ADD        ? x + y
                                 : operation == IR_SUBTRACT ? x - y
                                 : operation == IR_MULTIPLY ? x * y
                                                            : x / y);
    }
    int exponent = 0;
    if (node->operation == IR_DIVIDE && frexp(fabs(y), &exponent) == 0.5 && abs(exponent) < 100) {
        return ir_binary(graph, IR_MULTIPLY, node->inputs[0], floating_constant(graph, node->type, 1 / y));
    }
    return IR_NONE;
}

static IrRef convert_constant(IrGraph *graph, const IrNode *constant, IrType type) {
    if (!ir_is_floating_type(constant->type)) {
        return type == IR_FLOAT    ? ir_float(graph, (float)constant->integer)
               : type == IR_DOUBLE ? ir_double(graph, (double)constant->integer)
                                   : ir_constant(graph, type, constant->integer);
    }
    double value = value_of(constant);
    if (ir_is_floating_type(type)) {
        return floating_constant(graph, type, value);
    }
    int64_t largest = type == IR_INT ? INT32_MAX : INT64_MAX;
    if (fabs(value) >= (double)largest + 1) {
        return ir_constant(graph, type, value > 0 ? largest : -largest - 1);
    }
    return ir_constant(graph, type, isnan(value) ? 0 : (int64_t)value);
}

static IrRef fold_unary_constant(IrGraph *graph, const IrNode *node, const IrNode *a) {
    uint64_t bits = unsigned_bits(a->type, a->integer);
    int64_t sign = node->type == IR_FLOAT ? INT32_MIN : INT64_MIN;
    switch (node->operation) {
    case IR_NEGATE:
        return ir_constant(graph, node->type, ir_is_floating_type(node->type) ? a->integer ^ sign : -a->integer);
    case IR_ABSOLUTE:
        return ir_constant(graph, node->type, a->integer & ~sign);
    case IR_CONVERT:
        return convert_constant(graph, a, node->type);
    case IR_ZERO_EXTEND:
    case IR_BIT_CAST:
        return ir_constant(graph, node->type, (int64_t)bits);
    case IR_NARROW:
        return ir_int(graph, node->detail == TYPE_BYTE   ? (int8_t)bits
                             : node->detail == TYPE_CHAR ? (uint16_t)bits
                                                         : (int16_t)bits);
    case IR_COUNT_ONES:
        return ir_int(graph, __builtin_popcountll(bits));
    case IR_COUNT_LEADING_ZEROS:
        return ir_int(graph, bits == 0 ? width_of(a->type) : __builtin_clzll(bits) - (64 - width_of(a->type)));
    case IR_COUNT_TRAILING_ZEROS:
        return ir_int(graph, bits == 0 ? width_of(a->type) : __builtin_ctzll(bits));
    default:
        return IR_NONE;
    }
}

static bool fits(IrRange range, BasicType type) {
    int64_t low = type == TYPE_BYTE ? INT8_MIN : type == TYPE_CHAR ? 0 : INT16_MIN;
    return range.low >= low && range.high <= low + (type == TYPE_BYTE ? UINT8_MAX : UINT16_MAX);
}

/* A double has more than twice a float's digits, so rounding the root twice gives the same as rounding it once. */
static IrRef fold_root_of_float(IrGraph *graph, const IrNode *root) {
    const IrNode *widened = ir_value(graph, root->inputs[0]);
    bool was_float = widened->operation == IR_CONVERT && ir_value(graph, widened->inputs[0])->type == IR_FLOAT;
    return was_float ? ir_unary(graph, IR_SQUARE_ROOT, IR_FLOAT, ir_resolve(graph, widened->inputs[0])) : IR_NONE;
}

static IrRef fold_unary(IrGraph *graph, const IrNode *node) {
    const IrNode *a = ir_value(graph, node->inputs[0]);
    if (a->operation == IR_CONSTANT) {
        return fold_unary_constant(graph, node, a);
    }
    switch (node->operation) {
    case IR_NEGATE:
    case IR_BIT_CAST:
    case IR_SWAP_BYTES:
        return a->operation == node->operation ? ir_resolve(graph, a->inputs[0]) : IR_NONE;
    case IR_CONVERT: {
        if (node->type == IR_FLOAT && a->operation == IR_SQUARE_ROOT) {
            return fold_root_of_float(graph, a);
        }
        bool undoes_widening = node->type == IR_INT && a->type == IR_LONG &&
                               (a->operation == IR_CONVERT || a->operation == IR_ZERO_EXTEND) &&
                               ir_value(graph, a->inputs[0])->type == IR_INT;
        return undoes_widening ? ir_resolve(graph, a->inputs[0]) : IR_NONE;
    }
    case IR_NARROW:
        return fits(ir_own_range(graph, node->inputs[0]), node->detail) ? node->inputs[0] : IR_NONE;
    default:
        return IR_NONE;
    }
}

IrRef ir_fold_arithmetic(IrGraph *graph, IrNode *node) {
    if (node->input_count != 2) {
        return node->input_count == 1 ? fold_unary(graph, node) : IR_NONE;
    }
    if (ir_has(node, IR_COMMUTES) && ir_value(graph, node->inputs[0])->operation == IR_CONSTANT) {
        IrRef constant = node->inputs[0];
        node->inputs[0] = node->inputs[1];
        node->inputs[1] = constant;
    }
    return ir_is_floating_type(node->type) ? fold_floating(graph, node) : fold_integers(graph, node);
}
