/* Parses a method's blocks in reverse postorder, each once all of its forward edges have arrived.
 *
 * An edge closes a loop only if the loop's header dominates it. Any other backward edge waits for a further pass, which
 * parses the blocks again as new ones. So code that enters a loop in the middle, as on-stack replacement does, still
 * gives a reducible graph. */
#include "jit/frontend/frontend.h"

#include "jit/frontend/builder.h"
#include "jit/ir/control.h"

#include <string.h>

/* A profile is believed after so many calls, or so many runs of one of its branches. */
enum { MATURE_INVOCATIONS = 20, MATURE_BRANCH_COUNT = 1000 };

/* Each pass gives one level of nested loops a single entry. Loops that do not nest may never get there. */
enum { MOST_PASSES = 8 };

void park_frame(Builder *builder, Merge *merge, const uint64_t *live) {
    const Scope *scope = builder->scope;
    Edge *edge = merge_add(builder, merge, scope->top);
    for (uint32_t slot = 0; slot < scope->top; slot++) {
        edge->values[slot] = slot >= scope->body->max_locals || bits_test(live, slot) ? scope->values[slot] : IR_NONE;
    }
    edge->locks = scope->locks;
}

void restore_frame(Builder *builder, const Edge *edge) {
    Scope *scope = builder->scope;
    memcpy(scope->values, edge->values, edge->count * sizeof(IrRef));
    scope->top = edge->count;
    scope->locks = edge->locks;
}

void parse_goto(Builder *builder, uint32_t bci) {
    Scope *scope = builder->scope;
    const Flow *flow = scope->plan->flow;
    if (is_dead(builder)) {
        return;
    }
    /* Each path returns its own value, so that the caller can branch on it at once. */
    if (flow->code->bytes[bci] == OP_IRETURN && scope->caller != NULL && scope->locked == IR_NONE) {
        parse_return(builder, scope->values[scope->top - 1]);
        return;
    }
    uint32_t number = flow->block_at[bci];
    OpenLoop *loop = scope->loops == NULL ? NULL : &scope->loops[number];
    if (loop != NULL && loop->header != NULL && ir_dominates(loop->header, current_block(builder))) {
        park_frame(builder, &loop->back_edges, flow->blocks[number].live_in);
        return;
    }
    scope->waiting_blocks += scope->arrivals[number].first == NULL;
    park_frame(builder, &scope->arrivals[number], flow->blocks[number].live_in);
}

static bool may_set_final_fields(const Method *method) {
    bool has_final = false;
    for (uint32_t i = 0; i < method->holder->field_count; i++) {
        has_final |= (method->holder->fields[i].access_flags & (ACC_FINAL | ACC_STATIC)) == ACC_FINAL;
    }
    return has_final && method->name == SYMBOL("<init>");
}

void parse_return(Builder *builder, IrRef value) {
    IrGraph *graph = builder->graph;
    Scope *scope = builder->scope;
    graph->tables->has_unpaired_locks |= scope->locks != NULL;
    if (value != IR_NONE) {
        value = ir_narrow(graph, value, scope->method->return_type);
    }
    if (jit_pass_options.fences_constructors && may_set_final_fields(scope->method)) {
        emit_fence(builder, IR_FENCE_PUBLISH);
    }
    if (scope->locked != IR_NONE) {
        emit_monitor(builder, IR_MONITOR_EXIT, scope->locked, IR_NONE);
    }
    if (scope->returns != NULL) {
        merge_add_value(builder, scope->returns, value);
        return;
    }
    IrNode *node = ir_create(graph, IR_RETURN, IR_VOID, value != IR_NONE);
    if (value != IR_NONE) {
        node->inputs[0] = value;
    }
    path_end(builder, node);
}

static void emit_with_state(Builder *builder, IrOperation operation, uint32_t bci) {
    IrNode *node = ir_create(builder->graph, operation, IR_VOID, 0);
    node->state = state_at(builder, bci, builder->scope->top, RESUME_AT);
    ir_emit(builder->graph, node);
}

