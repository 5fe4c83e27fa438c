/* Finds each value's uses, its last use in each block, and the blocks that it lives through.
 * Invariant: a phi's input is used at the end of its predecessor, and is not live into the phi's block on that account.
 */
#include "jit/backend/generator.h"

static bool can_be_scanned(const Generator *g, const IrBlock *block) {
    VECTOR_EACH (predecessor, &block->predecessors) {
        if (info_of(g, *predecessor)->is_ordered) {
            return true;
        }
    }
    return block == g->graph->entry;
}

static Position number_block(Generator *g, const IrBlock *block, Position position) {
    BlockInfo *info = info_of(g, block);
    info->is_ordered = true;
    info->start = position;
    IR_EACH_NODE (node, g->graph, block) {
        position += 2;
        value_of(g, node)->position = position;
    }
    info->end = position + 1;
    return position + 2;
}

/* The layout's order, unless a block is laid out before all the paths that lead to it. */
static void order_blocks(Generator *g) {
    Position position = 2;
    g->order.items = ARENA_NEW(g->arena, IrBlock *, g->graph->order.count);
    while (g->order.count < g->graph->order.count) {
        uint32_t before = g->order.count;
        VECTOR_EACH (block, &g->graph->order) {
            if (!info_of(g, *block)->is_ordered && can_be_scanned(g, *block)) {
                g->order.items[g->order.count++] = *block;
                position = number_block(g, *block, position);
            }
        }
        GUARANTEE(g->order.count > before);
    }
}

/* The walk goes backwards, so the first use that it sees in a block is the last. */
static void note_live(Generator *g, IrRef ref, Position position) {
    Value *value = &g->values[ref];
    if (value->visit == g->visit) {
        return;
    }
    value->visit = g->visit;
    const IrNode *node = node_at(g, ref);
    if (node->operation == IR_STATE || node->operation == IR_VIRTUAL_OBJECT) {
        for (uint32_t i = 0; i < node->input_count; i++) {
            if (node->inputs[i] != IR_NONE) {
                note_live(g, node->inputs[i], position);
            }
        }
    } else if (needs_a_place(node)) {
        VECTOR_PUSH_IN(g->arena, &g->last_uses, (LastUse){ref, position});
        if (node->block != g->block && value->live_index == 0) {
            value->live_index = g->live_values.count;
            VECTOR_PUSH_IN(g->arena, &g->live_values, ref);
        }
    }
}

static void note_use(Generator *g, IrRef ref, Register wanted) {
    Value *value = &g->values[ref];
    const IrNode *node = node_at(g, ref);
    if (value->is_folded) {
        for (uint32_t i = 0; i < node->input_count; i++) {
            note_use(g, node->inputs[i], NO_REGISTER);
        }
    } else if (needs_a_place(node)) {
        note_live(g, ref, g->position);
        VECTOR_PUSH_IN(g->arena, &g->uses, (Use){g->position, value->next_use, g->block->frequency, (int8_t)wanted});
        value->next_use = g->uses.count - 1;
    }
}

static void note_arguments(Generator *g, const IrNode *call) {
    ArgumentPlaces places = {0};
    for (uint32_t i = 0; i < call->input_count; i++) {
        Location place = call_place(g, call, i, &places);
        note_use(g, call->inputs[i], location_is_slot(place) ? NO_REGISTER : (Register)place);
    }
    g->first_spill_slot = MAX(g->first_spill_slot, (uint32_t)FIRST_ARGUMENT_SLOT + places.slots);
    info_of(g, g->block)->has_call = true;
}

static void note_phi_inputs(Generator *g, const IrBlock *successor) {
    if (node_at(g, successor->first)->operation != IR_PHI) {
        return;
    }
    uint32_t index = ir_predecessor_index(successor, g->block);
    for (const IrNode *phi = node_at(g, successor->first); phi->operation == IR_PHI; phi = node_at(g, phi->next)) {
        IrRef input = phi->inputs[index];
        note_use(g, input, NO_REGISTER);
        if (input != ir_ref(g->graph, phi)) {
            g->values[input].phi = ir_ref(g->graph, phi);
        }
    }
}

