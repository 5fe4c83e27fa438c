/* Scalar replacement and lock elision. */
#include "tests/unit/jit_passes/graphs.h"

static void replace_objects(IrRef result) {
    finish_graph(result);
    pass_replace_objects(graph);
    pass_lower(graph);
}

START_TEST(fields_become_phis_and_locks_go) {
    begin_graph(0);
    IrRef limit = parameter(IR_INT);
    IrRef object = allocate();
    TestLoop loop = begin_loop(ir_int(graph, 0), limit);
    emit(IR_MONITOR_ENTER, object);
    ir_store(graph, field(object, 0, TYPE_INT),
             ir_binary(graph, IR_ADD, ir_load(graph, field(object, 0, TYPE_INT)), loop.counter));
    emit(IR_MONITOR_EXIT, object);
    end_loop(loop, 1);
    replace_objects(ir_load(graph, field(object, 0, TYPE_INT)));
    EXPECT_GRAPH("b0:\n"
                 "  i0 = parameter 0\n"
                 "  jump b1\n"
                 "b1: loop from b0 b2\n"
                 "  i1 = phi 0 i3\n"
                 "  i2 = phi 0 i4\n"
                 "  branch i2 < i0 b2 b3\n"
                 "b2:\n"
                 "  i3 = add i1 i2\n"
                 "  i4 = add i2 1\n"
                 "  poll\n"
                 "  jump b1\n"
                 "b3:\n"
                 "  return i1\n");
}
END_TEST

START_TEST(an_object_in_one_that_escapes_stays) {
    begin_graph(0);
    IrRef outer = allocate();
    ir_store(graph, field(outer, 0, TYPE_REFERENCE), allocate());
    call_out(outer);
    replace_objects(IR_NONE);
    EXPECT_GRAPH("b0:\n"
                 "  a0 = new Shape\n"
                 "  a1 = new Shape\n"
                 "  store object [a0 + 8] a1\n"
                 "  call Shape.test a0\n"
                 "  return\n");
}
END_TEST

START_TEST(a_state_describes_each_object_once) {
    begin_graph(0);
    IrRef x = parameter(IR_INT);
    IrRef outer = allocate();
    IrRef inner = allocate();
    ir_store(graph, field(inner, 1, TYPE_INT), x);
    ir_store(graph, field(outer, 0, TYPE_REFERENCE), inner);
    emit(IR_MONITOR_ENTER, outer);
    IrNode *poll = emit(IR_POLL, IR_NONE);
    poll->state = state_of(IR_ARGUMENTS(outer, inner));
    emit(IR_MONITOR_EXIT, outer);
    replace_objects(IR_NONE);
    EXPECT_GRAPH("b0:\n"
                 "  i0 = parameter 0\n"
                 "  poll\n"
                 "  return\n");

    const IrNode *state = ir_node(graph, poll->state);
    const IrNode *first = ir_input(graph, state, IR_STATE_LOCALS);
    const IrNode *second = ir_input(graph, state, IR_STATE_LOCALS + 1);
    ck_assert(first->operation == IR_VIRTUAL_OBJECT && first->detail == 1);
    ck_assert(second->operation == IR_VIRTUAL_OBJECT && second->detail == 0);
    ck_assert_ptr_eq(ir_input(graph, first, 0), second);
    ck_assert_uint_eq(second->inputs[0], x);
    ck_assert_uint_eq(second->object->parts[0].offset, 16);
}
END_TEST

static IrRef holding(IrRef value) {
    IrRef object = allocate();
    ir_store(graph, field(object, 0, TYPE_INT), value);
    return object;
}

START_TEST(objects_that_meet_in_a_phi_become_phis_of_their_fields) {
    begin_graph(0);
    IrRef x = parameter(IR_INT);
    IrRef first = holding(x);
    IrBlock *other = branch(ir_test(x, IR_LESS, ir_int(graph, 0)), 0.5F);
    IrRef merged = join(other, holding(ir_int(graph, 7)), first);
    IrNode *poll = emit(IR_POLL, IR_NONE);
    /* If a state names the first object too, deoptimisation must not make two of it. */
    poll->state = state_of(IR_ARGUMENTS(merged, _i == 0 ? x : first));
    replace_objects(ir_load(graph, field(merged, 0, TYPE_INT)));
    const char *text = graph_text();
    ck_assert_msg((__builtin_strstr(text, "new") == NULL) == (_i == 0), "%s", text);
    ck_assert_msg(__builtin_strstr(text, _i == 0 ? "i1 = phi 7 i0" : "= phi a") != NULL, "%s", text);
    ck_assert_int_eq(ir_input(graph, ir_node(graph, poll->state), IR_STATE_LOCALS)->operation,
                     _i == 0 ? IR_VIRTUAL_OBJECT : IR_PHI);
}
END_TEST

/* The second time, the object is still used after the paths have joined. */
START_TEST(an_object_is_made_only_on_the_path_where_it_escapes) {
    begin_graph(0);
    IrRef number = parameter(IR_INT);
    IrRef object = allocate();
    ir_store(graph, field(object, 0, TYPE_INT), number);
    IrBlock *other = branch(ir_test(number, IR_LESS, ir_int(graph, 0)), 0.1F);
    emit(IR_RESUME_POINT, IR_NONE)->state = state_of(IR_ARGUMENTS(object));
    graph->tables->has_resume_points = true;
    call_out(object);
    join(other, IR_NONE, IR_NONE);
    replace_objects(_i == 0 ? IR_NONE : ir_load(graph, field(object, 0, TYPE_INT)));
    ck_assert_int_eq(ir_node(graph, object)->operation, _i == 0 ? IR_NOTHING : IR_NEW);
    ck_assert_ptr_nonnull(__builtin_strstr(
        graph_text(),
        _i == 0 ? "b1:\n  a1 = new Shape\n  store int [a1 + 8] i0\n  call Shape.test a1\n" : "b1:\n  call"));
}
END_TEST

UNIT_TESTS(escape) {
    tcase_add_loop_test(tests, an_object_is_made_only_on_the_path_where_it_escapes, 0, 2);
    tcase_add_loop_test(tests, objects_that_meet_in_a_phi_become_phis_of_their_fields, 0, 2);
    tcase_add_test(tests, fields_become_phis_and_locks_go);
    tcase_add_test(tests, an_object_in_one_that_escapes_stays);
    tcase_add_test(tests, a_state_describes_each_object_once);
}