/* Only what the loop may assign gets a phi, so all else keeps what is known of it. */
static void open_loop(Builder *builder, uint32_t number) {
    IrGraph *graph = builder->graph;
    Scope *scope = builder->scope;
    OpenLoop *loop = &scope->loops[number];
    if (builder->optimizes) {
        emit_with_state(builder, IR_LOOP_ENTRY, scope->block->start);
    }
    loop->header = ir_block_create(graph);
    loop->header->is_loop_header = true;
    ir_jump(graph, current_block(builder), loop->header);
    ir_walk_enter(graph, loop->header, ALL_ALIASES);

    Edge *phis = arena_allocate(&graph->arena, sizeof(Edge) + scope->top * sizeof(IrRef));
    phis->count = scope->top;
    phis->locks = scope->locks;
    loop->phis = phis;
    for (uint32_t slot = scope->top; slot-- > 0;) {
        IrRef value = scope->values[slot];
        if (value != IR_NONE &&
            (slot >= scope->body->max_locals || bits_test(scope->plan->loops[number].assigned, slot))) {
            IrNode *phi = ir_create_phi(graph, loop->header, ir_node(graph, value)->type, 2);
            phi->inputs[IR_PREHEADER] = value;
            phi->input_count = 1;
            scope->values[slot] = phis->values[slot] = ir_ref(graph, phi);
        }
    }
}

static void close_loop(Builder *builder, uint32_t number) {
    IrGraph *graph = builder->graph;
    Scope *scope = builder->scope;
    OpenLoop *loop = &scope->loops[number];
    IrBlock *header = loop->header;
    loop->header = NULL;
    const Edge *back = merge_join(builder, &loop->back_edges);
    if (back == NULL) {
        header->is_loop_header = false;
        return;
    }
    if (back->count != loop->phis->count || (loop->phis->locks != NULL && back->locks != loop->phis->locks)) {
        ir_fail(graph, "a loop changes the operand stack or the monitors");
    }
    graph->tables->has_unpaired_locks |= back->locks != loop->phis->locks;
    restore_frame(builder, back);
    emit_with_state(builder, IR_POLL, scope->plan->flow->blocks[number].start);
    ir_jump(graph, current_block(builder), header);
    path_resume(builder, builder->dead_block);
    for (uint32_t slot = 0; slot < back->count; slot++) {
        IrNode *phi = ir_node(graph, loop->phis->values[slot]);
        if (phi->operation == IR_PHI) {
            if (ir_node(graph, back->values[slot])->type != phi->type) {
                ir_fail(graph, "a loop changes the type of a live local");
            }
            phi->inputs[phi->input_count++] = back->values[slot];
        }
    }
}

void parse_instruction(Builder *builder, uint32_t bci) {
    Scope *scope = builder->scope;
    Bytecode bytecode = bytecode_decode(scope->body->code->bytes, bci);
    scope->bytecode = bytecode;
    scope->top_before = scope->top;
    scope->state_before = IR_NONE;
    emit_resume_point(builder);
    build_instruction(builder, &bytecode);
}

static void parse_block(Builder *builder, uint32_t number) {
    Scope *scope = builder->scope;
    const FlowBlock *block = scope->block = &scope->plan->flow->blocks[number];
    scope->waiting_blocks--;
    restore_frame(builder, merge_join(builder, &scope->arrivals[number]));
    if (block->is_loop_header) {
        open_loop(builder, number);
    }
    for (uint32_t bci = block->start; bci < block->end && !is_dead(builder); bci = scope->bytecode.next_bci) {
        parse_instruction(builder, bci);
    }
    parse_goto(builder, block->end);
    dispatch_exceptions(builder);
}

