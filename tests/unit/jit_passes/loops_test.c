/* Invariant motion, predication, vectorisation and unrolling. */
#include "jit/ir/vector_loop.h"
#include "jit/x86_64/cpu.h"
#include "tests/unit/jit_passes/graphs.h"

static void optimize(void) {
    finish_graph(IR_NONE);
    pass_simplify(graph);
    pass_optimize_loops(graph);
    pass_simplify(graph);
    pass_lower(graph);
}

static bool has_vector_loop(void) {
    cpu.avx2 = true; /* no code is run */
    optimize();
    pass_widen_loops(graph);
    return __builtin_strstr(graph_text(), "vector_loop") != NULL;
}

START_TEST(a_load_leaves_with_its_guard_and_one_that_the_loop_writes_becomes_a_phi) {
    begin_graph(0);
    IrRef object = parameter(IR_REFERENCE);
    TestLoop loop = begin_loop(ir_int(graph, 0), parameter(IR_INT));
    IrRef checked = checked_not_null(object);
    IrRef step = ir_load(graph, field(checked, 0, TYPE_INT));
    ir_store(graph, field(checked, 1, TYPE_INT),
             ir_binary(graph, IR_ADD, step, ir_load(graph, field(checked, 1, TYPE_INT))));
    end_loop(loop, 1);
    optimize();
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  i1 = parameter 1\n"
                 "  guard loop_predicate a0 != null\n"
                 "  i2 = load int [a0 + 8]\n"
                 "  i3 = load int [a0 + 16]\n"
                 "  jump b1\n"
                 "b1: loop from b0 b2\n"
                 "  i4 = phi i3 i6\n"
                 "  i5 = phi 0 i7\n"
                 "  branch i5 < i1 b2 b3\n"
                 "b2:\n"
                 "  i6 = add i2 i4\n"
                 "  store int [a0 + 16] i6\n"
                 "  i7 = add i5 1\n"
                 "  poll\n"
                 "  jump b1\n"
                 "b3:\n"
                 "  return\n");
}
END_TEST

START_TEST(a_load_stays_behind_a_guard_that_stays) {
    begin_graph(0);
    jit_pass_options.predicates_loops = false;
    IrRef object = parameter(IR_REFERENCE);
    TestLoop loop = begin_loop(ir_int(graph, 0), parameter(IR_INT));
    IrRef checked = checked_not_null(object);
    ir_store(graph, field(checked, 1, TYPE_INT), ir_load(graph, field(checked, 0, TYPE_INT)));
    end_loop(loop, 1);
    optimize();
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  i1 = parameter 1\n"
                 "  jump b1\n"
                 "b1: loop from b0 b2\n"
                 "  i2 = phi 0 i4\n"
                 "  branch i2 < i1 b2 b3\n"
                 "b2:\n"
                 "  guard null_check a0 != null\n"
                 "  i3 = load int [a0 + 8]\n"
                 "  store int [a0 + 16] i3\n"
                 "  i4 = add i2 1\n"
                 "  poll\n"
                 "  jump b1\n"
                 "b3:\n"
                 "  return\n");
}
END_TEST

START_TEST(a_walk_of_a_whole_array_needs_no_guard) {
    begin_graph(0);
    IrRef array = non_null_parameter();
    TestLoop loop = begin_loop(ir_int(graph, 0), ir_unary(graph, IR_ARRAY_LENGTH, IR_INT, array));
    ir_store(graph, element(array, loop.counter, TYPE_INT), loop.counter);
    end_loop(loop, 1);
    optimize();
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  i1 = array_length a0\n"
                 "  jump b1\n"
                 "b1: loop from b0 b2\n"
                 "  i2 = phi 0 i3\n"
                 "  branch i2 < i1 b2 b3\n"
                 "b2:\n"
                 "  store int [a0 + i2*4 + 16] i2\n"
                 "  i3 = add i2 1\n"
                 "  poll\n"
                 "  jump b1\n"
                 "b3:\n"
                 "  return\n");
}
END_TEST

START_TEST(predicates_rule_out_overflow_and_cover_the_last_index) {
    begin_graph(0);
    IrRef array = non_null_parameter();
    TestLoop loop = begin_loop(ir_int(graph, 0), parameter(IR_INT));
    ir_store(graph, element(array, ir_binary_with(graph, IR_ADD, loop.counter, 1), TYPE_INT), loop.counter);
    end_loop(loop, 2);
    optimize();
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  i1 = parameter 1\n"
                 "  i2 = array_length a0\n"
                 "  guard loop_predicate i1 <= 2147483646\n"
                 "  l3 = convert i1\n"
                 "  l4 = add l3 1L\n"
                 "  l5 = shift_right l4 63\n"
                 "  l6 = shift_right_unsigned l5 63\n"
                 "  l7 = add l4 l6\n"
                 "  l8 = shift_right l7 1\n"
                 "  l9 = add l8 -1L\n"
                 "  l10 = shift_left l9 1\n"
                 "  l11 = add l10 1L\n"
                 "  l12 = convert i2\n"
                 "  guard loop_predicate l11 < l12\n"
                 "  jump b1\n"
                 "b1: loop from b0 b2\n"
                 "  i13 = phi 0 i15\n"
                 "  branch i13 < i1 b2 b3\n"
                 "b2:\n"
                 "  i14 = add i13 1\n"
                 "  store int [a0 + i14*4 + 16] i13\n"
                 "  i15 = add i13 2\n"
                 "  poll\n"
                 "  jump b1\n"
                 "b3:\n"
                 "  return\n");
}
END_TEST

