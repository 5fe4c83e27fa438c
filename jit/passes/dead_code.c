/* Removes the nodes that no effect depends on. */
#include "jit/passes/passes.h"

typedef VECTOR(IrRef) Worklist;

static bool must_stay(const IrGraph *graph, const IrNode *node) {
    switch (node->operation) {
    case IR_LOAD:
        return node->flags & IR_ORDERED;
    case IR_NEW_ARRAY: {
        IrRange length = ir_own_range(graph, node->inputs[0]);
        return length.low < 0 || length.high > UINT16_MAX; /* programs ask for huge arrays to see them refused */
    }
    case IR_CALL_LEAF:
        return node->function->effect != IR_TOUCHES_NOTHING;
    default:
        return ir_has(node, IR_EFFECT | IR_ENDS_BLOCK);
    }
}

static void mark(bool *is_live, Worklist *work, IrRef ref) {
    if (!is_live[ref]) {
        is_live[ref] = true;
        work->items[work->count++] = ref;
    }
}

static bool is_reached(const IrGraph *graph, const IrBlock *block) {
    return block->position < graph->order.count && graph->order.items[block->position] == block;
}

void pass_remove_dead_code(IrGraph *graph) {
    bool *is_live = memory_allocate(graph->node_count);
    Worklist work = {memory_resize(NULL, graph->node_count * sizeof(IrRef)), 0, graph->node_count};
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            if (must_stay(graph, node)) {
                mark(is_live, &work, ir_ref(graph, node));
            }
        }
    }
    while (work.count > 0) {
        const IrNode *node = ir_node(graph, VECTOR_POP(&work));
        mark(is_live, &work, node->state);
        for (uint32_t i = 0; i < node->input_count; i++) {
            mark(is_live, &work, node->inputs[i]);
        }
    }
    /* States go too, and the nodes of blocks that were cut off, so that a sweep over all nodes sees only real uses. */
    for (IrRef ref = 1; ref < graph->node_count; ref++) {
        IrNode *node = ir_node(graph, ref);
        bool informs = node->operation == IR_HOLDS && is_live[node->inputs[IR_BASE]] &&
                       is_live[node->inputs[IR_VALUE]] && ir_input(graph, node, IR_BASE)->operation == IR_PHI &&
                       is_reached(graph, node->block);
        if (!is_live[ref] && !informs && (node->block != NULL || node->input_count > 0)) {
            ir_remove(graph, node);
        }
    }
    free(is_live);
    VECTOR_FREE(&work);
}
