/* Tests, and the nodes that act on them: branches, guards and selects.
 * Invariant: every test ends in one condition of the flags, even if a slow path has to set them. */
#include "jit/x86_64/lower/internal.h"

static const Class *constant_class(const Test *test) {
    return (const Class *)(uintptr_t)test->immediate;
}

static void prepare_subtype(Generator *g, Test *test) {
    test->left = in_register(use_register(g, g->node->inputs[0]));
    if (!test->has_immediate) {
        test->right = in_register(use_register(g, g->node->inputs[1]));
    } else if (constant_class(test)->flags & CLASS_IS_SECONDARY) {
        test->temporary = take_temporary(g, GENERAL_REGISTERS);
    }
}

static bool holds_if_unordered(const Generator *g) {
    return g->node->flags & IR_HOLDS_IF_UNORDERED;
}

/* An unordered comparison sets the flags as "below" does, so the operands are put in the order that suits. */
static void prepare_floating(Generator *g, Test *test) {
    bool is_less = test->condition == IR_LESS || test->condition == IR_LESS_EQUAL;
    bool swaps = test->condition > IR_NOT_EQUAL && is_less != holds_if_unordered(g);
    IrRef first = g->node->inputs[swaps];
    test->right = use_operand(g, g->node->inputs[!swaps]);
    test->left = g->values[first].is_folded ? use_operand(g, first) : in_register(use_register(g, first));
}

Test test_prepare(Generator *g) {
    const IrNode *node = g->node;
    const IrNode *left = input_of(g, node, 0);
    const IrNode *right = input_of(g, node, 1);
    Test test = {
        .condition = node->detail,
        .width = value_of(g, left)->is_folded ? access_width(g, left) : width_of(left),
        .has_immediate = is_immediate(right),
        .immediate = (int32_t)right->integer,
    };
    if (test.condition >= IR_SUBTYPE) {
        prepare_subtype(g, &test);
    } else if (ir_is_floating_type(left->type)) {
        prepare_floating(g, &test);
    } else if (test.has_immediate) {
        test.left = use_operand(g, node->inputs[0]);
    } else if (value_of(g, left)->is_folded) {
        test.left = use_operand(g, node->inputs[0]);
        test.right = in_register(use_register(g, node->inputs[1]));
    } else {
        test.left = in_register(use_register(g, node->inputs[0]));
        bool needs_register = node->barriers != 0 || is_narrow_value(g, left) != is_narrow_value(g, right);
        test.right = needs_register ? in_register(use_register(g, node->inputs[1])) : use_operand(g, node->inputs[1]);
    }
    return test;
}

static void call_subtype_stub(Assembler *a, Register class, Register super) {
    asm_push(a, class);
    asm_push(a, super);
    asm_call(a, stubs.is_subtype);
}

/* The first probe of class_find_secondary. Only a collision goes on to the stub. */
static void emit_secondary_test(Generator *g, const Test *test) {
    Assembler *a = &g->assembler;
    Register class = test->left.base;
    Operand entry = in_register(SCRATCH);
    SlowPath other = slow_path_create(g);
    asm_constant(a, SCRATCH, constant_class(test)->secondary_hash);
    asm_binary(a, X86_AND, 4, SCRATCH, AT_FIELD(class, Class, secondary_mask));
    asm_load(a, 8, test->temporary, AT_FIELD(class, Class, secondaries));
    asm_load(a, 4, SCRATCH, at_index(test->temporary, SCRATCH, SECONDARY_SHIFT, offsetof(Secondary, class_word)));
    asm_immediate(a, X86_CMP, 4, entry, test->immediate);
    asm_jump(a, IF_NOT_EQUAL, other.start);

    slow_path_resume_and_begin(g, &other);
    asm_immediate(a, X86_TEST, 1, AT_FIELD(class, Class, flags), CLASS_NEEDS_ONE_PROBE);
    asm_jump(a, IF_NOT_EQUAL, other.resume);
    asm_immediate(a, X86_CMP, 4, entry, 1);
    asm_jump(a, IF_BELOW, other.resume);
    asm_constant(a, SCRATCH, (uint32_t)test->immediate);
    call_subtype_stub(a, class, SCRATCH);
    slow_path_end(g, &other);
}