/* One pass over a set of blocks, or over all if that is null. */
static void parse_pass(Builder *builder, const uint64_t *region) {
    Scope *scope = builder->scope;
    const Flow *flow = scope->plan->flow;
    for (uint32_t position = 0; position < flow->order_count && scope->waiting_blocks > 0; position++) {
        uint32_t number = flow->order[position];
        if (scope->arrivals[number].first != NULL && (region == NULL || bits_test(region, number))) {
            parse_block(builder, number);
        }
    }
    for (uint32_t number = 0; number < flow->block_count && scope->loops != NULL; number++) {
        if (scope->loops[number].header != NULL) {
            close_loop(builder, number);
        }
    }
}

static void lock_method(Builder *builder) {
    Scope *scope = builder->scope;
    scope->locked =
        method_is_static(scope->method) ? ir_mirror_constant(builder->graph, scope->method->holder) : scope->values[0];
    if (scope->locked == IR_NONE) {
        ir_fail(builder->graph, "the heap is full");
    }
    emit_monitor(builder, IR_MONITOR_ENTER, scope->locked, state_at(builder, 0, scope->top, RESUME_AT));
}

/* Returns the exception that leaves the method, with the cursor on its path. */
static IrRef parse_method(Builder *builder, int32_t entry_bci) {
    Scope *scope = builder->scope;
    const Flow *flow = scope->plan->flow;
    if (entry_bci == JIT_METHOD_ENTRY && scope->method->access_flags & ACC_SYNCHRONIZED) {
        lock_method(builder);
    }
    if (entry_bci == JIT_METHOD_ENTRY) {
        profile_invocation(builder);
    }
    parse_goto(builder, MAX(entry_bci, 0));

    /* The loops around a loop entry are finished from the inside out, so that what follows them is parsed once. */
    for (uint32_t position = flow->order_count; position-- > 0 && entry_bci > 0 && scope->loops != NULL;) {
        const uint64_t *loop = scope->plan->loops[flow->order[position]].blocks;
        if (loop != NULL && bits_test(loop, flow->block_at[entry_bci])) {
            parse_pass(builder, loop);
        }
    }
    for (uint32_t passes = 0; scope->waiting_blocks > 0; passes++) {
        if (passes == MOST_PASSES) {
            ir_fail(builder->graph, "its loops lead into one another");
        }
        parse_pass(builder, NULL);
    }
    const Edge *unwind = merge_join(builder, &scope->unwinds);
    if (unwind != NULL && scope->locked != IR_NONE) {
        emit_monitor(builder, IR_MONITOR_EXIT, scope->locked, IR_NONE);
    }
    return unwind == NULL ? IR_NONE : unwind->values[0];
}

static bool has_mature_profile(const MethodBody *body, const Plan *plan) {
    bool is_mature = body->invocations >= MATURE_INVOCATIONS;
    for (uint32_t number = 0; number < plan->flow->block_count && plan->loops != NULL && !is_mature; number++) {
        uint32_t bci = plan->flow->blocks[number].last;
        uint32_t flags = opcodes[body->code->bytes[bci]].flags;
        is_mature =
            (flags & (BYTECODE_BRANCHES | BYTECODE_STOPS)) == BYTECODE_BRANCHES &&
            MAX(body->profile[bci + PROFILE_TAKEN], body->profile[bci + PROFILE_NOT_TAKEN]) >= MATURE_BRANCH_COUNT;
    }
    return is_mature;
}

static void enter_scope(Builder *builder, Scope *scope, Method *method) {
    IrGraph *graph = builder->graph;
    MethodBody *body = method_body(method);
    Plan *plan = plan_of(graph, method);
    ir_mention_class(graph, method->holder);
    *scope = (Scope){
        .caller = builder->scope,
        .method = method,
        .body = body,
        .plan = plan,
        .frequency = 1,
        .is_scoped = method->flags & METHOD_IS_SCOPED || (builder->scope != NULL && builder->scope->is_scoped),
        .is_profiled = jit_pass_options.speculates && has_mature_profile(body, plan),
        .values = ARENA_NEW(&graph->arena, IrRef, body->max_locals + body->max_stack + 2),
        .top = body->max_locals,
        .block = &plan->flow->blocks[0],
        .arrivals = ARENA_NEW(&graph->arena, Merge, plan->flow->block_count),
        .loops = plan->loops == NULL ? NULL : ARENA_NEW(&graph->arena, OpenLoop, plan->flow->block_count),
    };
    builder->scope = scope;
}

