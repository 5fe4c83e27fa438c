/* The one table of what each condition means. */
#include "jit/ir/fold/orders.h"

static const struct {
    IrCondition negated, swapped;
    IrOrders orders;
} conditions[] = {
    [IR_EQUAL] = {IR_NOT_EQUAL, IR_EQUAL, ORDER_SAME},
    [IR_NOT_EQUAL] = {IR_EQUAL, IR_NOT_EQUAL, ORDER_LESS | ORDER_GREATER},
    [IR_LESS] = {IR_GREATER_EQUAL, IR_GREATER, ORDER_LESS},
    [IR_GREATER_EQUAL] = {IR_LESS, IR_LESS_EQUAL, ORDER_GREATER | ORDER_SAME},
    [IR_GREATER] = {IR_LESS_EQUAL, IR_LESS, ORDER_GREATER},
    [IR_LESS_EQUAL] = {IR_GREATER, IR_GREATER_EQUAL, ORDER_LESS | ORDER_SAME},
    [IR_BELOW] = {IR_ABOVE_EQUAL, IR_ABOVE, ORDER_BELOW},
    [IR_ABOVE_EQUAL] = {IR_BELOW, IR_BELOW_EQUAL, ORDER_ABOVE | ORDER_SAME},
    [IR_ABOVE] = {IR_BELOW_EQUAL, IR_BELOW, ORDER_ABOVE},
    [IR_BELOW_EQUAL] = {IR_ABOVE, IR_ABOVE_EQUAL, ORDER_BELOW | ORDER_SAME},
    [IR_NO_BITS] = {.negated = IR_SOME_BITS, .swapped = IR_NO_BITS},
    [IR_SOME_BITS] = {.negated = IR_NO_BITS, .swapped = IR_SOME_BITS},
    [IR_SUBTYPE] = {.negated = IR_NOT_SUBTYPE},
    [IR_NOT_SUBTYPE] = {.negated = IR_SUBTYPE},
};

IrTest ir_negate(IrTest test) {
    return (IrTest){conditions[test.condition].negated, test.a, test.b, !test.holds_if_unordered};
}

IrTest ir_swap(IrTest test) {
    ASSERT(!ir_is_subtype_test(test.condition));
    return (IrTest){conditions[test.condition].swapped, test.b, test.a, test.holds_if_unordered};
}

IrOrders ir_orders_of(IrCondition comparison) {
    ASSERT(ir_is_comparison(comparison));
    return conditions[comparison].orders;
}

IrOrders ir_orders_of_ranges(IrRange a, IrRange b) {
    if (a.high < 0 && b.low >= 0) {
        return ORDER_LESS_ABOVE;
    }
    if (a.low >= 0 && b.high < 0) {
        return ORDER_GREATER_BELOW;
    }
    return (a.low <= b.high && b.low <= a.high ? ORDER_SAME : 0) | (a.low < b.high ? ORDER_LESS_BELOW : 0) |
           (a.high > b.low ? ORDER_GREATER_ABOVE : 0) | (a.low < 0 && b.high >= 0 ? ORDER_LESS_ABOVE : 0) |
           (a.high >= 0 && b.low < 0 ? ORDER_GREATER_BELOW : 0);
}

IrVerdict ir_verdict_of_orders(IrCondition comparison, IrOrders possible) {
    IrOrders wanted = ir_orders_of(comparison);
    return (possible & ~wanted) == 0 ? IR_ALWAYS : (possible & wanted) == 0 ? IR_NEVER : IR_SOMETIMES;
}

/* The orders that the comparison leaves, less those that the signs rule out, bound the value. */
IrRange ir_range_narrowed(IrRange range, IrCondition comparison, IrRange other) {
    IrOrders orders = ir_orders_of(comparison);
    if (other.low >= 0) {
        orders &= ~ORDER_GREATER_BELOW;
        range.low = orders & ORDER_LESS_ABOVE ? range.low : MAX(range.low, 0);
    }
    if (range.low >= 0) {
        orders &= ~ORDER_LESS_ABOVE;
    }
    int64_t gap = orders & ORDER_SAME ? 0 : 1;
    if (!(orders & ORDER_GREATER) && other.high > INT64_MIN) {
        range.high = MIN(range.high, other.high - gap);
    }
    if (!(orders & ORDER_LESS) && other.low < INT64_MAX) {
        range.low = MAX(range.low, other.low + gap);
    }
    if (comparison == IR_NOT_EQUAL && other.low == other.high && range.low < range.high) {
        range = (IrRange){range.low + (range.low == other.low), range.high - (range.high == other.low)};
    }
    return range;
}
