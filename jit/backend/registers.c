/* Hands out registers and slots as the scan goes. When none is free, the value that is needed last gives up its own. */
#include "jit/backend/registers.h"

enum { PHI_CHAIN_LIMIT = 4, HINT_LOOKAHEAD = 4, OUTSIDE_THE_LOOP = 1 << 24 };

void hold_in_register(Generator *g, IrRef ref, Register reg) {
    ASSERT(g->owners[reg] == IR_NONE && g->values[ref].reg == NO_REGISTER);
    g->owners[reg] = ref;
    g->taken |= REGISTER_BIT(reg);
    g->values[ref].reg = (int8_t)reg;
}

void hold_in_slot(Generator *g, IrRef ref, uint32_t slot) {
    ASSERT(g->slots.items[slot].owner == IR_NONE && g->values[ref].slot == 0);
    g->slots.items[slot].owner = g->slots.items[slot].last_owner = ref;
    g->values[ref].slot = g->values[ref].home = (uint16_t)slot;
}

void drop_register(Generator *g, IrRef ref) {
    Value *value = &g->values[ref];
    if (value->reg != NO_REGISTER) {
        g->owners[value->reg] = IR_NONE;
        g->taken &= ~REGISTER_BIT(value->reg);
        value->reg = NO_REGISTER;
    }
}

void drop_slot(Generator *g, IrRef ref) {
    g->slots.items[g->values[ref].slot].owner = IR_NONE;
    g->values[ref].slot = 0;
}

const Use *next_use(Generator *g, IrRef ref) {
    Value *value = &g->values[ref];
    const Use *use = &g->uses.items[value->next_use];
    for (; use->position < g->position; use = &g->uses.items[value->next_use]) {
        value->previous_use = use->position;
        value->next_use = use->next;
    }
    return use;
}

/* The phi that the value will end up in: the first on its way whose place is decided, or else the nearest. */
static Value *destined_phi(const Generator *g, const Value *value) {
    IrRef phi = value->phi;
    for (int step = 0; phi != IR_NONE && step < PHI_CHAIN_LIMIT; step++, phi = g->values[phi].phi) {
        if (g->values[phi].is_settled) {
            return &g->values[phi];
        }
    }
    return value->phi != IR_NONE ? &g->values[value->phi] : NULL;
}

static bool is_among(int reg, RegisterSet set) {
    return reg != NO_REGISTER && (set & REGISTER_BIT(reg)) != 0;
}

/* A register that would save a move later, or NO_REGISTER. */
static Register hinted_register(Generator *g, IrRef ref, RegisterSet among) {
    const Value *value = &g->values[ref];
    Position next_call = value_of(g, g->node)->next_call;
    const Use *use = next_use(g, ref);
    for (int step = 0; step < HINT_LOOKAHEAD && use->position <= next_call; step++, use = &g->uses.items[use->next]) {
        if (is_among(use->wanted, among) && use->frequency * 4 >= g->block->frequency) {
            return use->wanted;
        }
    }
    if (is_among(value->hint, among)) {
        return value->hint;
    }
    const Value *phi = destined_phi(g, value);
    return phi != NULL && is_among(phi->hint, among) ? phi->hint : NO_REGISTER;
}

static RegisterSet narrow(RegisterSet set, RegisterSet better) {
    return (set & better) != 0 ? set & better : set;
}

Register prefer_register(Generator *g, IrRef ref, RegisterSet among) {
    Register hinted = ref == IR_NONE ? NO_REGISTER : hinted_register(g, ref, among);
    if (hinted != NO_REGISTER) {
        return hinted;
    }
    if (g->block->loop != NULL) {
        among = narrow(among, ~info_of(g, g->block->loop->header)->loop_registers);
    }
    return (Register)__builtin_ctz(narrow(among, QUIET_REGISTERS));
}

static bool slot_is_free(const Generator *g, uint32_t slot) {
    return slot != 0 && g->slots.items[slot].owner == IR_NONE;
}

