/* What comparisons and ranges say of each other, against all small integers. */
#include "jit/ir/fold/orders.h"
#include "tests/unit/unit.h"

enum { REACH = 3 };

static bool holds(int64_t a, IrCondition condition, int64_t b) {
    const bool outcomes[] = {
        [IR_EQUAL] = a == b,
        [IR_NOT_EQUAL] = a != b,
        [IR_LESS] = (a < b),
        [IR_GREATER_EQUAL] = a >= b,
        [IR_GREATER] = (a > b),
        [IR_LESS_EQUAL] = a <= b,
        [IR_BELOW] = ((uint64_t)a < (uint64_t)b),
        [IR_ABOVE_EQUAL] = (uint64_t)a >= (uint64_t)b,
        [IR_ABOVE] = ((uint64_t)a > (uint64_t)b),
        [IR_BELOW_EQUAL] = (uint64_t)a <= (uint64_t)b,
    };
    return outcomes[condition];
}

static bool is_sound(IrRange left, IrCondition condition, IrRange right) {
    IrVerdict verdict = ir_verdict_of_orders(condition, ir_orders_of_ranges(left, right));
    IrRange narrowed = ir_range_narrowed(left, condition, right);
    IrTest test = ir_test(IR_NONE, condition, IR_NONE);
    bool is_right = true;
    for (int64_t a = left.low; a <= left.high; a++) {
        for (int64_t b = right.low; b <= right.high; b++) {
            bool outcome = holds(a, condition, b);
            is_right &= verdict != (outcome ? IR_NEVER : IR_ALWAYS);
            is_right &= !outcome || (narrowed.low <= a && a <= narrowed.high);
            is_right &= holds(a, ir_negate(test).condition, b) != outcome;
            is_right &= holds(b, ir_swap(test).condition, a) == outcome;
        }
    }
    return is_right;
}

#define EACH_RANGE(range)                                                          \
    for (IrRange range = {-REACH, -REACH}; (range).low <= REACH;                   \
         (range) = (range).high < REACH ? (IrRange){(range).low, (range).high + 1} \
                                        : (IrRange){(range).low + 1, (range).low + 1})

START_TEST(no_verdict_or_range_rules_out_what_can_happen) {
    EACH_RANGE(left) {
        EACH_RANGE(right) {
            ck_assert(is_sound(left, (IrCondition)_i, right));
        }
    }
}
END_TEST

START_TEST(an_index_below_a_length_is_not_negative) {
    IrRange index = ir_range_narrowed((IrRange){INT32_MIN, INT32_MAX}, IR_BELOW, (IrRange){0, 10});
    ck_assert_int_eq(index.low, 0);
    ck_assert_int_eq(index.high, 9);
    ck_assert_int_eq(ir_verdict_of_orders(IR_BELOW, ir_orders_of_ranges(index, (IrRange){10, 20})), IR_ALWAYS);
}
END_TEST

UNIT_TESTS(orders) {
    tcase_add_loop_test(tests, no_verdict_or_range_rules_out_what_can_happen, IR_EQUAL, IR_BELOW_EQUAL + 1);
    tcase_add_test(tests, an_index_below_a_length_is_not_negative);
}
