/* Folding: arithmetic, and tests that ranges and facts decide. */
#include "tests/unit/jit_passes/graphs.h"

/* Folds the graph again with constants for its parameters. */
static int64_t evaluate(IrRef value, int64_t argument) {
    const IrNode *node = ir_node(graph, value);
    if (node->operation == IR_PARAMETER || node->operation == IR_CONSTANT) {
        return node->operation == IR_PARAMETER ? argument : node->integer;
    }
    IrNode *copy = ir_copy(graph, node);
    for (uint32_t i = 0; i < node->input_count; i++) {
        copy->inputs[i] = ir_constant(graph, ir_input(graph, node, i)->type, evaluate(node->inputs[i], argument));
    }
    return ir_node(graph, ir_emit(graph, copy))->integer;
}

static const int64_t corners[] = {
    1, 2, 3, 5, 7, 10, 64, 641, 1000000007, INT32_MAX - 1, INT32_MAX, INT32_MAX + 1LL, INT64_MAX / 3, INT64_MAX};

static void check_division(IrType type, int64_t divisor) {
    begin_graph(0);
    IrRef x = parameter(type);
    IrRef quotient = ir_binary_with(graph, IR_DIVIDE, x, divisor);
    IrRef remainder = ir_binary_with(graph, IR_REMAINDER, x, divisor);
    ck_assert_int_ne(ir_node(graph, quotient)->operation, IR_DIVIDE);
    for (uint32_t i = 0; i < 4 * COUNT_OF(corners); i++) {
        int64_t dividend = (i & 1 ? -corners[i / 4] : corners[i / 4]) - (i >> 1 & 1);
        dividend = type == IR_INT ? (int32_t)dividend : dividend;
        int64_t expected = divisor == -1 ? -dividend : dividend / divisor;
        ck_assert_int_eq(evaluate(quotient, dividend), type == IR_INT ? (int32_t)expected : expected);
        ck_assert_int_eq(evaluate(remainder, dividend), dividend - expected * divisor);
    }
    ir_graph_free(graph);
}

START_TEST(division_by_a_constant_multiplies_and_is_exact) {
    for (uint32_t i = 0; i < 2 * COUNT_OF(corners); i++) {
        int64_t divisor = i & 1 ? -corners[i / 2] : corners[i / 2];
        check_division(IR_LONG, divisor);
        if (divisor == (int32_t)divisor) {
            check_division(IR_INT, divisor);
        }
    }
    check_division(IR_LONG, INT64_MIN);
}
END_TEST

START_TEST(identities_and_rotations) {
    begin_graph(0);
    IrRef x = parameter(IR_INT);
    IrRef sum = ir_binary_with(graph, IR_SUBTRACT, ir_binary(graph, IR_ADD, ir_int(graph, 5), x), 5);
    IrRef rotated = ir_binary(graph, IR_OR, ir_binary_with(graph, IR_SHIFT_RIGHT_UNSIGNED, sum, 27),
                              ir_binary_with(graph, IR_MULTIPLY, x, 32));
    finish_graph(ir_narrow(graph, ir_binary_with(graph, IR_AND, rotated, 127), TYPE_BYTE));
    pass_remove_dead_code(graph);
    EXPECT_GRAPH("b0:\n"
                 "  i0 = parameter 0\n"
                 "  i1 = rotate_left i0 5\n"
                 "  i2 = and i1 127\n"
                 "  return i2\n");
}
END_TEST

START_TEST(conversions_saturate_as_java_does) {
    begin_graph(0);
    ck_assert_uint_eq(ir_unary(graph, IR_CONVERT, IR_INT, ir_double(graph, 1e10)), ir_int(graph, INT32_MAX));
    ck_assert_uint_eq(ir_unary(graph, IR_CONVERT, IR_LONG, ir_float(graph, -1e30F)), ir_long(graph, INT64_MIN));
    ck_assert_uint_eq(ir_unary(graph, IR_CONVERT, IR_INT, ir_double(graph, __builtin_nan(""))), ir_int(graph, 0));
    ck_assert_uint_ne(ir_unary(graph, IR_NEGATE, IR_DOUBLE, ir_double(graph, 0)), ir_double(graph, 0));
}
END_TEST

static IrVerdict verdict(IrRef a, IrCondition condition, IrRef b) {
    IrProof proof;
    return ir_decide(graph, ir_test(a, condition, b), &proof);
}

START_TEST(ranges_allow_for_wrapping) {
    begin_graph(0);
    IrRef x = parameter(IR_INT);
    IrRef positive = ir_binary_with(graph, IR_SHIFT_RIGHT_UNSIGNED, x, 1);
    IrRef zero = ir_int(graph, 0);
    ck_assert_int_eq(verdict(positive, IR_LESS, zero), IR_NEVER);
    ck_assert_int_eq(verdict(ir_binary_with(graph, IR_ADD, positive, 1), IR_LESS, zero), IR_SOMETIMES);
    ck_assert_int_eq(verdict(ir_binary_with(graph, IR_AND, x, 7), IR_BELOW, ir_int(graph, 8)), IR_ALWAYS);
    ck_assert_int_eq(verdict(ir_binary_with(graph, IR_SHIFT_RIGHT, x, 29), IR_BELOW, ir_int(graph, 8)), IR_SOMETIMES);
    ck_assert_int_eq(verdict(ir_int(graph, -1), IR_ABOVE, positive), IR_ALWAYS);
}
END_TEST

UNIT_TESTS(fold) {
    tcase_add_test(tests, division_by_a_constant_multiplies_and_is_exact);
    tcase_add_test(tests, identities_and_rotations);
    tcase_add_test(tests, conversions_saturate_as_java_does);
    tcase_add_test(tests, ranges_allow_for_wrapping);
}
