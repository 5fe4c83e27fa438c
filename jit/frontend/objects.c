/* Constants, fields, arrays, allocation and monitors. Accesses are plain here: a late pass adds their barriers. */
#include "jit/frontend/builder.h"

#include "gc/config.h"
#include "vm/class/finals.h"
#include "vm/monitor/monitor.h"
#include "vm/object/array.h"

static IrRef object_constant(Builder *builder, uint16_t index, ConstantTag tag) {
    Class *holder = builder->scope->method->holder, *pool = builder->scope->body->pool;
    GcSlot *slot = peek_constant(pool, index);
    if (slot != NULL) {
        return ir_root_constant(builder->graph, holder, slot);
    }
    if (tag == CONSTANT_STRING) {
        return ir_string_constant(builder->graph, pool, index);
    }
    Class *class = tag == CONSTANT_CLASS ? peek_class(pool, index) : NULL;
    return class == NULL ? IR_NONE : ir_mirror_constant(builder->graph, class);
}

void build_constant(Builder *builder, const Bytecode *bytecode) {
    const ClassFile *file = builder->scope->body->pool->file;
    ConstantTag tag = constant_tag(file, bytecode->index);
    BasicType type = constant_loaded_type(file, bytecode->index);
    if (tag <= CONSTANT_DOUBLE) {
        push(builder, ir_constant(builder->graph, ir_type_of(type), (int64_t)constant_bits(file, bytecode->index)));
        return;
    }
    IrRef value = object_constant(builder, (uint16_t)bytecode->index, tag);
    if (value == IR_NONE) {
        leave_to_interpreter(builder, REASON_UNRESOLVED, IR_NONE);
    } else if (type == TYPE_REFERENCE) {
        push(builder, value);
    } else {
        BasicType boxed = basic_type_of((char)constant_descriptor_text(file, bytecode->index).bytes[0]);
        push(builder, ir_unboxed_constant(builder->graph, value, boxed));
    }
}

static void emit_flagged_fence(Builder *builder, IrFence fence, uint16_t flags) {
    IrNode *node = ir_create(builder->graph, IR_FENCE, IR_VOID, 0);
    node->detail = fence;
    node->flags = flags;
    ir_emit(builder->graph, node);
}

void emit_fence(Builder *builder, IrFence fence) {
    emit_flagged_fence(builder, fence, 0);
}

IrPlace field_place(Builder *builder, IrRef object, const Field *field) {
    IrGraph *graph = builder->graph;
    IrPlace place = {.base = object, .type = field->type, .alias = ir_field_alias(graph, field)};
    /* Closing memory waits only for threads inside a scoped method, so its test for that must stay inside. */
    place.flags = field->access_flags & ACC_VOLATILE || builder->scope->is_scoped ? IR_ORDERED : 0;
    if (object == IR_NONE) {
        ir_mention_class(graph, field->holder);
        place.base = ir_address(graph, field->address);
        /* Above the test that has shown the class to be alive, this could read a dead root. */
        place.flags |= field->type == TYPE_REFERENCE && !ir_class_is_kept(graph, field->holder) ? IR_ORDERED : 0;
        return place;
    }
    place.offset = (int32_t)field->offset;
    if (field->access_flags & ACC_FINAL && finals_are_constant(field->holder) &&
        graph->request.method->name != SYMBOL("<init>")) {
        place.flags |= IR_IMMUTABLE | (field->holder->flags & CLASS_HIDES_CONSTRUCTION ? IR_SAME_IN_COPIES : 0);
    }
    return place;
}

static IrRef load_typed(Builder *builder, IrPlace place, IrTypeFacts facts) {
    IrNode *load = ir_create_access(builder->graph, IR_LOAD, place, IR_NONE);
    ir_set_type(load, facts);
    return ir_emit(builder->graph, load);
}

