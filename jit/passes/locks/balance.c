/* Counts the locks along every path. A block is visited once with a carried lock and once without. */
#include "jit/passes/locks/balance.h"

#include "jit/ir/edit.h"
#include "jit/ir/verify.h"

typedef struct {
    bool is_known;
    int32_t locks;
} Count;

struct LockCounts {
    uint32_t node_count;
    Count *at_node; /* just before it runs */
    const IrNode *disagreement;
};

typedef struct {
    const IrBlock *block;
    int32_t locks;
    bool carries;
} Visit;

static bool is_carrier(const IrNode *node) {
    return node->operation == IR_PHI && node->detail == PHI_CARRIES_LOCK;
}

/* False if it was known already. */
static bool note(LockCounts *counts, Count *count, int32_t locks, const IrNode *node) {
    bool is_new = !count->is_known;
    counts->disagreement = !is_new && count->locks != locks ? node : counts->disagreement;
    *count = (Count){true, locks};
    return is_new;
}

static void pass_through(const IrGraph *graph, LockCounts *counts, Visit *visit) {
    IR_EACH_NODE (node, graph, visit->block) {
        if (node->state != IR_NONE || node->operation == IR_RETURN || node->operation == IR_UNWIND) {
            note(counts, &counts->at_node[ir_ref(graph, node)], visit->locks, node);
        }
        visit->locks += (node->operation == IR_MONITOR_ENTER) - (node->operation == IR_MONITOR_EXIT);
    }
}

/* The tests of a carrier are "not null" and "not the object to be locked". */
static bool can_take(const IrGraph *graph, Visit visit, uint32_t successor) {
    const IrNode *end = ir_terminator(graph, visit.block);
    if (end->operation != IR_BRANCH || !is_carrier(ir_input(graph, end, 0))) {
        return true;
    }
    bool tests_null = ir_input(graph, end, 1)->operation == IR_CONSTANT;
    return tests_null ? (successor == 0) == visit.carries : successor == 0 || visit.carries;
}

static Visit follow(const IrGraph *graph, Visit visit, const IrBlock *successor) {
    IR_EACH_PHI (phi, graph, successor) {
        const IrNode *input = ir_input(graph, phi, ir_predecessor_index(successor, visit.block));
        if (is_carrier(phi) && !is_carrier(input)) {
            visit.carries = input->operation != IR_CONSTANT;
        }
    }
    visit.block = successor;
    return visit;
}

LockCounts *count_locks(IrGraph *graph) {
    LockCounts *counts = ARENA_NEW(&graph->arena, LockCounts, 1);
    *counts = (LockCounts){graph->node_count, ARENA_NEW(&graph->arena, Count, graph->node_count), NULL};
    Count *at_block = ARENA_NEW(&graph->arena, Count, (size_t)2 * graph->block_count);
    VECTOR(Visit) work = {0};
    VECTOR_PUSH_IN(&graph->arena, &work, (Visit){graph->entry, 0, false});
    while (work.count > 0) {
        Visit visit = VECTOR_POP(&work);
        if (!note(counts, &at_block[2 * visit.block->id + visit.carries], visit.locks,
                  ir_terminator(graph, visit.block))) {
            continue;
        }
        pass_through(graph, counts, &visit);
        for (uint32_t i = 0; i < visit.block->successors.count; i++) {
            if (can_take(graph, visit, i)) {
                VECTOR_PUSH_IN(&graph->arena, &work, follow(graph, visit, visit.block->successors.items[i]));
            }
        }
    }
    return counts;
}

const char *check_lock_counts(IrGraph *graph, const LockCounts *before) {
    const LockCounts *after = count_locks(graph);
    if (after->disagreement != NULL) {
        return ir_describe_violation(graph, after->disagreement, "is reached with different numbers of locks");
    }
    for (IrRef ref = 0; ref < before->node_count; ref++) {
        if (before->at_node[ref].is_known && after->at_node[ref].is_known &&
            before->at_node[ref].locks != after->at_node[ref].locks) {
            return ir_describe_violation(graph, ir_node(graph, ref), "holds other locks than its state says");
        }
    }
    return NULL;
}
