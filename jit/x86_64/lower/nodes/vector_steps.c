/* The instructions for the steps of a vector loop that work on registers alone. Four operations on longs take several,
 * unless the processor has AVX-512. */
#include "jit/x86_64/lower/nodes/vector.h"

/* In the byte that follows CMPP. */
enum { COMPARE_EQUAL = 0, COMPARE_UNORDERED = 3, COMPARE_NOT_EQUAL = 4, COMPARE_LESS_EQUAL = 2 };

static bool is_floating(BasicType lane) {
    return lane == TYPE_FLOAT || lane == TYPE_DOUBLE;
}

static void emit(VectorOutput out, Opcode opcode, Register target, Register a, Register b) {
    asm_vex(&out.g->assembler, vector_sized(opcode, out.bytes), false, target, a, in_register(b));
}

static void emit_with_byte(VectorOutput out, Opcode opcode, Register target, Register a, Register b, uint8_t byte) {
    emit(out, opcode, target, a, b);
    asm_byte(&out.g->assembler, byte);
}

static void emit_blend(VectorOutput out, Register target, Register if_clear, Register if_set, Register mask) {
    emit_with_byte(out, X86_PBLENDVB, target, if_clear, if_set, (uint8_t)((mask - XMM0) << 4));
}

/* The form of a floating instruction for these lanes. */
static Opcode for_lane(Opcode opcode, BasicType lane) {
    return opcode_for_width(opcode, 1U << vector_lane_shift(lane));
}

/* The AVX-512 form for longs of an instruction for ints. */
static void emit_for_longs(VectorOutput out, Opcode opcode, Register target, Register a, Register b) {
    asm_evex_wide(&out.g->assembler, vector_sized(opcode, out.bytes), target, a, b);
}

static void emit_shift(VectorOutput out, BasicType lane, IrOperation operation, Register target, Register value,
                       int32_t count) {
    Opcode of_shorts = operation == IR_SHIFT_LEFT ? X86_PSLLW : operation == IR_SHIFT_RIGHT ? X86_PSRAW : X86_PSRLW;
    uint32_t wider = lane == TYPE_LONG ? 2 : lane == TYPE_INT ? 1 : 0;
    if (lane != TYPE_LONG || operation != IR_SHIFT_RIGHT) {
        emit_with_byte(out, (Opcode)(of_shorts + wider), NO_REGISTER, target, value, (uint8_t)count);
    } else if (cpu.avx512) {
        emit_for_longs(out, (Opcode)(of_shorts + 1), NO_REGISTER, target, value);
        asm_byte(&out.g->assembler, (uint8_t)count);
    } else { /* a negative value is inverted before and after */
        Register signs = FLOATING_SCRATCH;
        emit(out, X86_PXOR, signs, signs, signs);
        emit(out, X86_PCMPGTQ, signs, signs, value);
        emit(out, X86_PXOR, target, value, signs);
        emit_shift(out, lane, IR_SHIFT_RIGHT_UNSIGNED, target, target, count);
        emit(out, X86_PXOR, target, target, signs);
    }
}

/* The instruction gives `b` if the two are equal or unordered. Java's result has the sign of either zero if it is the
 * minimum and of both if the maximum, and is `a` if that is NaN. */
static void emit_floating_extreme(VectorOutput out, BasicType lane, bool is_minimum, Register target, Register a,
                                  Register b) {
    Register spare = FLOATING_SCRATCH;
    emit(out, for_lane(is_minimum ? X86_MINP : X86_MAXP, lane), target, a, b);
    emit_with_byte(out, for_lane(X86_CMPP, lane), spare, a, b, is_minimum ? COMPARE_EQUAL : COMPARE_NOT_EQUAL);
    emit(out, is_minimum ? X86_PAND : X86_POR, spare, spare, a);
    emit(out, is_minimum ? X86_POR : X86_PAND, target, target, spare);
    emit_with_byte(out, for_lane(X86_CMPP, lane), spare, a, a, COMPARE_UNORDERED);
    emit_blend(out, target, target, a, spare);
}