static void emit_variable_subtype_test(Generator *g, Register class, Register super) {
    Assembler *a = &g->assembler;
    SlowPath secondary = slow_path_create(g);
    asm_immediate(a, X86_TEST, 1, AT_FIELD(super, Class, flags), CLASS_IS_SECONDARY);
    asm_jump(a, IF_NOT_EQUAL, secondary.start);
    asm_load(a, 4, SCRATCH, AT_FIELD(super, Class, depth));
    asm_binary(a, X86_CMP, 4, super, at_index(class, SCRATCH, 2, offsetof(Class, display)));

    slow_path_resume_and_begin(g, &secondary);
    call_subtype_stub(a, class, super);
    slow_path_end(g, &secondary);
}

static Condition emit_subtype_test(Generator *g, const Test *test) {
    if (!test->has_immediate) {
        emit_variable_subtype_test(g, test->left.base, test->right.base);
    } else if (constant_class(test)->flags & CLASS_IS_SECONDARY) {
        emit_secondary_test(g, test);
    } else {
        int32_t offset = (int32_t)(offsetof(Class, display) + constant_class(test)->depth * sizeof(uint32_t));
        asm_immediate(&g->assembler, X86_CMP, 4, at(test->left.base, offset), test->immediate);
    }
    return test->condition == IR_SUBTYPE ? IF_EQUAL : IF_NOT_EQUAL;
}

static Condition emit_floating_test(Generator *g, const Test *test) {
    Assembler *a = &g->assembler;
    Register left = test->left.base;
    mark_access(g);
    if (test->left.kind != OPERAND_REGISTER) {
        left = FLOATING_SCRATCH;
        asm_load(a, test->width, left, test->left);
    }
    asm_floating(a, opcode_for_width(X86_UCOMIS, test->width), false, left, test->right);
    if (test->condition > IR_NOT_EQUAL) {
        bool is_strict = test->condition == IR_LESS || test->condition == IR_GREATER;
        if (holds_if_unordered(g)) {
            return is_strict ? IF_BELOW : IF_BELOW_EQUAL;
        }
        return is_strict ? IF_ABOVE : IF_ABOVE_EQUAL;
    }
    if ((test->condition == IR_EQUAL) != holds_if_unordered(g)) {
        SlowPath unordered = slow_path_create(g);
        asm_jump(a, IF_PARITY, unordered.start);
        slow_path_resume_and_begin(g, &unordered);
        asm_binary(a, X86_TEST, 8, RSP, in_register(RSP)); /* makes "equal" false */
        slow_path_end(g, &unordered);
    }
    return test->condition == IR_EQUAL ? IF_EQUAL : IF_NOT_EQUAL;
}

/* The address is encoded, since it is usually ready earlier. */
static void compare_narrow_with_address(Assembler *a, Register narrow, Register address) {
    asm_binary(a, X86_CMP, slot_width(), narrow, in_register(slot_encode(a, SCRATCH, address)));
}

static void emit_comparison(Generator *g, const Test *test) {
    Assembler *a = &g->assembler;
    bool tests_bits = test->condition >= IR_NO_BITS;
    bool left_is_register = test->left.kind == OPERAND_REGISTER;
    bool left_is_narrow = is_narrow_value(g, input_of(g, g->node, 0));
    mark_access(g);
    if (!test->has_immediate && left_is_narrow != is_narrow_value(g, input_of(g, g->node, 1))) {
        compare_narrow_with_address(a, left_is_narrow ? test->left.base : test->right.base,
                                    left_is_narrow ? test->right.base : test->left.base);
    } else if (!test->has_immediate) {
        Opcode compare = left_is_register ? X86_CMP : opcode_reversed(X86_CMP);
        asm_binary(a, tests_bits ? X86_TEST : compare, test->width,
                   left_is_register ? test->left.base : test->right.base, left_is_register ? test->right : test->left);
    } else if (tests_bits) {
        bool fits_byte = test->immediate >= 0 && test->immediate <= UINT8_MAX;
        asm_immediate(a, X86_TEST, fits_byte ? 1 : test->width, test->left, test->immediate);
    } else if (test->immediate == 0 && left_is_register) {
        asm_binary(a, X86_TEST, test->width, test->left.base, test->left);
    } else {
        asm_immediate(a, X86_CMP, test->width, test->left, test->immediate);
    }
}