START_TEST(a_fill_gets_strips_of_vectors_in_front) {
    begin_graph(0);
    IrRef array = non_null_parameter();
    TestLoop loop = begin_loop(ir_int(graph, 0), ir_unary(graph, IR_ARRAY_LENGTH, IR_INT, array));
    ir_store(graph, element(array, loop.counter, TYPE_INT), ir_int(graph, 7));
    end_loop(loop, 1);
    ck_assert(has_vector_loop());
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  i1 = array_length a0\n"
                 "  branch i1 >= 8 b1 b5\n"
                 "b1:\n"
                 "  jump b2\n"
                 "b2: loop from b1 b3\n"
                 "  i2 = phi 0 i6\n"
                 "  i3 = subtract i1 i2\n"
                 "  i4 = select i3 < 8192 i3 8192\n"
                 "  i5 = and i4 -8\n"
                 "  i6 = add i2 i5\n"
                 "  l7 = convert i2\n"
                 "  l8 = convert i6\n"
                 "  vector_loop l7 l8 7 a0\n"
                 "  i9 = subtract i1 i6\n"
                 "  branch i9 >= 8 b3 b4\n"
                 "b3:\n"
                 "  poll\n"
                 "  jump b2\n"
                 "b4:\n"
                 "  jump b6\n"
                 "b5:\n"
                 "  jump b6\n"
                 "b6: from b4 b5\n"
                 "  i10 = phi i6 0\n"
                 "  jump b7\n"
                 "b7: loop from b6 b8\n"
                 "  i11 = phi i10 i12\n"
                 "  branch i11 < i1 b8 b9\n"
                 "b8:\n"
                 "  store int [a0 + i11*4 + 16] 7\n"
                 "  i12 = add i11 1\n"
                 "  poll\n"
                 "  jump b7\n"
                 "b9:\n"
                 "  return\n");
}
END_TEST

START_TEST(a_loop_that_gets_no_vectors_is_unrolled) {
    begin_graph(0);
    IrRef array = non_null_parameter();
    TestLoop loop = begin_loop(ir_int(graph, 0), parameter(IR_INT));
    ir_store(graph, element(array, loop.counter, TYPE_INT), loop.counter);
    end_loop(loop, 1);
    jit_pass_options.vectorizes = false;
    ck_assert(!has_vector_loop());
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  i1 = parameter 1\n"
                 "  i2 = array_length a0\n"
                 "  guard loop_predicate i1 <= i2\n"
                 "  i3 = add i1 -3\n"
                 "  i4 = select i1 < -2147483645 -2147483648 i3\n"
                 "  branch i4 > 0 b1 b5\n"
                 "b1:\n"
                 "  jump b2\n"
                 "b2: loop from b1 b3\n"
                 "  i5 = phi 0 i9\n"
                 "  store int [a0 + i5*4 + 16] i5\n"
                 "  i6 = add i5 1\n"
                 "  store int [a0 + i5*4 + 20] i6\n"
                 "  i7 = add i5 2\n"
                 "  store int [a0 + i5*4 + 24] i7\n"
                 "  i8 = add i5 3\n"
                 "  store int [a0 + i5*4 + 28] i8\n"
                 "  i9 = add i5 4\n"
                 "  branch i9 < i4 b3 b4\n"
                 "b3:\n"
                 "  poll\n"
                 "  jump b2\n"
                 "b4:\n"
                 "  jump b6\n"
                 "b5:\n"
                 "  jump b6\n"
                 "b6: from b4 b5\n"
                 "  i10 = phi i9 0\n"
                 "  jump b7\n"
                 "b7: loop from b6 b8\n"
                 "  i11 = phi i10 i12\n"
                 "  branch i11 < i1 b8 b9\n"
                 "b8:\n"
                 "  store int [a0 + i11*4 + 16] i11\n"
                 "  i12 = add i11 1\n"
                 "  poll\n"
                 "  jump b7\n"
                 "b9:\n"
                 "  return\n");
}
END_TEST

START_TEST(a_loop_of_few_iterations_becomes_straight_code) {
    begin_graph(0);
    IrRef array = non_null_parameter();
    TestLoop loop = begin_loop(ir_int(graph, 1), ir_int(graph, 6));
    ir_store(graph, ir_element_place(array, loop.counter, TYPE_INT), loop.counter);
    end_loop(loop, 2);
    finish_graph(loop.counter);
    pass_unroll_short_loops(graph);
    pass_lower(graph);
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  store int [a0 + 20] 1\n"
                 "  store int [a0 + 28] 3\n"
                 "  store int [a0 + 36] 5\n"
                 "  return 7\n");
}
END_TEST

