/* Intrinsics that reach memory by other ways than bytecode does: Unsafe, referents and whole arrays. */
#include "jit/frontend/intrinsics/builders.h"

#include "vm/library.h"
#include "vm/object/object.h"

/* The arguments of Unsafe's methods. */
enum { UNSAFE_OBJECT = 1, UNSAFE_OFFSET, UNSAFE_OPERAND, UNSAFE_SECOND_OPERAND };

/* No process maps its first page, so a smaller offset must be meant for an object. */
enum { LOWEST_ADDRESS = 4096 };

static BasicType accessed_type(const Method *method, UnsafeAccess access) {
    DescriptorIterator each = descriptor_iterate(method->descriptor->text);
    for (int position = UNSAFE_OBJECT; position <= UNSAFE_OPERAND; position++) {
        descriptor_next(&each);
    }
    return access <= UNSAFE_GET_VOLATILE ? method->return_type : each.type;
}

/* Native memory may be a mapped file that has been cut short. The interpreter makes an error of that. */
static IrRef emit_access(Expansion *expansion, IrNode *access) {
    if (ir_input(expansion->graph, access, IR_BASE)->type == IR_LONG && access->detail != TYPE_REFERENCE) {
        access->state = state_before(expansion->builder);
    }
    return ir_emit(expansion->graph, access);
}

static IrRef emit_atomic(Expansion *expansion, IrPlace place) {
    IrGraph *graph = expansion->graph;
    IrRef operand = expansion->arguments[UNSAFE_OPERAND];
    if (expansion->detail < UNSAFE_COMPARE_EXCHANGE) {
        return emit_access(expansion, ir_create_access(graph, expansion->detail == UNSAFE_SWAP ? IR_SWAP : IR_FETCH_ADD,
                                                       place, operand));
    }
    IrNode *exchange = ir_create_access(graph, IR_COMPARE_EXCHANGE, place, expansion->arguments[UNSAFE_SECOND_OPERAND]);
    exchange->inputs[IR_EXPECTED] = operand;
    IrRef witness = emit_access(expansion, exchange);
    return expansion->detail == UNSAFE_COMPARE_SET ? intrinsic_truth(expansion, ir_test(witness, IR_EQUAL, operand))
                                                   : witness;
}

static IrRef emit_unsafe_access(Expansion *expansion, IrPlace place) {
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    UnsafeAccess access = expansion->detail;
    if (access >= UNSAFE_SWAP) {
        return emit_atomic(expansion, place);
    }
    if (access <= UNSAFE_GET_VOLATILE) {
        bool is_boolean = place.type == TYPE_BOOLEAN; /* memory may hold any byte */
        place.type = is_boolean ? TYPE_BYTE : place.type;
        IrRef value = emit_access(expansion, ir_create_access(graph, IR_LOAD, place, IR_NONE));
        if (access == UNSAFE_GET_VOLATILE) {
            emit_fence(builder, IR_FENCE_ACQUIRE);
        }
        return is_boolean ? intrinsic_truth(expansion, ir_test(value, IR_NOT_EQUAL, ir_int(graph, 0))) : value;
    }
    if (access != UNSAFE_PUT) {
        emit_fence(builder, IR_FENCE_RELEASE);
    }
    emit_access(expansion, ir_create_access(graph, IR_STORE, place, expansion->arguments[UNSAFE_OPERAND]));
    if (access == UNSAFE_PUT_VOLATILE) {
        emit_fence(builder, IR_FENCE_FULL);
    }
    return IR_NONE;
}

const Field *field_at_offset(const Class *class, int64_t offset, BasicType type) {
    for (; class != NULL; class = class->super) {
        for (const Field *field = class->fields; field < class->fields + class->field_count; field++) {
            if (!(field->access_flags & ACC_STATIC) && field->offset == offset && field->type == type) {
                return field;
            }
        }
    }
    return NULL;
}

/* The alias class is as narrow as the object's type allows. A plain access to a known field is as good as bytecode's,
 * and may be merged, hoisted or taken apart with its object. No other has checks that it could depend on. */
