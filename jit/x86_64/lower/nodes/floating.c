/* Arithmetic on floats and doubles, and conversions between all the numeric types. */
#include "jit/x86_64/lower/internal.h"

static void lower_binary(Generator *g, Opcode opcode) {
    const IrNode *node = g->node;
    Operand right = use_operand(g, node->inputs[1]);
    Register left = cpu.avx ? use_register(g, node->inputs[0]) : define_from(g, node->inputs[0]);
    Register target = cpu.avx ? define_anywhere(g) : left;
    mark_access(g);
    asm_floating_binary(&g->assembler, opcode_for_width(opcode, width_of(node)), false, target, left, right);
}

static void lower_masked(Generator *g, Opcode opcode, uint64_t mask) {
    Register source = use_register(g, g->node->inputs[0]);
    asm_floating_binary(&g->assembler, opcode, false, define_anywhere(g), source, pool_constant(g, mask));
}

/* These instructions keep the upper part of their target. Taking that from the source avoids a false dependency. */
static void lower_unary(Generator *g, Opcode opcode) {
    Register source = use_register(g, g->node->inputs[0]);
    Register target = define_anywhere(g);
    asm_floating_binary(&g->assembler, opcode, false, target, source, in_register(source));
}

static void lower_multiply_add(Generator *g) {
    const IrNode *node = g->node;
    Register left = use_register(g, node->inputs[0]);
    Operand right = use_operand(g, node->inputs[1]);
    asm_vex(&g->assembler, X86_FMADD231, width_of(node) == 8, define_from(g, node->inputs[2]), left, right);
}

/* The instruction gives its second operand if the two are equal, so it runs both ways round to get the sign of a zero.
 */
static void lower_extreme(Generator *g, Opcode opcode, Opcode combine_signs) {
    Assembler *a = &g->assembler;
    unsigned width = width_of(g->node);
    Register left = use_register(g, g->node->inputs[0]);
    Register right = use_register(g, g->node->inputs[1]);
    Register target = define_apart(g);
    SlowPath has_nan = slow_path_create(g);
    asm_floating_binary(a, opcode_for_width(opcode, width), false, target, left, in_register(right));
    asm_floating_binary(a, opcode_for_width(opcode, width), false, FLOATING_SCRATCH, right, in_register(left));
    asm_floating_binary(a, combine_signs, false, target, target, in_register(FLOATING_SCRATCH));
    asm_floating(a, opcode_for_width(X86_UCOMIS, width), false, left, in_register(right));
    asm_jump(a, IF_PARITY, has_nan.start);

    slow_path_resume_and_begin(g, &has_nan);
    asm_move(a, target, left);
    asm_floating(a, opcode_for_width(X86_UCOMIS, width), false, left, in_register(left));
    asm_jump(a, IF_PARITY, has_nan.resume);
    asm_move(a, target, right);
    slow_path_end(g, &has_nan);
}

void lower_floating(Generator *g) {
    unsigned width = width_of(g->node);
    uint64_t sign = (uint64_t)1 << (width * 8 - 1);
    switch (g->node->operation) {
    case IR_ADD:
        return lower_binary(g, X86_ADDS);
    case IR_SUBTRACT:
        return lower_binary(g, X86_SUBS);
    case IR_MULTIPLY:
        return lower_binary(g, X86_MULS);
    case IR_DIVIDE:
        return lower_binary(g, X86_DIVS);
    case IR_NEGATE:
        return lower_masked(g, X86_XORPS, sign);
    case IR_ABSOLUTE:
        return lower_masked(g, X86_ANDPS, sign - 1);
    case IR_SQUARE_ROOT:
        return lower_unary(g, opcode_for_width(X86_SQRTS, width));
    case IR_MINIMUM:
        return lower_extreme(g, X86_MINS, X86_ORPS);
    case IR_MAXIMUM:
        return lower_extreme(g, X86_MAXS, X86_ANDPS);
    case IR_ROUND:
        lower_unary(g, X86_ROUNDSD);
        return asm_byte(&g->assembler, SUPPRESS_INEXACT | g->node->detail); /* an IrRounding is the machine's number */
    default:
        return lower_multiply_add(g);
    }
}

/* The instruction gives the least integer for NaN and on overflow; Java gives zero, or saturates. */
static void lower_to_integer(Generator *g, unsigned from_width) {
    Assembler *a = &g->assembler;
    unsigned width = width_of(g->node);
    Register source = use_register(g, g->node->inputs[0]);
    Register target = define_apart(g);
    SlowPath out_of_range = slow_path_create(g);
    asm_floating(a, opcode_for_width(X86_CVT_TO_INTEGER, from_width), width == 8, target, in_register(source));
    asm_immediate(a, X86_CMP, width, in_register(target), 1);
    asm_jump(a, IF_OVERFLOW, out_of_range.start);

    slow_path_resume_and_begin(g, &out_of_range);
    asm_zero(a, FLOATING_SCRATCH);
    asm_floating(a, opcode_for_width(X86_UCOMIS, from_width), false, FLOATING_SCRATCH, in_register(source));
    asm_jump(a, IF_ABOVE, out_of_range.resume);
    asm_unary(a, X86_NOT, width, in_register(target));
    asm_jump(a, IF_NO_PARITY, out_of_range.resume);
    asm_zero(a, target);
    slow_path_end(g, &out_of_range);
}

static void lower_from_integer(Generator *g, unsigned from_width) {
    Operand source = use_any(g, g->node->inputs[0]);
    Register target = define_apart(g);
    asm_zero(&g->assembler, target); /* or the conversion would wait for the register's old value */
    asm_floating_binary(&g->assembler, opcode_for_width(X86_CVT_FROM_INTEGER, width_of(g->node)), from_width == 8,
                        target, target, source);
}

void lower_conversion(Generator *g) {
    const IrNode *node = g->node;
    const IrNode *input = input_of(g, node, 0);
    bool from_floating = ir_is_floating_type(input->type);
    bool to_floating = ir_is_floating_type(node->type);
    if (node->operation == IR_BIT_CAST || (input->type == IR_LONG && node->type == IR_INT)) {
        Operand source = use_any(g, node->inputs[0]);
        asm_load(&g->assembler, width_of(node), define_anywhere(g), source);
    } else if (from_floating && to_floating) {
        lower_unary(g, opcode_for_width(X86_CVT_OTHER_WIDTH, width_of(input)));
    } else if (from_floating) {
        lower_to_integer(g, width_of(input));
    } else if (to_floating) {
        lower_from_integer(g, width_of(input));
    } else {
        Operand source = use_operand(g, node->inputs[0]);
        Register target = define_anywhere(g);
        mark_access(g);
        asm_binary(&g->assembler, X86_MOVSXD, 8, target, source);
    }
}
