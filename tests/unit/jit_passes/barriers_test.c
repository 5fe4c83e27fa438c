/* Which barriers each model gets, and that the verifier misses none that is taken away. */
#include "tests/unit/jit_passes/graphs.h"

#include "jit/ir/verify.h"

enum {
    BROOKS = GC_BARRIER_READ | GC_BARRIER_WRITE | GC_BARRIER_ACMP | GC_BARRIER_SATB | GC_BARRIER_STORE_VALUE,
    LRB = GC_BARRIER_LOAD | GC_BARRIER_SATB,
};

static void insert_barriers(IrRef result) {
    finish_graph(result);
    pass_lower(graph);
    pass_insert_barriers(graph);
    ck_assert_pstr_eq(ir_check_barriers(graph), NULL);
}

/* b.second = a.first; guard a.third != null; return a.second == b */
static void build_mixed_accesses(uint32_t barriers) {
    begin_graph(barriers);
    IrRef a = non_null_parameter();
    IrRef b = non_null_parameter();
    ir_store(graph, field(b, 1, TYPE_REFERENCE), ir_load(graph, field(a, 0, TYPE_REFERENCE)));
    emit_guard(ir_test(ir_load(graph, field(a, 2, TYPE_REFERENCE)), IR_NOT_EQUAL, ir_null(graph)), IR_VOID,
               REASON_UNREACHED);
    IrRef again = ir_load(graph, field(a, 1, TYPE_REFERENCE));
    insert_barriers(ir_select(graph, ir_test(again, IR_EQUAL, b), ir_int(graph, 1), ir_int(graph, 0)));
}

START_TEST(brooks_reads_again_only_what_may_have_been_written) {
    build_mixed_accesses(BROOKS);
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  a1 = parameter 1\n"
                 "  a2 = read_barrier a0\n"
                 "  a3 = load object [a2 + 8]\n"
                 "  a4 = write_barrier a1\n"
                 "  store object [a4 + 16] a3 +satb +store_value\n"
                 "  a5 = load object [a2 + 24]\n"
                 "  guard unreached a5 != null\n"
                 "  a6 = read_barrier a0\n"
                 "  a7 = load object [a6 + 16]\n"
                 "  i8 = select a7 == a4 1 0 +acmp\n"
                 "  return i8\n");
}
END_TEST

START_TEST(lrb_leaves_alone_what_is_only_compared_with_null) {
    build_mixed_accesses(LRB);
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  a1 = parameter 1\n"
                 "  a2 = load object [a0 + 8] +load\n"
                 "  store object [a1 + 16] a2 +satb\n"
                 "  a3 = load object [a0 + 24]\n"
                 "  guard unreached a3 != null\n"
                 "  a4 = load object [a0 + 16] +load\n"
                 "  i5 = select a4 == a1 1 0\n"
                 "  return i5\n");
}
END_TEST

START_TEST(passive_has_none) {
    build_mixed_accesses(0);
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  a1 = parameter 1\n"
                 "  a2 = load object [a0 + 8]\n"
                 "  store object [a1 + 16] a2\n"
                 "  a3 = load object [a0 + 24]\n"
                 "  guard unreached a3 != null\n"
                 "  a4 = load object [a0 + 16]\n"
                 "  i5 = select a4 == a1 1 0\n"
                 "  return i5\n");
}
END_TEST

START_TEST(only_the_latest_allocation_needs_no_card) {
    begin_graph(GC_BARRIER_CARD);
    IrRef older = allocate();
    IrRef newer = allocate();
    ir_store(graph, field(newer, 0, TYPE_REFERENCE), older);
    ir_store(graph, field(older, 0, TYPE_REFERENCE), newer);
    insert_barriers(older);
    EXPECT_GRAPH("b0:\n"
                 "  a0 = new Shape\n"
                 "  a1 = new Shape\n"
                 "  store object [a1 + 8] a0 -card\n"
                 "  store object [a0 + 8] a1\n"
                 "  return a0\n");
    IrNode *last_store = ir_node(graph, ir_terminator(graph, ir_node(graph, older)->block)->previous);
    last_store->flags |= IR_SKIPS_CARD;
    ck_assert_pstr_eq(ir_check_barriers(graph), "store 6: lacks a card mark");
}
END_TEST

