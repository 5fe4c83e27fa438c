/* What follows from the shape of the control-flow graph: order, dominators, loops and frequencies. */
#pragma once

#include "jit/ir/edit.h"

/* Sets graph->order to a reverse postorder of the reachable blocks, cuts off the others, and computes the rest anew. */
void ir_analyze_control(IrGraph *graph);
/* From the predecessors, all of which but a latch have their own. */
void ir_set_dominator(IrBlock *block);

static inline bool ir_dominates(const IrBlock *above, const IrBlock *block) {
    while (block->dominator_depth > above->dominator_depth) {
        block = block->shortcut->dominator_depth >= above->dominator_depth ? block->shortcut : block->dominator;
    }
    return block == above;
}

/* `block` may be null, as a floating node's is. */
static inline bool ir_loop_contains(const IrLoop *loop, const IrBlock *block) {
    const IrLoop *inner = block == NULL ? NULL : block->loop;
    while (inner != NULL && inner->depth > loop->depth) {
        inner = inner->parent;
    }
    return inner == loop;
}

static inline IrBlock *ir_preheader(const IrLoop *loop) {
    return loop->header->predecessors.items[IR_PREHEADER];
}

static inline IrBlock *ir_latch(const IrLoop *loop) {
    return loop->header->predecessors.items[IR_LATCH];
}
