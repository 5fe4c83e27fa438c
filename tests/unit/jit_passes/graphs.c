/* The graphs that the tests of passes start from. */
#include "tests/unit/jit_passes/graphs.h"

#include "jit/ir/print.h"
#include "jit/ir/verify.h"

IrGraph *graph;
Class *shape, *circle, *stranger;

static Method method;
static uint32_t parameter_count;

static Class *make_class(const char *name, Class *super) {
    static Class classes[3];
    static uint32_t count;
    Class *class = &classes[count++ % COUNT_OF(classes)];
    if (super != NULL) {
        *class = *super;
        class->super = super;
        class->depth++;
    }
    class->name = symbol_of(name);
    class->primitive_type = TYPE_REFERENCE;
    class->layout.size = gc_config.header_size + 4 * 8;
    class->display[class->depth] = class_word(class);
    return class;
}

void begin_graph(uint32_t barriers) {
    gc_config.barriers = barriers;
    shape = make_class("Shape", NULL);
    circle = make_class("Circle", shape);
    stranger = make_class("Stranger", NULL);
    method.name = symbol_of("test");
    method.holder = shape;
    parameter_count = 0;
    graph =
        ir_graph_create(&(JitRequest){.method = &method, .entry_bci = JIT_METHOD_ENTRY, .level = JIT_LEVEL_OPTIMIZING});
}

IrRef parameter(IrType type) {
    IrNode *node = ir_create(graph, IR_PARAMETER, type, 0);
    node->parameter.position = parameter_count++;
    return ir_emit(graph, node);
}

IrRef non_null_parameter(void) {
    IrRef object = parameter(IR_REFERENCE);
    ir_node(graph, object)->flags = IR_NOT_NULL;
    return object;
}

IrRef state_of(const IrRef *locals) {
    static const IrFrame frame = {&method, 0, 0};
    uint32_t count = 0;
    while (locals[count] != IR_NONE) {
        count++;
    }
    IrNode *state = ir_create(graph, IR_STATE, IR_VOID, IR_STATE_LOCALS + count);
    state->frame = &frame;
    for (uint32_t i = 0; i < count; i++) {
        state->inputs[IR_STATE_LOCALS + i] = locals[i];
    }
    return ir_ref(graph, state);
}

static IrRef empty_state(void) {
    return state_of(IR_ARGUMENTS(IR_NONE));
}

IrRef emit_guard(IrTest test, IrType type, IrReason reason) {
    IrNode *guard = ir_create(graph, IR_GUARD, type, 2);
    ir_set_test(graph, guard, test);
    guard->flags = type == IR_REFERENCE ? IR_NOT_NULL : 0;
    guard->reason = reason;
    guard->state = empty_state();
    return ir_emit(graph, guard);
}

IrRef checked_not_null(IrRef object) {
    return emit_guard(ir_test(object, IR_NOT_EQUAL, ir_null(graph)), IR_REFERENCE, REASON_NULL_CHECK);
}

IrPlace element(IrRef array, IrRef index, BasicType type) {
    IrRef length = ir_unary(graph, IR_ARRAY_LENGTH, IR_INT, array);
    return ir_element_place(array, emit_guard(ir_test(index, IR_BELOW, length), IR_INT, REASON_RANGE_CHECK), type);
}

IrPlace field(IrRef object, uint32_t number, BasicType type) {
    return (IrPlace){.base = object,
                     .offset = (int32_t)(gc_config.header_size + 8 * number),
                     .type = type,
                     .alias = ALIAS_FIRST_FIELD + number};
}

IrRef allocate(void) {
    IrNode *node = ir_create(graph, IR_NEW, IR_REFERENCE, 0);
    node->class = shape;
    node->state = empty_state();
    ir_set_type(node, (IrTypeFacts){shape, true, true});
    return ir_emit(graph, node);
}

IrNode *emit(IrOperation operation, IrRef input) {
    IrNode *node = ir_create(graph, operation, IR_VOID, input != IR_NONE);
    if (input != IR_NONE) {
        node->inputs[0] = input;
    }
    node->state = ir_has(node, IR_SAFEPOINT) || operation == IR_LOOP_ENTRY ? empty_state() : IR_NONE;
    ir_emit(graph, node);
    return node;
}

void call_out(IrRef argument) {
    emit(IR_CALL, argument)->method = &method;
}

IrBlock *branch(IrTest test, float chance) {
    IrBlock *from = graph->tables->block;
    IrNode *node = ir_create(graph, IR_BRANCH, IR_VOID, 2);
    ir_set_test(graph, node, test);
    ir_emit(graph, node);
    for (uint32_t side = 0; side < 2; side++) {
        ir_connect(graph, from, ir_block_create(graph));
        from->successors.items[side]->weight = side == 0 ? chance : 1 - chance;
    }
    ir_cursor_at_end(graph, from->successors.items[0]);
    return from->successors.items[1];
}

IrRef join(IrBlock *other, IrRef value, IrRef other_value) {
    IrBlock *block = ir_block_create(graph);
    ir_jump(graph, graph->tables->block, block);
    ir_jump(graph, other, block);
    ir_cursor_at_end(graph, block);
    if (value == IR_NONE) {
        return IR_NONE;
    }
    IrNode *phi = ir_create_phi(graph, block, ir_node(graph, value)->type, 2);
    phi->inputs[0] = value;
    phi->inputs[1] = other_value;
    return ir_ref(graph, phi);
}

TestLoop begin_loop(IrRef first, IrRef limit) {
    TestLoop loop = {.header = ir_block_create(graph)};
    loop.header->is_loop_header = true;
    emit(IR_LOOP_ENTRY, IR_NONE);
    ir_jump(graph, graph->tables->block, loop.header);
    ir_cursor_at_end(graph, loop.header);
    IrNode *counter = ir_create_phi(graph, loop.header, IR_INT, 2);
    counter->inputs[IR_PREHEADER] = first;
    loop.counter = ir_ref(graph, counter);
    loop.exit = branch(ir_test(loop.counter, IR_LESS, limit), 0.99F);
    return loop;
}

void end_loop(TestLoop loop, int32_t step) {
    ir_node(graph, loop.counter)->inputs[IR_LATCH] = ir_binary_with(graph, IR_ADD, loop.counter, step);
    emit(IR_POLL, IR_NONE);
    ir_jump(graph, graph->tables->block, loop.header);
    ir_cursor_at_end(graph, loop.exit);
}

void finish_graph(IrRef result) {
    emit(IR_RETURN, result);
    ir_analyze_control(graph);
    ck_assert_pstr_eq(ir_check_structure(graph), NULL);
}

const char *graph_text(void) {
    ck_assert_pstr_eq(ir_check_structure(graph), NULL);
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    ir_print_as(graph, file, IR_PRINT_BRIEF);
    fclose(file);
    const char *kept = arena_copy(&graph->arena, text, size + 1);
    free(text);
    return kept;
}

void expect_text(const char *actual, const char *expected) {
    ck_assert_msg(__builtin_strcmp(actual, expected) == 0, "the graph is\n%s", actual);
}