static IrPlace place_in_object(Expansion *expansion, IrRef object, IrRef offset, BasicType type) {
    IrGraph *graph = expansion->graph;
    const IrNode *node = ir_node(graph, object);
    const Class *class = node->known_class;
    IrPlace place = {.base = object, .index = offset, .type = type, .flags = IR_ORDERED, .alias = ALIAS_ANY};
    int64_t constant = 0;
    if (class != NULL && class_is_array(class)) {
        place.alias = ir_array_alias(class->component->primitive_type);
    } else if (ir_is_constant(graph, offset, &constant) && field_at_offset(class, constant, type) != NULL) {
        /* A referent is read only behind the guard of require_no_referent. */
        bool is_plain = (expansion->detail == UNSAFE_GET || expansion->detail == UNSAFE_PUT) && type != TYPE_BOOLEAN &&
                        node->flags & IR_NOT_NULL && !expansion->builder->scope->is_scoped &&
                        !class_is_subtype(class, library.reference);
        place = (IrPlace){.base = object,
                          .offset = (int32_t)constant,
                          .type = type,
                          .flags = is_plain ? 0 : IR_ORDERED,
                          .alias = ir_field_alias(graph, field_at_offset(class, constant, type))};
    }
    return place;
}

/* Whether the arguments come from a scoped method, perhaps through other methods of Unsafe. */
static bool is_for_scoped_method(const Expansion *expansion) {
    const Scope *scope = expansion->builder->scope;
    while (scope->caller != NULL && scope->method->holder == expansion->call->method->holder) {
        scope = scope->caller;
    }
    return scope->method->flags & METHOD_IS_SCOPED;
}

/* A scoped method's object is null or an array. */
static bool may_name_static(const Expansion *expansion, IrRef object) {
    const IrNode *node = ir_node(expansion->graph, object);
    return !is_for_scoped_method(expansion) && node->operation != IR_CONSTANT &&
           (node->known_class == NULL || class_is_subtype(library.class, node->known_class));
}

static bool may_be_reference_object(const IrNode *object) {
    const Class *class = object->known_class;
    return class == NULL || class == library.object || class_is_interface(class) ||
           class_is_subtype(class, library.reference);
}

/* A referent needs the weak barrier, which the real call has. */
static void require_no_referent(Expansion *expansion, IrRef object, IrRef offset) {
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    if (!may_be_reference_object(ir_node(graph, object))) {
        return;
    }
    Merge ordinary = {0};
    merge_add_if(builder, &ordinary, IR_NONE, ir_test(offset, IR_NOT_EQUAL, ir_long(graph, library.referent)), 0.7F);
    if (!is_dead(builder)) {
        IrPlace strength =
            ir_metadata_place(emit_class_of(builder, object), offsetof(Class, layout.strength), TYPE_BYTE);
        intrinsic_require(expansion, ir_test(ir_load(graph, strength), IR_EQUAL, ir_int(graph, GC_STRENGTH_STRONG)));
        merge_add_value(builder, &ordinary, IR_NONE);
    }
    merge_join(builder, &ordinary);
}

