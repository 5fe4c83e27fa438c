/* Conditional branches and switches. What the profile has never seen taken is left to the interpreter. */
#include "jit/frontend/builder.h"

/* A branch must have run this often before a side that it never took is left out. */
enum { CONVINCING_COUNT = 40 };

static bool may_leave_out(const Builder *builder, uint32_t bci) {
    return jit_pass_options.speculates && !has_failed_at(builder, bci, REASON_UNREACHED);
}

static float guessed_chance(const Bytecode *bytecode, IrCondition condition) {
    if (bytecode->target <= bytecode->bci) {
        return 0.9F;
    }
    return condition == IR_EQUAL ? 0.4F : condition == IR_NOT_EQUAL ? 0.6F : 0.5F;
}

static void take_side(Builder *builder, const Bytecode *bytecode, uint32_t side) {
    uint32_t bci = side == PROFILE_TAKEN ? bytecode->target : bytecode->next_bci;
    uint32_t other = side == PROFILE_TAKEN ? PROFILE_NOT_TAKEN : PROFILE_TAKEN;
    if (profile_cell(builder, side) == 0 && profile_cell(builder, other) >= CONVINCING_COUNT) {
        profile_unseen_path(builder, side, bci);
    }
    profile_count(builder, side);
    parse_goto(builder, bci);
}

/* A side that is left out resumes at its own start, so the guard need not keep the operands alive. */
static void branch_on(Builder *builder, IrTest test, const Bytecode *bytecode) {
    float taken = (float)profile_cell(builder, PROFILE_TAKEN);
    float not_taken = (float)profile_cell(builder, PROFILE_NOT_TAKEN);
    if (taken == 0 && not_taken >= CONVINCING_COUNT && may_leave_out(builder, bytecode->target)) {
        guard_or_resume(builder, ir_negate(test), bytecode->target);
        take_side(builder, bytecode, PROFILE_NOT_TAKEN);
        return;
    }
    if (not_taken == 0 && taken >= CONVINCING_COUNT && may_leave_out(builder, bytecode->next_bci)) {
        guard_or_resume(builder, test, bytecode->next_bci);
        take_side(builder, bytecode, PROFILE_TAKEN);
        return;
    }
    float chance = (taken + guessed_chance(bytecode, test.condition)) / (taken + not_taken + 1);
    IrBlock *jumped = path_split(builder, test, chance);
    take_side(builder, bytecode, PROFILE_NOT_TAKEN);
    path_resume(builder, jumped);
    take_side(builder, bytecode, PROFILE_TAKEN);
}

/* The first six conditions are in the order of the opcodes. */
void build_if(Builder *builder, const Bytecode *bytecode) {
    IrGraph *graph = builder->graph;
    Opcode opcode = bytecode->opcode;
    IrTest test = {0};
    if (opcode >= OP_IFNULL) {
        test.condition = opcode - OP_IFNULL;
        test.b = ir_null(graph);
    } else {
        test.condition = (opcode - OP_IFEQ) % 6;
        test.b = opcode <= OP_IFLE ? ir_int(graph, 0) : pop(builder);
    }
    test.a = pop(builder);
    branch_on(builder, test, bytecode);
}

/* The opcode after the current one, if nothing else leads to it; else a nop. */
static Opcode next_opcode(const Builder *builder) {
    const Scope *scope = builder->scope;
    return scope->bytecode.next_bci < scope->block->end ? scope->body->code->bytes[scope->bytecode.next_bci] : OP_NOP;
}

void build_comparison(Builder *builder, const Bytecode *bytecode) {
    IrGraph *graph = builder->graph;
    Scope *scope = builder->scope;
    IrRef b = pop(builder);
    IrRef a = pop(builder);
    bool nan_is_less = bytecode->opcode == OP_FCMPL || bytecode->opcode == OP_DCMPL;
    Opcode next = next_opcode(builder);
    if (next >= OP_IFEQ && next <= OP_IFLE) {
        IrCondition condition = next - OP_IFEQ;
        bool wants_less = condition == IR_LESS || condition == IR_LESS_EQUAL;
        bool holds_for_nan = condition <= IR_NOT_EQUAL ? condition == IR_NOT_EQUAL : wants_less == nan_is_less;
        Bytecode branch = scope->bytecode = bytecode_decode(scope->body->code->bytes, bytecode->next_bci);
        branch_on(builder, (IrTest){condition, a, b, holds_for_nan}, &branch);
        return;
    }
    IrRef not_less = ir_select(graph, (IrTest){IR_GREATER, a, b, true}, ir_int(graph, 1), ir_int(graph, 0));
    push(builder, ir_select(graph, (IrTest){IR_LESS, a, b, nan_is_less}, ir_int(graph, -1), not_less));
}

static bool decides_branch(const Builder *builder, const Edge *edge, Opcode branch) {
    const IrNode *value = ir_node(builder->graph, edge->values[0]);
    return value->operation == IR_CONSTANT || (branch >= OP_IFNULL && value->flags & IR_NOT_NULL);
}

/* Whether the next instruction is better built once for each path: a branch that some path decides, or a return. */
static bool should_duplicate_next(const Builder *builder, const Merge *results) {
    Opcode next = next_opcode(builder);
    if (results->first == results->last) {
        return false;
    }
    if (next == OP_IRETURN || next == OP_ARETURN) {
        return builder->scope->caller != NULL && builder->scope->locked == IR_NONE;
    }
    if (!(next >= OP_IFEQ && next <= OP_IFLE) && next != OP_IFNULL && next != OP_IFNONNULL) {
        return false;
    }
    uint32_t decided = 0;
    uint32_t undecided = 0;
    for (const Edge *edge = results->first; edge != NULL; edge = edge->next) {
        *(decides_branch(builder, edge, next) ? &decided : &undecided) += 1;
    }
    return decided > 0 && undecided <= decided + 2;
}

