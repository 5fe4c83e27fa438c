/* Takes an invariant branch out of a counted loop. A copy in front runs all iterations if the test holds, so the
 * original runs any only if it does not. */
#include "jit/passes/loops/copy.h"
#include "jit/passes/passes.h"

#include <string.h>

enum { LARGEST_BODY = 40, FEWEST_ITERATIONS = 12 };

static IrNode *find_invariant_branch(IrGraph *graph, const IrLoop *loop) {
    IR_EACH_BLOCK (block, &loop->blocks) {
        IrNode *end = ir_terminator(graph, block);
        if (end->operation == IR_BRANCH && end->barriers == 0 && end->detail < IR_SUBTYPE &&
            loop_is_invariant(graph, loop, end->inputs[0]) && loop_is_invariant(graph, loop, end->inputs[1])) {
            return end;
        }
    }
    return NULL;
}

bool loop_try_unswitching(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted) {
    IrNode *branch = find_invariant_branch(graph, loop);
    LoopCopier copier = loop_copier_create(graph, loop, counted);
    if (branch == NULL || counted->passed == NULL || !ir_dominates(counted->passed, branch->block) ||
        copier.poll == NULL || copier.has_calls || copier.has_side_exit || !copier.can_restart ||
        copier.phi_count > LOOP_MOST_PHIS || copier.size > LARGEST_BODY ||
        loop_expected_trips(loop) < FEWEST_ITERATIONS) {
        return false;
    }
    PrefixLoop prefix = prefix_loop_prepare(graph, loop);
    prefix_loop_enter(&prefix, ir_test_of(branch));
    IrRef values[LOOP_MOST_PHIS];
    memcpy(values, prefix.phis, prefix.phi_count * sizeof(IrRef));
    prefix_loop_leave_unless(&prefix, values, loop_emit_test(graph, counted, values[copier.counter_position]),
                             1 - 1 / loop_expected_trips(loop));
    copier.assumed = branch;
    loop_copy_iteration(&copier, values);
    prefix_loop_repeat(&prefix, values, loop_copy_poll(&copier));
    ir_keep_one_successor(graph, branch, branch->block->successors.items[1]);
    return true;
}
