/* Vector loops, in AVX2. The vectoriser's limits leave room for the registers that it asks for. */
#include "jit/x86_64/lower/nodes/vector.h"

/* Reducing an accumulator takes two more. */
enum { REDUCTION_REGISTERS = 2 };
_Static_assert(VECTOR_MOST_ACCUMULATORS + REDUCTION_REGISTERS <= MACHINE_VECTOR_REGISTERS, "too few registers");

typedef struct {
    Generator *g;
    const IrVectorLoop *body;
    Register index;
    Register vectors[MACHINE_VECTOR_REGISTERS]; /* by VectorStep.vector */
    Register bases[VECTOR_MOST_STEPS];          /* for an access: the address that the index is added to */
} VectorCode;

static int32_t bytes_of(const VectorCode *code, const VectorStep *step) {
    return code->body->lanes << vector_lane_shift(step->lane);
}

static void emit_into(const VectorCode *code, const VectorStep *step, Opcode opcode, Operand source) {
    asm_vex(&code->g->assembler, vector_sized(opcode, bytes_of(code, step)), false, code->vectors[step->vector],
            NO_REGISTER, source);
}

/* Puts the value in the step's first lane and zeros in the rest. */
static void emit_first_lane(const VectorCode *code, const VectorStep *step, Register source) {
    asm_vex(&code->g->assembler, X86_MOVD_TO_FLOATING, step->lane == TYPE_LONG, code->vectors[step->vector],
            NO_REGISTER, in_register(source));
}

static void emit_broadcast(const VectorCode *code, const VectorStep *step) {
    static const Opcode broadcasts[] = {X86_PBROADCASTB, X86_PBROADCASTW, X86_PBROADCASTD, X86_PBROADCASTQ};
    emit_into(code, step, broadcasts[vector_lane_shift(step->lane)], in_register(code->vectors[step->vector]));
}

/* Zeros in the other lanes change neither a sum nor an exclusive or. Copies of the value change none of the rest. */
static void emit_before_loop(const VectorCode *code, const VectorStep *step) {
    Generator *g = code->g;
    if (step->kind == VECTOR_LANE_NUMBERS) {
        emit_into(code, step, X86_PMOVZXBD, pool_constant(g, 0x0706050403020100));
        return;
    }
    IrRef input = g->node->inputs[step->input];
    if (ir_is_floating_type(node_at(g, input)->type)) {
        copy_value(g, code->vectors[step->vector], input);
    } else {
        copy_value(g, SCRATCH, input);
        emit_first_lane(code, step, SCRATCH);
    }
    if (step->kind == VECTOR_BROADCAST || (step->operation != IR_ADD && step->operation != IR_XOR)) {
        emit_broadcast(code, step);
    }
}

static Opcode load_opcode(BasicType element, BasicType lane) {
    if (vector_lane_shift(element) == vector_lane_shift(lane)) {
        return X86_MOVUPS;
    }
    switch (element) {
    case TYPE_BOOLEAN:
        return lane == TYPE_SHORT ? X86_PMOVZXBW : X86_PMOVZXBD;
    case TYPE_BYTE:
        return lane == TYPE_SHORT ? X86_PMOVSXBW : X86_PMOVSXBD;
    default:
        return element == TYPE_CHAR ? X86_PMOVZXWD : X86_PMOVSXWD;
    }
}

static void emit_access(const VectorCode *code, const VectorStep *step, Register value) {
    enum { SMALLEST_VECTOR = 16 };
    Assembler *a = &code->g->assembler;
    Operand place = at_index(code->bases[step - code->body->steps], code->index,
                             vector_lane_shift(step->access.element), step->access.offset);
    int32_t bytes = bytes_of(code, step);
    if (step->kind == VECTOR_LOAD) {
        emit_into(code, step, load_opcode(step->access.element, step->lane), place);
    } else if (bytes < SMALLEST_VECTOR) {
        asm_store(a, (unsigned)bytes, place, value);
    } else {
        asm_vex(a, vector_sized(X86_STOREUPS, bytes), false, value, NO_REGISTER, place);
    }
}

static void emit_in_loop(const VectorCode *code, const VectorStep *step) {
    Register operands[VECTOR_MOST_OPERANDS] = {0};
    for (uint32_t i = 0; i < step->operand_count; i++) {
        operands[i] = code->vectors[code->body->steps[step->operands[i]].vector];
    }
    if (vector_is_access(step)) {
        emit_access(code, step, operands[0]);
    } else if (step->kind == VECTOR_INDEX) {
        emit_first_lane(code, step, code->index);
        emit_broadcast(code, step);
    } else if (!vector_is_made_before_loop(step)) {
        vector_emit_step(code->g, step, code->vectors[step->vector], operands);
    }
}

static void emit_round(const VectorCode *code) {
    for (uint32_t number = 0; number < code->body->count; number++) {
        emit_in_loop(code, &code->body->steps[number]);
    }
    asm_immediate(&code->g->assembler, X86_ADD, 8, in_register(code->index), code->body->stride);
}