void parse_inlined(Builder *builder, const Call *call, float frequency) {
    Scope scope;
    enter_scope(builder, &scope, call->method);
    bool is_glue = call->method->flags & (METHOD_IS_LAMBDA_FORM | METHOD_FORCE_INLINE);
    scope.inline_depth = scope.caller->inline_depth + !is_glue;
    scope.frequency = frequency;
    scope.returns = call->results;
    scope.top = 0;
    for (uint32_t i = 0; i < call->count; i++) {
        push(builder, call->arguments[i]);
    }
    scope.top = scope.body->max_locals;
    builder->graph->inlined_bytes += scope.body->code->length;

    IrRef exception = parse_method(builder, JIT_METHOD_ENTRY);
    builder->scope = scope.caller;
    if (exception != IR_NONE) {
        throw_exception(builder, exception);
    }
}

static void add_parameter(Builder *builder, uint32_t position, uint32_t slot, BasicType type, IrTypeFacts facts) {
    IrNode *node = ir_create(builder->graph, IR_PARAMETER, ir_type_of(type), 0);
    node->parameter.position = position;
    node->parameter.slot = slot;
    ir_set_type(node, facts);
    builder->scope->values[slot] = ir_emit(builder->graph, node);
}

static IrTypeFacts receiver_type(const Method *method) {
    IrTypeFacts facts = ir_instance_type(class_is_interface(method->holder) ? NULL : method->holder);
    facts.is_not_null = true;
    return facts;
}

static void add_arguments(Builder *builder) {
    const Method *method = builder->scope->method;
    uint32_t position = 0;
    uint32_t slot = 0;
    if (!method_is_static(method)) {
        add_parameter(builder, position++, slot++, TYPE_REFERENCE, receiver_type(method));
    }
    for (DescriptorIterator each = descriptor_iterate(method->descriptor->text); descriptor_next(&each);) {
        add_parameter(builder, position++, slot, each.type, declared_type(method->holder, each.text, each.length));
        slot += basic_types[each.type].slots;
    }
}

static void add_live_locals(Builder *builder, uint32_t bci) {
    Scope *scope = builder->scope;
    const Flow *flow = scope->plan->flow;
    uint32_t number = flow->block_at[bci];
    if (flow->blocks[number].start != bci) {
        ir_fail(builder->graph, "the loop entry starts no block");
    }
    for (uint32_t local = 0, position = 0; local < scope->body->max_locals; local++) {
        if (bits_test(flow->blocks[number].live_in, local)) {
            BasicType type = plan_local_type(builder->graph, scope->plan, number, local);
            if (type != TYPE_VOID) {
                add_parameter(builder, position++, local, type, (IrTypeFacts){0});
            }
        }
    }
}

void build_graph(IrGraph *graph) {
    Builder builder = {graph, NULL, ir_block_create(graph), graph->request.level == JIT_LEVEL_OPTIMIZING};
    ir_walk_begin(graph);
    builder.dead_block->is_dead = true;
    ir_walk_enter(graph, builder.dead_block, 0);
    ir_walk_enter(graph, graph->entry, 0);

    Scope root;
    enter_scope(&builder, &root, graph->request.method);
    if (graph->request.entry_bci == JIT_METHOD_ENTRY) {
        add_arguments(&builder);
    } else {
        root.is_profiled = jit_pass_options.speculates;
        add_live_locals(&builder, (uint32_t)graph->request.entry_bci);
    }
    IrRef exception = parse_method(&builder, graph->request.entry_bci);
    if (exception != IR_NONE) {
        IrNode *unwind = ir_create(graph, IR_UNWIND, IR_VOID, 1);
        unwind->inputs[0] = exception;
        path_end(&builder, unwind);
    }
    ir_walk_end(graph);
}
