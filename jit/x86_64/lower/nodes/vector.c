/* Vector loops, in AVX2. The vectoriser's limits leave room for the registers that it asks for. */
#include "jit/ir/vector_loop.h"
#include "jit/x86_64/lower/internal.h"

typedef struct {
    Assembler *assembler;
    const IrVectorLoop *body;
    Register index;
    Register vectors[VECTOR_MOST_STEPS];
    Register scalars[VECTOR_MOST_STEPS]; /* a step's input; for an access, the address that its index is added to */
} VectorCode;

static Opcode full(Opcode opcode) {
    return (Opcode)(opcode | FULL_VECTOR);
}

static Opcode opcode_of(const VectorStep *step, uint32_t lane_shift) {
    static const Opcode adds[] = {X86_PADDB, X86_PADDW, X86_PADDD, X86_PADDQ};
    static const Opcode floating[IR_SQUARE_ROOT + 1] = {[IR_ADD] = X86_ADDP,
                                                        [IR_SUBTRACT] = X86_SUBP,
                                                        [IR_MULTIPLY] = X86_MULP,
                                                        [IR_DIVIDE] = X86_DIVP,
                                                        [IR_SQUARE_ROOT] = X86_SQRTP};
    if (ir_is_floating_type(step->type)) {
        return opcode_for_width(floating[step->operation], 1U << lane_shift);
    }
    switch (step->operation) {
    case IR_ADD:
        return adds[lane_shift];
    case IR_SUBTRACT:
        return (Opcode)(X86_PSUBB + lane_shift);
    case IR_MULTIPLY:
        return lane_shift == 1 ? X86_PMULLW : X86_PMULLD;
    case IR_AND:
        return X86_PAND;
    case IR_OR:
        return X86_POR;
    case IR_XOR:
        return X86_PXOR;
    case IR_SHIFT_LEFT:
        return (Opcode)(X86_PSLLW + MAX(lane_shift, 1) - 1);
    case IR_SHIFT_RIGHT:
        return (Opcode)(X86_PSRAW + MAX(lane_shift, 1) - 1);
    case IR_SHIFT_RIGHT_UNSIGNED:
        return (Opcode)(X86_PSRLW + MAX(lane_shift, 1) - 1);
    default:
        return step->constant == IR_LESS ? X86_PMINSD : X86_PMAXSD;
    }
}

static Opcode load_opcode(BasicType type, uint32_t lane_shift) {
    if (basic_types[type].size_shift == lane_shift) {
        return X86_MOVUPS;
    }
    Opcode to_ints = type == TYPE_CHAR ? X86_PMOVZXWD : type == TYPE_SHORT ? X86_PMOVSXWD : X86_PMOVSXBD;
    return type == TYPE_INT ? X86_PMOVSXDQ : (Opcode)(to_ints + (lane_shift == 3));
}

/* Zeros in the other lanes change neither a sum nor an exclusive or. Copies of the value change none of the rest. */
static void emit_start(const VectorCode *code, uint32_t number) {
    static const Opcode broadcasts[] = {X86_PBROADCASTB, X86_PBROADCASTW, X86_PBROADCASTD, X86_PBROADCASTQ};
    const VectorStep *step = &code->body->steps[number];
    Register vector = code->vectors[number];
    Register source = code->scalars[number];
    if (!register_is_floating(source)) {
        asm_vex(code->assembler, X86_MOVD_TO_FLOATING, step->type == IR_LONG, vector, NO_REGISTER, in_register(source));
        source = vector;
    }
    if (step->kind == VECTOR_BROADCAST || (step->operation != IR_ADD && step->operation != IR_XOR)) {
        asm_vex(code->assembler, full(broadcasts[code->body->lane_shift]), false, vector, NO_REGISTER,
                in_register(source));
    }
}

static void emit_computation(const VectorCode *code, const VectorStep *step, Register vector) {
    Assembler *a = code->assembler;
    Register left = code->vectors[step->left];
    Operand right = in_register(code->vectors[step->right]);
    bool is_shift = step->operation >= IR_SHIFT_LEFT && step->operation <= IR_SHIFT_RIGHT_UNSIGNED;
    if (step->operation == IR_ROUND) {
        asm_vex(a, full(X86_ROUNDPD), false, vector, NO_REGISTER, right);
        asm_byte(a, (uint8_t)(SUPPRESS_INEXACT | step->constant));
    } else if (is_shift && step->constant == VECTOR_COUNTS_IN_LANES) {
        Opcode opcode = step->operation == IR_SHIFT_LEFT    ? X86_PSLLVD
                        : step->operation == IR_SHIFT_RIGHT ? X86_PSRAVD
                                                            : X86_PSRLVD;
        asm_vex(a, full(opcode), false, vector, left, right);
    } else if (is_shift) {
        asm_vex(a, full(opcode_of(step, code->body->lane_shift)), false, NO_REGISTER, vector, in_register(left));
        asm_byte(a, (uint8_t)step->constant);
    } else {
        asm_vex(a, full(opcode_of(step, code->body->lane_shift)), false, vector,
                step->operation == IR_SQUARE_ROOT ? NO_REGISTER : left, right);
    }
}

