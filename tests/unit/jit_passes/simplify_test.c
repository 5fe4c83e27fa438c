/* The simplifying walk, selects and the layout of blocks. */
#include "tests/unit/jit_passes/graphs.h"

static void simplify(IrRef result) {
    finish_graph(result);
    pass_simplify(graph);
    pass_lower(graph);
}

START_TEST(loads_are_reused_until_their_class_is_written) {
    begin_graph(0);
    IrRef a = non_null_parameter();
    IrRef b = non_null_parameter();
    IrRef first = ir_load(graph, field(a, 0, TYPE_INT));
    ir_store(graph, field(b, 1, TYPE_BYTE), first);
    IrRef same = ir_load(graph, field(a, 0, TYPE_INT));
    IrRef forwarded = ir_load(graph, field(b, 1, TYPE_BYTE));
    ir_store(graph, field(b, 0, TYPE_INT), ir_binary(graph, IR_ADD, same, forwarded));
    simplify(ir_load(graph, field(a, 0, TYPE_INT)));
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  a1 = parameter 1\n"
                 "  i2 = load int [a0 + 8]\n"
                 "  store byte [a1 + 16] i2\n"
                 "  i3 = narrow byte i2\n"
                 "  i4 = add i2 i3\n"
                 "  store int [a1 + 8] i4\n"
                 "  i5 = load int [a0 + 8]\n"
                 "  return i5\n");
}
END_TEST

START_TEST(a_fence_or_a_call_on_one_path_ends_reuse) {
    begin_graph(0);
    IrRef a = non_null_parameter();
    IrRef first = ir_load(graph, field(a, 0, TYPE_INT));
    emit(IR_FENCE, IR_NONE)->detail = IR_FENCE_ACQUIRE;
    IrBlock *other = branch(ir_test(first, IR_LESS, ir_load(graph, field(a, 0, TYPE_INT))), 0.5F);
    call_out(IR_NONE);
    join(other, IR_NONE, IR_NONE);
    simplify(ir_load(graph, field(a, 0, TYPE_INT)));
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  i1 = load int [a0 + 8]\n"
                 "  fence\n"
                 "  i2 = load int [a0 + 8]\n"
                 "  branch i1 < i2 b1 b2\n"
                 "b1:\n"
                 "  call Shape.test\n"
                 "  jump b3\n"
                 "b2:\n"
                 "  jump b3\n"
                 "b3: from b1 b2\n"
                 "  i3 = load int [a0 + 8]\n"
                 "  return i3\n");
}
END_TEST

START_TEST(dominating_tests_prove_guards) {
    begin_graph(0);
    IrRef array = parameter(IR_REFERENCE);
    IrRef index = parameter(IR_INT);
    IrRef length = ir_unary(graph, IR_ARRAY_LENGTH, IR_INT, checked_not_null(array));
    emit_guard(ir_test(index, IR_GREATER, ir_int(graph, 0)), IR_VOID, REASON_UNREACHED);
    emit_guard(ir_test(length, IR_GREATER, index), IR_VOID, REASON_UNREACHED);
    simplify(ir_load(graph, element(checked_not_null(array), index, TYPE_INT)));
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  i1 = parameter 1\n"
                 "  guard null_check a0 != null\n"
                 "  i2 = array_length a0\n"
                 "  guard unreached i1 > 0\n"
                 "  guard unreached i2 > i1\n"
                 "  i3 = load int [a0 + i1*4 + 16]\n"
                 "  return i3\n");
}
END_TEST

START_TEST(a_known_class_decides_other_tests) {
    begin_graph(0);
    IrRef class = ir_unary(graph, IR_CLASS_OF, IR_LONG, non_null_parameter());
    emit_guard(ir_test(class, IR_SUBTYPE, ir_class(graph, circle)), IR_VOID, REASON_CAST_CHECK);
    emit_guard(ir_test(class, IR_SUBTYPE, ir_class(graph, shape)), IR_VOID, REASON_CAST_CHECK);
    IrBlock *other = branch(ir_test(class, IR_EQUAL, ir_class(graph, stranger)), 0.5F);
    simplify(join(other, ir_int(graph, 1), ir_int(graph, 2)));
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  l1 = class_of a0\n"
                 "  guard cast_check l1 subtype Circle\n"
                 "  return 2\n");
}
END_TEST

START_TEST(a_guard_that_always_fails_ends_its_block) {
    begin_graph(0);
    simplify(ir_load(graph, field(checked_not_null(ir_null(graph)), 0, TYPE_INT)));
    EXPECT_GRAPH("b0:\n"
                 "  deoptimize null_check\n");
}
END_TEST

START_TEST(only_unpredictable_branches_become_selects) {
    begin_graph(0);
    IrRef x = parameter(IR_INT);
    IrBlock *other = branch(ir_test(x, IR_LESS, ir_int(graph, 9)), 0.4F);
    IrRef y = join(other, ir_binary_with(graph, IR_XOR, x, 3), x);
    other = branch(ir_test(y, IR_EQUAL, ir_int(graph, 0)), 0.01F);
    finish_graph(join(other, ir_int(graph, 7), y));
    pass_convert_branches(graph);
    EXPECT_GRAPH("b0:\n"
                 "  i0 = parameter 0\n"
                 "  i1 = xor i0 3\n"
                 "  i2 = select i0 < 9 i1 i0\n"
                 "  branch i2 == 0 b1 b2\n"
                 "b1:\n"
                 "  jump b3\n"
                 "b2:\n"
                 "  jump b3\n"
                 "b3: from b1 b2\n"
                 "  i3 = phi 7 i2\n"
                 "  return i3\n");
}
END_TEST

START_TEST(cold_blocks_come_last_and_loops_stay_together) {
    begin_graph(0);
    IrRef limit = parameter(IR_INT);
    TestLoop loop = begin_loop(ir_int(graph, 0), limit);
    IrBlock *other = branch(ir_test(loop.counter, IR_EQUAL, ir_int(graph, 77)), 1e-5F);
    call_out(IR_NONE);
    join(other, IR_NONE, IR_NONE);
    end_loop(loop, 1);
    simplify(IR_NONE);
    pass_lay_out_blocks(graph);
    EXPECT_GRAPH("b0:\n"
                 "  i0 = parameter 0\n"
                 "  jump b1\n"
                 "b1: loop from b0 b4\n"
                 "  i1 = phi 0 i2\n"
                 "  branch i1 < i0 b2 b5\n"
                 "b2:\n"
                 "  branch i1 == 77 b6 b3\n"
                 "b3:\n"
                 "  jump b4\n"
                 "b4: from b6 b3\n"
                 "  i2 = add i1 1\n"
                 "  poll\n"
                 "  jump b1\n"
                 "b5:\n"
                 "  return\n"
                 "b6:\n"
                 "  call Shape.test\n"
                 "  jump b4\n");
}
END_TEST

UNIT_TESTS(simplify) {
    tcase_add_test(tests, loads_are_reused_until_their_class_is_written);
    tcase_add_test(tests, a_fence_or_a_call_on_one_path_ends_reuse);
    tcase_add_test(tests, dominating_tests_prove_guards);
    tcase_add_test(tests, a_known_class_decides_other_tests);
    tcase_add_test(tests, a_guard_that_always_fails_ends_its_block);
    tcase_add_test(tests, only_unpredictable_branches_become_selects);
    tcase_add_test(tests, cold_blocks_come_last_and_loops_stay_together);
}
