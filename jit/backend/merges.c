/* Carries the placement of values from block to block, and reconciles the placements where paths meet.
 * Invariant: a block's entry placement is decided once; every edge into it ends with the moves that bring it about. */
#include "jit/backend/loops.h"
#include "jit/backend/registers.h"

static Placement placement_save(Generator *g) {
    uint32_t most = (uint32_t)__builtin_popcount(g->taken);
    VECTOR_EACH (slot, &g->slots) {
        most += slot->owner != IR_NONE;
    }
    Placement placement = {ARENA_NEW(g->arena, Holding, most + 1), 0};
    REGISTER_EACH (reg, g->taken) {
        placement.items[placement.count++] = (Holding){g->owners[reg], (int8_t)reg, g->values[g->owners[reg]].slot};
    }
    VECTOR_EACH (slot, &g->slots) {
        if (slot->owner != IR_NONE && g->values[slot->owner].reg == NO_REGISTER) {
            placement.items[placement.count++] = (Holding){slot->owner, NO_REGISTER, g->values[slot->owner].slot};
        }
    }
    return placement;
}

/* `live` is null, or the only values to keep. */
static void placement_restore(Generator *g, Placement placement, const uint64_t *live) {
    REGISTER_EACH (reg, g->taken) {
        drop_register(g, g->owners[reg]);
    }
    VECTOR_EACH (slot, &g->slots) {
        if (slot->owner != IR_NONE) {
            drop_slot(g, slot->owner);
        }
    }
    for (const Holding *holding = placement.items; holding < placement.items + placement.count; holding++) {
        if (live != NULL && !is_live(g, live, holding->value)) {
            continue;
        }
        if (holding->reg != NO_REGISTER) {
            hold_in_register(g, holding->value, holding->reg);
        }
        if (holding->slot != 0) {
            hold_in_slot(g, holding->value, holding->slot);
        }
    }
}

/* What a value of the block's entry is called on the edge from predecessor `index`. */
static IrRef source_on_edge(const Generator *g, IrRef value, const IrBlock *block, uint32_t index) {
    const IrNode *node = node_at(g, value);
    return node->operation == IR_PHI && node->block == block ? node->inputs[index] : value;
}

/* Ends an edge, from where values are now. */
static void emit_edge(Generator *g, const IrBlock *from, const IrBlock *to) {
    const BlockInfo *info = info_of(g, to);
    uint32_t index = ir_predecessor_index(to, from);
    for (const Holding *holding = info->entry.items; holding < info->entry.items + info->entry.count; holding++) {
        IrRef source = source_on_edge(g, holding->value, to, index);
        if (holding->reg != NO_REGISTER) {
            moves_add(g, (Location)holding->reg, source);
        }
        if (holding->slot != 0) {
            moves_add(g, location_of_slot(holding->slot), source);
        }
    }
    moves_emit(g);
    asm_jump(&g->assembler, ALWAYS, info->label);
}

static bool is_scanned(const Generator *g, const IrBlock *block) {
    return info_of(g, block)->exit.items != NULL;
}

static const IrBlock *leading_predecessor(const Generator *g) {
    const IrBlock *leader = NULL;
    VECTOR_EACH (predecessor, &g->block->predecessors) {
        if (is_scanned(g, *predecessor) && (leader == NULL || (*predecessor)->frequency > leader->frequency)) {
            leader = *predecessor;
        }
    }
    return leader;
}

#define EACH_PHI(phi, g) \
    for (IrRef phi = (g)->block->first; node_at(g, phi)->operation == IR_PHI; phi = node_at(g, phi)->next)

