/* Intrinsics of arithmetic, bits and boxes. */
#include "base/os.h"
#include "jit/frontend/intrinsics/builders.h"
#include "jit/target.h"
#include "vm/elementary.h"

static IrType result_type(const Expansion *expansion) {
    return ir_type_of(expansion->call->method->return_type);
}

static bool emit_on_arguments(Expansion *expansion, IrOperation operation, uint8_t detail) {
    if (operation >= IR_COUNT_ONES && !jit_machine_supports(operation)) {
        return false;
    }
    IrNode *node = ir_create(expansion->graph, operation, result_type(expansion), expansion->call->count);
    for (uint32_t i = 0; i < node->input_count; i++) {
        node->inputs[i] = expansion->arguments[i];
    }
    node->detail = detail;
    expansion->result = ir_emit(expansion->graph, node);
    return true;
}

bool intrinsic_operation(Expansion *expansion) {
    return emit_on_arguments(expansion, expansion->detail, 0);
}

bool intrinsic_round(Expansion *expansion) {
    return emit_on_arguments(expansion, IR_ROUND, (uint8_t)expansion->detail);
}

bool intrinsic_rotate_right(Expansion *expansion) {
    IrRef count = ir_unary(expansion->graph, IR_NEGATE, IR_INT, expansion->arguments[1]);
    expansion->result = ir_binary(expansion->graph, IR_ROTATE_LEFT, expansion->arguments[0], count);
    return true;
}

bool intrinsic_absolute(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    IrType type = result_type(expansion);
    IrRef value = expansion->arguments[0];
    if (ir_is_floating_type(type)) {
        return emit_on_arguments(expansion, IR_ABSOLUTE, 0);
    }
    IrTest is_negative = ir_test(value, IR_LESS, ir_constant(graph, type, 0));
    expansion->result = ir_select(graph, is_negative, ir_unary(graph, IR_NEGATE, type, value), value);
    return true;
}

/* Every caller shares the method's own profile, so its branch would be laid out for none of them. */
bool intrinsic_extreme(Expansion *expansion) {
    const IrRef *arguments = expansion->arguments;
    if (ir_is_floating_type(result_type(expansion))) {
        return emit_on_arguments(expansion, expansion->detail == IR_LESS ? IR_MINIMUM : IR_MAXIMUM, 0);
    }
    expansion->result =
        ir_select(expansion->graph, ir_test(arguments[0], expansion->detail, arguments[1]), arguments[0], arguments[1]);
    return true;
}

bool intrinsic_multiply_exactly(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    IrRef high = ir_binary(graph, IR_MULTIPLY_HIGH, expansion->arguments[0], expansion->arguments[1]);
    expansion->result = ir_binary(graph, IR_MULTIPLY, expansion->arguments[0], expansion->arguments[1]);
    intrinsic_require(expansion, ir_test(high, IR_EQUAL, ir_binary_with(graph, IR_SHIFT_RIGHT, expansion->result, 63)));
    return true;
}

static int64_t wall_millis(void) {
    return os_wall_nanos() / 1000000;
}

bool intrinsic_function(Expansion *expansion) {
    static const IrFunction functions[] = {
        IR_FUNCTION(java_sin, IR_DOUBLE, IR_TOUCHES_NOTHING),   IR_FUNCTION(java_cos, IR_DOUBLE, IR_TOUCHES_NOTHING),
        IR_FUNCTION(java_tan, IR_DOUBLE, IR_TOUCHES_NOTHING),   IR_FUNCTION(java_log, IR_DOUBLE, IR_TOUCHES_NOTHING),
        IR_FUNCTION(java_log10, IR_DOUBLE, IR_TOUCHES_NOTHING), IR_FUNCTION(java_exp, IR_DOUBLE, IR_TOUCHES_NOTHING),
        IR_FUNCTION(java_pow, IR_DOUBLE, IR_TOUCHES_NOTHING),   IR_FUNCTION(os_nanos, IR_LONG, IR_READS_MEMORY),
        IR_FUNCTION(wall_millis, IR_LONG, IR_READS_MEMORY),
    };
    IrGraph *graph = expansion->graph;
    IrRef arguments[3] = {0};
    for (uint32_t i = 0; i < expansion->call->count; i++) {
        arguments[i] = expansion->arguments[i];
    }
    bool is_square = arguments[1] == ir_double(graph, 2);
    expansion->result = is_square ? ir_binary(graph, IR_MULTIPLY, arguments[0], arguments[0])
                                  : intrinsic_leaf(expansion, &functions[expansion->detail], arguments);
    return true;
}

/* In the form of an array's check, which the loop passes know. */
static bool check_below(Expansion *expansion, IrRef index, IrRef length) {
    if (site_has_failed(expansion->builder, REASON_INTRINSIC)) {
        return false;
    }
    intrinsic_require(expansion, ir_test(length, IR_GREATER_EQUAL, ir_int(expansion->graph, 0)));
    guard(expansion->builder, ir_test(index, IR_BELOW, length), IR_INT, REASON_INTRINSIC);
    expansion->result = index;
    return true;
}

bool intrinsic_check_index(Expansion *expansion) {
    return check_below(expansion, expansion->arguments[0], expansion->arguments[1]);
}

/* The arguments are a buffer, an index, and the size of what must lie between that and the limit. */
bool intrinsic_check_buffer_index(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    int64_t size = 0;
    if (!ir_is_constant(graph, expansion->arguments[2], &size) || size < 1 ||
        site_has_failed(expansion->builder, REASON_INTRINSIC)) {
        return false;
    }
    IrRef limit =
        ir_load(graph, field_place(expansion->builder, expansion->arguments[0], routine_fields[FIELD_BUFFER_LIMIT]));
    return check_below(expansion, expansion->arguments[1], ir_binary_with(graph, IR_ADD, limit, 1 - size));
}

static const Field *only_instance_field(const Class *class) {
    const Field *field = class->fields;
    while (field->access_flags & ACC_STATIC) {
        field++;
    }
    return field;
}

/* Whichever box comes back, cached or new, unboxing it gives the argument. */
bool intrinsic_box(Expansion *expansion) {
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    Merge boxes = {0};
    Call call = *expansion->call;
    call.results = &boxes;
    if (!try_inlining(builder, &call)) {
        return false;
    }
    Class *class = call.method->holder;
    IrRef box = merge_join_value(builder, &boxes, IR_NONE);
    if (box != IR_NONE) {
        expansion->result = ir_refine(graph, box, (IrTypeFacts){class, true, true}, IR_NONE);
        IrPlace value = field_place(builder, box, only_instance_field(class));
        IrNode *holds = ir_create_access(graph, IR_HOLDS, value, call.arguments[0]);
        holds->known_class = class;
        ir_emit(graph, holds);
    }
    return true;
}
