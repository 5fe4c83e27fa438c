/* Orders the blocks for the back end: the likelier successor falls through, a loop's blocks stay together, and what
 * hardly ever runs comes last. */
#include "jit/passes/passes.h"

/* Against the header of the block's loop, or the entry. */
#define COLD_FREQUENCY 0.002F
/* In an innermost loop, the jump over a seldom taken path costs as much as the rest of a small body. */
#define COLD_IN_INNER_LOOP 0.05F

typedef struct {
    IrGraph *graph;
    IrBlockList placed;
    IrBlockList ready;
    uint32_t *waiting; /* for each block: the warm predecessors, a latch aside, that are not placed yet */
} Layout;

static void find_cold_blocks(Layout *layout) {
    IR_EACH_BLOCK (block, &layout->graph->order) {
        uint32_t forward = block->is_loop_header ? 1 : block->predecessors.count;
        for (uint32_t i = 0; i < forward; i++) {
            layout->waiting[block->id] += !block->predecessors.items[i]->is_cold;
        }
        float usual = block->loop == NULL ? 1 : block->loop->header->frequency;
        bool is_in_small_loop = block->loop != NULL && !block->loop->has_inner_loop && !block->loop->has_call;
        float cold = usual * (is_in_small_loop ? COLD_IN_INNER_LOOP : COLD_FREQUENCY);
        block->is_cold = forward > 0 && (layout->waiting[block->id] == 0 || block->frequency < cold);
    }
}

static void place(Layout *layout, IrBlock *block) {
    VECTOR_PUSH_IN(&layout->graph->arena, &layout->placed, block);
    uint32_t first_new = layout->ready.count;
    IR_EACH_BLOCK (successor, &block->successors) {
        bool is_back_edge = successor->is_loop_header && successor->predecessors.items[IR_LATCH] == block;
        if (successor->is_cold || is_back_edge || --layout->waiting[successor->id] > 0) {
            continue;
        }
        /* The likeliest ends up on top. */
        VECTOR_PUSH_IN(&layout->graph->arena, &layout->ready, successor);
        IrBlock **ready = layout->ready.items;
        for (uint32_t i = layout->ready.count - 1; i > first_new && ready[i - 1]->frequency > successor->frequency;
             i--) {
            ready[i] = ready[i - 1];
            ready[i - 1] = successor;
        }
    }
}

/* The newest ready block of the innermost loop that still has one. */
static IrBlock *take_next(Layout *layout, const IrLoop *loop) {
    IrBlockList *ready = &layout->ready;
    uint32_t index = ready->count - 1;
    for (; loop != NULL; loop = loop->parent) {
        uint32_t found = ready->count;
        while (found > 0 && !ir_loop_contains(loop, ready->items[found - 1])) {
            found--;
        }
        if (found > 0) {
            index = found - 1;
            break;
        }
    }
    IrBlock *block = ready->items[index];
    for (ready->count--; index < ready->count; index++) {
        ready->items[index] = ready->items[index + 1];
    }
    return block;
}

void pass_lay_out_blocks(IrGraph *graph) {
    Layout layout = {.graph = graph, .waiting = ARENA_NEW(&graph->arena, uint32_t, graph->block_count)};
    find_cold_blocks(&layout);
    place(&layout, graph->entry);
    while (layout.ready.count > 0) {
        place(&layout, take_next(&layout, VECTOR_LAST(&layout.placed)->loop));
    }
    IR_EACH_BLOCK (block, &graph->order) {
        if (block->is_cold) {
            VECTOR_PUSH_IN(&graph->arena, &layout.placed, block);
        }
    }
    graph->order = layout.placed;
    for (uint32_t position = 0; position < graph->order.count; position++) {
        graph->order.items[position]->position = position;
    }
}
