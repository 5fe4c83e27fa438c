/* Frame states, and the checks that use them.
 * A check starts as a guard, which costs the code almost nothing. Once it has failed, it is compiled as a branch. */
#include "jit/frontend/builder.h"

#include "vm/exception.h"

static IrRef scope_state(Builder *builder, Scope *scope, uint32_t bci, uint32_t top, ResumeMode mode) {
    IrGraph *graph = builder->graph;
    if (scope->caller != NULL && scope->caller_state == IR_NONE) {
        Scope *caller = scope->caller;
        scope->caller_state = scope_state(builder, caller, caller->bytecode.bci, caller->top, RESUME_AFTER);
    }
    uint16_t local_count = scope->body->max_locals;
    IrFrame *frame = ARENA_NEW(&graph->arena, IrFrame, 1);
    *frame = (IrFrame){scope->method, bci, local_count};
    IrNode *state = ir_create(graph, IR_STATE, IR_VOID, IR_STATE_LOCALS + top);
    state->frame = frame;
    state->detail = mode;
    state->inputs[IR_STATE_CALLER] = scope->caller_state;
    state->inputs[IR_STATE_LOCKED] = ir_strip(graph, scope->locked);
    const uint64_t *live = plan_live_locals(scope->plan, bci);
    for (uint32_t slot = 0; slot < top; slot++) {
        if (slot >= local_count || bits_test(live, slot)) {
            state->inputs[IR_STATE_LOCALS + slot] = ir_strip(graph, scope->values[slot]);
        }
    }
    return ir_ref(graph, state);
}

IrRef state_at(Builder *builder, uint32_t bci, uint32_t top, ResumeMode mode) {
    return scope_state(builder, builder->scope, bci, top, mode);
}

IrRef state_before(Builder *builder) {
    Scope *scope = builder->scope;
    if (scope->state_before == IR_NONE) {
        scope->state_before = state_at(builder, scope->bytecode.bci, scope->top_before, RESUME_AT);
    }
    return scope->state_before;
}

IrRef state_after(Builder *builder) {
    return state_at(builder, builder->scope->bytecode.bci, builder->scope->top, RESUME_AFTER);
}

/* Only what has no slower compiled form is still emitted after it has failed; compiling again would not help. */
static void set_reason(const IrGraph *graph, IrNode *node, IrReason reason, IrRef state) {
    const IrFrame *frame = ir_node(graph, state)->frame;
    node->reason = reason;
    node->state = state;
    if (reason == REASON_UNRESOLVED && jit_site_has_failed(frame->method, frame->bci, reason)) {
        node->flags |= IR_KEEPS_CODE;
    }
}

void leave_to_interpreter(Builder *builder, IrReason reason, IrRef state) {
    if (!is_dead(builder)) {
        IrNode *node = ir_create(builder->graph, IR_DEOPTIMIZE, IR_VOID, 0);
        set_reason(builder->graph, node, reason, state != IR_NONE ? state : state_before(builder));
        path_end(builder, node);
    }
}

static IrNode *create_guard(IrGraph *graph, IrTest test, IrType type) {
    IrNode *node = ir_create(graph, IR_GUARD, type, 2);
    ir_set_test(graph, node, test);
    if (type == IR_REFERENCE) {
        ir_set_type(node, ir_own_type(ir_node(graph, test.a)));
        node->flags |= IR_NOT_NULL;
    }
    return node;
}

static IrRef proven(Builder *builder, IrTest test, IrType type, IrProof proof) {
    IrRef inputs[2];
    IrNode node = {.operation = IR_GUARD, .type = type, .inputs = inputs, .flags = IR_NOT_NULL};
    ir_set_test(builder->graph, &node, test);
    return ir_proven_guard(builder->graph, &node, proof);
}

enum { AT_THIS_INSTRUCTION = UINT32_MAX };

static IrRef emit_guard(Builder *builder, IrTest test, IrType type, IrReason reason, uint32_t bci) {
    IrGraph *graph = builder->graph;
    if (is_dead(builder)) {
        return test.a;
    }
    test = type == IR_VOID ? ir_fold_test(graph, test) : test;
    IrProof proof;
    IrVerdict verdict = ir_decide(graph, test, &proof);
    if (verdict == IR_ALWAYS) {
        return bci == AT_THIS_INSTRUCTION ? proven(builder, test, type, proof) : IR_NONE;
    }
    IrRef state =
        bci == AT_THIS_INSTRUCTION ? state_before(builder) : state_at(builder, bci, builder->scope->top, RESUME_AT);
    if (verdict == IR_NEVER) {
        leave_to_interpreter(builder, reason, state);
        return test.a;
    }
    IrNode *node = create_guard(graph, test, type);
    set_reason(graph, node, reason, state);
    return ir_emit(graph, node);
}