START_TEST(only_a_loop_that_ends_soon_loses_its_poll) {
    static const struct {
        int32_t first, limit, step;
        bool polls;
    } cases[] = {{0, 100, 1, false}, {0, 100000, 1, true}, {INT32_MAX - 100, INT32_MAX, 7, true}};
    begin_graph(0);
    end_loop(begin_loop(ir_int(graph, cases[_i].first), ir_int(graph, cases[_i].limit)), cases[_i].step);
    optimize();
    pass_remove_short_polls(graph);
    ck_assert_int_eq(__builtin_strstr(graph_text(), "poll") != NULL, cases[_i].polls);
}
END_TEST

static uint32_t occurrences(const char *word) {
    uint32_t count = 0;
    for (const char *rest = graph_text(); (rest = __builtin_strstr(rest, word)) != NULL; rest++) {
        count++;
    }
    return count;
}

/* The branch is invariant in the first case, so that each side gets a vector loop. The second can only be unrolled. */
START_TEST(a_branch_is_unswitched_or_copied_with_its_loop) {
    begin_graph(0);
    IrRef array = non_null_parameter();
    IrRef flag = parameter(IR_INT);
    TestLoop loop = begin_loop(ir_int(graph, 0), parameter(IR_INT));
    IrBlock *other = branch(ir_test(_i == 0 ? flag : loop.counter, IR_EQUAL, ir_int(graph, 77)), 0.5F);
    ir_store(graph, ir_element_place(array, loop.counter, TYPE_INT), join(other, ir_int(graph, 1), flag));
    end_loop(loop, 1);
    ck_assert_int_eq(has_vector_loop(), _i == 0);
    ck_assert_uint_eq(occurrences("vector_loop"), _i == 0 ? 2 : 0);
    ck_assert_uint_eq(occurrences("== 77"), _i == 0 ? 1 : 5);
}
END_TEST

START_TEST(an_element_that_the_last_iteration_stored_comes_in_a_phi) {
    begin_graph(0);
    IrRef array = non_null_parameter();
    IrRef other = non_null_parameter();
    TestLoop loop = begin_loop(ir_int(graph, 1), parameter(IR_INT));
    IrRef before = ir_load(graph, element(array, ir_binary_with(graph, IR_ADD, loop.counter, -1), TYPE_INT));
    ir_store(graph, element(array, loop.counter, TYPE_INT), ir_binary_with(graph, IR_MULTIPLY, before, 3));
    if (_i == 1) { /* this may be the same array */
        ir_store(graph, element(other, loop.counter, TYPE_INT), loop.counter);
    }
    end_loop(loop, 1);
    optimize();
    ck_assert_uint_eq(occurrences("phi"), _i == 0 ? 2 : 1);
    ck_assert_uint_eq(occurrences("load int [a0 + 16]"), _i == 0 ? 1 : 0);
}
END_TEST

START_TEST(the_verifier_sees_a_vector_step_lose_its_operand) {
    IrVectorLoop body = {.lanes = 8,
                         .stride = 8,
                         .count = 3,
                         .steps = {{VECTOR_LOAD, .lane = TYPE_INT},
                                   {VECTOR_LOAD, .lane = TYPE_INT},
                                   {VECTOR_COMPUTE, TYPE_INT, IR_ADD, .operand_count = 2, .operands = {0, 1}}}};
    vector_assign_registers(&body);
    ck_assert_ptr_null(vector_check_body(&body));
    body.steps[1].lane = TYPE_SHORT;
    ck_assert_str_eq(vector_check_body(&body), "has a step whose operand has lanes of another size");
    body.steps[1].vector = body.steps[0].vector;
    ck_assert_str_eq(vector_check_body(&body), "has a step whose operand is in no register");
}
END_TEST

UNIT_TESTS(loops) {
    tcase_add_loop_test(tests, an_element_that_the_last_iteration_stored_comes_in_a_phi, 0, 2);
    tcase_add_test(tests, the_verifier_sees_a_vector_step_lose_its_operand);
    tcase_add_loop_test(tests, a_branch_is_unswitched_or_copied_with_its_loop, 0, 2);
    tcase_add_test(tests, a_loop_of_few_iterations_becomes_straight_code);
    tcase_add_loop_test(tests, only_a_loop_that_ends_soon_loses_its_poll, 0, 3);
    tcase_add_test(tests, a_load_leaves_with_its_guard_and_one_that_the_loop_writes_becomes_a_phi);
    tcase_add_test(tests, a_load_stays_behind_a_guard_that_stays);
    tcase_add_test(tests, a_walk_of_a_whole_array_needs_no_guard);
    tcase_add_test(tests, predicates_rule_out_overflow_and_cover_the_last_index);
    tcase_add_test(tests, a_fill_gets_strips_of_vectors_in_front);
    tcase_add_test(tests, a_loop_that_gets_no_vectors_is_unrolled);
}
