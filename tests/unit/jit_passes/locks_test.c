/* Lock coarsening, and the rule that checks it. */
#include "jit/passes/locks/balance.h"
#include "tests/unit/jit_passes/graphs.h"

static void coarsen_locks(void) {
    jit_pass_options.verifies_ir = true;
    finish_graph(IR_NONE);
    pass_lower(graph);
    pass_coarsen_locks(graph);
}

static void lock_briefly(IrRef object) {
    emit(IR_MONITOR_ENTER, object);
    emit(IR_MONITOR_EXIT, object);
}

START_TEST(a_guard_between_two_locks_releases_the_first) {
    begin_graph(0);
    IrRef object = non_null_parameter();
    IrRef number = parameter(IR_INT);
    lock_briefly(object);
    emit_guard(ir_test(number, IR_LESS, ir_int(graph, 5)), IR_VOID, REASON_UNREACHED);
    lock_briefly(object);
    call_out(object);
    lock_briefly(object);
    coarsen_locks();
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  i1 = parameter 1\n"
                 "  monitor_enter a0\n"
                 "  branch i1 >= 5 b1 b2\n"
                 "b1:\n"
                 "  monitor_exit a0\n"
                 "  deoptimize unreached\n"
                 "b2:\n"
                 "  monitor_exit a0\n"
                 "  call Shape.test a0\n"
                 "  monitor_enter a0\n"
                 "  monitor_exit a0\n"
                 "  return\n");
}
END_TEST

START_TEST(a_loop_carries_its_lock_between_polls) {
    begin_graph(0);
    IrRef object = non_null_parameter();
    TestLoop loop = begin_loop(ir_int(graph, 0), parameter(IR_INT));
    lock_briefly(object);
    end_loop(loop, 1);
    coarsen_locks();
    EXPECT_GRAPH("b0:\n"
                 "  a0 = parameter 0\n"
                 "  i1 = parameter 1\n"
                 "  jump b1\n"
                 "b1: loop from b0 b11\n"
                 "  a2 = phi null a7\n"
                 "  i3 = phi 0 i6\n"
                 "  i4 = phi 0 i5\n"
                 "  branch i4 < i1 b2 b12\n"
                 "b2:\n"
                 "  branch a2 != a0 b3 b7\n"
                 "b3:\n"
                 "  branch a2 != null b4 b5\n"
                 "b4:\n"
                 "  monitor_exit a2\n"
                 "  jump b6\n"
                 "b5:\n"
                 "  jump b6\n"
                 "b6: from b4 b5\n"
                 "  monitor_enter a0\n"
                 "  jump b8\n"
                 "b7:\n"
                 "  jump b8\n"
                 "b8: from b6 b7\n"
                 "  i5 = add i4 1\n"
                 "  i6 = add i3 1\n"
                 "  branch i6 no_bits 15 b9 b10\n"
                 "b9:\n"
                 "  monitor_exit a0\n"
                 "  poll\n"
                 "  jump b11\n"
                 "b10:\n"
                 "  jump b11\n"
                 "b11: from b9 b10\n"
                 "  a7 = phi null a0\n"
                 "  jump b1\n"
                 "b12:\n"
                 "  branch a2 != null b13 b14\n"
                 "b13:\n"
                 "  monitor_exit a2\n"
                 "  jump b15\n"
                 "b14:\n"
                 "  jump b15\n"
                 "b15: from b13 b14\n"
                 "  return\n");
}
END_TEST

START_TEST(two_reads_of_a_field_are_compared_once) {
    begin_graph(0);
    IrPlace lock = field(non_null_parameter(), 0, TYPE_REFERENCE);
    lock_briefly(ir_load(graph, lock));
    lock_briefly(ir_load(graph, lock));
    coarsen_locks();
    uint32_t branches = 0;
    IR_EACH_BLOCK (block, &graph->order) {
        branches += ir_terminator(graph, block)->operation == IR_BRANCH;
    }
    ck_assert_uint_eq(branches, 1);
}
END_TEST

START_TEST(a_lock_that_is_kept_over_a_call_is_reported) {
    begin_graph(0);
    IrRef object = non_null_parameter();
    emit(IR_MONITOR_ENTER, object);
    IrNode *release = emit(IR_MONITOR_EXIT, object);
    call_out(object);
    finish_graph(IR_NONE);
    const LockCounts *before = count_locks(graph);
    ck_assert_ptr_null(check_lock_counts(graph, before));
    ir_move(graph, release, release->block, release->block->last);
    ck_assert_ptr_nonnull(check_lock_counts(graph, before));
}
END_TEST

UNIT_TESTS(locks) {
    tcase_add_test(tests, a_guard_between_two_locks_releases_the_first);
    tcase_add_test(tests, a_loop_carries_its_lock_between_polls);
    tcase_add_test(tests, two_reads_of_a_field_are_compared_once);
    tcase_add_test(tests, a_lock_that_is_kept_over_a_call_is_reported);
}
