/* Cuts code into basic blocks, links them, and orders them. */
#include "classfile/code/flow.h"

static uint32_t *new_numbers(Arena *arena, uint32_t count) {
    return ARENA_NEW(arena, uint32_t, count);
}

/* Sets block_at to 1 wherever a block starts. */
static void mark_leaders(Flow *flow) {
    const Code *code = flow->code;
    uint32_t *is_leader = flow->block_at;
    is_leader[0] = 1;
    for (uint32_t bci = 0, next; bci < code->length; bci = next) {
        bits_assign(flow->starts, bci, true);
        next = bci + bytecode_length(code->bytes, bci);
        if ((opcodes[code->bytes[bci]].flags & (BYTECODE_BRANCHES | BYTECODE_STOPS)) != 0) {
            is_leader[next] = 1;
            for (uint32_t i = bytecode_target_count(code->bytes, bci); i-- > 0;) {
                is_leader[bytecode_target_at(code->bytes, bci, i)] = 1;
            }
        }
    }
    for (uint32_t i = 0; i < code->handler_count; i++) {
        const ExceptionHandler *entry = &code->handlers[i];
        is_leader[entry->start] = is_leader[entry->end] = is_leader[entry->handler] = 1;
    }
}

static void cut_blocks(Arena *arena, Flow *flow) {
    uint32_t length = flow->code->length;
    for (uint32_t bci = 0; bci < length; bci++) {
        flow->block_count += flow->block_at[bci];
    }
    flow->blocks = ARENA_NEW(arena, FlowBlock, flow->block_count);
    for (uint32_t bci = 0, count = 0; bci < length; bci++) {
        if (flow->block_at[bci] != 0) {
            flow->blocks[count++].start = bci;
        }
        FlowBlock *block = &flow->blocks[count - 1];
        block->end = bci + 1;
        block->last = bits_test(flow->starts, bci) ? bci : block->last;
        flow->block_at[bci] = count - 1;
    }
    flow->block_at[length] = flow->block_count;
}

static void remove_repeats(uint32_t *numbers, uint32_t *count, bool *seen) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < *count; i++) {
        if (!seen[numbers[i]]) {
            seen[numbers[i]] = true;
            numbers[kept++] = numbers[i];
        }
    }
    *count = kept;
    for (uint32_t i = 0; i < kept; i++) {
        seen[numbers[i]] = false;
    }
}

static void link_successors(Arena *arena, Flow *flow, FlowBlock *block) {
    const Code *code = flow->code;
    uint32_t targets = bytecode_target_count(code->bytes, block->last);
    block->successors = new_numbers(arena, targets + 1);
    /* Dead code in an old class may run off the end. */
    if ((opcodes[code->bytes[block->last]].flags & BYTECODE_STOPS) == 0 && block->end < code->length) {
        block->successors[block->successor_count++] = flow->block_at[block->end];
    }
    for (uint32_t i = 0; i < targets; i++) {
        block->successors[block->successor_count++] = flow->block_at[bytecode_target_at(code->bytes, block->last, i)];
    }
}

static void link_handlers(Arena *arena, Flow *flow) {
    const Code *code = flow->code;
    for (uint32_t i = 0; i < code->handler_count; i++) {
        const ExceptionHandler *entry = &code->handlers[i];
        for (uint32_t number = flow->block_at[entry->start]; number < flow->block_at[entry->end]; number++) {
            flow->blocks[number].handler_count++;
        }
    }
    for (uint32_t i = 0; i < code->handler_count; i++) {
        const ExceptionHandler *entry = &code->handlers[i];
        for (uint32_t number = flow->block_at[entry->start]; number < flow->block_at[entry->end]; number++) {
            FlowBlock *block = &flow->blocks[number];
            if (block->handlers == NULL) {
                block->handlers = new_numbers(arena, block->handler_count);
                block->handler_count = 0;
            }
            block->handlers[block->handler_count++] = flow->block_at[entry->handler];
        }
    }
}

/* A depth-first walk with a stack of its own, since a chain of blocks can be longer than the C stack allows. */
static void order_blocks(Arena *arena, Flow *flow, bool *is_on_path) {
    uint32_t *path = new_numbers(arena, flow->block_count);
    uint32_t *edges_taken = new_numbers(arena, flow->block_count);
    flow->order = new_numbers(arena, flow->block_count) + flow->block_count;
    flow->blocks[0].is_reachable = is_on_path[0] = true;
    for (uint32_t depth = 1; depth > 0;) {
        uint32_t number = path[depth - 1];
        const FlowBlock *block = &flow->blocks[number];
        uint32_t edge = edges_taken[number]++;
        if (edge == block->handler_count + block->successor_count) {
            is_on_path[number] = false;
            *--flow->order = number;
            flow->order_count++;
            depth--;
            continue;
        }
        /* What is walked first comes last in the order: handlers, then targets, then the next instruction. */
        uint32_t next = edge < block->handler_count
                            ? block->handlers[edge]
                            : block->successors[block->handler_count + block->successor_count - 1 - edge];
        flow->blocks[next].is_handler |= edge < block->handler_count;
        flow->blocks[next].is_loop_header |= is_on_path[next];
        if (!flow->blocks[next].is_reachable) {
            flow->blocks[next].is_reachable = is_on_path[next] = true;
            path[depth++] = next;
        }
    }
}

static uint64_t count_handler_edges(const Flow *flow) {
    uint64_t count = 0;
    for (uint32_t i = 0; i < flow->code->handler_count; i++) {
        count += flow->block_at[flow->code->handlers[i].end] - flow->block_at[flow->code->handlers[i].start];
    }
    return count;
}

Flow *flow_build(Arena *arena, const Code *code) {
    return flow_build_within(arena, code, UINT64_MAX);
}

Flow *flow_build_within(Arena *arena, const Code *code, uint64_t limit) {
    Flow *flow = ARENA_NEW(arena, Flow, 1);
    flow->code = code;
    flow->block_at = new_numbers(arena, code->length + 1);
    flow->starts = ARENA_NEW(arena, uint64_t, code->length / 64 + 1);
    flow->local_words = (code->max_locals + 63) / 64;
    mark_leaders(flow);
    cut_blocks(arena, flow);
    if (count_handler_edges(flow) > limit) {
        return NULL;
    }
    link_handlers(arena, flow);
    bool *marks = ARENA_NEW(arena, bool, flow->block_count);
    for (FlowBlock *block = flow->blocks; block < flow->blocks + flow->block_count; block++) {
        link_successors(arena, flow, block);
        remove_repeats(block->successors, &block->successor_count, marks);
        remove_repeats(block->handlers, &block->handler_count, marks);
    }
    order_blocks(arena, flow, marks);
    return flow;
}
