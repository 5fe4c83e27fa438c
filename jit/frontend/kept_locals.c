/* For a debugger, a local counts as live wherever it has a value: where every path has stored one of the same type.
 * That includes all that are live in the usual sense, and like those, one that is live after an instruction and not
 * written by it is live before it. So the builder needs no other change. */
#include "classfile/code/bytecode.h"
#include "jit/frontend/plan.h"

/* Besides the BasicTypes from TYPE_INT on. TYPE_VOID is the second half of a long or a double. */
enum { HAS_NO_VALUE = TYPE_BOOLEAN };

typedef struct {
    const Flow *flow;
    uint32_t count;    /* of locals */
    uint8_t *at_entry; /* `count` for each block */
    bool *is_reached;
    bool has_changed;
} Analysis;

static void store(uint8_t *types, uint32_t count, uint32_t local, BasicType type) {
    uint32_t end = local + basic_types[type].slots;
    if (types[local] == TYPE_VOID) {
        types[local - 1] = HAS_NO_VALUE;
    }
    if (end < count && types[end] == TYPE_VOID) {
        types[end] = HAS_NO_VALUE;
    }
    types[end - 1] = TYPE_VOID;
    types[local] = (uint8_t)MAX(type, TYPE_INT);
}

static void flow_to(Analysis *analysis, const uint8_t *types, const uint32_t *numbers, uint32_t number_count) {
    for (uint32_t i = 0; i < number_count; i++) {
        uint8_t *entry = analysis->at_entry + (size_t)numbers[i] * analysis->count;
        if (!analysis->is_reached[numbers[i]]) {
            analysis->is_reached[numbers[i]] = analysis->has_changed = true;
            memcpy(entry, types, analysis->count);
        }
        for (uint32_t local = 0; local < analysis->count; local++) {
            bool has_lost_first_half = entry[local] == TYPE_VOID && entry[local - 1] == HAS_NO_VALUE;
            if (entry[local] != HAS_NO_VALUE && (entry[local] != types[local] || has_lost_first_half)) {
                entry[local] = HAS_NO_VALUE;
                analysis->has_changed = true;
            }
        }
    }
}

static void walk_block(Analysis *analysis, Plan *plan, uint32_t number, uint8_t *types) {
    const Flow *flow = analysis->flow;
    const FlowBlock *block = &flow->blocks[number];
    memcpy(types, analysis->at_entry + (size_t)number * analysis->count, analysis->count);
    for (uint32_t bci = block->start; bci < block->end;) {
        Bytecode bytecode = bytecode_decode(flow->code->bytes, bci);
        for (uint32_t local = 0; local < analysis->count; local++) {
            bits_assign(plan->live + (size_t)bci * flow->local_words, local, types[local] != HAS_NO_VALUE);
        }
        flow_to(analysis, types, block->handlers, block->handler_count);
        if (opcodes[bytecode.opcode].flags & BYTECODE_STORES) {
            store(types, analysis->count, bytecode.index, bytecode_local_type(bytecode.opcode));
        }
        bci = bytecode.next_bci;
    }
    flow_to(analysis, types, block->successors, block->successor_count);
}

static void store_arguments(const Method *method, uint8_t *types, uint32_t count) {
    memset(types, HAS_NO_VALUE, count);
    uint32_t local = 0;
    if (!method_is_static(method)) {
        store(types, count, local++, TYPE_REFERENCE);
    }
    for (DescriptorIterator each = descriptor_iterate(method->descriptor->text); descriptor_next(&each);) {
        store(types, count, local, each.type);
        local += basic_types[each.type].slots;
    }
}

void plan_keep_locals(Arena *arena, Plan *plan, const Method *method) {
    Flow *flow = plan->flow;
    uint32_t count = flow->code->max_locals;
    Analysis analysis = {flow, count, ARENA_NEW(arena, uint8_t, (size_t)count * flow->block_count),
                         ARENA_NEW(arena, bool, flow->block_count), false};
    uint8_t *types = ARENA_NEW(arena, uint8_t, count);
    store_arguments(method, types, count);
    flow_to(&analysis, types, &(uint32_t){0}, 1);
    while (analysis.has_changed) {
        analysis.has_changed = false;
        for (uint32_t position = 0; position < flow->order_count; position++) {
            walk_block(&analysis, plan, flow->order[position], types);
        }
    }
    for (uint32_t number = 0; number < flow->block_count; number++) {
        flow->blocks[number].live_in = plan->live + (size_t)flow->blocks[number].start * flow->local_words;
        plan->has_live[number] = true;
    }
    plan->kept_types = analysis.at_entry;
}
