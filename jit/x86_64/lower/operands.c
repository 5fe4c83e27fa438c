/* Turns values into the operands of instructions, and moves them between registers and slots. */
#include "jit/x86_64/lower/internal.h"

enum { POOL_ALIGNMENT = 16, POOL_SEARCH_LIMIT = 32 };

Operand pool_constant(Generator *g, uint64_t bits) {
    for (uint32_t i = g->pool.count; i-- > 0 && g->pool.count - i <= POOL_SEARCH_LIMIT;) {
        if (g->pool.items[i].bits == bits) {
            return at_label(g->pool.items[i].label);
        }
    }
    Assembler *a = &g->assembler;
    Section *open = asm_switch(a, &g->data);
    Label label = asm_label(a);
    asm_bind(a, label);
    asm_align(a, label, POOL_ALIGNMENT);
    asm_data(a, (uint64_t[]){bits, 0}, POOL_ALIGNMENT);
    asm_switch(a, open);
    VECTOR_PUSH_IN(g->arena, &g->pool, (PooledConstant){bits, label});
    return at_label(label);
}

Operand at_pointer(Generator *g, const void *pointer) {
    if (code_cache_reaches(pointer)) {
        return at_nearby(&g->assembler, pointer);
    }
    asm_pointer(&g->assembler, SCRATCH, pointer);
    return at(SCRATCH, 0);
}

void load_pointer(Generator *g, Register target, const void *pointer) {
    if ((uintptr_t)pointer > UINT32_MAX && code_cache_reaches(pointer)) {
        asm_binary(&g->assembler, X86_LEA, 8, target, at_nearby(&g->assembler, pointer));
    } else {
        asm_pointer(&g->assembler, target, pointer);
    }
}

static uint64_t machine_bits(const IrNode *constant) {
    return width_of(constant) == 4 ? (uint32_t)constant->integer : (uint64_t)constant->integer;
}

void lower_move(Generator *g, Location to, Location from) {
    Assembler *a = &g->assembler;
    if (location_is_slot(from)) {
        Register reg = location_is_slot(to) ? FLOATING_SCRATCH : (Register)to;
        asm_load(a, SLOT_SIZE, reg, at_slot(location_slot(from)));
        from = (Location)reg;
    }
    if (location_is_slot(to)) {
        asm_store(a, SLOT_SIZE, at_slot(location_slot(to)), (Register)from);
    } else {
        asm_move(a, (Register)to, (Register)from);
    }
}

void lower_constant(Generator *g, Location to, const IrNode *constant) {
    Assembler *a = &g->assembler;
    if (constant->operation == IR_THREAD) {
        lower_move(g, to, THREAD_REGISTER);
        return;
    }
    GUARANTEE(constant->operation == IR_CONSTANT);
    uint64_t bits = machine_bits(constant);
    if (location_is_slot(to) && fits_int32((int64_t)bits)) {
        asm_immediate(a, X86_STORE, SLOT_SIZE, at_slot(location_slot(to)), (int32_t)bits);
    } else if (location_is_slot(to)) {
        asm_load(a, SLOT_SIZE, FLOATING_SCRATCH, pool_constant(g, bits));
        lower_move(g, to, FLOATING_SCRATCH);
    } else if (bits == 0) {
        asm_zero(a, (Register)to);
    } else if (register_is_floating((Register)to)) {
        asm_load(a, SLOT_SIZE, (Register)to, pool_constant(g, bits));
    } else {
        load_pointer(g, (Register)to, (const void *)bits);
    }
}

bool accesses_slot(const Generator *g, const IrNode *access) {
    return ir_has(access, IR_ACCESSES) && access->detail == TYPE_REFERENCE &&
           input_of(g, access, IR_BASE)->operation != IR_THREAD;
}

unsigned access_width(const Generator *g, const IrNode *access) {
    if (!ir_has(access, IR_ACCESSES)) {
        return sizeof(int32_t);
    }
    return accesses_slot(g, access) ? slot_width() : 1U << basic_types[access->detail].size_shift;
}

Operand use_address(Generator *g, const IrNode *access) {
    const IrNode *base = input_of(g, access, IR_BASE);
    if (!ir_has(access, IR_ACCESSES)) {
        int32_t offset = access->operation == IR_CLASS_OF ? GC_LAYOUT_OFFSET : (int32_t)gc_config.header_size;
        return at_value(g, base, use_register(g, access->inputs[0]), offset);
    }
    if (is_narrow_value(g, base)) {
        return at_value(g, base, use_register(g, access->inputs[IR_BASE]), access->memory.offset);
    }
    Operand address = at_index(NO_REGISTER, NO_REGISTER, 0, access->memory.offset);
    if (access->inputs[IR_INDEX] != IR_NONE) {
        address.index = (int8_t)use_register(g, access->inputs[IR_INDEX]);
        address.scale = access->memory.scale;
    }
    if (is_immediate(base) && fits_int32(base->integer + address.offset)) {
        address.offset += (int32_t)base->integer;
    } else if (base->operation == IR_CONSTANT && address.index == NO_REGISTER &&
               code_cache_reaches((const void *)(base->integer + address.offset))) {
        return at_nearby(&g->assembler, (const void *)(base->integer + address.offset));
    } else {
        address.base = (int8_t)use_register(g, access->inputs[IR_BASE]);
    }
    return address;
}

Operand use_any(Generator *g, IrRef ref) {
    const Value *value = &g->values[ref];
    return value->reg == NO_REGISTER && value->slot != 0 ? at_slot(value->slot) : in_register(use_register(g, ref));
}

Operand use_operand(Generator *g, IrRef ref) {
    const IrNode *node = node_at(g, ref);
    if (g->values[ref].is_folded) {
        return use_address(g, node);
    }
    if (node->operation == IR_CONSTANT && ir_is_floating_type(node->type)) {
        return pool_constant(g, machine_bits(node));
    }
    return use_any(g, ref);
}

static void mark_fault(Generator *g, const IrNode *node) {
    uint32_t record = site_describe(g, node, SITE_SAVES_REGISTERS);
    /* The fault is made to look like a call that returns to the instruction's second byte, where no real call can. */
    Mark mark = asm_mark(&g->assembler);
    mark.distance += FAULT_SITE_DISTANCE;
    VECTOR_PUSH_IN(g->arena, &g->sites, (PendingSite){mark, record, NO_LABEL});
}

void mark_null_check(Generator *g, const IrNode *guard) {
    asm_comment(&g->assembler, "implicit null check");
    mark_fault(g, guard);
}

void mark_access(Generator *g) {
    IrRef guard = value_of(g, g->node)->null_check;
    if (guard != IR_NONE) {
        mark_null_check(g, node_at(g, guard));
    } else if (g->node->state != IR_NONE && ir_has(g->node, IR_ACCESSES)) {
        mark_fault(g, g->node);
    }
}