bool intrinsic_unsafe(Expansion *expansion) {
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    UnsafeAccess access = expansion->detail;
    uint32_t operands = access <= UNSAFE_GET_VOLATILE ? 0 : access < UNSAFE_COMPARE_EXCHANGE ? 1 : 2;
    BasicType type = accessed_type(expansion->call->method, access);
    bool has_atomics = type == TYPE_INT || type == TYPE_LONG || type == TYPE_REFERENCE;
    if (expansion->call->count != UNSAFE_OPERAND + operands || (access >= UNSAFE_SWAP && !has_atomics)) {
        return false;
    }
    IrRef object = ir_sharpen(graph, expansion->arguments[UNSAFE_OBJECT]);
    IrRef offset = expansion->arguments[UNSAFE_OFFSET];
    IrRange range = ir_own_range(graph, offset);
    Merge outside = {0};
    if (may_name_static(expansion, object) &&
        (range.high >= UNSAFE_STATIC_OFFSET || range.low < -UNSAFE_STATIC_OFFSET)) {
        merge_add_if(builder, &outside, IR_NONE,
                     ir_test(offset, IR_GREATER_EQUAL, ir_long(graph, UNSAFE_STATIC_OFFSET)), 0.01F);
    }
    bool may_be_static = outside.first != NULL;
    if (range.high < LOWEST_ADDRESS || type == TYPE_REFERENCE) {
        object = intrinsic_require_not_null(expansion, object);
    } else {
        merge_add_if(builder, &outside, IR_NONE, ir_test(object, IR_EQUAL, ir_null(graph)), 0.4F);
    }
    if (type == TYPE_REFERENCE && (access <= UNSAFE_GET_VOLATILE || access >= UNSAFE_SWAP)) {
        require_no_referent(expansion, object, offset);
    }
    IrRef in_object = emit_unsafe_access(expansion, place_in_object(expansion, object, offset, type));
    merge_add_value(builder, expansion->call->results, in_object);

    if (merge_join(builder, &outside) != NULL) {
        IrRef address = may_be_static ? ir_binary_with(graph, IR_AND, offset, ~UNSAFE_STATIC_OFFSET) : offset;
        uint16_t alias = may_be_static ? ALIAS_ANY : ALIAS_NATIVE;
        expansion->result = emit_unsafe_access(
            expansion, (IrPlace){.base = address, .type = type, .flags = IR_ORDERED, .alias = alias});
    }
    return true;
}

bool intrinsic_fence(Expansion *expansion) {
    emit_fence(expansion->builder, expansion->detail);
    return true;
}

/* The callers have checked the index. */
bool intrinsic_char_of_bytes(Expansion *expansion) {
    IrRef bytes = intrinsic_require_not_null(expansion, expansion->arguments[0]);
    IrPlace place = ir_element_place(bytes, expansion->arguments[1], TYPE_BYTE);
    place.type = TYPE_CHAR;
    place.scale = basic_types[TYPE_CHAR].size_shift;
    place.flags = IR_ORDERED;
    if (expansion->call->count == 2) {
        expansion->result = ir_load(expansion->graph, place);
    } else {
        ir_store(expansion->graph, place, expansion->arguments[2]);
    }
    return true;
}

static IrRef load_referent(IrGraph *graph, IrRef reference) {
    IrPlace place = {
        .base = reference, .offset = (int32_t)library.referent, .type = TYPE_REFERENCE, .flags = IR_ORDERED};
    IrNode *load = ir_create_access(graph, IR_LOAD_WEAK, place, IR_NONE);
    load->memory.strength = GC_STRENGTH_WEAK;
    return ir_emit(graph, load);
}

bool intrinsic_get_referent(Expansion *expansion) {
    expansion->result = load_referent(expansion->graph, expansion->arguments[0]);
    return true;
}

static int32_t refers_to(Thread *thread, GcRef reference, GcRef object) {
    GcStrength strength = gc_layout_of(reference)->strength;
    return gc_weak_refers_to(&thread->gc, object_read_address(reference, library.referent), strength, object);
}

/* While the weak barrier is idle, a load neither hides a referent nor keeps it alive, whatever its strength. */
bool intrinsic_refers_to(Expansion *expansion) {
    static const IrFunction function = IR_FUNCTION(refers_to, IR_INT, IR_READS_MEMORY);
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    const IrRef *arguments = expansion->arguments;
    if (builder->optimizes) {
        IrPlace active = ir_metadata_place(ir_thread(graph), offsetof(Thread, gc.active), TYPE_CHAR);
        active.flags = IR_ORDERED;
        IrBlock *busy =
            path_split(builder, ir_test(ir_load(graph, active), IR_SOME_BITS, ir_int(graph, GC_BARRIER_WEAK)), 0.01F);
        IrTest is_same = ir_test(load_referent(graph, arguments[0]), IR_EQUAL, arguments[1]);
        merge_add_value(builder, expansion->call->results, intrinsic_truth(expansion, is_same));
        path_resume(builder, busy);
    }
    expansion->result =
        intrinsic_leaf(expansion, &function, IR_ARGUMENTS(ir_thread(graph), arguments[0], arguments[1]));
    return true;
}