void push_merged(Builder *builder, Merge *results) {
    Scope *scope = builder->scope;
    if (results->first != NULL && results->first->values[0] != IR_NONE && should_duplicate_next(builder, results)) {
        uint32_t top = scope->top;
        uint32_t bci = scope->bytecode.next_bci;
        for (const Edge *edge = results->first; edge != NULL; edge = edge->next) {
            path_resume(builder, edge->block);
            scope->top = top;
            push(builder, edge->values[0]);
            parse_instruction(builder, bci);
        }
        return;
    }
    const Edge *joined = merge_join(builder, results);
    if (joined != NULL && joined->values[0] != IR_NONE) {
        push(builder, joined->values[0]);
    }
}

typedef struct {
    uint32_t bci;
    float count;
    uint32_t cell; /* the first that leads there: quick code counts them all in it */
} SwitchTarget;

typedef VECTOR(SwitchTarget) SwitchTargets;

/* Cases that the profile has never seen go here. */
enum { LEFT_OUT = UINT32_MAX };

static uint32_t add_target(IrGraph *graph, SwitchTargets *targets, uint32_t bci, float count, uint32_t cell) {
    uint32_t index = targets->count;
    while (index > 0 && targets->items[index - 1].bci != bci) {
        index--;
    }
    if (index == 0) {
        VECTOR_PUSH_IN(&graph->arena, targets, (SwitchTarget){bci, 0, cell});
        index = targets->count;
    }
    targets->items[index - 1].count += count;
    return index - 1;
}

static float case_count(const Builder *builder, uint32_t cell) {
    return (float)profile_cell(builder, PROFILE_DEFAULT_CASE + cell);
}

static uint32_t case_target(const BytecodeSwitch *cases, uint32_t cell) {
    return cell == 0 ? cases->default_target : bytecode_switch_target(cases, cell - 1);
}

/* Target 0 is the default. Returns the cases that lead elsewhere. */
static IrCases *group_cases(Builder *builder, const BytecodeSwitch *cases, SwitchTargets *targets) {
    IrGraph *graph = builder->graph;
    SwitchTargets seen = {0};
    float total = 0;
    for (uint32_t cell = 0; cell <= cases->count; cell++) {
        total += case_count(builder, cell);
        add_target(graph, &seen, case_target(cases, cell), case_count(builder, cell), cell);
    }
    /* Each target that comes later costs a compilation, so it takes more to convince when there are many. */
    bool prunes = total >= (float)CONVINCING_COUNT * (float)seen.count && may_leave_out(builder, cases->bci);
    IrCases *table = arena_allocate(&graph->arena, sizeof(IrCases) + cases->count * sizeof(IrCase));
    for (uint32_t cell = 0; cell <= cases->count; cell++) {
        uint32_t bci = case_target(cases, cell);
        uint32_t position = add_target(graph, &seen, bci, 0, cell);
        bool is_left_out = prunes && seen.items[position].count == 0;
        uint32_t successor = add_target(graph, targets, is_left_out ? LEFT_OUT : bci, case_count(builder, cell), cell);
        if (successor != 0) {
            table->items[table->count++] = (IrCase){bytecode_switch_key(cases, cell - 1), successor};
        }
    }
    return table;
}

static void take_target(Builder *builder, const SwitchTarget *target, bool is_unseen) {
    if (target->bci == LEFT_OUT) {
        leave_to_interpreter(builder, REASON_UNREACHED, IR_NONE);
        return;
    }
    if (is_unseen) {
        profile_unseen_path(builder, PROFILE_DEFAULT_CASE + target->cell, target->bci);
    }
    profile_count(builder, PROFILE_DEFAULT_CASE + target->cell);
    parse_goto(builder, target->bci);
}

void build_switch(Builder *builder, const Bytecode *bytecode) {
    IrGraph *graph = builder->graph;
    BytecodeSwitch cases = bytecode_switch(builder->scope->body->code->bytes, bytecode->bci);
    IrRef key = pop(builder);
    int64_t constant = 0;
    if (ir_is_constant(graph, key, &constant)) {
        uint32_t cell = cases.count;
        while (cell > 0 && bytecode_switch_key(&cases, cell - 1) != constant) {
            cell--;
        }
        parse_goto(builder, case_target(&cases, cell));
        return;
    }
    SwitchTargets targets = {0};
    IrCases *table = group_cases(builder, &cases, &targets);
    if (table->count == 0) {
        take_target(builder, targets.items, false);
        return;
    }
    float total = 0;
    VECTOR_EACH (target, &targets) {
        total += target->count;
    }
    IrBlock *from = current_block(builder);
    IrNode *node = ir_create(graph, IR_SWITCH, IR_VOID, 1);
    node->inputs[0] = key;
    node->cases = table;
    path_end(builder, node);
    VECTOR_EACH (target, &targets) {
        float weight = target->bci == LEFT_OUT ? 0 : target->count + 1;
        path_add_successor(builder, from, weight / (total + (float)targets.count));
        take_target(builder, target, target->count == 0 && total >= CONVINCING_COUNT);
    }
}
