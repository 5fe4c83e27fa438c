/* Calls: finds out as much as it can about the target, then leaves it to an intrinsic, to inlining or to a real call.
 */
#include "jit/frontend/builder.h"

#include "vm/exception.h"
#include "vm/library.h"

static void call_virtual(Builder *builder, Call call);

static IrTypeFacts result_type(const Method *method) {
    if (method->return_type != TYPE_REFERENCE || method_is_handle_primitive(method)) {
        return (IrTypeFacts){0};
    }
    DescriptorIterator each = descriptor_iterate(method->descriptor->text);
    while (descriptor_next(&each)) {
    }
    return declared_type(method->holder, each.text, each.length);
}

/* `target` is none, or the Method * to call in place of call->method. */
static void emit_call_of(Builder *builder, const Call *call, IrRef target) {
    IrGraph *graph = builder->graph;
    if (is_dead(builder)) {
        return;
    }
    IrOperation operation = target != IR_NONE ? IR_CALL_INDIRECT : call->dispatches ? IR_CALL_VIRTUAL : IR_CALL;
    IrNode *node =
        ir_create(graph, operation, ir_type_of(call->method->return_type), call->count + (target != IR_NONE));
    for (uint32_t i = 0; i < node->input_count; i++) {
        node->inputs[i] = i < call->count ? call->arguments[i] : target;
    }
    node->method = call->method;
    ir_mention_class(graph, call->method->holder);
    ir_set_type(node, result_type(call->method));
    IrRef result = emit_throwing(builder, node, state_after(builder));
    merge_add_value(builder, call->results, node->type == IR_VOID ? IR_NONE : result);
}

void emit_call(Builder *builder, const Call *call) {
    emit_call_of(builder, call, IR_NONE);
}

/* A copy of the call that may have a receiver of its own. */
static Call with_receiver(Builder *builder, Call call, IrRef receiver) {
    if (receiver != call.arguments[0]) {
        call.arguments = arena_copy(&builder->graph->arena, call.arguments, call.count * sizeof(IrRef));
        call.arguments[0] = receiver;
    }
    return call;
}

static void check_required_interface(Builder *builder, const Call *call) {
    static const IrFunction thrower = IR_FUNCTION(throw_not_implementing, IR_VOID, IR_WRITES_MEMORY);
    IrGraph *graph = builder->graph;
    if (call->required_interface != NULL) {
        IrRef actual = emit_class_of(builder, call->arguments[0]);
        IrRef required = ir_class(graph, call->required_interface);
        check(builder, ir_test(actual, IR_SUBTYPE, required), IR_VOID, REASON_CAST_CHECK, &thrower,
              IR_ARGUMENTS(ir_thread(graph), actual, required));
    }
}

/* A field that the method-handle machinery has set before the object can be used. */
static IrRef read_linkage(Builder *builder, IrRef object, uint32_t offset, BasicType type) {
    IrGraph *graph = builder->graph;
    if (ir_is_object(graph, object)) {
        return ir_peek(graph, object, offset, type);
    }
    return ir_load(graph, (IrPlace){.base = object, .offset = (int32_t)offset, .type = type, .alias = ALIAS_ANY});
}

static Method *select_from_tables(Method *resolved, Class *receiver) {
    return method_try_select(resolved, receiver);
}

static void call_direct(Builder *builder, Call call);

/* With a constant handle or member the primitive vanishes; otherwise it becomes a call through a Method *. */
static void call_handle_primitive(Builder *builder, Call primitive) {
    static const IrFunction select = IR_FUNCTION(select_from_tables, IR_LONG, IR_READS_MEMORY);
    IrGraph *graph = builder->graph;
    MethodKind kind = primitive.method->kind;
    Call call = primitive;
    if (method_kind_has_receiver(kind)) {
        call = with_receiver(builder, call, check_not_null(builder, call.arguments[0]));
    }
    IrRef member = IR_NONE;
    if (kind == METHOD_INVOKE_BASIC) {
        IrRef form = read_linkage(builder, call.arguments[0], library.handle_form, TYPE_REFERENCE);
        member = read_linkage(builder, form, library.form_entry, TYPE_REFERENCE);
    } else {
        member = call.arguments[--call.count];
    }
    member = check_not_null(builder, member);
    IrRef target = read_linkage(builder, member, library_target_offset(kind), TYPE_LONG);
    bool dispatches = kind == METHOD_LINK_TO_VIRTUAL || kind == METHOD_LINK_TO_INTERFACE;
    int64_t constant = 0;
    if (ir_is_object(graph, member) && ir_is_constant(graph, target, &constant) && constant != 0) {
        call.method = (Method *)constant;
        /* The library may replace a handle's form, or the form's code. Then nothing else leads to this class. */
        ir_keep_class(graph, member, call.method->holder);
        call.has_type_profile = false;
        call.dispatches = dispatches && call.method->dispatch_index != METHOD_NO_INDEX;
        (call.dispatches ? call_virtual : call_direct)(builder, call);
        return;
    }
    if (dispatches) {
        IrRef class = emit_class_of(builder, call.arguments[0]);
        target = ir_emit(graph, ir_create_c_call(graph, IR_CALL_LEAF, &select, IR_ARGUMENTS(target, class)));
        IrBlock *selected = path_split(builder, ir_test(target, IR_NOT_EQUAL, ir_long(graph, 0)), 1 - RARELY);
        emit_call(builder, &primitive);
        path_resume(builder, selected);
    }
    emit_call_of(builder, &call, target);
}

