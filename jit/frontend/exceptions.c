/* Exceptions as ordinary control flow: a throw is a jump to the type tests of its block's handlers, and from there to
 * a handler or on to the caller. Where no exception has ever come, no edge is made, and the first one deoptimises. */
#include "jit/frontend/builder.h"

#include "jit/ir/options.h"
#include "vm/exception.h"
#include "vm/load/loader.h"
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

static uint16_t allocation_flags(const Builder *builder) {
    return first_concerned(builder) != NULL ? IR_THROW_DEOPTIMIZES | IR_KEEPS_CODE : 0;
}

IrRef emit_allocating(Builder *builder, IrNode *node) {
    IrRef result = ir_emit(builder->graph, node);
    if (result == ir_ref(builder->graph, node)) {
        node->state = state_before(builder);
        node->flags |= allocation_flags(builder);
    }
    return result;
}

static bool holds_new_object(const Builder *builder) {
    for (const Scope *scope = builder->scope; scope != NULL; scope = scope->caller) {
        for (uint32_t slot = 0; slot < (scope == builder->scope ? scope->top_before : scope->top); slot++) {
            IrOperation operation = ir_value(builder->graph, scope->values[slot])->operation;
            if (operation == IR_NEW || operation == IR_NEW_ARRAY) {
                return true;
            }
        }
    }
    return false;
}

void emit_resume_point(Builder *builder) {
    const IrBlock *block = current_block(builder);
    bool begins_side = block->predecessors.count == 1 && block->first == IR_NONE && block->weight < 0.9F;
    if (begins_side && builder->optimizes && jit_pass_options.analyzes_escapes && holds_new_object(builder)) {
        IrNode *node = ir_create(builder->graph, IR_RESUME_POINT, IR_VOID, 0);
        node->state = state_before(builder);
        node->flags = allocation_flags(builder);
        ir_emit(builder->graph, node);
        builder->graph->tables->has_resume_points = true;
    }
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

static void throw_in_sight(Thread *thread, GcRef exception) {
    thread->exception = exception;
}

void build_throw(Builder *builder, IrRef exception) {
    static const IrFunction thrower = IR_FUNCTION(throw_in_sight, IR_VOID, IR_WRITES_MEMORY);
    if (!jit_pass_options.serves_debugger) {
        throw_exception(builder, exception);
    } else if (!is_dead(builder)) {
        emit_throwing(builder,
                      ir_create_c_call(builder->graph, IR_CALL_RUNTIME, &thrower,
                                       IR_ARGUMENTS(ir_thread(builder->graph), exception)),
                      state_before(builder));
        path_end(builder, ir_create(builder->graph, IR_UNREACHABLE, IR_VOID, 0));
    }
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
            Class *class = peek_class(scope->body->pool, handler->catch_type);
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

/* Null for another function, or if no such exception has been made yet. */
static Class *class_thrown_by(const IrFunction *thrower) {
    static const struct {
        void (*thrower)(void);
        const char *name;
    } known[] = {
        {(void (*)(void))throw_null_pointer, "java/lang/NullPointerException"},
        {(void (*)(void))throw_array_index, "java/lang/ArrayIndexOutOfBoundsException"},
        {(void (*)(void))throw_division_by_zero, "java/lang/ArithmeticException"},
        {(void (*)(void))throw_class_cast, "java/lang/ClassCastException"},
    };
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        if (known[i].thrower == thrower->address) {
            return loader_find_loaded(boot_loader, symbol_of(known[i].name));
        }
    }
    return NULL;
}

/* The first that may catch it: one whose class is not resolved yet may. Null if there is none in this frame. */
static const ExceptionHandler *handler_for(const Scope *scope, const Class *thrown, bool *is_certain) {
    const Code *code = scope->body->code;
    for (const ExceptionHandler *handler = code->handlers; handler < code->handlers + code->handler_count; handler++) {
        if (scope->bytecode.bci >= handler->start && scope->bytecode.bci < handler->end) {
            const Class *caught =
                handler->catch_type == 0 ? thrown : peek_class(scope->body->pool, handler->catch_type);
            if (caught == NULL || class_is_subtype(thrown, caught)) {
                *is_certain = caught != NULL;
                return handler;
            }
        }
    }
    return NULL;
}

static bool drops_exception(const Scope *scope, uint32_t bci) {
    Bytecode first = bytecode_decode(scope->body->code->bytes, bci);
    return first.opcode == OP_POP ||
           (first.opcode == OP_ASTORE && !bits_test(plan_live_locals(scope->plan, first.next_bci), first.index));
}

static void enter_handler_with_null(Builder *builder, uint32_t bci) {
    Scope *scope = builder->scope;
    uint32_t top = scope->top;
    uint32_t bottom = scope->body->max_locals;
    IrRef operand = scope->values[bottom];
    scope->values[bottom] = ir_null(builder->graph);
    scope->top = bottom + 1;
    parse_goto(builder, bci);
    scope->values[bottom] = operand;
    scope->top = top;
}

bool go_to_indifferent_handler(Builder *builder, const IrFunction *thrower) {
    Class *thrown =
        first_concerned(builder) != NULL && !jit_pass_options.serves_debugger ? class_thrown_by(thrower) : NULL;
    const Scope *catcher = thrown != NULL && class_is_initialized(thrown) ? builder->scope : NULL;
    const ExceptionHandler *handler = NULL;
    bool is_certain = false;
    while (catcher != NULL && (handler = handler_for(catcher, thrown, &is_certain)) == NULL) {
        catcher = catcher->caller;
    }
    if (!is_certain || !drops_exception(catcher, handler->handler)) {
        return false;
    }
    if (catcher == builder->scope) {
        enter_handler_with_null(builder, handler->handler);
    } else {
        /* The inlined frames unwind as usual. On the way only its class is asked for, so a blank object will do. */
        throw_exception(builder, emit_new(builder, thrown));
    }
    return true;
}