static bool assume_same_in_copies(Builder *builder, const Field *field) {
    bool is_same = gc_config.barriers & GC_BARRIER_READ && builder->optimizes && jit_pass_options.optimizes_barriers &&
                   field->access_flags & ACC_FINAL && finals_are_set_unseen(field->holder);
    if (is_same) {
        ir_assume(builder->graph, (IrAssumption){ASSUME_FINALS_UNEXPOSED, NULL, field->holder});
    }
    return is_same;
}

static IrRef load_field(Builder *builder, IrRef object, const Field *field) {
    IrRef value = ir_fold_field(builder->graph, object, field);
    if (value != IR_NONE) {
        return value;
    }
    IrPlace place = field_place(builder, object, field);
    if (builder->scope->method->holder == field->holder && builder->scope->method->name == SYMBOL("<init>")) {
        place.flags &= ~IR_IMMUTABLE; /* it may not be set yet */
    }
    if (object != IR_NONE && !(place.flags & IR_SAME_IN_COPIES) && assume_same_in_copies(builder, field)) {
        place.flags |= IR_SAME_IN_COPIES;
    }
    value =
        load_typed(builder, place, declared_type(field->holder, field->descriptor->text, field->descriptor->length));
    if (field->access_flags & ACC_VOLATILE) {
        emit_flagged_fence(builder, IR_FENCE_ACQUIRE, IR_ORDERED);
    }
    return value;
}

static void store_field(Builder *builder, IrRef object, const Field *field, IrRef value) {
    bool is_volatile = field->access_flags & ACC_VOLATILE;
    if (field->type == TYPE_BOOLEAN) {
        value = ir_narrow(builder->graph, value, TYPE_BOOLEAN);
    }
    if (is_volatile) {
        emit_fence(builder, IR_FENCE_RELEASE);
    }
    ir_store(builder->graph, field_place(builder, object, field), value);
    if (is_volatile) {
        emit_flagged_fence(builder, IR_FENCE_FULL, IR_ORDERED);
    }
}

void build_field_access(Builder *builder, const Bytecode *bytecode) {
    const Field *field = peek_field(builder->scope->method, bytecode->bci);
    if (field == NULL) {
        leave_to_interpreter(builder, REASON_UNRESOLVED, IR_NONE);
        return;
    }
    bool stores = bytecode->opcode == OP_PUTSTATIC || bytecode->opcode == OP_PUTFIELD;
    IrRef value = stores ? pop(builder) : IR_NONE;
    IrRef object = IR_NONE;
    if (field->access_flags & ACC_STATIC) {
        check_initialized(builder, field->holder);
    } else {
        object = check_not_null(builder, pop(builder));
    }
    if (is_dead(builder)) {
        return;
    }
    if (stores) {
        store_field(builder, object, field, value);
    } else {
        push(builder, load_field(builder, object, field));
    }
}

static Class *known_component(const Builder *builder, IrRef array) {
    const Class *class = ir_node(builder->graph, array)->known_class;
    return class == NULL ? NULL : class->component;
}

void build_array_load(Builder *builder, BasicType type) {
    IrRef index = pop(builder);
    IrRef array = check_not_null(builder, pop(builder));
    IrRef checked = check_index(builder, array, index);
    IrRef value = ir_fold_element(builder->graph, array, index, type);
    if (value == IR_NONE) {
        IrTypeFacts facts = ir_instance_type(type == TYPE_REFERENCE ? known_component(builder, array) : NULL);
        value = load_typed(builder, ir_element_place(array, checked, type), facts);
    }
    push(builder, value);
}

/* bastore keeps only the lowest bit if the array turns out to hold booleans. */
static IrRef byte_to_store(Builder *builder, IrRef array, IrRef value) {
    IrGraph *graph = builder->graph;
    const Class *component = known_component(builder, array);
    if (component != NULL && component->primitive_type == TYPE_BYTE) {
        return value;
    }
    IrRef bit = ir_narrow(graph, value, TYPE_BOOLEAN);
    if (bit == value) {
        return value;
    }
    IrRef booleans = ir_class(graph, class_array_of(class_primitive(TYPE_BOOLEAN)));
    return ir_select(graph, ir_test(emit_class_of(builder, array), IR_EQUAL, booleans), bit, value);
}