uint32_t prefer_slot(Generator *g, IrRef ref) {
    const Value *value = &g->values[ref];
    if (slot_is_free(g, value->home)) {
        return value->home;
    }
    const Value *phi = destined_phi(g, value);
    if (phi != NULL && slot_is_free(g, phi->home)) {
        return phi->home;
    }
    /* A slot that a live value had on another path is left for it, so that the paths agree where they meet. */
    for (uint32_t slot = g->first_spill_slot; slot < g->slots.count; slot++) {
        const StackSlot *candidate = &g->slots.items[slot];
        const Value *last = &g->values[candidate->last_owner];
        if (candidate->owner == IR_NONE && candidate->reserved_until < g->position &&
            (last->reg == NO_REGISTER || last->home != slot)) {
            return slot;
        }
    }
    VECTOR_PUSH_IN(g->arena, &g->slots, (StackSlot){0});
    return g->slots.count - 1;
}

/* Puts a value that is in a register in a slot as well. */
static void store_value(Generator *g, IrRef ref) {
    Value *value = &g->values[ref];
    if (value->slot == 0) {
        hold_in_slot(g, ref, prefer_slot(g, ref));
        lower_move(g, location_of_slot(value->slot), (Location)value->reg);
    }
}

/* How far ahead the value is next needed, going round the current loop if that is the way to its use. */
static uint64_t distance_to_use(Generator *g, IrRef ref) {
    Position next = next_use(g, ref)->position;
    if (g->block->loop == NULL) {
        return next - g->position;
    }
    const BlockInfo *header = info_of(g, g->block->loop->header);
    const Value *value = &g->values[ref];
    if (next <= header->loop_end || g->position > header->loop_end) {
        return next - g->position;
    }
    if (value->position < header->start && value->previous_use > header->start) {
        return header->loop_end - g->position + value->previous_use - header->start;
    }
    return (uint64_t)next + OUTSIDE_THE_LOOP;
}

static Register evict_one(Generator *g, RegisterSet among) {
    GUARANTEE(among != 0);
    Register victim = NO_REGISTER;
    uint64_t best = 0;
    REGISTER_EACH (reg, among) {
        /* A value that has been stored already is half as dear to evict. */
        uint64_t merit = (distance_to_use(g, g->owners[reg]) + 1) << (g->values[g->owners[reg]].slot != 0);
        if (merit > best) {
            best = merit;
            victim = (Register)reg;
        }
    }
    store_value(g, g->owners[victim]);
    drop_register(g, g->owners[victim]);
    return victim;
}

/* Locks an empty register. `ref` is the value that it is meant for, if there is one. */
static Register take_register(Generator *g, IrRef ref, RegisterSet among) {
    among &= ~g->locked;
    Register reg = (among & ~g->taken) != 0 ? prefer_register(g, ref, among & ~g->taken) : evict_one(g, among);
    g->locked |= REGISTER_BIT(reg);
    return reg;
}

Register take_temporary(Generator *g, RegisterSet among) {
    return take_register(g, IR_NONE, among);
}

void copy_value(Generator *g, Register target, IrRef ref) {
    const Value *value = &g->values[ref];
    if (!needs_a_place(node_at(g, ref))) {
        lower_constant(g, (Location)target, node_at(g, ref));
    } else {
        GUARANTEE(value->reg != NO_REGISTER || value->slot != 0);
        lower_move(g, (Location)target, value->reg != NO_REGISTER ? value->reg : location_of_slot(value->slot));
    }
}

Register use_register(Generator *g, IrRef ref) {
    Register reg = g->values[ref].reg;
    if (reg != NO_REGISTER) {
        g->locked |= REGISTER_BIT(reg);
        return reg;
    }
    const IrNode *node = node_at(g, ref);
    if (node->operation == IR_THREAD) {
        return THREAD_REGISTER;
    }
    reg = take_register(g, needs_a_place(node) ? ref : IR_NONE, registers_for_type(node->type));
    copy_value(g, reg, ref);
    if (needs_a_place(node)) {
        hold_in_register(g, ref, reg);
    }
    return reg;
}

