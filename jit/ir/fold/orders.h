/* A comparison as the set of the ways in which two integers may lie if it holds. One implies another if its set is part
 * of the other's, and excludes it if the two have nothing in common. */
#pragma once

#include "jit/ir/fold/facts.h"

/* Unequal integers are less or greater with their signs, and below or above without. */
enum {
    ORDER_SAME = 1 << 0,
    ORDER_LESS_BELOW = 1 << 1,
    ORDER_LESS_ABOVE = 1 << 2, /* only the first is negative */
    ORDER_GREATER_ABOVE = 1 << 3,
    ORDER_GREATER_BELOW = 1 << 4, /* only the second is */

    ORDER_LESS = ORDER_LESS_BELOW | ORDER_LESS_ABOVE,
    ORDER_GREATER = ORDER_GREATER_BELOW | ORDER_GREATER_ABOVE,
    ORDER_BELOW = ORDER_LESS_BELOW | ORDER_GREATER_BELOW,
    ORDER_ABOVE = ORDER_LESS_ABOVE | ORDER_GREATER_ABOVE,
    ORDER_ANY = ORDER_SAME | ORDER_LESS | ORDER_GREATER,
};

typedef uint32_t IrOrders;

IrOrders ir_orders_of(IrCondition comparison);
IrOrders ir_orders_of_ranges(IrRange a, IrRange b);
IrVerdict ir_verdict_of_orders(IrCondition comparison, IrOrders possible);
/* What is left of a value's range if it compares so with a value in `other`. */
IrRange ir_range_narrowed(IrRange range, IrCondition comparison, IrRange other);
