/* Runs the builder of an intrinsic. An intrinsic covers the common cases only, and never throws on its own: the rest
 * deoptimise at first, and go to a real call of the method once that has happened. */
#include "jit/frontend/intrinsics/builders.h"
#include "jit/frontend/intrinsics/intrinsic.h"
#include "vm/thread/thread.h"

static const struct {
    IntrinsicBuilder *build;
    uint32_t detail;
} intrinsics[INTRINSIC_COUNT] = {
#define X(name, builder, detail) [INTRINSIC_##name] = {intrinsic_##builder, detail},
    INTRINSICS(X)
#undef X
#define X(name, ...) [INTRINSIC_##name] = {intrinsic_routine, ROUTINE_##name},
        ROUTINES(X)
#undef X
};

IrRef intrinsic_require(Expansion *expansion, IrTest test) {
    Builder *builder = expansion->builder;
    if (!site_has_failed(builder, REASON_INTRINSIC)) {
        return guard(builder, test, IR_VOID, REASON_INTRINSIC);
    }
    merge_add_if(builder, &expansion->declined, IR_NONE, ir_negate(test), 0.01F);
    return ir_anchor(expansion->graph, current_block(builder));
}

IrRef intrinsic_require_not_null(Expansion *expansion, IrRef object) {
    IrGraph *graph = expansion->graph;
    if (ir_node(graph, object)->flags & IR_NOT_NULL) {
        return object;
    }
    IrRef proof = intrinsic_require(expansion, ir_test(object, IR_NOT_EQUAL, ir_null(graph)));
    return ir_refine(graph, object, (IrTypeFacts){.is_not_null = true}, proof);
}

IrRef intrinsic_leaf(Expansion *expansion, const IrFunction *function, const IrRef *arguments) {
    return ir_emit(expansion->graph, ir_create_c_call(expansion->graph, IR_CALL_LEAF, function, arguments));
}

IrRef intrinsic_truth(Expansion *expansion, IrTest test) {
    return ir_select(expansion->graph, test, ir_int(expansion->graph, 1), ir_int(expansion->graph, 0));
}

/* These are no matter of choice: a referent or a target must never be read as a plain field, and method handles use the
 * result of Class.cast without a checkcast. A real call of Object's constructor would let every object escape. */
static bool is_required(Intrinsic id) {
    return id == INTRINSIC_GET_REFERENT || id == INTRINSIC_CALL_SITE_TARGET || id == INTRINSIC_CAST ||
           id == INTRINSIC_CONSTRUCT;
}

/* An agent may have replaced the bytecode, or set a breakpoint in it. */
static bool is_as_library_wrote(const Method *method) {
    return method->kind != METHOD_BYTECODE || (method->holder->state >= CLASS_LINKED && method->inspection == 0 &&
                                               (method->body == NULL || method->body->pool == method->holder));
}

bool try_intrinsic(Builder *builder, const Call *call) {
    Intrinsic id = call->method->intrinsic;
    if (id == INTRINSIC_NONE ||
        !(is_required(id) || (jit_pass_options.uses_intrinsics && is_as_library_wrote(call->method)))) {
        return false;
    }
    Expansion expansion = {builder, builder->graph, call, call->arguments, intrinsics[id].detail, IR_NONE, {0}};
    if (!intrinsics[id].build(&expansion)) {
        return false;
    }
    if (call->method->kind == METHOD_BYTECODE && !is_required(id)) {
        plan_of(builder->graph, call->method); /* the code then holds it, and goes if an agent changes it */
    }
    merge_add_value(builder, call->results, call->method->return_type == TYPE_VOID ? IR_NONE : expansion.result);
    merge_join(builder, &expansion.declined);
    emit_call(builder, call);
    return true;
}
