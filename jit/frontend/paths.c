/* Splits and joins paths. A join is made only when all of its paths are known, so it gets just the phis it needs. */
#include "jit/frontend/builder.h"

#include "jit/ir/control.h"

void path_resume(Builder *builder, IrBlock *block) {
    ir_cursor_at_end(builder->graph, block);
}

void path_end(Builder *builder, IrNode *terminator) {
    ir_insert(builder->graph, terminator, current_block(builder), IR_NONE);
    path_resume(builder, builder->dead_block);
}

IrBlock *path_add_successor(Builder *builder, IrBlock *from, float chance) {
    IrBlock *block = ir_block_create(builder->graph);
    block->weight = MAX(chance, RARELY);
    ir_connect(builder->graph, from, block);
    ir_walk_enter(builder->graph, block, 0);
    return block;
}

IrBlock *path_split(Builder *builder, IrTest test, float chance) {
    IrGraph *graph = builder->graph;
    IrBlock *from = current_block(builder);
    if (from->is_dead) {
        return from;
    }
    test = ir_fold_test(graph, test);
    IrProof unused;
    IrVerdict verdict = ir_decide(graph, test, &unused);
    if (verdict == IR_NEVER) {
        return builder->dead_block;
    }
    if (verdict == IR_ALWAYS) {
        path_resume(builder, builder->dead_block);
        return from;
    }
    IrNode *branch = ir_create(graph, IR_BRANCH, IR_VOID, 2);
    ir_set_test(graph, branch, test);
    path_end(builder, branch);
    IrBlock *taken = path_add_successor(builder, from, chance);
    path_add_successor(builder, from, 1 - chance);
    return taken;
}

Edge *merge_add(Builder *builder, Merge *merge, uint32_t value_count) {
    if (is_dead(builder)) {
        return NULL;
    }
    Edge *edge = arena_allocate(&builder->graph->arena, sizeof(Edge) + value_count * sizeof(IrRef));
    edge->block = current_block(builder);
    edge->count = value_count;
    *(merge->first == NULL ? &merge->first : &merge->last->next) = edge;
    merge->last = edge;
    path_resume(builder, builder->dead_block);
    return edge;
}

void merge_add_value(Builder *builder, Merge *merge, IrRef value) {
    Edge *edge = merge_add(builder, merge, 1);
    if (edge != NULL) {
        edge->values[0] = value;
    }
}

void merge_add_if(Builder *builder, Merge *merge, IrRef value, IrTest test, float chance) {
    IrBlock *rest = path_split(builder, ir_negate(test), 1 - chance);
    merge_add_value(builder, merge, value);
    path_resume(builder, rest);
}

/* Paths that disagree on a slot's type do not use it. */
static IrRef join_slot(IrGraph *graph, IrBlock *block, const Edge *first, uint32_t slot) {
    IrRef value = first->values[slot];
    bool is_same = true;
    for (const Edge *edge = first->next; edge != NULL && value != IR_NONE; edge = edge->next) {
        is_same &= edge->values[slot] == value;
        if (ir_node(graph, edge->values[slot])->type != ir_node(graph, value)->type) {
            return IR_NONE;
        }
    }
    if (is_same) {
        return value;
    }
    IrNode *phi = ir_create_phi(graph, block, ir_node(graph, value)->type, block->predecessors.count);
    IrRef *input = phi->inputs;
    for (const Edge *edge = first; edge != NULL; edge = edge->next) {
        *input++ = edge->values[slot];
    }
    IrRef folded = ir_fold_phi(graph, phi);
    if (folded == IR_NONE) {
        return ir_ref(graph, phi);
    }
    ir_remove(graph, phi);
    return folded;
}

const Edge *merge_join(Builder *builder, Merge *merge) {
    IrGraph *graph = builder->graph;
    Edge *first = merge->first;
    *merge = (Merge){0};
    if (first == NULL || first->next == NULL) {
        path_resume(builder, first == NULL ? builder->dead_block : first->block);
        return first;
    }
    IrBlock *block = ir_block_create(graph);
    for (const Edge *edge = first; edge != NULL; edge = edge->next) {
        if (edge->count != first->count) {
            ir_fail(graph, "operand stacks differ where paths join");
        }
        if (edge->locks != first->locks) {
            graph->tables->has_unpaired_locks = true;
            first->locks = NULL;
        }
        ir_jump(graph, edge->block, block);
    }
    ir_walk_enter(graph, block, 0);
    for (uint32_t slot = 0; slot < first->count; slot++) {
        first->values[slot] = join_slot(graph, block, first, slot);
    }
    return first;
}

IrRef merge_join_value(Builder *builder, Merge *merge, IrRef value) {
    merge_add_value(builder, merge, value);
    const Edge *edge = merge_join(builder, merge);
    return edge == NULL ? value : edge->values[0];
}