static void note_node(Generator *g, const IrNode *node) {
    const Value *value = value_of(g, node);
    g->position = value->position;
    if (node->state != IR_NONE) {
        note_live(g, node->state, g->position + 1);
    }
    if (value->null_check != IR_NONE) {
        note_live(g, node_at(g, value->null_check)->state, g->position + 1);
    }
    if (is_call(node)) {
        note_arguments(g, node);
    } else if (node->operation == IR_JUMP) {
        note_phi_inputs(g, g->block->successors.items[0]);
    } else {
        bool is_result = node->operation == IR_RETURN && node->input_count > 0 &&
                         !ir_is_floating_type(ir_input(g->graph, node, 0)->type);
        for (uint32_t i = 0; i < node->input_count; i++) {
            note_use(g, node->inputs[i], is_result ? RESULT_REGISTER : NO_REGISTER);
        }
    }
}

static void find_uses(Generator *g) {
    VECTOR_PUSH_IN(g->arena, &g->uses, (Use){.position = NO_POSITION, .wanted = NO_REGISTER});
    VECTOR_PUSH_IN(g->arena, &g->live_values, IR_NONE);
    VECTOR_PUSH_IN(g->arena, &g->last_uses, (LastUse){IR_NONE, NO_POSITION});
    g->first_spill_slot = FIRST_ARGUMENT_SLOT;
    Position next_call = NO_POSITION;
    for (uint32_t i = g->order.count; i-- > 0;) {
        g->block = g->order.items[i];
        g->visit++;
        BlockInfo *info = info_of(g, g->block);
        info->first_last_use = g->last_uses.count;
        for (IrRef ref = g->block->last; ref != IR_NONE; ref = node_at(g, ref)->previous) {
            const IrNode *node = node_at(g, ref);
            g->values[ref].next_call = next_call;
            if (node->operation != IR_PHI && !g->values[ref].is_folded) {
                note_node(g, node);
            }
            next_call = is_call(node) ? g->values[ref].position : next_call;
        }
        info->last_use_count = g->last_uses.count - info->first_last_use;
    }
}

static void set_bit(uint64_t *set, uint32_t index) {
    set[index / 64] |= (uint64_t)1 << index % 64;
}

/* Starts each block's live_in with what it uses itself. Returns the sets of what each block defines. */
static uint64_t *start_live_sets(Generator *g) {
    uint32_t words = g->live_words = (g->live_values.count + 63) / 64;
    uint64_t *defined = ARENA_NEW(g->arena, uint64_t, words * g->graph->block_count);
    for (uint32_t index = 1; index < g->live_values.count; index++) {
        set_bit(defined + words * node_at(g, g->live_values.items[index])->block->id, index);
    }
    VECTOR_EACH (block, &g->order) {
        BlockInfo *info = info_of(g, *block);
        info->live_in = ARENA_NEW(g->arena, uint64_t, 2 * words);
        info->live_out = info->live_in + words;
        for (uint32_t i = 0; i < info->last_use_count; i++) {
            IrRef value = g->last_uses.items[info->first_last_use + i].value;
            if (node_at(g, value)->block != *block) {
                set_bit(info->live_in, g->values[value].live_index);
            }
        }
    }
    return defined;
}

static bool spread_liveness(Generator *g, const uint64_t *defined) {
    uint64_t changes = 0;
    for (uint32_t i = g->order.count; i-- > 0;) {
        const IrBlock *block = g->order.items[i];
        BlockInfo *info = info_of(g, block);
        for (uint32_t word = 0; word < g->live_words; word++) {
            uint64_t live = 0;
            VECTOR_EACH (successor, &block->successors) {
                live |= info_of(g, *successor)->live_in[word];
            }
            info->live_out[word] = live;
            live &= ~defined[g->live_words * block->id + word];
            changes |= live & ~info->live_in[word];
            info->live_in[word] |= live;
        }
    }
    return changes != 0;
}

static void find_loop_ends(Generator *g) {
    VECTOR_EACH (block, &g->order) {
        const BlockInfo *info = info_of(g, *block);
        for (const IrLoop *loop = (*block)->loop; loop != NULL; loop = loop->parent) {
            BlockInfo *header = info_of(g, loop->header);
            /* Rare blocks that were laid out far away do not make the loop longer. */
            if (header == info || header->loop_end + 1 == info->start ||
                (*block)->frequency * 16 > loop->header->frequency) {
                header->loop_end = info->end;
            }
        }
    }
}

void liveness_analyze(Generator *g) {
    order_blocks(g);
    find_uses(g);
    const uint64_t *defined = start_live_sets(g);
    while (spread_liveness(g, defined)) {
    }
    find_loop_ends(g);
}
