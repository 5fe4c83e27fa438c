/* Exceptions as ordinary control flow: a throw is a jump to the type tests of its block's handlers, and from there to
 * a handler or on to the caller. Where no exception has ever come, no edge is made, and the first one deoptimises. */
#include "jit/build/builder.h"

#include "vm/thread/thread.h"

/* The innermost frame that has something to do when the current instruction throws. */
static const Scope *first_concerned(const Builder *builder) {
    const Scope *scope = builder->scope;
    while (scope != NULL && scope->block->handler_count == 0 && scope->locked == IR_NONE && scope->locks == NULL) {
        scope = scope->caller;
    }
    return scope;
}

IrRef emit_throwing(Builder *builder, IrNode *node, IrRef state) {
    IrGraph *graph = builder->graph;
    node->state = state;
    IrRef result = ir_emit(graph, node);
    const Scope *concerned = first_concerned(builder);
    if (concerned == NULL || is_dead(builder)) {
        return result;
    }
    if (concerned->is_profiled && !concerned->body->has_seen_exception && !site_has_failed(builder, REASON_EXCEPTION)) {
        node->flags |= IR_THROW_DEOPTIMIZES;
        return result;
    }
    IrBlock *from = current_block(builder);
    path_end(builder, ir_create(graph, IR_CATCH, IR_VOID, 0));
    IrBlock *returned = path_add_successor(builder, from, 1);
    path_add_successor(builder, from, RARELY);
    IrNode *exception = ir_create(graph, IR_EXCEPTION, IR_REFERENCE, 0);
    exception->flags = IR_NOT_NULL;
    throw_exception(builder, ir_emit(graph, exception));
    path_resume(builder, returned);
    return result;
}

IrRef emit_allocating(Builder *builder, IrNode *node) {
    IrRef result = ir_emit(builder->graph, node);
    if (result == ir_ref(builder->graph, node)) {
        node->state = state_before(builder);
        node->flags |= first_concerned(builder) != NULL ? IR_THROW_DEOPTIMIZES | IR_KEEPS_CODE : 0;
    }
    return result;
}

static void leave_frame(Builder *builder, IrRef exception) {
    if (builder->scope->locks != NULL && !is_dead(builder)) {
        builder->graph->tables->has_unpaired_locks = true;
    }
    merge_add_value(builder, &builder->scope->unwinds, exception);
}

void throw_exception(Builder *builder, IrRef exception) {
    Scope *scope = builder->scope;
    const Flow *flow = scope->plan->flow;
    if (scope->block->handler_count == 0) {
        leave_frame(builder, exception);
        return;
    }
    uint32_t local_count = scope->body->max_locals;
    Edge *edge = merge_add(builder, &scope->throws, local_count + 1);
    if (edge == NULL) {
        return;
    }
    for (uint32_t i = 0; i < scope->block->handler_count; i++) {
        const uint64_t *live = flow->blocks[scope->block->handlers[i]].live_in;
        for (uint32_t local = 0; local < local_count; local++) {
            edge->values[local] = bits_test(live, local) ? scope->values[local] : edge->values[local];
        }
    }
    edge->values[local_count] = exception;
    edge->locks = scope->locks;
    scope->throw_bci = scope->bytecode.bci;
}

/* For a catch type that only the interpreter can resolve. */
static void rethrow_in_interpreter(Builder *builder, IrRef exception) {
    IrGraph *graph = builder->graph;
    Scope *scope = builder->scope;
    IrPlace pending = {.base = ir_thread(graph), .offset = offsetof(Thread, exception), .type = TYPE_REFERENCE};
    ir_store(graph, pending, exception);
    leave_to_interpreter(builder, REASON_UNRESOLVED,
                         state_at(builder, scope->throw_bci, scope->body->max_locals, RESUME_THROW));
}

void dispatch_exceptions(Builder *builder) {
    IrGraph *graph = builder->graph;
    Scope *scope = builder->scope;
    const Edge *edge = merge_join(builder, &scope->throws);
    if (edge == NULL) {
        return;
    }
    restore_frame(builder, edge);
    IrRef exception = scope->values[scope->top - 1];
    const Code *code = scope->body->code;
    for (uint32_t i = 0; i < code->handler_count && !is_dead(builder); i++) {
        const ExceptionHandler *handler = &code->handlers[i];
        if (scope->throw_bci < handler->start || scope->throw_bci >= handler->end) {
            continue;
        }
        IrBlock *missed = builder->dead_block;
        scope->values[scope->top - 1] = exception;
        if (handler->catch_type != 0) {
            Class *class = peek_class(scope->method->holder, handler->catch_type);
            if (class == NULL) {
                rethrow_in_interpreter(builder, exception);
                break;
            }
            missed = path_split(
                builder, ir_test(emit_class_of(builder, exception), IR_NOT_SUBTYPE, ir_class(graph, class)), 0.3F);
            scope->values[scope->top - 1] = ir_refine(graph, exception, ir_instance_type(class), IR_NONE);
        }
        parse_goto(builder, handler->handler);
        path_resume(builder, missed);
    }
    leave_frame(builder, exception);
}