/* A phi takes over the place of its input, if that is the input's last use. */
static void inherit_places(Generator *g, uint32_t index) {
    const uint64_t *live = info_of(g, g->block)->live_in;
    EACH_PHI (phi, g) {
        IrRef input = node_at(g, phi)->inputs[index];
        Value place = g->values[input];
        if (is_live(g, live, input)) {
            continue;
        }
        drop_register(g, input);
        drop_slot(g, input);
        if (g->values[phi].use_count == 0) {
            continue; /* nothing would ever release its place */
        }
        if (place.reg != NO_REGISTER) {
            hold_in_register(g, phi, place.reg);
        } else if (place.slot != 0) {
            hold_in_slot(g, phi, place.slot);
        }
    }
}

static bool is_wanted_before_a_call(Generator *g, IrRef value) {
    return next_use(g, value)->position <= (is_call(g->node) ? g->position + 2 : value_of(g, g->node)->next_call);
}

static void place_other_phis(Generator *g) {
    EACH_PHI (phi, g) {
        if (g->values[phi].reg != NO_REGISTER || g->values[phi].slot != 0 || g->values[phi].use_count == 0) {
            continue;
        }
        RegisterSet free = registers_for_type(node_at(g, phi)->type) & ~g->taken;
        if (free != 0) {
            hold_in_register(g, phi, prefer_register(g, phi, free));
        } else {
            hold_in_slot(g, phi, prefer_slot(g, phi));
        }
    }
}

/* Spares the other paths their loads of values that the next call would only take out of their registers again, and
 * their stores of values that no call is about to need in memory. */
static void yield_to_other_paths(Generator *g) {
    RegisterSet everywhere = g->taken;
    RegisterSet unstored_somewhere = 0;
    VECTOR_EACH (predecessor, &g->block->predecessors) {
        Placement exit = info_of(g, *predecessor)->exit;
        RegisterSet here = 0;
        for (const Holding *holding = exit.items; holding < exit.items + exit.count; holding++) {
            Register reg = g->values[holding->value].reg;
            if (holding->reg != NO_REGISTER && reg != NO_REGISTER) {
                here |= REGISTER_BIT(reg);
                unstored_somewhere |= holding->slot == 0 ? REGISTER_BIT(reg) : 0;
            }
        }
        everywhere &= is_scanned(g, *predecessor) ? here : 0;
    }
    REGISTER_EACH (reg, g->taken) {
        IrRef value = g->owners[reg];
        if (g->values[value].slot == 0) {
            continue;
        }
        if (!(everywhere & REGISTER_BIT(reg)) && !is_wanted_before_a_call(g, value)) {
            drop_register(g, value);
        } else if ((unstored_somewhere & REGISTER_BIT(reg)) && value_of(g, g->node)->next_call == NO_POSITION) {
            drop_slot(g, value);
        }
    }
}

/* The value of this block's entry that `value` becomes: itself, or a phi. */
static IrRef merged_value(const Generator *g, IrRef value) {
    IrRef phi = g->values[value].phi;
    return !is_live(g, info_of(g, g->block)->live_in, value) && node_at(g, phi)->block == g->block ? phi : value;
}

static void weigh_other_paths(Generator *g) {
    VECTOR_EACH (slot, &g->slots) {
        g->values[slot->owner].register_share = 0;
    }
    VECTOR_EACH (predecessor, &g->block->predecessors) {
        Placement exit = info_of(g, *predecessor)->exit;
        /* Those in registers come first. */
        for (const Holding *each = exit.items; each < exit.items + exit.count && each->reg != NO_REGISTER; each++) {
            g->values[merged_value(g, each->value)].register_share += (*predecessor)->frequency;
        }
    }
}

/* Gives a register back to a value that only the leading path, with its call, had pushed out. */
static void restore_to_register(Generator *g, IrRef value, Register wanted) {
    RegisterSet free = registers_for_type(node_at(g, value)->type) & ~g->taken;
    if (g->values[value].reg != NO_REGISTER || g->values[value].slot == 0 || free == 0 ||
        g->values[value].register_share * 3 < g->block->frequency) {
        return;
    }
    hold_in_register(g, value,
                     wanted != NO_REGISTER && (free & REGISTER_BIT(wanted)) ? wanted : prefer_register(g, value, free));
    if (node_at(g, value)->block == g->block) {
        drop_slot(g, value);
    }
}

