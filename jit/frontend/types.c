/* Casts, instance tests and the check on storing into an array. */
#include "jit/frontend/builder.h"

#include "vm/exception.h"
#include "vm/library.h"

IrRef emit_class_of(Builder *builder, IrRef object) {
    return ir_unary(builder->graph, IR_CLASS_OF, IR_LONG, object);
}

/* The verifier lets any object pass for an interface, so such a declaration proves nothing. */
IrTypeFacts declared_type(const Class *from, const char *descriptor, size_t length) {
    if (basic_type_of(descriptor[0]) != TYPE_REFERENCE) {
        return (IrTypeFacts){0};
    }
    SYMBOL_SCOPE(names);
    Class *class = loader_find_loaded(from->loader, descriptor_class_name(&names, descriptor, length));
    bool proves_nothing = class == NULL || class == library.object || class_is_interface(class_element(class));
    return ir_instance_type(proves_nothing ? NULL : class);
}

bool may_guess_class(const Builder *builder, const Class *class) {
    return !jit_keeps_losing_classes(builder->graph->request.method) || ir_class_is_kept(builder->graph, class);
}

uint32_t profiled_classes(const Builder *builder, Class *classes[2]) {
    uint32_t first = profile_cell(builder, PROFILE_CLASS);
    uint32_t second = profile_cell(builder, PROFILE_SECOND_CLASS);
    if (!builder->scope->is_profiled || first == 0 || second == PROFILE_MANY_CLASSES) {
        return 0;
    }
    uint32_t count = 0;
    classes[count] = class_from_word(first);
    count += classes[count] != NULL;
    classes[count] = second == 0 ? NULL : class_from_word(second);
    count += classes[count] != NULL;
    for (uint32_t i = 0; i < count; i++) {
        if (!may_guess_class(builder, classes[i])) {
            return 0;
        }
    }
    return count;
}

IrRef guard_exact_class(Builder *builder, IrRef object, Class *class) {
    IrGraph *graph = builder->graph;
    IrRef proof = guard(builder, ir_test(emit_class_of(builder, object), IR_EQUAL, ir_class(graph, class)), IR_VOID,
                        REASON_TYPE_PROFILE);
    return ir_refine(graph, object, (IrTypeFacts){class, true, true}, proof);
}

/* Uses the profile of a cast or an instance test. The exact class pays only where the real test is a slow one. */
static IrRef speculate_on_operand(Builder *builder, IrRef object, const Class *target) {
    IrGraph *graph = builder->graph;
    uint32_t count = profile_cell(builder, PROFILE_COUNT);
    if (count > 0 && !(count & PROFILE_NULL_SEEN) && may_speculate(builder, REASON_NULL_PROFILE)) {
        object = guard(builder, ir_test(object, IR_NOT_EQUAL, ir_null(graph)), IR_REFERENCE, REASON_NULL_PROFILE);
    }
    const IrNode *node = ir_node(graph, object);
    Class *classes[2];
    if (target->flags & CLASS_IS_SECONDARY && (node->flags & (IR_NOT_NULL | IR_EXACT_CLASS)) == IR_NOT_NULL &&
        profiled_classes(builder, classes) == 1 && may_speculate(builder, REASON_TYPE_PROFILE) &&
        (node->known_class == NULL || class_is_subtype(classes[0], node->known_class))) {
        return guard_exact_class(builder, object, classes[0]);
    }
    return object;
}

/* A class that has no subclasses so far is tested for with one comparison, which also tells the object's exact class.
 */
static IrTest subtype_test(Builder *builder, IrRef actual, IrRef wanted) {
    int64_t constant = 0;
    Class *class = ir_is_constant(builder->graph, wanted, &constant) ? (Class *)constant : NULL;
    if (class == NULL || !builder->optimizes || class->file == NULL || class->has_subclasses || is_dead(builder) ||
        class->access_flags & (ACC_FINAL | ACC_ABSTRACT | ACC_INTERFACE)) {
        return ir_test(actual, IR_SUBTYPE, wanted);
    }
    ir_assume(builder->graph, (IrAssumption){ASSUME_NO_SUBCLASSES, NULL, class});
    return ir_test(actual, IR_EQUAL, wanted);
}

static bool is_known_instance(const Builder *builder, IrRef object, const Class *class) {
    const IrNode *node = ir_node(builder->graph, object);
    return node->operation == IR_CONSTANT || class == library.object ||
           (node->known_class != NULL && class_is_subtype(node->known_class, class));
}

/* Null passes a test without resolving its class. Anything else has to go to the interpreter. */
static Class *tested_class(Builder *builder, const Bytecode *bytecode, IrRef object) {
    Class *class = peek_class(builder->scope->body->pool, (uint16_t)bytecode->index);
    if (class == NULL) {
        guard(builder, ir_test(object, IR_EQUAL, ir_null(builder->graph)), IR_VOID, REASON_UNRESOLVED);
    }
    return class;
}