void build_array_store(Builder *builder, BasicType type) {
    IrRef value = pop(builder);
    IrRef index = pop(builder);
    IrRef array = check_not_null(builder, pop(builder));
    index = check_index(builder, array, index);
    if (type == TYPE_REFERENCE) {
        check_array_store(builder, array, value);
    } else if (type == TYPE_BYTE) {
        value = byte_to_store(builder, array, value);
    }
    ir_store(builder->graph, ir_element_place(array, index, type), value);
}

IrRef emit_new(Builder *builder, Class *class) {
    IrNode *node = ir_create(builder->graph, IR_NEW, IR_REFERENCE, 0);
    ir_mention_class(builder->graph, class);
    node->class = class;
    ir_set_type(node, (IrTypeFacts){class, true, true});
    return emit_allocating(builder, node);
}

IrRef emit_new_array(Builder *builder, IrRef length, IrRef array_class) {
    IrGraph *graph = builder->graph;
    int64_t class = 0;
    bool is_known = ir_is_constant(graph, array_class, &class);
    IrNode *node = ir_create(graph, IR_NEW_ARRAY, IR_REFERENCE, 2);
    node->inputs[0] = length;
    node->inputs[1] = array_class;
    ir_set_type(node, (IrTypeFacts){is_known ? (Class *)class : NULL, is_known, true});
    return emit_allocating(builder, node);
}

static IrRef allocate_in_runtime(Builder *builder, const IrFunction *function, Class *class, IrRef more) {
    IrGraph *graph = builder->graph;
    IrNode *call = ir_create_c_call(graph, IR_CALL_RUNTIME, function,
                                    IR_ARGUMENTS(ir_thread(graph), ir_class(graph, class), more));
    ir_set_type(call, (IrTypeFacts){class, true, true});
    return emit_throwing(builder, call, state_after(builder));
}

static GcRef new_array_of_arrays(Thread *thread, Class *class, GcRef length_array) {
    int32_t lengths[MAX_ARRAY_DIMENSIONS];
    int32_t count = array_length(length_array);
    __builtin_memcpy(lengths, array_for_read(length_array), (size_t)count * sizeof(int32_t));
    return array_new_multi(thread, class, (uint32_t)count, lengths);
}

/* A few rows are allocated in line. None if there may be many, or no row to find a negative length. */
static IrRef build_small_matrix(Builder *builder, Class *class) {
    enum { MOST_ROWS = 4 };
    IrGraph *graph = builder->graph;
    int64_t rows = 0;
    if (!builder->optimizes || !ir_is_constant(graph, builder->scope->values[builder->scope->top - 2], &rows) ||
        rows < 1 || rows > MOST_ROWS) {
        return IR_NONE;
    }
    IrRef columns = pop(builder);
    IrRef matrix = emit_new_array(builder, pop(builder), ir_class(graph, class));
    for (int32_t row = 0; row < rows; row++) {
        IrRef elements = emit_new_array(builder, columns, ir_class(graph, class->component));
        ir_store(graph, ir_element_place(matrix, ir_int(graph, row), TYPE_REFERENCE), elements);
    }
    return matrix;
}

static IrRef build_multidimensional(Builder *builder, Class *class, int32_t dimensions) {
    static const IrFunction function = IR_FUNCTION(new_array_of_arrays, IR_REFERENCE, IR_WRITES_MEMORY);
    IrGraph *graph = builder->graph;
    IrRef matrix = dimensions == 2 ? build_small_matrix(builder, class) : IR_NONE;
    if (matrix != IR_NONE) {
        return matrix;
    }
    IrRef lengths =
        emit_new_array(builder, ir_int(graph, dimensions), ir_class(graph, class_array_of(class_primitive(TYPE_INT))));
    while (dimensions-- > 0) {
        ir_store(graph, ir_element_place(lengths, ir_int(graph, dimensions), TYPE_INT), pop(builder));
    }
    return allocate_in_runtime(builder, &function, class, lengths);
}

