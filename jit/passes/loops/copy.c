/* Walks the body in order. Blocks that only jump to one another become one. */
#include "jit/passes/loops/copy.h"

#include "jit/ir/fold/emit.h"

static bool leaves_loop(const IrLoop *loop, const IrNode *branch) {
    IrBlock *const *successors = branch->block->successors.items;
    return !ir_loop_contains(loop, successors[0]) || !ir_loop_contains(loop, successors[1]);
}

LoopCopier loop_copier_create(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted) {
    LoopCopier copier = {.graph = graph, .loop = loop, .counted = *counted, .can_restart = true};
    copier.counter_position = loop_counter_position(graph, counted);
    bool has_had_effect = false;
    IR_EACH_BLOCK (block, &loop->blocks) {
        IR_EACH_NODE (node, graph, block) {
            if (node->operation == IR_POLL) {
                copier.poll = node;
            } else if (node->operation == IR_PHI && block == loop->header) {
                copier.phi_count++;
            } else if (node == counted->test) {
                copier.can_restart &= !has_had_effect;
            } else if (node->operation == IR_BRANCH) {
                copier.branch_count++;
                copier.has_side_exit |= leaves_loop(loop, node);
                copier.can_restart &= !has_had_effect || !leaves_loop(loop, node);
                copier.size++;
            } else if (node->operation != IR_JUMP) {
                copier.has_calls |= ir_has(node, IR_SAFEPOINT | IR_ENDS_BLOCK) || node->operation == IR_CALL_LEAF;
                has_had_effect |= (ir_has(node, IR_EFFECT) && node->operation != IR_GUARD) || node->flags & IR_ORDERED;
                copier.size++;
            }
        }
    }
    return copier;
}

static void set_copy(LoopCopier *copier, IrRef original, IrRef copy) {
    copier->copies[original] = copy;
    VECTOR_PUSH_IN(&copier->graph->arena, &copier->copied, original);
}

static IrNode *copy_node(LoopCopier *copier, const IrNode *original);

/* States and virtual objects are copied on first use, and once, so that an object stays one node. */
static IrRef copy_of(LoopCopier *copier, IrRef value) {
    const IrNode *node = ir_node(copier->graph, value);
    if (value >= copier->node_count) {
        return value;
    }
    if (copier->copies[value] == IR_NONE && (node->operation == IR_STATE || node->operation == IR_VIRTUAL_OBJECT)) {
        set_copy(copier, value, ir_ref(copier->graph, copy_node(copier, node)));
    }
    return copier->copies[value] != IR_NONE ? copier->copies[value] : value;
}

static IrNode *copy_node(LoopCopier *copier, const IrNode *original) {
    IrNode *node = ir_copy(copier->graph, original);
    for (uint32_t i = 0; i < node->input_count; i++) {
        node->inputs[i] = copy_of(copier, original->inputs[i]);
    }
    node->state = copy_of(copier, original->state);
    return node;
}

/* An index that is the counter plus a constant becomes the counter and a larger offset. */
static void share_index(const LoopCopier *copier, IrNode *access, IrRef counter) {
    const IrGraph *graph = copier->graph;
    const IrNode *index = ir_input(graph, access, IR_INDEX);
    int64_t addend = 0;
    if (index->operation == IR_ADD && index->inputs[0] == counter && ir_is_constant(graph, index->inputs[1], &addend) &&
        ir_node(graph, counter)->flags & IR_NOT_NEGATIVE && addend >= 0 && addend < 1 << 20) {
        access->inputs[IR_INDEX] = counter;
        access->memory.offset += (int32_t)(addend << access->memory.scale);
    }
}

static void copy_branch(LoopCopier *copier, const IrNode *branch, const IrRef *values) {
    IrGraph *graph = copier->graph;
    IrBlock *from = graph->tables->block;
    ir_insert(graph, copy_node(copier, branch), from, IR_NONE);
    IR_EACH_BLOCK (successor, &branch->block->successors) {
        IrBlock *copy = ir_block_create(graph);
        copy->weight = successor->weight;
        ir_connect(graph, from, copy);
        copier->starts[successor->id] = copy;
        if (!ir_loop_contains(copier->loop, successor)) {
            prefix_loop_add_exit(copier->prefix, copy, values);
        }
    }
}