bool intrinsic_keep_alive(Expansion *expansion) {
    ir_unary(expansion->graph, IR_KEEP_ALIVE, IR_VOID, expansion->arguments[0]);
    return true;
}

static uint16_t alias_of_elements(IrGraph *graph, IrRef array) {
    const Class *class = ir_node(graph, array)->known_class;
    return class != NULL && class_is_array(class) ? ir_array_alias(class->component->primitive_type) : ALIAS_ANY;
}

/* The arguments are two arrays, each with its count of digits, and then null or an array for the product. */
static IrRef product_array(Expansion *expansion, IrRef given) {
    IrGraph *graph = expansion->graph;
    Merge done = {0};
    merge_add_if(expansion->builder, &done, given, ir_test(given, IR_NOT_EQUAL, ir_null(graph)), 0.1F);
    IrRef length = ir_binary(graph, IR_ADD, expansion->arguments[1], expansion->arguments[3]);
    IrRef ints = ir_class(graph, class_array_of(class_primitive(TYPE_INT)));
    return merge_join_value(expansion->builder, &done, emit_new_array(expansion->builder, length, ints));
}

/* The arguments are chars, a start and a count. */
static IrRef array_for_chars(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    IrRef count = expansion->arguments[2];
    intrinsic_require(expansion, ir_test(count, IR_BELOW_EQUAL, ir_int(graph, ROUTINE_MOST_BYTES / 2)));
    IrRef bytes = ir_class(graph, class_array_of(class_primitive(TYPE_BYTE)));
    return emit_new_array(expansion->builder, ir_binary_with(graph, IR_SHIFT_LEFT, count, 1), bytes);
}

static void continue_in_pieces(Expansion *expansion, IrRef result, const IrRef *arguments) {
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    const IrFunction *function = &routines_in_pieces[expansion->detail];
    IrBlock *done = path_split(builder, ir_test(result, IR_NOT_EQUAL, ir_int(graph, ROUTINE_NEEDS_PIECES)), 0.99F);
    IrRef whole =
        emit_throwing(builder, ir_create_c_call(graph, IR_CALL_RUNTIME, function, arguments), state_after(builder));
    merge_add_value(builder, expansion->call->results, function->result == IR_VOID ? IR_NONE : whole);
    path_resume(builder, done);
}

bool intrinsic_routine(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    const RoutineInfo *routine = &routines[expansion->detail];
    if (routine->is_available != NULL && !routine->is_available()) {
        return false;
    }
    IrRef arguments[ROUTINE_MAX_ARGUMENTS + 1] = {0};
    uint32_t first = expansion->call->count > ROUTINE_MAX_ARGUMENTS;
    for (uint32_t i = 0; i < MIN(expansion->call->count, ROUTINE_MAX_ARGUMENTS); i++) {
        arguments[i] = expansion->arguments[first + i];
    }
    if (expansion->detail == ROUTINE_MULTIPLY_DIGITS) {
        arguments[routine->destination] = product_array(expansion, arguments[routine->destination]);
    } else if (expansion->detail == ROUTINE_CHARS_TO_BYTES) {
        arguments[routine->destination] = array_for_chars(expansion);
    }
    IrNode *call = ir_create_c_call(graph, IR_CALL_LEAF, &routine->function, arguments);
    if (routine->function.effect == IR_WRITES_MEMORY) {
        call->detail = (uint8_t)alias_of_elements(graph, arguments[routine->destination]);
    }
    IrRef result = ir_emit(graph, call);
    IrType type = routine->function.result;
    intrinsic_require(expansion, ir_test(result, IR_NOT_EQUAL,
                                         ir_constant(graph, type, type == IR_INT ? ROUTINE_DECLINES : INT64_MIN)));
    if (routines_in_pieces[expansion->detail].address != NULL) {
        continue_in_pieces(expansion, result, arguments);
    }
    if (expansion->call->method->return_type == TYPE_REFERENCE) {
        expansion->result = arguments[routine->destination];
    } else {
        expansion->result = type == IR_LONG ? ir_unary(graph, IR_CONVERT, IR_INT, result) : result;
    }
    return true;
}
