/* The back end from top to bottom: choose instructions, find lifetimes, scan the blocks, and put the code together. */
#include "jit/backend/backend.h"

#include "jit/backend/registers.h"
#include "jit/options.h"
#include "jit/runtime/code/code_cache.h"
#include "jit/runtime/code/idle_barriers.h"

/* The check at a method's entry comes before its frame is made, so a frame must fit in the stack's reserve. */
enum { MOST_SLOTS = 2048, LOOP_ALIGNMENT = 32, ITERATIONS_WORTH_ALIGNING = 12 };

const char backend_cache_is_full[] = "the code cache is full";

static void prepare(Generator *g) {
    asm_initialize(&g->assembler, g->arena);
    g->assembler.anchor = code_cache_start();
    g->assembler.keeps_comments = jit_options.print_assembly;
    g->values = ARENA_NEW(g->arena, Value, g->graph->node_count);
    for (uint32_t ref = 0; ref < g->graph->node_count; ref++) {
        g->values[ref].reg = g->values[ref].hint = NO_REGISTER;
    }
    g->blocks = ARENA_NEW(g->arena, BlockInfo, g->graph->block_count);
    VECTOR_EACH (block, &g->graph->order) {
        BlockInfo *info = info_of(g, *block);
        info->label = asm_label(&g->assembler);
        info->section = (Section){info->label, info->label};
        if (is_loop_header(*block) && !(*block)->loop->has_inner_loop &&
            (*block)->frequency >= ITERATIONS_WORTH_ALIGNING * (*block)->predecessors.items[0]->frequency &&
            g->code->level == JIT_LEVEL_OPTIMIZING) {
            asm_align(&g->assembler, info->label, LOOP_ALIGNMENT);
        }
    }
}

static void scan_block(Generator *g, IrBlock *block) {
    g->block = block;
    merge_enter_block(g);
    asm_switch(&g->assembler, &info_of(g, block)->section);
    registers_begin_block(g);
    if (block == g->graph->entry) {
        lower_parameters(g);
    }
    IR_EACH_NODE (node, g->graph, block) {
        if (node->operation == IR_PHI || node->operation == IR_PARAMETER || value_of(g, node)->is_folded) {
            continue;
        }
        registers_begin_node(g, node);
        lower_node(g, node);
        if (node->next != IR_NONE) {
            registers_end_node(g);
        }
    }
    if (block->successors.count > 0) {
        merge_leave_block(g);
    }
}

static void scan(Generator *g) {
    while (g->slots.count < g->first_spill_slot) {
        VECTOR_PUSH_IN(g->arena, &g->slots, (StackSlot){0});
    }
    for (uint32_t i = 0; i < g->order.count && g->slots.count <= MOST_SLOTS; i++) {
        scan_block(g, g->order.items[i]);
    }
}

/* Returns why it failed, or null. */
static const char *assemble(Generator *g) {
    Assembler *a = &g->assembler;
    CompiledCode *code = g->code;
    if (g->slots.count > MOST_SLOTS) {
        return "the frame is too large";
    }
    lower_frame(g);
    asm_switch(a, &g->data);
    asm_place(a, &g->prologue);
    VECTOR_EACH (block, &g->graph->order) {
        asm_place(a, &info_of(g, *block)->section);
    }
    asm_place(a, &g->slow_paths);
    asm_place(a, &g->data);
    code->size = asm_lay_out(a);
    if (code->size > LARGEST_CODE || g->sites.count > MOST_SITES) {
        return "the code is too large";
    }
    code->start = code_cache_allocate(code->size, code);
    if (code->start == NULL) {
        return backend_cache_is_full;
    }
    asm_copy(a, code_cache_writable(code->start), code->start);
    sites_finish(g);
    if (jit_options.print_assembly) {
        disassemble(code, a, asm_label_offset(a, g->data.first));
    }
    if (code->patches != NULL) {
        idle_barriers_add(code);
    }
    return NULL;
}

CompiledCode *backend_generate(IrGraph *graph) {
    CompiledCode *code = memory_allocate(sizeof *code);
    code->method = graph->request.method;
    code->entry_bci = graph->request.entry_bci;
    code->level = (uint8_t)graph->request.level;
    code->adapters = (code->entry_bci == JIT_METHOD_ENTRY ? adapters_for : adapters_for_loop)(code->method);
    Generator generator = {
        .graph = graph, .arena = &graph->arena, .code = code, .counts = graph->request.gathers_profile};

    prepare(&generator);
    lower_select(&generator);
    liveness_analyze(&generator);
    scan(&generator);
    graph->failure = assemble(&generator);

    if (graph->failure != NULL) {
        code_free(code);
        return NULL;
    }
    return code;
}
