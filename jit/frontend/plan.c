/* Loops and liveness in bytecode, on top of its basic blocks. */
#include "jit/frontend/plan.h"

#include "jit/ir/options.h"
#include "jit/ir/tables.h"

#include <string.h>

typedef VECTOR(uint32_t) Numbers;

/* Successors first, then handlers. */
static uint32_t edge_count(const FlowBlock *block) {
    return block->successor_count + block->handler_count;
}

static uint32_t edge_at(const FlowBlock *block, uint32_t index) {
    return index < block->successor_count ? block->successors[index] : block->handlers[index - block->successor_count];
}

static void mark_local(uint64_t *set, const Bytecode *bytecode, bool value) {
    for (uint32_t slot = 0; slot < basic_types[bytecode_local_type(bytecode->opcode)].slots; slot++) {
        bits_assign(set, bytecode->index + slot, value);
    }
}

static void add_to_loop(const Flow *flow, PlanLoop *loop, uint32_t number) {
    const FlowBlock *block = &flow->blocks[number];
    bits_assign(loop->blocks, number, true);
    for (uint32_t bci = block->start; bci < block->end;) {
        Bytecode bytecode = bytecode_decode(flow->code->bytes, bci);
        if (opcodes[bytecode.opcode].flags & BYTECODE_STORES) {
            mark_local(loop->assigned, &bytecode, true);
        }
        bci = bytecode.next_bci;
    }
}

static void find_loop(Arena *arena, Plan *plan, uint32_t header, const Numbers *predecessors,
                      const uint32_t *positions) {
    const Flow *flow = plan->flow;
    PlanLoop *loop = &plan->loops[header];
    loop->blocks = ARENA_NEW(arena, uint64_t, flow->block_count / 64 + 1);
    loop->assigned = ARENA_NEW(arena, uint64_t, flow->local_words);
    add_to_loop(flow, loop, header);
    Numbers work = {0};
    VECTOR_EACH (from, &predecessors[header]) {
        if (positions[*from] >= positions[header]) {
            VECTOR_PUSH(&work, *from);
        }
    }
    while (work.count > 0) {
        uint32_t number = VECTOR_POP(&work);
        if (!bits_test(loop->blocks, number)) {
            add_to_loop(flow, loop, number);
            VECTOR_EACH (from, &predecessors[number]) {
                VECTOR_PUSH(&work, *from);
            }
        }
    }
    VECTOR_FREE(&work);
    plan->has_loops = true;
    plan->is_irreducible |= header != 0 && bits_test(loop->blocks, 0);
}

static void find_loops(Arena *arena, Plan *plan) {
    const Flow *flow = plan->flow;
    Numbers *predecessors = ARENA_NEW(arena, Numbers, flow->block_count);
    uint32_t *positions = ARENA_NEW(arena, uint32_t, flow->block_count);
    plan->loops = ARENA_NEW(arena, PlanLoop, flow->block_count);
    for (uint32_t position = 0; position < flow->order_count; position++) {
        uint32_t number = flow->order[position];
        positions[number] = position;
        for (uint32_t i = 0; i < edge_count(&flow->blocks[number]); i++) {
            VECTOR_PUSH_IN(arena, &predecessors[edge_at(&flow->blocks[number], i)], number);
        }
    }
    for (uint32_t number = 0; number < flow->block_count; number++) {
        if (flow->blocks[number].is_loop_header) {
            find_loop(arena, plan, number, predecessors, positions);
        }
    }
}

Plan *plan_of(IrGraph *graph, Method *method) {
    Plan *plan = hash_map_get(&graph->tables->method_plans, method);
    if (plan != NULL) {
        return plan;
    }
    Arena *arena = &graph->arena;
    const Code *code = method_body(method)->code;
    if ((size_t)code->length * code->max_locals > 256 * MB) {
        ir_fail(graph, "the method has too many locals");
    }
    plan = ARENA_NEW(arena, Plan, 1);
    plan->flow = flow_build(arena, code);
    flow_compute_liveness(arena, plan->flow);
    plan->live = ARENA_NEW(arena, uint64_t, (size_t)code->length * plan->flow->local_words);
    plan->has_live = ARENA_NEW(arena, bool, plan->flow->block_count);
    if (jit_pass_options.serves_debugger) {
        plan_keep_locals(arena, plan, method);
    }
    for (uint32_t number = 0; number < plan->flow->block_count && plan->loops == NULL; number++) {
        if (plan->flow->blocks[number].is_loop_header) {
            find_loops(arena, plan);
        }
    }
    hash_map_put(&graph->tables->method_plans, method, plan);
    return plan;
}

