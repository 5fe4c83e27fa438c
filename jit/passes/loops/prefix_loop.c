/* The blocks and phis around a loop that runs in front of another. */
#include "jit/passes/loops/prefix_loop.h"

#include "jit/passes/passes.h"
#include "jit/target.h"

/* Ends the cursor's block, and returns the successor for when the test fails. The cursor goes to the other. */
static IrBlock *branch_if(IrGraph *graph, IrTest test, float chance) {
    IrBlock *from = graph->tables->block;
    IrNode *branch = ir_create(graph, IR_BRANCH, IR_VOID, 2);
    ir_set_test(graph, branch, test);
    ir_insert(graph, branch, from, IR_NONE);
    for (uint32_t side = 0; side < 2; side++) {
        ir_connect(graph, from, ir_block_create(graph));
        from->successors.items[side]->weight = side == 0 ? chance : 1 - chance;
    }
    ir_cursor_at_end(graph, from->successors.items[0]);
    return from->successors.items[1];
}

static IrNode *add_phi(IrGraph *graph, IrBlock *block, const IrNode *original, uint32_t input_count) {
    IrNode *phi = ir_copy(graph, original);
    phi->inputs = ARENA_NEW(&graph->arena, IrRef, input_count);
    phi->input_count = (uint16_t)input_count;
    ir_insert(graph, phi, block, block->first);
    return phi;
}

PrefixLoop prefix_loop_prepare(IrGraph *graph, const IrLoop *original) {
    IrBlock *before = ir_preheader(original);
    PrefixLoop loop = {
        .graph = graph, .original = original, .join = ir_split_block(graph, ir_terminator(graph, before))};
    IR_EACH_PHI (phi, graph, original->header) {
        loop.phi_count++;
    }
    loop.phis = ARENA_NEW(&graph->arena, IrRef, loop.phi_count);
    ir_cursor_at_end(graph, before);
    return loop;
}

void prefix_loop_enter(PrefixLoop *loop, IrTest test) {
    IrGraph *graph = loop->graph;
    IrBlock *skipped = branch_if(graph, test, 0.8F);
    loop->header = ir_block_create(graph);
    loop->header->is_loop_header = true;
    ir_jump(graph, graph->tables->block, loop->header);
    ir_cursor_at_end(graph, loop->header);
    IrRef first_values[loop->phi_count];
    uint32_t index = 0;
    IR_EACH_PHI (phi, graph, loop->original->header) {
        IrNode *copy = add_phi(graph, loop->header, phi, 2);
        first_values[index] = copy->inputs[IR_PREHEADER] = phi->inputs[IR_PREHEADER];
        loop->phis[index++] = ir_ref(graph, copy);
    }
    prefix_loop_add_exit(loop, skipped, first_values);
}

void prefix_loop_add_exit(PrefixLoop *loop, IrBlock *block, const IrRef *values) {
    Arena *arena = &loop->graph->arena;
    VECTOR_PUSH_IN(arena, &loop->exits,
                   (PrefixExit){block, arena_copy(arena, values, loop->phi_count * sizeof(IrRef))});
}

void prefix_loop_leave_unless(PrefixLoop *loop, const IrRef *values, IrTest test, float chance) {
    prefix_loop_add_exit(loop, branch_if(loop->graph, test, chance), values);
}

void prefix_loop_repeat(PrefixLoop *loop, const IrRef *next, IrNode *poll) {
    IrGraph *graph = loop->graph;
    ir_emit(graph, poll);
    ir_jump(graph, graph->tables->block, loop->header);
    /* The last is the likeliest. */
    const PrefixExit *last = &VECTOR_LAST(&loop->exits);
    for (uint32_t i = 0; i < loop->exits.count; i++) {
        ir_jump(graph, (last - i)->block, loop->join);
    }
    uint32_t index = 0;
    IR_EACH_PHI (phi, graph, loop->original->header) {
        ir_node(graph, loop->phis[index])->inputs[IR_LATCH] = next[index];
        IrNode *joined = add_phi(graph, loop->join, phi, loop->exits.count);
        for (uint32_t i = 0; i < joined->input_count; i++) {
            joined->inputs[i] = (last - i)->values[index];
        }
        phi->inputs[IR_PREHEADER] = ir_ref(graph, joined);
        index++;
    }
}

void prefix_loop_close(PrefixLoop *loop, const IrRef *next, IrTest again, float chance, IrNode *poll) {
    prefix_loop_leave_unless(loop, next, again, chance);
    prefix_loop_repeat(loop, next, poll);
}

static bool try_widening(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted) {
    bool vectorizes = jit_pass_options.vectorizes && jit_machine_supports(IR_VECTOR_LOOP);
    return (vectorizes && loop_try_vectorizing(graph, loop, counted)) || loop_try_unrolling(graph, loop, counted);
}

void pass_widen_loops(IrGraph *graph) {
    if (jit_pass_options.unswitches && loop_change_each_counted(graph, loop_try_unswitching)) {
        merge_blocks(graph);
        pass_remove_dead_code(graph);
    }
    if (loop_change_each_counted(graph, try_widening)) {
        pass_remove_dead_code(graph);
    }
}