/* Moves the register's owner to one of `among` if any is free, and else to its slot. */
static void vacate(Generator *g, Register reg, RegisterSet among) {
    IrRef ref = g->owners[reg];
    among &= registers_for_type(node_at(g, ref)->type) & ~(g->taken | g->locked);
    if (among == 0) {
        store_value(g, ref);
        drop_register(g, ref);
        return;
    }
    Register refuge = prefer_register(g, ref, among);
    lower_move(g, (Location)refuge, (Location)reg);
    drop_register(g, ref);
    hold_in_register(g, ref, refuge);
}

void reserve_registers(Generator *g, RegisterSet set) {
    ASSERT(g->locked == 0);
    g->locked = set;
    REGISTER_EACH (reg, set & g->taken) {
        vacate(g, (Register)reg, VALUE_REGISTERS);
    }
}

void define_in(Generator *g, Register reg) {
    g->result = reg;
}

Register define_apart(Generator *g) {
    return g->result = take_register(g, ir_ref(g->graph, g->node), registers_for_type(g->node->type));
}

Register define_anywhere(Generator *g) {
    RegisterSet among = registers_for_type(g->node->type);
    RegisterSet dying = 0;
    REGISTER_EACH (reg, among & g->locked & g->taken) {
        dying |= dies_here(g, g->owners[reg]) ? REGISTER_BIT(reg) : 0;
    }
    if (dying == 0) {
        return define_apart(g);
    }
    Register hinted = hinted_register(g, ir_ref(g->graph, g->node), dying | (among & ~(g->taken | g->locked)));
    g->result = hinted != NO_REGISTER ? hinted : (Register)__builtin_ctz(dying);
    g->locked |= REGISTER_BIT(g->result);
    return g->result;
}

Register define_from(Generator *g, IrRef ref) {
    if (g->values[ref].reg != NO_REGISTER) {
        Register reg = use_register(g, ref);
        if (dies_here(g, ref)) {
            return g->result = reg;
        }
    }
    copy_value(g, define_apart(g), ref);
    return g->result;
}

void registers_prepare_call(Generator *g, RegisterSet clobbered) {
    REGISTER_EACH (reg, clobbered & g->taken) {
        IrRef ref = g->owners[reg];
        if (dies_here(g, ref)) {
            continue;
        }
        if (g->values[ref].slot == 0 && (registers_for_type(node_at(g, ref)->type) & ~clobbered & ~g->taken) != 0) {
            vacate(g, (Register)reg, ~clobbered);
        } else {
            store_value(g, ref);
        }
    }
}

static void release_dead(Generator *g, Position until) {
    for (; g->next_death->position <= until; g->next_death--) {
        IrRef ref = g->next_death->value;
        if (g->values[ref].death == g->next_death->position) {
            drop_register(g, ref);
            drop_slot(g, ref);
        }
    }
}

void registers_finish_call(Generator *g, RegisterSet clobbered) {
    release_dead(g, g->position);
    REGISTER_EACH (reg, clobbered & g->taken) {
        drop_register(g, g->owners[reg]);
    }
}

void registers_begin_block(Generator *g) {
    const BlockInfo *info = info_of(g, g->block);
    const LastUse *first = &g->last_uses.items[info->first_last_use];
    for (const LastUse *use = first; use < first + info->last_use_count; use++) {
        if (!is_live(g, info->live_out, use->value)) {
            g->values[use->value].death = use->position;
        }
    }
    g->next_death = first + info->last_use_count - 1;
}

void registers_begin_node(Generator *g, IrNode *node) {
    g->node = node;
    g->position = value_of(g, node)->position;
    g->locked = 0;
    g->result = NO_REGISTER;
}

void registers_end_node(Generator *g) {
    release_dead(g, g->position + 1);
    Value *value = value_of(g, g->node);
    if (g->result == NO_REGISTER || value->use_count == 0) {
        return;
    }
    hold_in_register(g, ir_ref(g->graph, g->node), g->result);
    Value *phi = value->phi != IR_NONE ? &g->values[value->phi] : NULL;
    if (phi != NULL && phi->hint == NO_REGISTER && !phi->is_settled) {
        phi->hint = (int8_t)g->result;
    }
}