/* Where many paths meet, the most frequent may be a minority. */
static void follow_the_majority(Generator *g) {
    const IrBlock *next = g->block->successors.count == 1 ? g->block->successors.items[0] : NULL;
    Placement ahead = next != NULL && !info_of(g, g->block)->has_call ? info_of(g, next)->entry : (Placement){0};
    weigh_other_paths(g);
    for (const Holding *each = ahead.items; each < ahead.items + ahead.count && each->reg != NO_REGISTER; each++) {
        restore_to_register(g, source_on_edge(g, each->value, next, ir_predecessor_index(next, g->block)), each->reg);
    }
    for (uint32_t slot = 0; slot < g->slots.count && ahead.items == NULL; slot++) {
        IrRef value = g->slots.items[slot].owner;
        if (value != IR_NONE && next_use(g, value)->position <= info_of(g, g->block)->end &&
            is_wanted_before_a_call(g, value)) {
            restore_to_register(g, value, NO_REGISTER);
        }
    }
}

/* A dead value in the placement would be garbage on the other paths, and the collector would be shown it. */
static void check_entry(const Generator *g) {
    const BlockInfo *info = info_of(g, g->block);
    for (const Holding *each = info->entry.items; each < info->entry.items + info->entry.count; each++) {
        GUARANTEE(is_live(g, info->live_in, each->value) || node_at(g, each->value)->block == g->block);
    }
}

static void decide_entry(Generator *g) {
    const IrBlock *leader = leading_predecessor(g);
    placement_restore(g, info_of(g, leader)->exit, NULL);
    inherit_places(g, ir_predecessor_index(g->block, leader));
    place_other_phis(g);
    if (is_loop_header(g->block)) {
        loop_place_values(g);
    } else {
        yield_to_other_paths(g);
        if (leader->frequency * 3 < g->block->frequency * 2) {
            follow_the_majority(g);
        }
    }
    info_of(g, g->block)->entry = placement_save(g);
    check_entry(g);
    REGISTER_EACH (reg, g->taken) {
        g->values[g->owners[reg]].hint = (int8_t)reg;
    }
    EACH_PHI (phi, g) {
        g->values[phi].is_settled = true;
        g->values[phi].hint = g->values[phi].reg;
    }
}

void merge_enter_block(Generator *g) {
    const IrBlock *block = g->block;
    BlockInfo *info = info_of(g, block);
    g->node = node_at(g, block->first);
    g->position = info->start;
    g->locked = 0;
    if (block->predecessors.count == 1 && g->node->operation != IR_PHI) {
        BlockInfo *predecessor = info_of(g, block->predecessors.items[0]);
        placement_restore(g, predecessor->exit, info->live_in);
        if (node_at(g, block->predecessors.items[0]->last)->operation == IR_JUMP) {
            asm_switch(&g->assembler, &predecessor->section);
            asm_jump(&g->assembler, ALWAYS, info->label);
        }
    } else if (block != g->graph->entry) {
        decide_entry(g);
        VECTOR_EACH (predecessor, &block->predecessors) {
            if (is_scanned(g, *predecessor)) {
                ASSERT((*predecessor)->successors.count == 1);
                asm_switch(&g->assembler, &info_of(g, *predecessor)->section);
                placement_restore(g, info_of(g, *predecessor)->exit, NULL);
                emit_edge(g, *predecessor, block);
            }
        }
        placement_restore(g, info->entry, NULL);
    }
}

void merge_leave_block(Generator *g) {
    const IrBlock *successor = g->block->successors.items[0];
    if (info_of(g, successor)->entry.items != NULL) {
        emit_edge(g, g->block, successor);
    } else {
        info_of(g, g->block)->exit = placement_save(g);
    }
}
