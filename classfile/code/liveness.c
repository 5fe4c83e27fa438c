/* Which locals are live: a backward data-flow analysis over the blocks of flow.h. */
#include "classfile/code/flow.h"

static void add_live_in(const Flow *flow, const uint32_t *numbers, uint32_t count, uint64_t *live) {
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t *live_in = flow->blocks[numbers[i]].live_in;
        for (uint32_t word = 0; word < flow->local_words; word++) {
            live[word] |= live_in[word];
        }
    }
}

static bool is_live_in_handler(const Flow *flow, const FlowBlock *block, uint32_t local) {
    for (uint32_t i = 0; i < block->handler_count; i++) {
        if (bits_test(flow->blocks[block->handlers[i]].live_in, local)) {
            return true;
        }
    }
    return false;
}

/* Turns what is live after an instruction into what is live before it. Returns whether they differ. */
static bool step_back(const Flow *flow, const FlowBlock *block, uint32_t bci, uint64_t *live) {
    const uint8_t *bytes = flow->code->bytes;
    uint32_t flags = opcodes[bytes[bytes[bci] == OP_WIDE ? bci + 1 : bci]].flags;
    if ((flags & (BYTECODE_LOADS | BYTECODE_STORES)) == 0) {
        return false;
    }
    Bytecode bytecode = bytecode_decode(bytes, bci);
    bool reads = (flags & BYTECODE_LOADS) != 0;
    uint32_t end = bytecode.index + basic_types[bytecode_local_type(bytecode.opcode)].slots;
    bool changed = false;
    for (uint32_t local = bytecode.index; local < end; local++) {
        bool was_live = bits_test(live, local);
        bool is_live =
            reads || (was_live && ((flags & BYTECODE_STORES) == 0 || is_live_in_handler(flow, block, local)));
        bits_assign(live, local, is_live);
        changed |= is_live != was_live;
    }
    return changed;
}

void flow_walk_backwards(const Flow *flow, const FlowBlock *block, uint64_t *live, FlowVisitor visit, void *context) {
    for (uint32_t word = 0; word < flow->local_words; word++) {
        live[word] = 0;
    }
    add_live_in(flow, block->successors, block->successor_count, live);
    add_live_in(flow, block->handlers, block->handler_count, live);
    for (uint32_t bci = block->last + 1; bci-- > block->start;) {
        if (bits_test(flow->starts, bci)) {
            bool changed = step_back(flow, block, bci, live) || bci == block->last;
            if (visit != NULL && !visit(context, bci, live, changed)) {
                return;
            }
        }
    }
}

static bool is_after(void *wanted_bci, uint32_t bci, UNUSED const uint64_t *live, UNUSED bool changed) {
    return bci > *(uint32_t *)wanted_bci;
}

void flow_live_before(const Flow *flow, uint32_t bci, uint64_t *live) {
    flow_walk_backwards(flow, &flow->blocks[flow->block_at[bci]], live, is_after, &bci);
}

static bool any_changed_since(const uint32_t *changed_in_round, const uint32_t *numbers, uint32_t count,
                              uint32_t round) {
    for (uint32_t i = 0; i < count; i++) {
        if (changed_in_round[numbers[i]] >= round) {
            return true;
        }
    }
    return false;
}

void flow_compute_liveness(Arena *arena, Flow *flow) {
    size_t set_size = flow->local_words * sizeof(uint64_t);
    uint64_t *sets = arena_allocate(arena, set_size * (flow->block_count + 1));
    for (uint32_t number = 0; number < flow->block_count; number++) {
        flow->blocks[number].live_in = sets + (size_t)flow->local_words * (number + 1);
    }
    uint64_t *live = sets;
    uint32_t *changed_in_round = ARENA_NEW(arena, uint32_t, flow->block_count);
    for (uint32_t round = 1, last_change = 0; last_change + 1 == round; round++) {
        for (uint32_t position = flow->order_count; position-- > 0;) {
            FlowBlock *block = &flow->blocks[flow->order[position]];
            if (round > 1 &&
                !any_changed_since(changed_in_round, block->successors, block->successor_count, round - 1) &&
                !any_changed_since(changed_in_round, block->handlers, block->handler_count, round - 1)) {
                continue;
            }
            flow_walk_backwards(flow, block, live, NULL, NULL);
            if (memcmp(block->live_in, live, set_size) != 0) {
                memcpy(block->live_in, live, set_size);
                last_change = changed_in_round[flow->order[position]] = round;
            }
        }
    }
}