static void emit_extreme(VectorOutput out, BasicType lane, bool is_minimum, Register target, Register a, Register b) {
    if (is_floating(lane)) {
        emit_floating_extreme(out, lane, is_minimum, target, a, b);
    } else if (lane == TYPE_LONG && cpu.avx512) {
        emit_for_longs(out, is_minimum ? X86_PMINSD : X86_PMAXSD, target, a, b);
    } else if (lane == TYPE_LONG) {
        emit(out, X86_PCMPGTQ, target, a, b);
        emit_blend(out, target, is_minimum ? a : b, is_minimum ? b : a, target);
    } else {
        emit(out, is_minimum ? X86_PMINSD : X86_PMAXSD, target, a, b);
    }
}

static void emit_long_product(VectorOutput out, Register target, Register a, Register b) {
    Register spare = FLOATING_SCRATCH; /* for the products of their halves */
    if (cpu.avx512) {
        emit_for_longs(out, X86_PMULLD, target, a, b);
        return;
    }
    emit_shift(out, TYPE_LONG, IR_SHIFT_RIGHT_UNSIGNED, target, a, 32);
    emit(out, X86_PMULUDQ, target, target, b);
    emit_shift(out, TYPE_LONG, IR_SHIFT_RIGHT_UNSIGNED, spare, b, 32);
    emit(out, X86_PMULUDQ, spare, spare, a);
    emit(out, X86_PADDQ, target, target, spare);
    emit_shift(out, TYPE_LONG, IR_SHIFT_LEFT, target, target, 32);
    emit(out, X86_PMULUDQ, spare, a, b);
    emit(out, X86_PADDQ, target, target, spare);
}

static Opcode opcode_of(IrOperation operation, BasicType lane) {
    static const Opcode adds[] = {X86_PADDB, X86_PADDW, X86_PADDD, X86_PADDQ};
    switch (operation) {
    case IR_ADD:
        return is_floating(lane) ? for_lane(X86_ADDP, lane) : adds[vector_lane_shift(lane)];
    case IR_SUBTRACT:
        return is_floating(lane) ? for_lane(X86_SUBP, lane) : (Opcode)(X86_PSUBB + vector_lane_shift(lane));
    case IR_MULTIPLY:
        return is_floating(lane) ? for_lane(X86_MULP, lane) : lane == TYPE_SHORT ? X86_PMULLW : X86_PMULLD;
    case IR_DIVIDE:
        return for_lane(X86_DIVP, lane);
    case IR_AND:
        return X86_PAND;
    case IR_OR:
        return X86_POR;
    case IR_XOR:
        return X86_PXOR;
    default:
        FATAL("no vector instruction for %s", ir_operations[operation].name);
    }
}

void vector_emit_operation(VectorOutput out, IrOperation operation, BasicType lane, Register target,
                           const Register *operands) {
    Assembler *a = &out.g->assembler;
    bool is_wide = vector_lane_shift(lane) == 3;
    switch (operation) {
    case IR_MINIMUM:
    case IR_MAXIMUM:
        return emit_extreme(out, lane, operation == IR_MINIMUM, target, operands[0], operands[1]);
    case IR_SQUARE_ROOT:
        return emit(out, for_lane(X86_SQRTP, lane), target, NO_REGISTER, operands[0]);
    case IR_MULTIPLY_ADD:
        emit(out, X86_MOVUPS, target, NO_REGISTER, operands[2]);
        return asm_vex(a, vector_sized(X86_FMADD231P, out.bytes), is_wide, target, operands[0],
                       in_register(operands[1]));
    case IR_SHIFT_LEFT:
    case IR_SHIFT_RIGHT:
    case IR_SHIFT_RIGHT_UNSIGNED: {
        Opcode opcode = operation == IR_SHIFT_LEFT ? X86_PSLLVD : operation == IR_SHIFT_RIGHT ? X86_PSRAVD : X86_PSRLVD;
        return asm_vex(a, vector_sized(opcode, out.bytes), is_wide, target, operands[0], in_register(operands[1]));
    }
    default:
        if (operation == IR_MULTIPLY && lane == TYPE_LONG) {
            return emit_long_product(out, target, operands[0], operands[1]);
        }
        return emit(out, opcode_of(operation, lane), target, operands[0], operands[1]);
    }
}