static void copy_end(LoopCopier *copier, const IrNode *end, const IrRef *values) {
    IrBlock *here = copier->graph->tables->block;
    copier->ends[end->block->id] = here;
    if (end == copier->counted.test) {
        copier->starts[copier->counted.passed->id] = here;
    } else if (end->operation == IR_JUMP || end == copier->assumed) {
        copier->starts[end->block->successors.items[0]->id] = here;
    } else {
        copy_branch(copier, end, values);
    }
}

/* Of the predecessors, only those that this iteration reaches count. */
static void copy_join(LoopCopier *copier, const IrBlock *original) {
    IrGraph *graph = copier->graph;
    IrBlock *join = ir_block_create(graph);
    IR_EACH_BLOCK (predecessor, &original->predecessors) {
        if (copier->ends[predecessor->id] != NULL) {
            ir_jump(graph, copier->ends[predecessor->id], join);
        }
    }
    IR_EACH_PHI (phi, graph, original) {
        IrNode *copy = ir_copy(graph, phi);
        copy->input_count = 0;
        for (uint32_t i = 0; i < phi->input_count; i++) {
            if (copier->ends[original->predecessors.items[i]->id] != NULL) {
                copy->inputs[copy->input_count++] = copy_of(copier, phi->inputs[i]);
            }
        }
        ir_insert(graph, copy, join, IR_NONE);
        set_copy(copier, ir_ref(graph, phi), ir_ref(graph, copy));
    }
    copier->starts[original->id] = join;
}

static void copy_block(LoopCopier *copier, const IrBlock *block, const IrRef *values) {
    IrGraph *graph = copier->graph;
    IR_EACH_NODE (node, graph, block) {
        if (ir_has(node, IR_ENDS_BLOCK)) {
            copy_end(copier, node, values);
        } else if (node->operation == IR_ANCHOR) {
            set_copy(copier, ir_ref(graph, node), ir_anchor(graph, graph->tables->block));
        } else if (node->operation != IR_PHI && node != copier->counted.test && node != copier->poll) {
            IrNode *copy = copy_node(copier, node);
            if (ir_has(copy, IR_ACCESSES) && copier->shared_counter != IR_NONE) {
                share_index(copier, copy, copier->shared_counter);
            }
            set_copy(copier, ir_ref(graph, node), ir_emit(graph, copy));
        }
    }
}

static void forget_last_iteration(LoopCopier *copier) {
    IrGraph *graph = copier->graph;
    if (copier->copies == NULL) {
        copier->node_count = graph->node_count;
        copier->copies = ARENA_NEW(&graph->arena, IrRef, graph->node_count);
        copier->starts = ARENA_NEW(&graph->arena, IrBlock *, graph->block_count);
        copier->ends = ARENA_NEW(&graph->arena, IrBlock *, graph->block_count);
    }
    while (copier->copied.count > 0) {
        copier->copies[VECTOR_POP(&copier->copied)] = IR_NONE;
    }
    IR_EACH_BLOCK (block, &copier->loop->blocks) {
        copier->starts[block->id] = copier->ends[block->id] = NULL;
    }
}

static void continue_in(IrGraph *graph, IrBlock *block) {
    if (block != graph->tables->block) {
        ir_cursor_at_end(graph, block);
    }
}

void loop_copy_iteration(LoopCopier *copier, IrRef *values) {
    IrGraph *graph = copier->graph;
    const IrLoop *loop = copier->loop;
    forget_last_iteration(copier);
    IrRef *value = values;
    IR_EACH_PHI (phi, graph, loop->header) {
        set_copy(copier, ir_ref(graph, phi), ir_stand_in(graph, phi, *value++));
    }
    copier->starts[loop->header->id] = graph->tables->block;
    IR_EACH_BLOCK (block, &loop->blocks) {
        if (copier->starts[block->id] != NULL) {
            if (block != loop->header && block->predecessors.count > 1) {
                copy_join(copier, block);
            }
            continue_in(graph, copier->starts[block->id]);
            copy_block(copier, block, values);
        }
    }
    continue_in(graph, copier->ends[ir_latch(loop)->id]);
    value = values;
    IR_EACH_PHI (phi, graph, loop->header) {
        *value++ = copy_of(copier, phi->inputs[IR_LATCH]);
    }
}

IrNode *loop_copy_poll(LoopCopier *copier) {
    return copy_node(copier, copier->poll);
}
