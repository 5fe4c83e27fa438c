/* The blocks and phis around a loop that runs in front of another. */
#include "jit/passes/loops/prefix_loop.h"

#include "jit/passes/passes.h"
#include "jit/pipeline.h"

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

static IrRef add_phi(IrGraph *graph, IrBlock *block, const IrNode *original, IrRef first, IrRef second) {
    IrNode *phi = ir_copy(graph, original);
    phi->inputs[0] = first;
    phi->inputs[1] = second;
    ir_insert(graph, phi, block, block->first);
    return ir_ref(graph, phi);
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
    loop->skipped = branch_if(graph, test, 0.8F);
    loop->header = ir_block_create(graph);
    loop->header->is_loop_header = true;
    ir_jump(graph, graph->tables->block, loop->header);
    ir_cursor_at_end(graph, loop->header);
    IrRef *copy = loop->phis;
    IR_EACH_PHI (phi, graph, loop->original->header) {
        *copy++ = add_phi(graph, loop->header, phi, phi->inputs[IR_PREHEADER], IR_NONE);
    }
}

void prefix_loop_close(PrefixLoop *loop, const IrRef *next, IrTest again, float chance, IrNode *poll) {
    IrGraph *graph = loop->graph;
    IrBlock *exit = branch_if(graph, again, chance);
    ir_emit(graph, poll);
    ir_jump(graph, graph->tables->block, loop->header);
    ir_jump(graph, exit, loop->join);
    ir_jump(graph, loop->skipped, loop->join);
    uint32_t index = 0;
    IR_EACH_PHI (phi, graph, loop->original->header) {
        ir_node(graph, loop->phis[index])->inputs[IR_LATCH] = next[index];
        phi->inputs[IR_PREHEADER] = add_phi(graph, loop->join, phi, next[index], phi->inputs[IR_PREHEADER]);
        index++;
    }
}

void pass_widen_loops(IrGraph *graph) {
    bool vectorizes = jit_pass_options.vectorizes && jit_machine_supports(IR_VECTOR_LOOP);
    bool has_changed = false;
    VECTOR_EACH (loop, &graph->loops) {
        CountedLoop counted;
        if (!(*loop)->has_inner_loop && loop_find_counter(graph, *loop, false, &counted) && !counted.tests_next) {
            has_changed |= (vectorizes && loop_try_vectorizing(graph, *loop, &counted)) ||
                           loop_try_unrolling(graph, *loop, &counted);
        }
    }
    if (has_changed) {
        ir_analyze_control(graph);
        pass_remove_dead_code(graph);
    }
}