Condition test_emit(Generator *g, const Test *test) {
    static const uint8_t conditions[] = {
        [IR_EQUAL] = IF_EQUAL,     [IR_NOT_EQUAL] = IF_NOT_EQUAL,
        [IR_LESS] = IF_LESS,       [IR_GREATER_EQUAL] = IF_GREATER_EQUAL,
        [IR_GREATER] = IF_GREATER, [IR_LESS_EQUAL] = IF_LESS_EQUAL,
        [IR_BELOW] = IF_BELOW,     [IR_ABOVE_EQUAL] = IF_ABOVE_EQUAL,
        [IR_ABOVE] = IF_ABOVE,     [IR_BELOW_EQUAL] = IF_BELOW_EQUAL,
        [IR_NO_BITS] = IF_EQUAL,   [IR_SOME_BITS] = IF_NOT_EQUAL,
    };
    if (test->condition >= IR_SUBTYPE) {
        return emit_subtype_test(g, test);
    }
    if (ir_is_floating_type(input_of(g, g->node, 0)->type)) {
        return emit_floating_test(g, test);
    }
    if (g->node->barriers != 0 && !test->has_immediate) {
        Label resume = barrier_around_comparison(g, test->left.base, test->right.base);
        emit_comparison(g, test);
        asm_bind(&g->assembler, resume);
    } else {
        emit_comparison(g, test);
    }
    return conditions[test->condition];
}

static void select_truth(Generator *g, const Test *test, bool is_negated) {
    Register target = define_apart(g);
    asm_zero(&g->assembler, target);
    Condition condition = test_emit(g, test);
    asm_unary(&g->assembler, opcode_if(X86_SET, is_negated ? condition_negate(condition) : condition), 4,
              in_register(target));
}

void lower_select_value(Generator *g) {
    const IrNode *node = g->node;
    Test test = test_prepare(g);
    for (int is_negated = 0; is_negated <= 1; is_negated++) {
        if (is_constant_equal_to(input_of(g, node, 2 + is_negated), 1) &&
            is_constant_equal_to(input_of(g, node, 3 - is_negated), 0)) {
            select_truth(g, &test, is_negated);
            return;
        }
    }
    /* The result starts out as one of the two: best the one whose register can be taken over. */
    bool starts_true =
        !dies_here(g, node->inputs[3]) && (dies_here(g, node->inputs[2]) || !needs_a_place(input_of(g, node, 2)));
    Operand other = use_any(g, node->inputs[starts_true ? 3 : 2]);
    Register target = define_from(g, node->inputs[starts_true ? 2 : 3]);
    Condition condition = test_emit(g, &test);
    asm_binary(&g->assembler, opcode_if(X86_CMOV, starts_true ? condition_negate(condition) : condition),
               width_of(node), target, other);
}

void lower_branch(Generator *g) {
    IrBlock **successors = g->block->successors.items;
    Test test = test_prepare(g);
    Condition condition = test_emit(g, &test);
    /* If neither successor comes next, the likelier is reached with one jump. */
    bool first = successors[0]->weight < successors[1]->weight;
    asm_jump(&g->assembler, first ? condition_negate(condition) : condition, info_of(g, successors[first])->label);
    asm_jump(&g->assembler, ALWAYS, info_of(g, successors[!first])->label);
}

/* Code out of line that deoptimises as the current node says. */
static Label trap_label(Generator *g) {
    Assembler *a = &g->assembler;
    uint32_t record = site_describe(g, g->node, SITE_SAVES_REGISTERS);
    if (record != g->last_trap.record) {
        Section *open = asm_switch(a, &g->slow_paths);
        g->last_trap.record = record;
        g->last_trap.label = asm_here(a);
        asm_comment(a, ir_reason_names[g->node->reason]);
        asm_call(a, stubs.trap);
        VECTOR_PUSH_IN(g->arena, &g->sites, (PendingSite){asm_mark(a), record, NO_LABEL});
        asm_switch(a, open);
    }
    return g->last_trap.label;
}

void lower_guard(Generator *g) {
    const IrNode *node = g->node;
    const IrNode *object = input_of(g, node, 0);
    Test test = test_prepare(g);
    if (node->reason == REASON_NULL_CHECK && test.condition == IR_NOT_EQUAL && test.has_immediate &&
        object->type == IR_REFERENCE && test.left.kind == OPERAND_REGISTER) {
        mark_null_check(g, node);
        asm_binary(&g->assembler, X86_TEST, 4, RAX, at_value(g, object, test.left.base, 0));
        return;
    }
    Condition condition = test_emit(g, &test);
    asm_jump(&g->assembler, condition_negate(condition), trap_label(g));
}

void lower_deoptimize(Generator *g) {
    asm_jump(&g->assembler, ALWAYS, trap_label(g));
}