/* A short round would wait for the jump, so two share one. An odd number of rounds starts with the second. */
static void emit_rounds(const VectorCode *code, Register end) {
    enum { SHORT_ROUND = 8 };
    Assembler *a = &code->g->assembler;
    Label again = asm_label(a);
    Label second = asm_label(a);
    bool goes_in_pairs = code->body->count <= SHORT_ROUND;
    if (goes_in_pairs) {
        asm_move(a, SCRATCH, end);
        asm_binary(a, X86_SUB, 4, SCRATCH, in_register(code->index));
        asm_immediate(a, X86_TEST, 1, in_register(SCRATCH), code->body->lanes);
        asm_jump(a, IF_NOT_EQUAL, second);
    }
    asm_bind(a, again);
    asm_align(a, again, 32);
    if (goes_in_pairs) {
        emit_round(code);
        asm_bind(a, second);
    }
    emit_round(code);
    asm_binary(a, X86_CMP, 8, code->index, in_register(end));
    asm_jump(a, IF_NOT_EQUAL, again);
}

/* Folds the upper half of an accumulator onto the lower until one lane is left. */
static void emit_reduction(const VectorCode *code, const VectorStep *step) {
    enum { HALF_A_REGISTER = 16, SWAP_LONGS = 0x4e, SWAP_INTS = 0xb1 };
    Assembler *a = &code->g->assembler;
    Register lower = code->vectors[step->vector];
    Register upper = code->vectors[code->body->accumulator_count];
    Register both = code->vectors[code->body->accumulator_count + 1];
    for (int32_t half = bytes_of(code, step) / 2; half >= 1 << vector_lane_shift(step->lane); half /= 2) {
        if (half == HALF_A_REGISTER) {
            asm_vex(a, vector_sized(X86_EXTRACTI128, 2 * half), false, lower, NO_REGISTER, in_register(upper));
            asm_byte(a, 1);
        } else {
            asm_vex(a, X86_PSHUFD, false, upper, NO_REGISTER, in_register(lower));
            asm_byte(a, half == 8 ? SWAP_LONGS : SWAP_INTS);
        }
        vector_emit_operation((VectorOutput){code->g, half}, step->operation, step->lane, both,
                              (Register[]){lower, upper});
        asm_move(a, lower, both);
    }
}

/* Gives the IR_VECTOR_RESULT nodes that follow their registers, so they need no code of their own. */
static void define_results(const VectorCode *code) {
    Generator *g = code->g;
    g->locked &= FLOATING_REGISTERS; /* the loop's addresses are done with */
    for (IrRef ref = g->node->next; node_at(g, ref)->operation == IR_VECTOR_RESULT; ref = node_at(g, ref)->next) {
        const VectorStep *step = &code->body->steps[node_at(g, ref)->detail];
        Register result = code->vectors[step->vector];
        if (g->values[ref].use_count == 0) {
            continue;
        }
        emit_reduction(code, step);
        if (!ir_is_floating_type(node_at(g, ref)->type)) {
            Register general = take_temporary(g, GENERAL_REGISTERS);
            asm_vex(&g->assembler, X86_MOVD_FROM_FLOATING, step->lane == TYPE_LONG, result, NO_REGISTER,
                    in_register(general));
            result = general;
        }
        hold_in_register(g, ref, result);
    }
}

static bool shares_base(const VectorStep *a, const VectorStep *b) {
    return vector_is_access(a) && a->input == b->input && a->access.is_displaced == b->access.is_displaced &&
           a->access.displacement == b->access.displacement;
}

static Register prepare_base(const VectorCode *code, const VectorStep *step) {
    Generator *g = code->g;
    for (const VectorStep *earlier = code->body->steps; earlier < step; earlier++) {
        if (shares_base(earlier, step)) {
            return code->bases[earlier - code->body->steps];
        }
    }
    if (!step->access.is_displaced) {
        return use_register(g, g->node->inputs[step->input]);
    }
    Register base = take_temporary(g, GENERAL_REGISTERS);
    copy_value(g, SCRATCH, g->node->inputs[step->input]);
    copy_value(g, base, g->node->inputs[step->access.displacement]);
    asm_binary(&g->assembler, X86_LEA, 8, base, at_index(SCRATCH, base, vector_lane_shift(step->access.element), 0));
    return base;
}

void lower_vector_loop(Generator *g) {
    Assembler *a = &g->assembler;
    const IrVectorLoop *body = g->node->vector_loop;
    VectorCode code = {.g = g, .body = body};
    Register end = use_register(g, g->node->inputs[VECTOR_END]);
    for (uint32_t i = 0; i < MAX(body->vector_count, body->accumulator_count + REDUCTION_REGISTERS); i++) {
        code.vectors[i] = take_temporary(g, FLOATING_REGISTERS);
    }
    code.index = take_temporary(g, GENERAL_REGISTERS);
    copy_value(g, code.index, g->node->inputs[VECTOR_START]);
    for (uint32_t number = 0; number < body->count; number++) {
        const VectorStep *step = &body->steps[number];
        if (vector_is_access(step)) {
            code.bases[number] = prepare_base(&code, step);
        } else if (vector_is_made_before_loop(step)) {
            emit_before_loop(&code, step);
        }
    }

    emit_rounds(&code, end);
    define_results(&code);
    asm_plain(a, X86_VZEROUPPER); /* or the SSE code of C functions would wait on the upper halves */
}