static void call_direct(Builder *builder, Call call) {
    check_required_interface(builder, &call);
    call.required_interface = NULL;
    call.dispatches = false;
    if (is_dead(builder)) {
        return;
    }
    if (method_is_handle_primitive(call.method)) {
        call_handle_primitive(builder, call);
    } else if (!try_intrinsic(builder, &call) && !try_inlining(builder, &call)) {
        emit_call(builder, &call);
    }
}

/* The only method that the loaded classes allow, or null. */
static Method *only_target(Builder *builder, Method *resolved, const IrNode *receiver) {
    IrGraph *graph = builder->graph;
    Class *class = receiver->known_class;
    if (class != NULL && (receiver->flags & IR_EXACT_CLASS || class_is_array(class))) {
        return select_for(resolved, class);
    }
    if (class == NULL || class_is_interface(class) || !class_is_subtype(class, resolved->holder)) {
        class = resolved->holder;
    }
    Method *method = class_is_interface(class) ? NULL : select_for(resolved, class);
    if (method == NULL) {
        return NULL;
    }
    if (!class_is_interface(method->holder) && !method->is_overridden) {
        if (!(method->access_flags & ACC_FINAL)) {
            ir_assume(graph, (IrAssumption){ASSUME_NOT_OVERRIDDEN, method, NULL});
        }
        return method;
    }
    if (class->has_subclasses) {
        return NULL;
    }
    ir_assume(graph, (IrAssumption){ASSUME_NO_SUBCLASSES, NULL, class});
    return method;
}

/* Whether the receiver's vtable has `target` where the call looks. The load must stay behind the receiver's casts. */
static IrTest selects(Builder *builder, const Call *call, Method *target) {
    IrGraph *graph = builder->graph;
    size_t entry = offsetof(Class, dispatch) + (size_t)call->method->dispatch_index * sizeof(Method *);
    IrPlace place = ir_metadata_place(emit_class_of(builder, call->arguments[0]), entry, TYPE_LONG);
    place.flags = call->method->holder == library.object ? 0 : IR_ORDERED;
    ir_mention_class(graph, target->holder);
    return ir_test(ir_load(graph, place), IR_EQUAL, ir_address(graph, target));
}

/* A native method is slow to call, so receivers that inherit one that has an intrinsic get that in line. */
static void call_inherited_intrinsic(Builder *builder, Call call) {
    IrBlock *overridden = path_split(builder, ir_negate(selects(builder, &call, call.method)), 0.7F);
    call_direct(builder, call);
    path_resume(builder, overridden);
}

/* A class's table is quicker to search than an interface's. */
static Call through_class(const Builder *builder, Call call) {
    Class *class = ir_node(builder->graph, call.arguments[0])->known_class;
    if (class_is_interface(call.method->holder) && class != NULL && !class_is_interface(class)) {
        Method *method = select_for(call.method, class);
        if (method != NULL && !class_is_interface(method->holder) && method->dispatch_index != METHOD_NO_INDEX) {
            call.method = method;
        }
    }
    return call;
}

static void call_dispatching(Builder *builder, Call call) {
    if (call.has_type_profile) {
        profile_receiver(builder, call.arguments[0]);
    }
    if (call.required_interface != call.method->holder) {
        check_required_interface(builder, &call);
    }
    call = through_class(builder, call);
    if (call.method->intrinsic != 0 && call.method->kind != METHOD_BYTECODE &&
        !class_is_interface(call.method->holder) && !is_dead(builder)) {
        call_inherited_intrinsic(builder, call);
    }
    emit_call(builder, &call);
}

static void call_as_guessed(Builder *builder, Call call, const Guess *guess) {
    IrTypeFacts facts =
        guess->class != NULL ? (IrTypeFacts){guess->class, true, true} : ir_instance_type(guess->target->holder);
    IrRef receiver = ir_sharpen(builder->graph, call.arguments[0]); /* which gives up after a short search */
    facts.is_not_null = true;
    call.method = guess->target;
    call.share *= guess->share;
    call_direct(builder, with_receiver(builder, call, ir_refine(builder->graph, receiver, facts, IR_NONE)));
}