/* The instructions give the least int for NaN and for whatever is too large; Java gives zero, and the largest. */
static void emit_to_ints(VectorOutput out, BasicType from, Register target, Register value) {
    static const uint64_t largest_int_as_double = 0x41dfffffffc00000, too_large_as_floats = 0x4f0000004f000000;
    Register bound = FLOATING_SCRATCH;
    Operand pooled = pool_constant(out.g, from == TYPE_DOUBLE ? largest_int_as_double : too_large_as_floats);
    asm_vex(&out.g->assembler, vector_sized(X86_PBROADCASTQ, out.bytes), false, bound, NO_REGISTER, pooled);
    emit_with_byte(out, for_lane(X86_CMPP, from), target, value, value, COMPARE_EQUAL);
    emit(out, X86_PAND, target, target, value);
    if (from == TYPE_DOUBLE) {
        emit(out, for_lane(X86_MINP, from), target, target, bound);
        emit(out, X86_CVTTPD2DQ, target, NO_REGISTER, target);
    } else {
        emit_with_byte(out, X86_CMPP, bound, bound, target, COMPARE_LESS_EQUAL);
        emit(out, X86_CVTTPS2DQ, target, NO_REGISTER, target);
        emit(out, X86_PXOR, target, target, bound);
    }
}

/* These instructions take a vector in two halves. */
static void emit_halving(VectorOutput out, BasicType from, Register target, Register value) {
    enum { LOW_INTS = 0x88 };
    Register upper = value;
    if (out.bytes == MACHINE_VECTOR_BYTES) {
        upper = FLOATING_SCRATCH;
        emit_with_byte(out, X86_EXTRACTI128, value, NO_REGISTER, upper, 1);
        out.bytes /= 2;
    }
    if (from == TYPE_LONG) {
        emit_with_byte(out, X86_SHUFPS, target, value, upper, LOW_INTS);
    } else {
        emit(out, from == TYPE_INT ? X86_PACKSSDW : X86_PACKSSWB, target, value, upper);
    }
}

/* `out` is as wide as the wider of the two vectors. */
static void emit_conversion(VectorOutput out, BasicType from, BasicType to, Register target, Register value) {
    if (is_floating(from) && is_floating(to)) {
        emit(out, for_lane(X86_CVTP_OTHER_WIDTH, from), target, NO_REGISTER, value);
    } else if (is_floating(from)) {
        emit_to_ints(out, from, target, value);
    } else if (is_floating(to)) {
        emit(out, to == TYPE_FLOAT ? X86_CVTDQ2PS : X86_CVTDQ2PD, target, NO_REGISTER, value);
    } else if (to == TYPE_LONG) {
        emit(out, X86_PMOVSXDQ, target, NO_REGISTER, value);
    } else {
        emit_halving(out, from, target, value);
    }
}

void vector_emit_step(Generator *g, const VectorStep *step, Register target, const Register *operands) {
    int32_t lanes = g->node->vector_loop->lanes;
    VectorOutput out = {g, lanes << vector_lane_shift(step->lane)};
    bool is_long = step->lane == TYPE_LONG;
    switch (step->kind) {
    case VECTOR_COMPUTE:
        return vector_emit_operation(out, step->operation, step->lane, target, operands);
    case VECTOR_SHIFT:
        return emit_shift(out, step->lane, step->operation, target, operands[0], step->count);
    case VECTOR_ROUND:
        return emit_with_byte(out, X86_ROUNDPD, target, NO_REGISTER, operands[0], SUPPRESS_INEXACT | step->rounding);
    case VECTOR_CONVERT:
        out.bytes = MAX(out.bytes, lanes << vector_lane_shift(step->from));
        return emit_conversion(out, step->from, step->lane, target, operands[0]);
    case VECTOR_EQUAL:
        return emit(out, is_long ? X86_PCMPEQQ : X86_PCMPEQD, target, operands[0], operands[1]);
    case VECTOR_GREATER:
        return emit(out, is_long ? X86_PCMPGTQ : X86_PCMPGTD, target, operands[0], operands[1]);
    case VECTOR_BLEND:
        return emit_blend(out, target, operands[0], operands[1], operands[2]);
    default:
        return emit(out, X86_MOVUPS, operands[0], NO_REGISTER, operands[1]); /* VECTOR_CARRY */
    }
}