START_TEST(a_new_object_needs_none_until_others_may_have_it) {
    begin_graph(BROOKS);
    IrRef object = allocate();
    ir_store(graph, field(object, 0, TYPE_REFERENCE), allocate());
    call_out(object);
    ir_store(graph, field(object, 1, TYPE_REFERENCE), ir_null(graph));
    insert_barriers(ir_load(graph, field(object, 2, TYPE_INT)));
    EXPECT_GRAPH("b0:\n"
                 "  a0 = new Shape\n"
                 "  a1 = new Shape\n"
                 "  store object [a0 + 8] a1\n"
                 "  call Shape.test a0\n"
                 "  store object [a0 + 16] null +satb\n"
                 "  i2 = load int [a0 + 24]\n"
                 "  return i2\n");
}
END_TEST

START_TEST(reads_fold_into_writes_and_barriers_leave_loops) {
    begin_graph(BROOKS);
    IrRef counter = non_null_parameter();
    IrRef source = non_null_parameter();
    TestLoop loop = begin_loop(ir_int(graph, 0), parameter(IR_INT));
    IrRef sum = ir_load(graph, field(counter, 0, TYPE_INT));
    sum = ir_binary(graph, IR_ADD, sum, ir_load(graph, ir_element_place(source, loop.counter, TYPE_INT)));
    ir_store(graph, field(counter, 0, TYPE_INT), sum);
    end_loop(loop, 1);
    insert_barriers(IR_NONE);
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  a1 = parameter 1\n"
                 "  i2 = parameter 2\n"
                 "  a3 = write_barrier a0\n"
                 "  a4 = read_barrier a1\n"
                 "  jump b1\n"
                 "b1: loop from b0 b2\n"
                 "  i5 = phi 0 i9\n"
                 "  branch i5 < i2 b2 b3\n"
                 "b2:\n"
                 "  i6 = load int [a3 + 8]\n"
                 "  i7 = load int [a4 + i5*4 + 16]\n"
                 "  i8 = add i6 i7\n"
                 "  store int [a3 + 8] i8\n"
                 "  i9 = add i5 1\n"
                 "  poll\n"
                 "  jump b1\n"
                 "b3:\n"
                 "  return\n");
}
END_TEST

START_TEST(the_verifier_notices_each_missing_barrier) {
    build_mixed_accesses(_i == 0 ? BROOKS : LRB);
    uint32_t removed = 0;
    IR_EACH_NODE (node, graph, graph->entry) {
        IrNode intact = *node;
        for (uint32_t bits = intact.barriers; bits != 0; bits &= bits - 1, removed++) {
            node->barriers = intact.barriers & ~(bits & -bits);
            ck_assert_ptr_nonnull(ir_check_barriers(graph));
        }
        *node = intact;
        if (node->operation == IR_READ_BARRIER || node->operation == IR_WRITE_BARRIER) {
            node->operation = IR_BIT_CAST;
            ck_assert_ptr_nonnull(ir_check_barriers(graph));
            removed++;
        }
        *node = intact;
    }
    ck_assert_uint_eq(removed, _i == 0 ? 6 : 3);
}
END_TEST

START_TEST(the_verifier_notices_a_stale_read_barrier) {
    build_mixed_accesses(BROOKS);
    IrRef first = IR_NONE;
    IR_EACH_NODE (node, graph, graph->entry) {
        if (node->operation == IR_LOAD) {
            first = first == IR_NONE ? node->inputs[IR_BASE] : first;
            node->inputs[IR_BASE] = first;
        }
    }
    ck_assert_ptr_nonnull(__builtin_strstr(ir_check_barriers(graph), "may miss a write"));
}
END_TEST

UNIT_TESTS(barriers) {
    tcase_add_test(tests, brooks_reads_again_only_what_may_have_been_written);
    tcase_add_test(tests, lrb_leaves_alone_what_is_only_compared_with_null);
    tcase_add_test(tests, passive_has_none);
    tcase_add_test(tests, only_the_latest_allocation_needs_no_card);
    tcase_add_test(tests, a_new_object_needs_none_until_others_may_have_it);
    tcase_add_test(tests, reads_fold_into_writes_and_barriers_leave_loops);
    tcase_add_loop_test(tests, the_verifier_notices_each_missing_barrier, 0, 2);
    tcase_add_test(tests, the_verifier_notices_a_stale_read_barrier);
}
