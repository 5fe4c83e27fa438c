/* Arithmetic on ints and longs. Invariant: an int result is written by a 32-bit instruction, which clears the rest. */
#include "jit/x86_64/lower/internal.h"

static bool is_in_dying_register(const Generator *g, IrRef ref) {
    return g->values[ref].reg != NO_REGISTER && dies_here(g, ref);
}

static void add_immediate(Generator *g, int32_t value) {
    Register source = use_register(g, g->node->inputs[0]);
    Register target = define_anywhere(g);
    if (target == source) {
        asm_immediate(&g->assembler, X86_ADD, width_of(g->node), in_register(target), value);
    } else {
        asm_binary(&g->assembler, X86_LEA, width_of(g->node), target, at(source, value));
    }
}

static void lower_two_address(Generator *g, Opcode opcode) {
    Assembler *a = &g->assembler;
    const IrNode *node = g->node;
    IrRef left = node->inputs[0];
    IrRef right = node->inputs[1];
    if (is_immediate(node_at(g, right))) {
        asm_immediate(a, opcode, width_of(node), in_register(define_from(g, left)),
                      (int32_t)node_at(g, right)->integer);
        return;
    }
    /* The operand that is overwritten is best one that dies, and among two such, the one that the loop carries. */
    if (ir_has(node, IR_COMMUTES) && is_in_dying_register(g, right) &&
        (!is_in_dying_register(g, left) || value_of(g, node)->phi == right)) {
        right = left;
        left = node->inputs[1];
    }
    Operand operand = use_operand(g, right);
    Register target = define_from(g, left);
    mark_access(g);
    asm_binary(a, opcode, width_of(node), target, operand);
}

static void add_hash_step(Generator *g, IrRef addend, IrRef hash) {
    Assembler *a = &g->assembler;
    unsigned width = width_of(g->node);
    Register source = use_register(g, hash);
    Register target = define_from(g, addend);
    asm_move(a, SCRATCH, source);
    asm_immediate(a, X86_SHL, width, in_register(SCRATCH), HASH_SHIFT);
    asm_binary(a, X86_SUB, width, target, in_register(source));
    asm_binary(a, X86_ADD, width, target, in_register(SCRATCH));
}

static void lower_add(Generator *g) {
    const IrNode *node = g->node;
    IrRef left = node->inputs[0];
    IrRef right = node->inputs[1];
    const IrNode *addend = node_at(g, right);
    bool is_scaled = g->values[right].is_folded && addend->operation == IR_SHIFT_LEFT;
    bool both_stay = g->values[left].reg != NO_REGISTER && g->values[right].reg != NO_REGISTER && !dies_here(g, left) &&
                     !dies_here(g, right);
    if (is_immediate(addend)) {
        add_immediate(g, (int32_t)addend->integer);
    } else if (g->values[right].is_folded && addend->operation == IR_MULTIPLY) {
        add_hash_step(g, left, addend->inputs[0]);
    } else if (is_scaled || both_stay) {
        Register base = use_register(g, left);
        Register index = use_register(g, is_scaled ? addend->inputs[0] : right);
        unsigned scale = is_scaled ? (unsigned)input_of(g, addend, 1)->integer : 0;
        asm_binary(&g->assembler, X86_LEA, width_of(node), define_anywhere(g), at_index(base, index, scale, 0));
    } else {
        lower_two_address(g, X86_ADD);
    }
}

static void lower_subtract(Generator *g) {
    const IrNode *right = input_of(g, g->node, 1);
    if (is_immediate(right) && right->integer != INT32_MIN) {
        add_immediate(g, (int32_t)-right->integer);
    } else {
        lower_two_address(g, X86_SUB);
    }
}

static void lower_multiply(Generator *g) {
    const IrNode *node = g->node;
    const IrNode *right = input_of(g, node, 1);
    if (!is_immediate(right)) {
        lower_two_address(g, X86_IMUL);
    } else if (right->integer == 3 || right->integer == 5 || right->integer == 9) {
        Register source = use_register(g, node->inputs[0]);
        Operand sum = at_index(source, source, (unsigned)__builtin_ctzll((uint64_t)right->integer - 1), 0);
        asm_binary(&g->assembler, X86_LEA, width_of(node), define_anywhere(g), sum);
    } else {
        Operand source = use_any(g, node->inputs[0]);
        asm_multiply_immediate(&g->assembler, width_of(node), define_anywhere(g), source, (int32_t)right->integer);
    }
}

static void lower_unary(Generator *g, Opcode opcode, unsigned width) {
    Operand source = use_operand(g, g->node->inputs[0]);
    Register target = define_anywhere(g);
    mark_access(g);
    asm_binary(&g->assembler, opcode, width, target, source);
}

