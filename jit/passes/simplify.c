/* Walks the graph with the builder's own rules. It finds what the builder could not, because that knew nothing yet of
 * a loop's effects, and what other passes have uncovered. */
#include "jit/passes/passes.h"

static void end_block_at(IrGraph *graph, IrNode *guard) {
    IrBlock *block = guard->block;
    ir_keep_one_successor(graph, ir_terminator(graph, block), NULL);
    while (guard->next != IR_NONE) {
        ir_remove(graph, ir_node(graph, guard->next));
    }
    guard->operation = IR_DEOPTIMIZE;
    guard->type = IR_VOID;
    guard->input_count = 0;
}

static IrVerdict decide(IrGraph *graph, IrNode *node, IrProof *proof) {
    if (node->type == IR_VOID) {
        ir_set_test(graph, node, ir_fold_test(graph, ir_test_of(node)));
    }
    return ir_decide(graph, ir_test_of(node), proof);
}

/* False if the block now ends here. */
static bool simplify_guard(IrGraph *graph, IrNode *guard) {
    IrProof proof;
    IrVerdict verdict = decide(graph, guard, &proof);
    if (verdict == IR_NEVER) {
        end_block_at(graph, guard);
    } else if (verdict == IR_ALWAYS) {
        ir_replace(graph, guard, ir_proven_guard(graph, guard, proof));
    } else {
        if (guard->type == IR_REFERENCE) {
            ir_set_type(guard, ir_own_type(ir_input(graph, guard, 0)));
            guard->flags |= IR_NOT_NULL;
        }
        ir_walk_pass(graph, guard);
    }
    return verdict != IR_NEVER;
}

static IrNode *only_deoptimization(const IrGraph *graph, const IrBlock *block) {
    IrNode *node = ir_node(graph, block->first);
    while (node->operation == IR_ANCHOR || node->operation == IR_RESUME_POINT) {
        node = ir_node(graph, node->next);
    }
    return node->operation == IR_DEOPTIMIZE && ir_node(graph, node->state)->detail == RESUME_AT ? node : NULL;
}

static void simplify_branch(IrGraph *graph, IrNode *branch) {
    IrBlock *block = branch->block;
    IrProof unused;
    IrVerdict verdict = decide(graph, branch, &unused);
    if (verdict != IR_SOMETIMES) {
        ir_keep_one_successor(graph, branch, block->successors.items[verdict == IR_ALWAYS ? 0 : 1]);
        return;
    }
    for (uint32_t side = 0; side < 2; side++) {
        const IrNode *exit = only_deoptimization(graph, block->successors.items[side]);
        if (exit != NULL) {
            IrNode *guard = ir_create(graph, IR_GUARD, IR_VOID, 2);
            guard->reason = exit->reason;
            guard->state = exit->state;
            guard->flags = exit->flags & IR_KEEPS_CODE;
            ir_set_test(graph, guard, side == 0 ? ir_negate(ir_test_of(branch)) : ir_test_of(branch));
            ir_emit(graph, guard);
            ir_keep_one_successor(graph, branch, block->successors.items[1 - side]);
            return;
        }
    }
}

static void simplify_switch(IrGraph *graph, IrNode *node) {
    int64_t key = 0;
    if (ir_is_constant(graph, node->inputs[0], &key)) {
        uint32_t successor = 0;
        for (uint32_t i = 0; i < node->cases->count; i++) {
            successor = node->cases->items[i].key == key ? node->cases->items[i].successor : successor;
        }
        ir_keep_one_successor(graph, node, node->block->successors.items[successor]);
    }
}

static void simplify_phis(IrGraph *graph, IrBlock *block) {
    IR_EACH_PHI (phi, graph, block) {
        graph->tables->position = ir_node(graph, ir_anchor(graph, block))->next;
        IrRef folded = ir_fold_phi(graph, phi);
        if (folded != IR_NONE) {
            ir_replace(graph, phi, folded);
        }
    }
}

static void simplify_block(IrGraph *graph, IrBlock *block) {
    ir_walk_enter(graph, block, block->is_loop_header ? block->loop->changes : 0);
    IrRef first = ir_block_body(graph, block);
    simplify_phis(graph, block);
    for (IrRef next = first; next != IR_NONE;) {
        IrNode *node = ir_node(graph, next);
        next = node->next;
        if (node->operation == IR_ANCHOR) {
            continue;
        }
        ir_resolve_inputs(graph, node);
        ir_cursor_before(graph, node);
        if (node->operation == IR_GUARD) {
            next = simplify_guard(graph, node) ? next : IR_NONE;
        } else if (node->operation == IR_BRANCH) {
            simplify_branch(graph, node);
        } else if (node->operation == IR_SWITCH) {
            simplify_switch(graph, node);
        } else {
            IrRef folded = ir_fold(graph, node);
            if (folded != IR_NONE && folded != ir_ref(graph, node)) {
                ir_replace(graph, node, folded);
            } else {
                ir_walk_pass(graph, node);
            }
        }
    }
}

/* Inner loops first, since an outer phi is constant only once the inner one is seen to be. */
static void remove_constant_loop_phis(IrGraph *graph) {
    VECTOR_EACH (loop, &graph->loops) {
        IR_EACH_PHI (phi, graph, (*loop)->header) {
            if (ir_resolve(graph, phi->inputs[IR_LATCH]) == ir_ref(graph, phi)) {
                IrNode *end = ir_terminator(graph, ir_preheader(*loop));
                IrNode *entry = ir_node(graph, end->previous);
                ir_cursor_before(graph, entry->operation == IR_LOOP_ENTRY ? entry : end);
                ir_replace(graph, phi, ir_stand_in(graph, phi, phi->inputs[IR_PREHEADER]));
            }
        }
    }
}

void merge_blocks(IrGraph *graph) {
    IR_EACH_BLOCK (block, &graph->order) {
        while (!block->is_dead && block->successors.count == 1 && block->successors.items[0]->predecessors.count == 1 &&
               ir_terminator(graph, block)->operation == IR_JUMP) {
            IrBlock *next = VECTOR_POP(&block->successors);
            ir_remove(graph, ir_terminator(graph, block));
            IR_EACH_NODE (node, graph, next) {
                if (node->operation == IR_PHI) {
                    ir_cursor_at_end(graph, block);
                    ir_replace(graph, node, ir_stand_in(graph, node, node->inputs[0]));
                } else {
                    ir_move(graph, node, block, IR_NONE);
                }
            }
            ir_move_successors(next, block);
            next->is_dead = true;
        }
    }
    ir_resolve_all(graph);
    ir_analyze_control(graph);
}

void pass_simplify(IrGraph *graph) {
    remove_constant_loop_phis(graph);
    ir_walk_begin(graph);
    IR_EACH_BLOCK (block, &graph->order) {
        if (!block->is_dead) {
            simplify_block(graph, block);
            continue;
        }
        while (block->successors.count > 0) {
            ir_disconnect(graph, block, VECTOR_LAST(&block->successors));
        }
    }
    ir_walk_end(graph);
    merge_blocks(graph);
}
