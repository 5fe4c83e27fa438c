/* The lists that hold nodes in blocks and blocks in the graph. */
#include "jit/ir/edit.h"

#include <string.h>

IrNode *ir_create(IrGraph *graph, IrOperation operation, IrType type, uint32_t input_count) {
    if (graph->node_count == IR_MAX_NODES || input_count > UINT16_MAX) {
        ir_fail(graph, "the method is too large");
    }
    IrNode *node = &graph->nodes[graph->node_count++];
    *node = (IrNode){.operation = operation, .type = type, .input_count = (uint16_t)input_count};
    if (input_count > 0) {
        node->inputs = ARENA_NEW(&graph->arena, IrRef, input_count);
    }
    return node;
}

IrNode *ir_copy(IrGraph *graph, const IrNode *original) {
    IrNode *node = ir_create(graph, IR_NOTHING, IR_VOID, 0);
    *node = *original;
    node->inputs = arena_copy(&graph->arena, original->inputs, original->input_count * sizeof(IrRef));
    node->next = node->previous = IR_NONE;
    node->block = NULL;
    node->facts = 0;
    return node;
}

void ir_insert(IrGraph *graph, IrNode *node, IrBlock *block, IrRef position) {
    IrRef ref = ir_ref(graph, node);
    IrRef *before = position == IR_NONE ? &block->last : &ir_node(graph, position)->previous;
    node->block = block;
    node->next = position;
    node->previous = *before;
    *(node->previous == IR_NONE ? &block->first : &ir_node(graph, node->previous)->next) = ref;
    *before = ref;
}

static void unlink_node(IrGraph *graph, IrNode *node) {
    IrBlock *block = node->block;
    *(node->previous == IR_NONE ? &block->first : &ir_node(graph, node->previous)->next) = node->next;
    *(node->next == IR_NONE ? &block->last : &ir_node(graph, node->next)->previous) = node->previous;
    node->block = NULL;
}

void ir_move(IrGraph *graph, IrNode *node, IrBlock *block, IrRef position) {
    unlink_node(graph, node);
    ir_insert(graph, node, block, position);
}

void ir_remove(IrGraph *graph, IrNode *node) {
    if (node->block != NULL) {
        unlink_node(graph, node);
    }
    node->operation = IR_NOTHING;
    node->input_count = 0;
    node->state = IR_NONE;
}

void ir_replace(IrGraph *graph, IrNode *node, IrRef replacement) {
    ASSERT(ir_resolve(graph, replacement) != ir_ref(graph, node));
    ir_remove(graph, node);
    node->replacement = replacement;
    graph->tables->has_replacements = true;
}

void ir_resolve_all(IrGraph *graph) {
    if (graph->tables->has_replacements) {
        for (IrRef ref = 1; ref < graph->node_count; ref++) {
            ir_resolve_inputs(graph, ir_node(graph, ref));
        }
        graph->tables->has_replacements = false;
    }
}

IrNode *ir_create_phi(IrGraph *graph, IrBlock *block, IrType type, uint32_t input_count) {
    IrNode *phi = ir_create(graph, IR_PHI, type, input_count);
    ir_insert(graph, phi, block, block->first);
    return phi;
}

IrRef ir_block_body(const IrGraph *graph, const IrBlock *block) {
    const IrNode *node = ir_node(graph, block->first);
    while (node->operation == IR_PHI || node->operation == IR_PARAMETER || node->operation == IR_EXCEPTION) {
        node = ir_node(graph, node->next);
    }
    return ir_ref(graph, node);
}

IrRef ir_anchor(IrGraph *graph, IrBlock *block) {
    IrRef body = ir_block_body(graph, block);
    if (ir_node(graph, body)->operation == IR_ANCHOR) {
        return body;
    }
    IrNode *anchor = ir_create(graph, IR_ANCHOR, IR_VOID, 0);
    ir_insert(graph, anchor, block, body);
    return ir_ref(graph, anchor);
}

IrBlock *ir_block_create(IrGraph *graph) {
    /* Most blocks have no more than two edges each way, so those are allocated along with the block. */
    struct {
        IrBlock block;
        IrBlock *predecessors[2], *successors[2];
    } *space = arena_allocate(&graph->arena, sizeof(*space));
    IrBlock *block = &space->block;
    block->id = graph->block_count++;
    block->predecessors = (IrBlockList){space->predecessors, 0, 2};
    block->successors = (IrBlockList){space->successors, 0, 2};
    block->weight = 1;
    block->shortcut = block;
    return block;
}

void ir_connect(IrGraph *graph, IrBlock *from, IrBlock *to) {
    VECTOR_PUSH_IN(&graph->arena, &from->successors, to);
    VECTOR_PUSH_IN(&graph->arena, &to->predecessors, from);
}

void ir_jump(IrGraph *graph, IrBlock *from, IrBlock *to) {
    ir_insert(graph, ir_create(graph, IR_JUMP, IR_VOID, 0), from, IR_NONE);
    ir_connect(graph, from, to);
}

static uint32_t index_in(const IrBlockList *list, const IrBlock *block) {
    uint32_t index = 0;
    while (list->items[index] != block) {
        index++;
        ASSERT(index < list->count);
    }
    return index;
}

uint32_t ir_predecessor_index(const IrBlock *block, const IrBlock *predecessor) {
    return index_in(&block->predecessors, predecessor);
}

static uint32_t remove_from(IrBlockList *list, const IrBlock *block) {
    uint32_t index = index_in(list, block);
    list->count--;
    memmove(list->items + index, list->items + index + 1, (list->count - index) * sizeof(IrBlock *));
    return index;
}

void ir_disconnect(IrGraph *graph, IrBlock *from, IrBlock *to) {
    remove_from(&from->successors, to);
    uint32_t index = remove_from(&to->predecessors, from);
    IR_EACH_PHI (phi, graph, to) {
        phi->input_count--;
        memmove(phi->inputs + index, phi->inputs + index + 1, (phi->input_count - index) * sizeof(IrRef));
    }
    if (to->is_loop_header) {
        to->is_loop_header = false;
        to->is_dead |= index == IR_PREHEADER;
    }
    to->is_dead |= to->predecessors.count == 0;
}

void ir_keep_one_successor(IrGraph *graph, IrNode *end, const IrBlock *kept) {
    IrBlock *block = end->block;
    for (uint32_t i = block->successors.count; i-- > 0;) {
        if (block->successors.items[i] != kept) {
            ir_disconnect(graph, block, block->successors.items[i]);
        }
    }
    ir_remove(graph, end);
    if (kept != NULL) {
        ir_insert(graph, ir_create(graph, IR_JUMP, IR_VOID, 0), block, IR_NONE);
    }
}

void ir_move_successors(IrBlock *from, IrBlock *to) {
    IrBlockList unused = to->successors;
    ASSERT(unused.count == 0);
    to->successors = from->successors;
    from->successors = unused;
    IR_EACH_BLOCK (successor, &to->successors) {
        successor->predecessors.items[ir_predecessor_index(successor, from)] = to;
    }
}

IrBlock *ir_split_block(IrGraph *graph, IrNode *first) {
    IrBlock *head = first->block;
    IrBlock *tail = ir_block_create(graph);
    tail->frequency = head->frequency;
    tail->loop = head->loop;
    for (IrRef ref = ir_ref(graph, first); ref != IR_NONE;) {
        IrNode *node = ir_node(graph, ref);
        ref = node->next;
        ir_move(graph, node, tail, IR_NONE);
    }
    ir_move_successors(head, tail);
    return tail;
}
