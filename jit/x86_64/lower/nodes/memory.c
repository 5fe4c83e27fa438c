/* Loads, stores, atomic updates and fences. Whatever the collector needs around them is in barriers.c.
 * x86_64 orders all accesses except a store before a later load, so only a full fence takes an instruction. */
#include "jit/x86_64/lower/internal.h"

static void emit_load(Generator *g, const IrNode *node, Register target, Operand address) {
    Assembler *a = &g->assembler;
    switch (node->operation == IR_LOAD ? node->detail : TYPE_INT) {
    case TYPE_BOOLEAN:
        return asm_binary(a, X86_MOVZX_BYTE, 4, target, address);
    case TYPE_BYTE:
        return asm_binary(a, X86_MOVSX_BYTE, 4, target, address);
    case TYPE_CHAR:
        return asm_binary(a, X86_MOVZX_WORD, 4, target, address);
    case TYPE_SHORT:
        return asm_binary(a, X86_MOVSX_WORD, 4, target, address);
    default:
        return asm_load(a, access_width(g, node), target, address);
    }
}

void lower_load(Generator *g) {
    const IrNode *node = g->node;
    Operand address = use_address(g, node);
    /* The barrier needs the slot's address once more. */
    Register target = node->barriers != 0 ? define_apart(g) : define_anywhere(g);
    mark_access(g);
    emit_load(g, node, target, address);
    if (accesses_slot(g, node) && !is_narrow_value(g, node)) {
        slot_decode(&g->assembler, target, !(node->flags & IR_NOT_NULL));
    }
    if (node->barriers != 0) {
        barrier_after_load(g, target, address);
    }
}

void lower_store(Generator *g) {
    Assembler *a = &g->assembler;
    const IrNode *node = g->node;
    const IrNode *value = input_of(g, node, IR_VALUE);
    unsigned width = access_width(g, node);
    bool is_constant = value->operation == IR_CONSTANT && (width < 8 || fits_int32(value->integer));
    Operand address = use_address(g, node);
    Register source = is_constant ? NO_REGISTER : use_register(g, node->inputs[IR_VALUE]);
    Label resume = node->barriers != 0 ? barrier_around_store(g, address, source) : NO_LABEL;
    bool stores_object = accesses_slot(g, node) && !is_constant;
    Register bits = stores_object && !is_narrow_value(g, value) ? slot_encode(a, SCRATCH, source) : source;
    mark_access(g);
    if (is_constant) {
        asm_immediate(a, X86_STORE, width, address, (int32_t)value->integer);
    } else {
        asm_store(a, width, address, bits);
    }
    if (resume != NO_LABEL) {
        asm_bind(a, resume);
    }
    if (stores_object) {
        barrier_mark_card(g, address);
        barrier_after_store(g, address, source);
    }
}

void lower_atomic(Generator *g) {
    Assembler *a = &g->assembler;
    const IrNode *node = g->node;
    Opcode opcode = node->operation == IR_SWAP ? X86_XCHG : X86_LOCK_XADD;
    if (node->operation == IR_COMPARE_EXCHANGE) {
        opcode = X86_LOCK_CMPXCHG;
        reserve_registers(g, REGISTER_BIT(RAX));
        copy_value(g, RAX, node->inputs[IR_EXPECTED]);
        define_in(g, RAX);
    }
    Operand address = use_address(g, node);
    Register value = opcode == X86_LOCK_CMPXCHG ? use_register(g, node->inputs[IR_VALUE]) : define_apart(g);
    if (opcode != X86_LOCK_CMPXCHG) {
        /* Even if it dies here: an object may be swapped into its own field, and the address must last. */
        copy_value(g, value, node->inputs[IR_VALUE]);
    }
    Label resume = node->barriers != 0 ? barrier_around_atomic(g, address, value) : NO_LABEL;
    if (accesses_slot(g, node)) {
        slot_encode(a, g->result, g->result);
        value = opcode == X86_LOCK_CMPXCHG ? slot_encode(a, SCRATCH, value) : value;
    }
    mark_access(g);
    asm_binary(a, opcode, access_width(g, node), value, address);
    if (accesses_slot(g, node)) {
        slot_decode(a, g->result, true);
        barrier_mark_card(g, address);
    }
    if (resume != NO_LABEL) {
        asm_bind(a, resume);
    }
}

void lower_fence(Generator *g) {
    if (g->node->detail == IR_FENCE_FULL) {
        /* Cheaper than mfence. Below the stack pointer, it delays no load from the frame. */
        asm_unary(&g->assembler, X86_LOCK_ADD, 4, at(RSP, -64));
        asm_byte(&g->assembler, 0);
    } else if (g->node->detail == IR_FENCE_SPIN) {
        asm_plain(&g->assembler, X86_PAUSE);
    }
}

void lower_count(Generator *g) {
    asm_unary(&g->assembler, X86_INC, 4, at_pointer(g, (const void *)g->node->integer));
}

void lower_record_class(Generator *g) {
    Assembler *a = &g->assembler;
    const uint32_t *cells = (const uint32_t *)g->node->integer;
    Register class = use_register(g, g->node->inputs[0]);
    SlowPath other = slow_path_create(g);
    asm_binary(a, X86_CMP, 4, class, at_pointer(g, cells));
    asm_jump(a, IF_NOT_EQUAL, other.start);
    slow_path_resume_and_begin(g, &other);
    load_pointer(g, SCRATCH, cells);
    asm_push(a, class);
    asm_call(a, stubs.record_class);
    slow_path_end(g, &other);
}

void lower_sample_class(Generator *g) {
    Assembler *a = &g->assembler;
    Register class = use_register(g, g->node->inputs[0]);
    SlowPath due = slow_path_create(g);
    load_pointer(g, SCRATCH, (const void *)g->node->integer);
    asm_unary(a, X86_DEC, 4, at(SCRATCH, 0));
    asm_jump(a, IF_SIGN, due.start);
    slow_path_resume_and_begin(g, &due);
    asm_push(a, class);
    asm_call(a, stubs.sample_class);
    slow_path_end(g, &due);
}