static void lower_and(Generator *g) {
    const IrNode *mask = input_of(g, g->node, 1);
    if (is_constant_equal_to(mask, UINT8_MAX)) {
        lower_unary(g, X86_MOVZX_BYTE, 4);
    } else if (is_constant_equal_to(mask, UINT16_MAX)) {
        lower_unary(g, X86_MOVZX_WORD, 4);
    } else if (is_constant_equal_to(mask, UINT32_MAX)) {
        lower_unary(g, X86_LOAD, 4);
    } else {
        lower_two_address(g, X86_AND);
    }
}

static void lower_shift(Generator *g, Opcode opcode, Opcode three_operand_form) {
    Assembler *a = &g->assembler;
    const IrNode *node = g->node;
    const IrNode *count = input_of(g, node, 1);
    unsigned width = width_of(node);
    if (count->operation == IR_CONSTANT) {
        Operand target = in_register(define_from(g, node->inputs[0]));
        asm_immediate(a, opcode, width, target, (int32_t)(count->integer & (width * 8 - 1)));
    } else if (cpu.bmi2 && three_operand_form != opcode) {
        Register distance = use_register(g, node->inputs[1]);
        Operand source = use_any(g, node->inputs[0]);
        asm_vex(a, three_operand_form, width == 8, define_anywhere(g), distance, source);
    } else {
        reserve_registers(g, REGISTER_BIT(RCX));
        copy_value(g, RCX, node->inputs[1]);
        asm_unary(a, opcode, width, in_register(define_from(g, node->inputs[0])));
    }
}

/* For the instructions that take their first operand in rax, and leave their result there and in rdx. */
static Operand prepare_wide(Generator *g, Register result) {
    reserve_registers(g, REGISTER_BIT(RAX) | REGISTER_BIT(RDX));
    Operand right = use_any(g, g->node->inputs[1]);
    copy_value(g, RAX, g->node->inputs[0]);
    define_in(g, result);
    return right;
}

static void lower_divide(Generator *g) {
    Assembler *a = &g->assembler;
    unsigned width = width_of(g->node);
    Operand divisor = prepare_wide(g, g->node->operation == IR_DIVIDE ? RAX : RDX);
    /* The instruction faults on the least value over -1, where Java wraps. */
    SlowPath minus_one = slow_path_create(g);
    asm_immediate(a, X86_CMP, width, divisor, -1);
    asm_jump(a, IF_EQUAL, minus_one.start);
    asm_plain(a, width == 8 ? X86_CQO : X86_CDQ);
    asm_unary(a, X86_IDIV, width, divisor);
    slow_path_resume_and_begin(g, &minus_one);
    asm_unary(a, X86_NEG, width, in_register(RAX));
    asm_zero(a, RDX);
    slow_path_end(g, &minus_one);
}

static void lower_narrow(Generator *g) {
    BasicType type = g->node->detail;
    lower_unary(g, type == TYPE_BYTE ? X86_MOVSX_BYTE : type == TYPE_CHAR ? X86_MOVZX_WORD : X86_MOVSX_WORD, 4);
}

void lower_integer(Generator *g) {
    Assembler *a = &g->assembler;
    const IrNode *node = g->node;
    unsigned input_width = width_of(input_of(g, node, 0));
    switch (node->operation) {
    case IR_ADD:
        return lower_add(g);
    case IR_SUBTRACT:
        return lower_subtract(g);
    case IR_MULTIPLY:
        return lower_multiply(g);
    case IR_DIVIDE:
    case IR_REMAINDER:
        return lower_divide(g);
    case IR_MULTIPLY_HIGH:
        return asm_unary(a, X86_IMUL_WIDE, 8, prepare_wide(g, RDX));
    case IR_NEGATE:
        return asm_unary(a, X86_NEG, input_width, in_register(define_from(g, node->inputs[0])));
    case IR_AND:
        return lower_and(g);
    case IR_OR:
        return lower_two_address(g, X86_OR);
    case IR_XOR:
        return lower_two_address(g, X86_XOR);
    case IR_SHIFT_LEFT:
        return lower_shift(g, X86_SHL, X86_SHLX);
    case IR_SHIFT_RIGHT:
        return lower_shift(g, X86_SAR, X86_SARX);
    case IR_SHIFT_RIGHT_UNSIGNED:
        return lower_shift(g, X86_SHR, X86_SHRX);
    case IR_ROTATE_LEFT:
        return lower_shift(g, X86_ROL, X86_ROL);
    case IR_ZERO_EXTEND:
        return (void)define_from(g, node->inputs[0]);
    case IR_NARROW:
        return lower_narrow(g);
    case IR_SWAP_BYTES:
        return asm_swap_bytes(a, input_width, define_from(g, node->inputs[0]));
    case IR_COUNT_ONES:
        return lower_unary(g, X86_POPCNT, input_width);
    case IR_COUNT_LEADING_ZEROS:
        return lower_unary(g, X86_LZCNT, input_width);
    default:
        return lower_unary(g, X86_TZCNT, input_width);
    }
}
