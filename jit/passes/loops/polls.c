/* Removes the poll of an innermost loop that is over in a few microseconds. A loop around it keeps its own. */
#include "jit/passes/loops/induction.h"
#include "jit/passes/passes.h"

enum { MOST_NODES_RUN = 8192 };

static int64_t most_iterations(const IrGraph *graph, const CountedLoop *counted) {
    IrRange first = ir_own_range(graph, counted->counter->inputs[IR_PREHEADER]);
    IrRange limit = ir_own_range(graph, counted->limit);
    bool rises = counted->step > 0;
    int64_t farthest = (rises ? MAX(first.high, limit.high) : MIN(first.low, limit.low)) + counted->step;
    return farthest == (int32_t)farthest ? loop_longest_span(graph, counted) / abs(counted->step) + 2 : INT32_MAX;
}

static bool remove_poll_if_short(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted) {
    IrNode *poll = NULL;
    int64_t size = 0;
    IR_EACH_BLOCK (block, &loop->blocks) {
        IR_EACH_NODE (node, graph, block) {
            if (node->operation == IR_CALL_LEAF || node->operation == IR_VECTOR_LOOP || ir_has(node, IR_THROWS)) {
                return false;
            }
            poll = node->operation == IR_POLL ? node : poll;
            size++;
        }
    }
    bool is_short = poll != NULL && most_iterations(graph, counted) * size <= MOST_NODES_RUN;
    if (is_short) {
        ir_remove(graph, poll);
    }
    return is_short;
}

void pass_remove_short_polls(IrGraph *graph) {
    bool has_removed = false;
    VECTOR_EACH (loop, &graph->loops) {
        CountedLoop counted;
        if (!(*loop)->has_inner_loop && loop_find_counter(graph, *loop, false, &counted) &&
            counted.counter->type == IR_INT) {
            has_removed |= remove_poll_if_short(graph, *loop, &counted);
        }
    }
    if (has_removed) {
        pass_remove_dead_code(graph);
    }
}
