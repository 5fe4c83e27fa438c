/* The bounds of an integer that follow from how it is computed. */
#include "jit/ir/fold/facts.h"

enum { DEEPEST_LOOK = 4 };

static IrRange whole_range(IrType type) {
    return type == IR_INT ? (IrRange){INT32_MIN, INT32_MAX} : (IrRange){INT64_MIN, INT64_MAX};
}

static IrRange range_of_basic_type(BasicType type, IrType otherwise) {
    switch (type) {
    case TYPE_BOOLEAN:
        return (IrRange){0, 1};
    case TYPE_BYTE:
        return (IrRange){INT8_MIN, INT8_MAX};
    case TYPE_CHAR:
        return (IrRange){0, UINT16_MAX};
    case TYPE_SHORT:
        return (IrRange){INT16_MIN, INT16_MAX};
    default:
        return whole_range(otherwise);
    }
}

/* The exact bounds, unless the operation may wrap. */
static IrRange unless_wrapped(IrType type, __int128 low, __int128 high) {
    IrRange whole = whole_range(type);
    return low >= whole.low && high <= whole.high ? (IrRange){(int64_t)low, (int64_t)high} : whole;
}

static IrRange shift_range(const IrNode *node, IrRange a, IrRange count) {
    int width = node->type == IR_INT ? 32 : 64;
    bool is_constant = count.low == count.high;
    int shift = is_constant ? (int)(count.low & (width - 1)) : 0;
    if (node->operation == IR_SHIFT_LEFT) {
        __int128 factor = (__int128)1 << shift;
        return is_constant ? unless_wrapped(node->type, a.low * factor, a.high * factor) : whole_range(node->type);
    }
    if (node->operation == IR_SHIFT_RIGHT || a.low >= 0) {
        return is_constant ? (IrRange){a.low >> shift, a.high >> shift} : (IrRange){MIN(a.low, 0), MAX(a.high, 0)};
    }
    return shift == 0 ? whole_range(node->type) : (IrRange){0, (int64_t)(UINT64_MAX >> (64 - width + shift))};
}

static IrRange binary_range(const IrNode *node, IrRange a, IrRange b) {
    IrRange whole = whole_range(node->type);
    switch (node->operation) {
    case IR_ADD:
        return unless_wrapped(node->type, (__int128)a.low + b.low, (__int128)a.high + b.high);
    case IR_SUBTRACT:
        return unless_wrapped(node->type, (__int128)a.low - b.high, (__int128)a.high - b.low);
    case IR_MULTIPLY:
        return a.low >= 0 && b.low >= 0 ? unless_wrapped(node->type, (__int128)a.low * b.low, (__int128)a.high * b.high)
                                        : whole;
    case IR_DIVIDE:
        return a.low >= 0 && b.low > 0 ? (IrRange){0, a.high / b.low} : whole;
    case IR_REMAINDER:
        return b.low >= 0 && b.high > 0 ? (IrRange){a.low >= 0 ? 0 : 1 - b.high, b.high - 1} : whole;
    case IR_AND:
        if (a.low < 0 && b.low < 0) {
            return whole;
        }
        return (IrRange){0, MIN(a.low >= 0 ? a.high : whole.high, b.low >= 0 ? b.high : whole.high)};
    case IR_OR:
    case IR_XOR:
        if (a.low < 0 || b.low < 0) {
            return whole;
        }
        return (IrRange){0, (int64_t)(UINT64_MAX >> __builtin_clzll((uint64_t)(a.high | b.high | 1)))};
    default:
        return shift_range(node, a, b);
    }
}

static IrRange range_at_depth(const IrGraph *graph, IrRef value, uint32_t depth);

static IrRange range_of_any(const IrGraph *graph, const IrRef *values, uint32_t count, uint32_t depth) {
    IrRange range = {INT64_MAX, INT64_MIN};
    for (uint32_t i = 0; i < count; i++) {
        IrRange one = range_at_depth(graph, values[i], depth);
        range = (IrRange){MIN(range.low, one.low), MAX(range.high, one.high)};
    }
    return range;
}

static IrRange range_from_inputs(const IrGraph *graph, const IrNode *node, uint32_t depth) {
    switch (node->operation) {
    case IR_ADD:
    case IR_SUBTRACT:
    case IR_MULTIPLY:
    case IR_DIVIDE:
    case IR_REMAINDER:
    case IR_AND:
    case IR_OR:
    case IR_XOR:
    case IR_SHIFT_LEFT:
    case IR_SHIFT_RIGHT:
    case IR_SHIFT_RIGHT_UNSIGNED:
        return binary_range(node, range_at_depth(graph, node->inputs[0], depth),
                            range_at_depth(graph, node->inputs[1], depth));
    case IR_CONVERT:
        if (!ir_is_floating_type(ir_value(graph, node->inputs[0])->type)) {
            IrRange input = range_at_depth(graph, node->inputs[0], depth);
            return unless_wrapped(node->type, input.low, input.high);
        }
        break;
    case IR_SELECT:
        return range_of_any(graph, node->inputs + 2, 2, depth);
    case IR_PHI:
        if (!node->block->is_loop_header && node->input_count > 0 && node->input_count <= 4) {
            return range_of_any(graph, node->inputs, node->input_count, MIN(depth, 1));
        }
        break;
    default:
        break;
    }
    return whole_range(node->type);
}

static IrRange range_at_depth(const IrGraph *graph, IrRef value, uint32_t depth) {
    const IrNode *node = ir_value(graph, value);
    switch (node->operation) {
    case IR_CONSTANT:
        return (IrRange){node->integer, node->integer};
    case IR_ARRAY_LENGTH:
        return (IrRange){0, INT32_MAX};
    case IR_LOAD:
    case IR_NARROW:
        return range_of_basic_type(node->detail, node->type);
    case IR_ZERO_EXTEND:
        return (IrRange){0, UINT32_MAX};
    case IR_COUNT_ONES:
    case IR_COUNT_LEADING_ZEROS:
    case IR_COUNT_TRAILING_ZEROS:
        return (IrRange){0, 64};
    default:
        break;
    }
    IrRange range = depth == 0 ? whole_range(node->type) : range_from_inputs(graph, node, depth - 1);
    if (node->flags & IR_NOT_NEGATIVE && range.high >= 0) {
        range.low = MAX(range.low, 0);
    }
    return range;
}

IrRange ir_own_range(const IrGraph *graph, IrRef value) {
    return range_at_depth(graph, value, DEEPEST_LOOK);
}
