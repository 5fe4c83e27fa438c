/* Making and changing nodes, blocks and edges, with no folding.
 * Invariant: nodes keep no lists of their uses. A replaced node forwards to its replacement until ir_resolve_all. */
#pragma once

#include "jit/ir/tables.h"

/* The node lies in no block yet, and its inputs are none. */
IrNode *ir_create(IrGraph *graph, IrOperation operation, IrType type, uint32_t input_count);
/* The same inputs and details, in no block. */
IrNode *ir_copy(IrGraph *graph, const IrNode *original);
/* Before `position`, or at the block's end if that is none. */
void ir_insert(IrGraph *graph, IrNode *node, IrBlock *block, IrRef position);
void ir_move(IrGraph *graph, IrNode *node, IrBlock *block, IrRef position);
void ir_remove(IrGraph *graph, IrNode *node);
void ir_replace(IrGraph *graph, IrNode *node, IrRef replacement);
/* Makes every use name the replacement. A pass that has replaced nodes ends with this. */
void ir_resolve_all(IrGraph *graph);
IrNode *ir_create_phi(IrGraph *graph, IrBlock *block, IrType type, uint32_t input_count);
/* The first node that need not open the block. */
IrRef ir_block_body(const IrGraph *graph, const IrBlock *block);
/* Made on first use. */
IrRef ir_anchor(IrGraph *graph, IrBlock *block);

static inline IrRef ir_resolve(const IrGraph *graph, IrRef ref) {
    while (graph->nodes[ref].replacement != IR_NONE) {
        ref = graph->nodes[ref].replacement;
    }
    return ref;
}

static inline void ir_resolve_inputs(const IrGraph *graph, IrNode *node) {
    for (uint32_t i = 0; i < node->input_count; i++) {
        node->inputs[i] = ir_resolve(graph, node->inputs[i]);
    }
}

static inline bool ir_is_refinement(const IrNode *node) {
    return node->operation == IR_REFINE || (node->operation == IR_GUARD && node->type != IR_VOID);
}

/* The value itself, without the refinements around it. */
static inline IrRef ir_strip(const IrGraph *graph, IrRef ref) {
    for (ref = ir_resolve(graph, ref); ir_is_refinement(&graph->nodes[ref]);) {
        ref = ir_resolve(graph, graph->nodes[ref].inputs[0]);
    }
    return ref;
}

static inline IrNode *ir_value(const IrGraph *graph, IrRef ref) {
    return &graph->nodes[ir_strip(graph, ref)];
}

static inline IrNode *ir_terminator(const IrGraph *graph, const IrBlock *block) {
    return &graph->nodes[block->last];
}

/* `phi` points at each phi of the block in turn. The body may remove it. */
#define IR_EACH_PHI(phi, graph, block)                                                          \
    for (IrNode *phi = ir_node(graph, (block)->first), *phi##_next = ir_node(graph, phi->next); \
         phi->operation == IR_PHI; phi = phi##_next, phi##_next = ir_node(graph, phi->next))

/* `block` names each block of a list in turn. */
#define IR_EACH_BLOCK(block, list)                                                                        \
    for (IrBlock * block, **block##_at = (list)->items;                                                   \
         block##_at != NULL && block##_at < (list)->items + (list)->count && (block = *block##_at, true); \
         block##_at++)

IrBlock *ir_block_create(IrGraph *graph);
/* Adds an edge, and leaves the phis of `to` to the caller. */
void ir_connect(IrGraph *graph, IrBlock *from, IrBlock *to);
/* Ends `from` with a jump. */
void ir_jump(IrGraph *graph, IrBlock *from, IrBlock *to);
/* Removes an edge, with its inputs of phis. */
void ir_disconnect(IrGraph *graph, IrBlock *from, IrBlock *to);
/* Replaces a block's end with a jump to `kept`, or with nothing if that is null. */
void ir_keep_one_successor(IrGraph *graph, IrNode *end, const IrBlock *kept);
/* Moves `first`, what follows it and the outgoing edges to a new block. The old one is left without an end. */
IrBlock *ir_split_block(IrGraph *graph, IrNode *first);
/* Gives `to` the outgoing edges of `from`. */
void ir_move_successors(IrBlock *from, IrBlock *to);

void ir_mention_class(IrGraph *graph, Class *class);
void ir_assume(IrGraph *graph, IrAssumption assumption);