static IrRef build_new(Builder *builder, Class *class) {
    check_initialized(builder, class);
    return emit_new(builder, class);
}

void build_allocation(Builder *builder, const Bytecode *bytecode) {
    Opcode opcode = bytecode->opcode;
    Class *class = opcode == OP_NEWARRAY ? class_primitive(basic_type_of_newarray((uint32_t)bytecode->value))
                                         : peek_class(builder->scope->body->pool, (uint16_t)bytecode->index);
    if (class == NULL || (opcode == OP_NEW && class->access_flags & (ACC_ABSTRACT | ACC_INTERFACE))) {
        leave_to_interpreter(builder, REASON_UNRESOLVED, IR_NONE);
    } else if (opcode == OP_NEW) {
        push(builder, build_new(builder, class));
    } else if (opcode == OP_MULTIANEWARRAY) {
        push(builder, build_multidimensional(builder, class, bytecode->value));
    } else {
        push(builder, emit_new_array(builder, pop(builder), ir_class(builder->graph, class_array_of(class))));
    }
}

void emit_monitor(Builder *builder, IrOperation operation, IrRef object, IrRef state) {
    IrNode *node = ir_create(builder->graph, operation, IR_VOID, 1);
    node->inputs[0] = object;
    node->state = state;
    builder->graph->tables->has_locks = true;
    ir_emit(builder->graph, node);
}

/* The local that the instruction before the current one has stored to, if it was an astore; else -1. */
static int32_t local_just_stored(const Scope *scope) {
    Bytecode previous = {0};
    for (uint32_t bci = scope->block->start; bci < scope->bytecode.bci; bci = previous.next_bci) {
        previous = bytecode_decode(scope->body->code->bytes, bci);
    }
    return previous.opcode == OP_ASTORE ? (int32_t)previous.index : -1;
}

void build_monitor_enter(Builder *builder) {
    IrGraph *graph = builder->graph;
    Scope *scope = builder->scope;
    IrRef object = pop(builder);
    IrRef checked = check_not_null(builder, object);
    emit_monitor(builder, IR_MONITOR_ENTER, checked, state_after(builder));
    int32_t local = local_just_stored(scope);
    if (local >= 0 && scope->values[local] == object) {
        HeldLock *lock = ARENA_NEW(&graph->arena, HeldLock, 1);
        *lock = (HeldLock){(uint32_t)local, scope->locks};
        scope->locks = lock;
    } else {
        graph->tables->has_unpaired_locks = true;
    }
}

void build_monitor_exit(Builder *builder) {
    static const IrFunction checked_exit = IR_FUNCTION(monitor_exit, IR_VOID, IR_WRITES_MEMORY);
    IrGraph *graph = builder->graph;
    Scope *scope = builder->scope;
    IrRef object = pop(builder);
    if (scope->locks != NULL && scope->values[scope->locks->local] == object) {
        scope->locks = scope->locks->older;
        emit_monitor(builder, IR_MONITOR_EXIT, ir_refine(graph, object, (IrTypeFacts){.is_not_null = true}, IR_NONE),
                     IR_NONE);
        return;
    }
    graph->tables->has_unpaired_locks |= scope->locks != NULL || scope->locked != IR_NONE || scope->caller != NULL;
    scope->locks = NULL;
    object = check_not_null(builder, object);
    emit_throwing(builder,
                  ir_create_c_call(graph, IR_CALL_RUNTIME, &checked_exit, IR_ARGUMENTS(ir_thread(graph), object)),
                  state_after(builder));
}