static void emit_step(const VectorCode *code, uint32_t number) {
    Assembler *a = code->assembler;
    const VectorStep *step = &code->body->steps[number];
    Register vector = code->vectors[number];
    Register left = code->vectors[step->left];
    Operand right = in_register(code->vectors[step->right]);
    bool is_wide = code->body->lane_shift == 3;
    if (step->kind == VECTOR_LOAD || step->kind == VECTOR_STORE) {
        Operand place =
            at_index(code->scalars[number], code->index, basic_types[step->type].size_shift, step->constant);
        bool loads = step->kind == VECTOR_LOAD;
        asm_vex(a, full(loads ? load_opcode(step->type, code->body->lane_shift) : X86_STOREUPS), false,
                loads ? vector : left, NO_REGISTER, place);
    } else if (step->kind == VECTOR_COMPUTE) {
        emit_computation(code, step, vector);
    } else if (step->kind == VECTOR_COMPARE) {
        static const Opcode comparisons[2][2] = {{X86_PCMPGTD, X86_PCMPGTQ}, {X86_PCMPEQD, X86_PCMPEQQ}};
        asm_vex(a, full(comparisons[step->constant == IR_EQUAL][is_wide]), false, vector, left, right);
    } else if (step->kind == VECTOR_BLEND) {
        asm_vex(a, full(X86_PBLENDVB), false, vector, left, right);
        asm_byte(a, (uint8_t)((code->vectors[step->third] - XMM0) << 4));
    } else if (step->kind == VECTOR_MULTIPLY_ADD) {
        asm_vex(a, full(X86_MOVUPS), false, vector, NO_REGISTER, in_register(code->vectors[step->third]));
        asm_vex(a, full(X86_FMADD231P), is_wide, vector, left, right);
    }
}

/* Folds the upper half onto the lower until one lane is left. */
static void emit_reduction(const VectorCode *code, Register result) {
    enum { SWAP_LONGS = 0x4e, SWAP_INTS = 0xb1 };
    Assembler *a = code->assembler;
    Register sum = code->vectors[0];
    Opcode combine = opcode_of(&code->body->steps[0], code->body->lane_shift);
    for (uint32_t shift = 4; shift >= code->body->lane_shift; shift--) {
        if (shift == 4) {
            asm_vex(a, full(X86_EXTRACTI128), false, sum, NO_REGISTER, in_register(FLOATING_SCRATCH));
        } else {
            asm_vex(a, X86_PSHUFD, false, FLOATING_SCRATCH, NO_REGISTER, in_register(sum));
        }
        asm_byte(a, shift == 4 ? 1 : shift == 3 ? SWAP_LONGS : SWAP_INTS);
        asm_vex(a, combine, false, sum, sum, in_register(FLOATING_SCRATCH));
    }
    asm_vex(a, X86_MOVD_FROM_FLOATING, code->body->lane_shift == 3, sum, NO_REGISTER, in_register(result));
}

/* Everything that a step needs before the loop. A floating input goes straight to the step's own register. */
static void prepare_step(Generator *g, VectorCode *code, uint32_t number) {
    const VectorStep *step = &code->body->steps[number];
    IrRef input = g->node->inputs[step->input];
    if (step->kind >= VECTOR_COMPUTE) {
        return;
    }
    if (step->kind == VECTOR_BROADCAST || step->kind == VECTOR_ACCUMULATOR) {
        code->scalars[number] = ir_is_floating_type(step->type) ? code->vectors[number] : SCRATCH;
        copy_value(g, code->scalars[number], input);
        emit_start(code, number);
    } else if (step->displacement != 0) {
        copy_value(g, SCRATCH, input);
        copy_value(g, code->scalars[number], g->node->inputs[step->displacement]);
        asm_binary(code->assembler, X86_MOVSXD, 8, code->scalars[number], in_register(code->scalars[number]));
        asm_binary(code->assembler, X86_LEA, 8, code->scalars[number],
                   at_index(SCRATCH, code->scalars[number], basic_types[step->type].size_shift, 0));
    }
}

static void take_registers(Generator *g, VectorCode *code) {
    Register vectors[MACHINE_VECTOR_REGISTERS] = {0};
    for (uint32_t i = 0; i < code->body->vector_count; i++) {
        vectors[i] = take_temporary(g, FLOATING_REGISTERS);
    }
    for (uint32_t number = 0; number < code->body->count; number++) {
        const VectorStep *step = &code->body->steps[number];
        if (step->kind == VECTOR_LOAD || step->kind == VECTOR_STORE) {
            code->scalars[number] = step->displacement != 0 ? take_temporary(g, GENERAL_REGISTERS)
                                                            : use_register(g, g->node->inputs[step->input]);
        }
        code->vectors[number] = vectors[step->vector];
    }
    code->index = take_temporary(g, GENERAL_REGISTERS);
}

void lower_vector_loop(Generator *g) {
    Assembler *a = &g->assembler;
    VectorCode code = {.assembler = a, .body = g->node->vector_loop};
    Register end = use_register(g, g->node->inputs[VECTOR_END]);
    take_registers(g, &code);
    Register result = g->node->type == IR_VOID ? NO_REGISTER : define_apart(g);
    for (uint32_t number = 0; number < code.body->count; number++) {
        prepare_step(g, &code, number);
    }
    copy_value(g, code.index, g->node->inputs[VECTOR_START]);
    asm_binary(a, X86_MOVSXD, 8, code.index, in_register(code.index)); /* it may be negative, with a displacement */

    Label again = asm_here(a);
    asm_align(a, again, 32);
    for (uint32_t number = 0; number < code.body->count; number++) {
        emit_step(&code, number);
    }
    asm_immediate(a, X86_ADD, 8, in_register(code.index), MACHINE_VECTOR_BYTES >> code.body->lane_shift);
    asm_binary(a, X86_CMP, 4, code.index, in_register(end));
    asm_jump(a, IF_NOT_EQUAL, again);
    if (result != NO_REGISTER) {
        emit_reduction(&code, result);
    }
    asm_plain(a, X86_VZEROUPPER); /* or the SSE code of C functions would wait on the upper halves */
}