/* Parks the path on which the object is null, and returns the object for the other. */
static IrRef unless_null(Builder *builder, IrRef object, Merge *merge, IrRef value) {
    merge_add_if(builder, merge, value, ir_test(object, IR_EQUAL, ir_null(builder->graph)), 0.1F);
    return ir_refine(builder->graph, ir_sharpen(builder->graph, object), (IrTypeFacts){.is_not_null = true}, IR_NONE);
}

void build_checkcast(Builder *builder, const Bytecode *bytecode) {
    static const IrFunction thrower = IR_FUNCTION(throw_class_cast, IR_VOID, IR_WRITES_MEMORY);
    IrGraph *graph = builder->graph;
    IrRef object = ir_sharpen(graph, pop(builder));
    Class *class = tested_class(builder, bytecode, object);
    if (class == NULL || is_known_instance(builder, object, class)) {
        push(builder, class == NULL ? ir_null(graph) : object);
        return;
    }
    object = speculate_on_operand(builder, object, class);
    Merge done = {0};
    IrRef actual = emit_class_of(builder, unless_null(builder, object, &done, IR_NONE));
    IrRef wanted = ir_class(graph, class);
    IrRef proof = check(builder, subtype_test(builder, actual, wanted), IR_VOID, REASON_CAST_CHECK, &thrower,
                        IR_ARGUMENTS(ir_thread(graph), actual, wanted));
    if (done.first != NULL) {
        merge_join_value(builder, &done, IR_NONE);
        proof = IR_NONE;
    }
    push(builder, ir_refine(graph, object, ir_instance_type(class), proof));
}

void emit_instance_test(Builder *builder, IrRef object, IrRef class, float chance, Merge *results) {
    IrGraph *graph = builder->graph;
    IrRef actual = emit_class_of(builder, unless_null(builder, object, results, ir_int(graph, 0)));
    merge_add_if(builder, results, ir_int(graph, 1), subtype_test(builder, actual, class), chance);
    merge_add_value(builder, results, ir_int(graph, 0));
}

/* Where a branch follows, its profile tells how often the test succeeds. */
static float chance_of_instance(const Builder *builder) {
    const Scope *scope = builder->scope;
    uint32_t bci = scope->bytecode.next_bci;
    Opcode next = scope->body->code->bytes[bci];
    if (next != OP_IFEQ && next != OP_IFNE) {
        return 0.5F;
    }
    float taken = (float)profile_cell(builder, bci - scope->bytecode.bci + PROFILE_TAKEN) + 0.5F;
    float not_taken = (float)profile_cell(builder, bci - scope->bytecode.bci + PROFILE_NOT_TAKEN) + 0.5F;
    return (next == OP_IFNE ? taken : not_taken) / (taken + not_taken);
}

void build_instanceof(Builder *builder, const Bytecode *bytecode) {
    IrGraph *graph = builder->graph;
    IrRef object = ir_sharpen(graph, pop(builder));
    Class *class = tested_class(builder, bytecode, object);
    if (class == NULL) {
        push(builder, ir_int(graph, 0));
        return;
    }
    Merge results = {0};
    emit_instance_test(builder, speculate_on_operand(builder, object, class), ir_class(graph, class),
                       chance_of_instance(builder), &results);
    push_merged(builder, &results);
}

/* An array is nearly always of the very class that it is declared as, and then no class needs to be loaded. */
static IrRef component_of(Builder *builder, IrRef array) {
    IrGraph *graph = builder->graph;
    const IrNode *node = ir_node(graph, array);
    Class *class = node->known_class;
    if (class != NULL && class_is_array(class) && !(node->flags & IR_EXACT_CLASS) &&
        may_speculate(builder, REASON_TYPE_PROFILE)) {
        array = guard_exact_class(builder, array, class);
    }
    return ir_unary(graph, IR_COMPONENT_OF, IR_LONG, array);
}

/* Whether the value was loaded from this same array. */
static bool is_element_of(const IrGraph *graph, IrRef value, IrRef array) {
    const IrNode *node = ir_value(graph, value);
    return node->operation == IR_LOAD && node->memory.alias == ir_array_alias(TYPE_REFERENCE) &&
           ir_strip(graph, node->inputs[IR_BASE]) == ir_strip(graph, array);
}

void check_array_store(Builder *builder, IrRef array, IrRef value) {
    static const IrFunction thrower = IR_FUNCTION(throw_array_store, IR_VOID, IR_WRITES_MEMORY);
    IrGraph *graph = builder->graph;
    if (ir_value(graph, value)->operation == IR_CONSTANT || is_element_of(graph, value, array)) {
        return;
    }
    IrRef component = component_of(builder, ir_sharpen(graph, array));
    int64_t class = 0;
    if (ir_is_constant(graph, component, &class) &&
        is_known_instance(builder, ir_sharpen(graph, value), (Class *)class)) {
        return;
    }
    Merge done = {0};
    IrRef actual = emit_class_of(builder, unless_null(builder, value, &done, IR_NONE));
    check(builder, subtype_test(builder, actual, component), IR_VOID, REASON_CAST_CHECK, &thrower,
          IR_ARGUMENTS(ir_thread(graph), actual));
    merge_join_value(builder, &done, IR_NONE);
}