IrRef guard(Builder *builder, IrTest test, IrType type, IrReason reason) {
    return emit_guard(builder, test, type, reason, AT_THIS_INSTRUCTION);
}

void guard_or_resume(Builder *builder, IrTest test, uint32_t bci) {
    emit_guard(builder, test, IR_VOID, REASON_UNREACHED, bci);
}

IrRef check(Builder *builder, IrTest test, IrType type, IrReason reason, const IrFunction *thrower,
            const IrRef *arguments) {
    IrGraph *graph = builder->graph;
    if (!site_has_failed(builder, reason)) {
        return guard(builder, test, type, reason);
    }
    IrBlock *passed = path_split(builder, test, 1 - RARELY);
    if (!is_dead(builder) && !go_to_indifferent_handler(builder, thrower)) {
        emit_throwing(builder, ir_create_c_call(graph, IR_CALL_RUNTIME, thrower, arguments), state_before(builder));
        path_end(builder, ir_create(graph, IR_UNREACHABLE, IR_VOID, 0));
    }
    path_resume(builder, passed);
    return passed->is_dead ? test.a : proven(builder, test, type, (IrProof){passed, IR_NONE});
}

IrRef check_not_null(Builder *builder, IrRef object) {
    static const IrFunction thrower = IR_FUNCTION(throw_null_pointer, IR_VOID, IR_WRITES_MEMORY);
    IrGraph *graph = builder->graph;
    if (ir_node(graph, object)->flags & IR_NOT_NULL) {
        return object;
    }
    return check(builder, ir_test(object, IR_NOT_EQUAL, ir_null(graph)), IR_REFERENCE, REASON_NULL_CHECK, &thrower,
                 IR_ARGUMENTS(ir_thread(graph)));
}

IrRef check_index(Builder *builder, IrRef array, IrRef index) {
    static const IrFunction thrower = IR_FUNCTION(throw_array_index, IR_VOID, IR_WRITES_MEMORY);
    IrGraph *graph = builder->graph;
    IrRef length = ir_unary(graph, IR_ARRAY_LENGTH, IR_INT, array);
    return check(builder, ir_test(index, IR_BELOW, length), IR_INT, REASON_RANGE_CHECK, &thrower,
                 IR_ARGUMENTS(ir_thread(graph), index, length));
}

/* A static method runs only once its class is initialised, or in the thread that is doing that. */
static bool is_known_to_be_usable(const Builder *builder, const Class *class) {
    for (const Scope *scope = builder->scope; scope != NULL; scope = scope->caller) {
        if (scope->method->holder == class && method_is_static(scope->method)) {
            return true;
        }
    }
    return class_is_initialized(class);
}

void check_initialized(Builder *builder, Class *class) {
    static const IrFunction initialize = IR_FUNCTION(class_initialize_slow, IR_VOID, IR_WRITES_MEMORY);
    IrGraph *graph = builder->graph;
    if (is_known_to_be_usable(builder, class)) {
        return;
    }
    if (class->state < CLASS_INITIALIZING && may_speculate(builder, REASON_UNRESOLVED)) {
        leave_to_interpreter(builder, REASON_UNRESOLVED, IR_NONE);
        return;
    }
    IrPlace place = ir_metadata_place(ir_class(graph, class), offsetof(Class, state), TYPE_BYTE);
    place.flags = IR_ORDERED;
    IrRef state = ir_load(graph, place);
    emit_fence(builder, IR_FENCE_ACQUIRE);
    Merge done = {0};
    merge_add_if(builder, &done, IR_NONE, ir_test(state, IR_EQUAL, ir_int(graph, CLASS_INITIALIZED)), 1 - RARELY);
    emit_throwing(builder,
                  ir_create_c_call(graph, IR_CALL_RUNTIME, &initialize, IR_ARGUMENTS(ir_thread(graph), place.base)),
                  state_before(builder));
    merge_join_value(builder, &done, IR_NONE);
}
