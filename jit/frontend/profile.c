/* Makes quick code go on with the profile that the interpreter began, in the same cells.
 * Invariant: what quick code leaves out needs no recording, because the interpreter sees it if it ever happens. */
#include "jit/frontend/builder.h"

/* So many runs of a path that the profile had not seen pay for compiling its method again. */
enum { UNSEEN_RUNS = 20000 };

static void emit_always(Builder *builder, IrOperation operation, const uint32_t *cell, IrRef input) {
    IrNode *node = ir_create(builder->graph, operation, IR_VOID, input != IR_NONE);
    if (input != IR_NONE) {
        node->inputs[0] = input;
    }
    node->integer = (intptr_t)cell;
    ir_emit(builder->graph, node);
}

static void emit_for_cell(Builder *builder, IrOperation operation, const uint32_t *cell, IrRef input) {
    if (builder->graph->request.gathers_profile && !is_dead(builder)) {
        emit_always(builder, operation, cell, input);
    }
}

static const uint32_t *cell_address(const Builder *builder, uint32_t cell) {
    return &builder->scope->body->profile[builder->scope->bytecode.bci + cell];
}

void profile_count(Builder *builder, uint32_t cell) {
    emit_for_cell(builder, IR_COUNT, cell_address(builder, cell), IR_NONE);
}

void profile_unseen_path(Builder *builder, uint32_t cell, uint32_t bci) {
    IrGraph *graph = builder->graph;
    if (!builder->optimizes || !jit_pass_options.speculates || is_dead(builder)) {
        return;
    }
    const uint32_t *runs = cell_address(builder, cell);
    IrPlace place = {.base = ir_address(graph, runs), .type = TYPE_INT, .flags = IR_ORDERED, .alias = ALIAS_NATIVE};
    emit_always(builder, IR_COUNT, runs, IR_NONE);
    guard_or_resume(builder, ir_test(ir_load(graph, place), IR_BELOW, ir_int(graph, UNSEEN_RUNS)), bci);
}

void profile_invocation(Builder *builder) {
    /* An accessor has no other count that this one would scale. */
    const Scope *scope = builder->scope;
    const Code *code = scope->body->code;
    bool has_counts = scope->plan->flow->block_count > 1;
    for (uint32_t bci = 0; bci < code->length && !has_counts; bci += bytecode_length(code->bytes, bci)) {
        has_counts = code->bytes[bci] >= OP_INVOKEVIRTUAL && code->bytes[bci] <= OP_INVOKEDYNAMIC;
    }
    if (has_counts || !scope->is_profiled) {
        emit_for_cell(builder, IR_COUNT, &scope->body->invocations, IR_NONE);
    }
}

void profile_receiver(Builder *builder, IrRef receiver) {
    if (builder->graph->request.gathers_profile &&
        profile_cell(builder, PROFILE_SECOND_CLASS) != PROFILE_MANY_CLASSES) {
        emit_for_cell(builder, IR_RECORD_CLASS, cell_address(builder, PROFILE_CLASS), emit_class_of(builder, receiver));
    }
}