static void call_by_guesses(Builder *builder, Call call, const Guesses *guesses) {
    float rest = 1;
    if (!guesses->are_complete) {
        sample_receiver(builder, &call);
    }
    for (uint32_t i = 0; i < guesses->count; i++) {
        const Guess *guess = &guesses->items[i];
        IrTest test = guess->class == NULL ? selects(builder, &call, guess->target)
                                           : ir_test(emit_class_of(builder, call.arguments[0]), IR_EQUAL,
                                                     ir_class(builder->graph, guess->class));
        IrBlock *other = builder->dead_block;
        if (guesses->are_complete && i == guesses->count - 1) {
            guard(builder, test, IR_VOID, REASON_TYPE_PROFILE);
        } else {
            other = path_split(builder, ir_negate(test), MAX(1 - guess->share / MAX(rest, guess->share), 0.01F));
        }
        emit_resume_point(builder);
        call_as_guessed(builder, call, guess);
        path_resume(builder, other);
        emit_resume_point(builder);
        rest -= guess->share;
    }
    call_dispatching(builder, call);
}

/* While one class and its subclasses are all that implement an interface, its calls are calls on that class. */
static bool call_by_implementor(Builder *builder, Call call) {
    IrGraph *graph = builder->graph;
    Class *interface = call.required_interface != NULL ? call.required_interface : call.method->holder;
    Class *implementor = class_is_interface(interface) ? interface->implementor : NULL;
    const Class *known = ir_node(graph, call.arguments[0])->known_class;
    if (implementor == NULL || implementor == interface || (known != NULL && !class_is_interface(known)) ||
        !may_speculate(builder, REASON_TYPE_PROFILE) || !may_guess_class(builder, implementor)) {
        return false;
    }
    IrTest test = ir_test(emit_class_of(builder, call.arguments[0]), IR_SUBTYPE, ir_class(graph, implementor));
    IrRef proof = guard(builder, test, IR_VOID, REASON_TYPE_PROFILE);
    if (!is_dead(builder)) {
        call.required_interface = NULL;
        call_virtual(builder, with_receiver(builder, call,
                                            ir_refine(graph, call.arguments[0], ir_instance_type(implementor), proof)));
    }
    return true;
}

static void call_virtual(Builder *builder, Call call) {
    if (is_dead(builder)) {
        return;
    }
    call = with_receiver(builder, call, ir_sharpen(builder->graph, call.arguments[0]));
    Method *target = only_target(builder, call.method, ir_node(builder->graph, call.arguments[0]));
    if (target != NULL) {
        call.method = target;
        call_direct(builder, call);
        return;
    }
    Guesses guesses = guess_receivers(builder, &call);
    if (guesses.are_complete || !call_by_implementor(builder, call)) {
        call_by_guesses(builder, call, &guesses);
    }
}

static void pop_arguments(Builder *builder, Call *call, const CallTarget *target) {
    Scope *scope = builder->scope;
    uint32_t slots = target->method->argument_slots - (target->appendix != NULL);
    call->arguments = ARENA_NEW(&builder->graph->arena, IrRef, slots + 1);
    scope->top -= slots;
    for (uint32_t slot = scope->top; slot < scope->top + slots; slot++) {
        if (scope->values[slot] != IR_NONE) {
            call->arguments[call->count++] = scope->values[slot];
        }
    }
    if (target->appendix != NULL) {
        call->arguments[call->count++] = ir_root_constant(builder->graph, scope->method->holder, target->appendix);
    }
}

void build_invoke(Builder *builder, const Bytecode *bytecode) {
    CallTarget target;
    if (!peek_call(builder->scope->method, bytecode->bci, &target)) {
        leave_to_interpreter(builder, REASON_UNRESOLVED, IR_NONE);
        return;
    }
    Merge results = {0};
    Call call = {.method = target.method,
                 .dispatches = target.dispatches,
                 .has_type_profile = true,
                 .required_interface = target.required_interface,
                 .share = 1,
                 .results = &results};
    profile_count(builder, PROFILE_COUNT);
    pop_arguments(builder, &call, &target);
    if (target.checks_receiver) {
        call.arguments[0] = check_not_null(builder, call.arguments[0]);
    } else if (bytecode->opcode == OP_INVOKESTATIC) {
        check_initialized(builder, target.method->holder);
    }
    (call.dispatches ? call_virtual : call_direct)(builder, call);
    push_merged(builder, &results);
}