static void add_live_in(const Flow *flow, uint64_t *live, const uint32_t *blocks, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t word = 0; word < flow->local_words; word++) {
            live[word] |= flow->blocks[blocks[i]].live_in[word];
        }
    }
}

/* One backward walk for the whole block, where flow_live_before would take one for each instruction. */
static void fill_live(Plan *plan, const FlowBlock *block) {
    const Flow *flow = plan->flow;
    const uint8_t *bytes = flow->code->bytes;
    uint16_t few[64];
    uint32_t size = block->end - block->start;
    uint16_t *offsets = size <= COUNT_OF(few) ? few : memory_resize(NULL, size * sizeof(uint16_t));
    uint32_t count = 0;
    for (uint32_t bci = block->start; bci < block->end; bci += bytecode_length(bytes, bci)) {
        offsets[count++] = (uint16_t)(bci - block->start);
    }
    const uint64_t *after = NULL;
    while (count-- > 0) {
        Bytecode bytecode = bytecode_decode(bytes, block->start + offsets[count]);
        uint64_t *live = plan->live + (size_t)bytecode.bci * flow->local_words;
        if (after == NULL) {
            add_live_in(flow, live, block->successors, block->successor_count);
        } else {
            memcpy(live, after, flow->local_words * sizeof(uint64_t));
        }
        if (opcodes[bytecode.opcode].flags & (BYTECODE_LOADS | BYTECODE_STORES)) {
            mark_local(live, &bytecode, opcodes[bytecode.opcode].flags & BYTECODE_LOADS);
        }
        add_live_in(flow, live, block->handlers, block->handler_count);
        after = live;
    }
    if (offsets != few) {
        free(offsets);
    }
}

const uint64_t *plan_live_locals(Plan *plan, uint32_t bci) {
    uint32_t number = plan->flow->block_at[bci];
    const FlowBlock *block = &plan->flow->blocks[number];
    if (bci == block->start) {
        return block->live_in;
    }
    if (!plan->has_live[number]) {
        plan->has_live[number] = true;
        fill_live(plan, block);
    }
    return plan->live + (size_t)bci * plan->flow->local_words;
}

typedef enum { LOCAL_IS_UNTOUCHED, LOCAL_IS_READ, LOCAL_IS_WRITTEN } FirstUse;

static FirstUse first_use(const Flow *flow, const FlowBlock *block, uint32_t local, BasicType *type) {
    for (uint32_t bci = block->start; bci < block->end;) {
        Bytecode bytecode = bytecode_decode(flow->code->bytes, bci);
        uint32_t flags = opcodes[bytecode.opcode].flags;
        if (flags & (BYTECODE_LOADS | BYTECODE_STORES)) {
            BasicType named = bytecode_local_type(bytecode.opcode);
            if (local - bytecode.index < basic_types[named].slots) {
                *type = local == bytecode.index ? named : TYPE_VOID;
                return flags & BYTECODE_LOADS ? LOCAL_IS_READ : LOCAL_IS_WRITTEN;
            }
        }
        bci = bytecode.next_bci;
    }
    return LOCAL_IS_UNTOUCHED;
}

/* Some path reads the local before writing it, and verified code reads it as what it is. */
BasicType plan_local_type(IrGraph *graph, const Plan *plan, uint32_t block, uint32_t local) {
    const Flow *flow = plan->flow;
    if (plan->kept_types != NULL) {
        return plan->kept_types[(size_t)block * flow->code->max_locals + local];
    }
    bool *is_seen = ARENA_NEW(&graph->arena, bool, flow->block_count);
    Numbers work = {0};
    VECTOR_PUSH_IN(&graph->arena, &work, block);
    while (work.count > 0) {
        const FlowBlock *next = &flow->blocks[VECTOR_POP(&work)];
        BasicType type = TYPE_VOID;
        FirstUse use = first_use(flow, next, local, &type);
        if (use == LOCAL_IS_READ) {
            return type;
        }
        for (uint32_t i = use == LOCAL_IS_WRITTEN ? next->successor_count : 0; i < edge_count(next); i++) {
            uint32_t number = edge_at(next, i);
            if (!is_seen[number] && bits_test(flow->blocks[number].live_in, local)) {
                is_seen[number] = true;
                VECTOR_PUSH_IN(&graph->arena, &work, number);
            }
        }
    }
    return TYPE_VOID;
}
