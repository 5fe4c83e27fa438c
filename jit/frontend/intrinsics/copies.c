/* System.arraycopy and clone. Where the kind of array is known, the checks are nodes, which may fold; and a copy of a
 * small constant size is plain loads and stores, which get their barriers as any others do. */
#include "jit/frontend/intrinsics/builders.h"

#include "vm/library.h"
#include "vm/object/object.h"
#include "vm/thread/handle.h"

enum { MOST_ELEMENTS = 12, MOST_PIECES = 4 };

/* Both arrays are known not to be null, and to have elements of this type. */
typedef struct {
    IrRef from, from_index, to, to_index, count;
    BasicType type;
    bool elements_fit; /* no store could fail its check */
} Copy;

static IrRef length_of(IrGraph *graph, IrRef array) {
    return ir_unary(graph, IR_ARRAY_LENGTH, IR_INT, array);
}

static IrPlace checked_element(Expansion *expansion, IrRef array, IrRef start, int32_t step, BasicType type) {
    IrGraph *graph = expansion->graph;
    IrTest is_inside = ir_test(ir_binary_with(graph, IR_ADD, start, step), IR_BELOW, length_of(graph, array));
    return ir_element_place(array, guard(expansion->builder, is_inside, IR_INT, REASON_INTRINSIC), type);
}

/* Escape analysis sees through these. All loads and guards come before the first store. */
static void copy_elements(Expansion *expansion, const Copy *copy, int32_t count) {
    IrGraph *graph = expansion->graph;
    IrTypeFacts facts =
        ir_instance_type(copy->type == TYPE_REFERENCE ? ir_node(graph, copy->from)->known_class->component : NULL);
    IrRef values[MOST_ELEMENTS];
    IrPlace targets[MOST_ELEMENTS];
    for (int32_t i = 0; i < count; i++) {
        IrPlace source = checked_element(expansion, copy->from, copy->from_index, i, copy->type);
        IrNode *load = ir_create_access(graph, IR_LOAD, source, IR_NONE);
        ir_set_type(load, facts);
        values[i] = ir_emit(graph, load);
        targets[i] = checked_element(expansion, copy->to, copy->to_index, i, copy->type);
    }
    for (int32_t i = 0; i < count; i++) {
        ir_store(graph, targets[i], values[i]);
    }
}

static IrPlace piece_of(IrRef array, IrRef index, BasicType element, int32_t offset, BasicType piece) {
    IrPlace place = ir_element_place(array, index, element);
    place.offset += offset;
    place.type = piece;
    place.flags = IR_ORDERED;
    return place;
}

/* The last piece may overlap the one before it. No piece ends inside an element. */
static void copy_pieces(IrGraph *graph, const Copy *copy, int32_t size) {
    BasicType piece = size >= 8 ? TYPE_LONG : size >= 4 ? TYPE_INT : size >= 2 ? TYPE_CHAR : TYPE_BYTE;
    int32_t width = 1 << basic_types[piece].size_shift;
    IrRef values[MOST_PIECES];
    for (int32_t i = 0; i * width < size; i++) {
        values[i] =
            ir_load(graph, piece_of(copy->from, copy->from_index, copy->type, MIN(i * width, size - width), piece));
    }
    for (int32_t i = 0; i * width < size; i++) {
        ir_store(graph, piece_of(copy->to, copy->to_index, copy->type, MIN(i * width, size - width), piece), values[i]);
    }
}

static IrRef call_on_elements(Expansion *expansion, const IrFunction *function, BasicType type,
                              const IrRef *arguments) {
    IrNode *call = ir_create_c_call(expansion->graph, IR_CALL_LEAF, function, arguments);
    call->detail = (uint8_t)ir_array_alias(type);
    return ir_emit(expansion->graph, call);
}

static void copy_by_call(Expansion *expansion, const Copy *copy) {
    static const IrFunction of_primitives[] = {
        IR_FUNCTION(routine_move_1, IR_VOID, IR_WRITES_MEMORY), IR_FUNCTION(routine_move_2, IR_VOID, IR_WRITES_MEMORY),
        IR_FUNCTION(routine_move_4, IR_VOID, IR_WRITES_MEMORY), IR_FUNCTION(routine_move_8, IR_VOID, IR_WRITES_MEMORY)};
    static const IrFunction of_slots = IR_FUNCTION(routine_move_slots, IR_VOID, IR_WRITES_MEMORY);
    static const IrFunction checking = IR_FUNCTION(routine_move_fitting_slots, IR_INT, IR_WRITES_MEMORY);
    const IrFunction *function = copy->type != TYPE_REFERENCE ? &of_primitives[basic_types[copy->type].size_shift]
                                 : copy->elements_fit         ? &of_slots
                                                              : &checking;
    IrRef result = call_on_elements(expansion, function, copy->type,
                                    IR_ARGUMENTS(copy->from, copy->from_index, copy->to, copy->to_index, copy->count));
    if (function == &checking) {
        intrinsic_require(expansion, ir_test(result, IR_NOT_EQUAL, ir_int(expansion->graph, ROUTINE_DECLINES)));
    }
}

/* The ranges have been checked. */
static void emit_copy(Expansion *expansion, const Copy *copy) {
    IrGraph *graph = expansion->graph;
    int64_t count = 0, unused = 0;
    if (is_dead(expansion->builder)) {
        return;
    }
    bool is_counted = ir_is_constant(graph, copy->count, &count) && count >= 0;
    int64_t size = is_counted ? count << value_size_shift(copy->type) : INT64_MAX;
    bool is_placed = ir_is_constant(graph, copy->from_index, &unused) && ir_is_constant(graph, copy->to_index, &unused);
    if (is_counted && count <= (is_placed ? MOST_ELEMENTS : 1) && copy->elements_fit &&
        value_size_shift(copy->type) >= 2 && !site_has_failed(expansion->builder, REASON_INTRINSIC)) {
        copy_elements(expansion, copy, (int32_t)count);
    } else if (copy->type != TYPE_REFERENCE && size <= MOST_PIECES * (int64_t)sizeof(int64_t)) {
        copy_pieces(graph, copy, (int32_t)size);
    } else {
        copy_by_call(expansion, copy);
    }
}

static int32_t most_elements(BasicType type) {
    return type == TYPE_REFERENCE ? ROUTINE_MOST_SLOTS : ROUTINE_MOST_BYTES >> basic_types[type].size_shift;
}

/* The count is not negative, so the room that is left cannot wrap. */
static void require_range(Expansion *expansion, IrRef array, IrRef index, IrRef count) {
    IrGraph *graph = expansion->graph;
    intrinsic_require(expansion, ir_test(index, IR_GREATER_EQUAL, ir_int(graph, 0)));
    intrinsic_require(expansion,
                      ir_test(index, IR_LESS_EQUAL, ir_binary(graph, IR_SUBTRACT, length_of(graph, array), count)));
}

static const Class *known_component(const IrGraph *graph, IrRef array) {
    const Class *class = ir_node(graph, array)->known_class;
    return class != NULL ? class->component : NULL;
}

bool intrinsic_copy_array(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    const IrRef *arguments = expansion->arguments;
    IrRef from = ir_sharpen(graph, arguments[0]), to = ir_sharpen(graph, arguments[2]);
    const Class *given = known_component(graph, from), *wanted = known_component(graph, to);
    if (!expansion->builder->optimizes || given == NULL || wanted == NULL ||
        given->primitive_type != wanted->primitive_type) {
        return intrinsic_routine(expansion);
    }
    Copy copy = {
        .from_index = arguments[1], .to_index = arguments[3], .count = arguments[4], .type = given->primitive_type};
    copy.elements_fit = copy.type != TYPE_REFERENCE || ir_strip(graph, from) == ir_strip(graph, to) ||
                        (ir_node(graph, to)->flags & IR_EXACT_CLASS && class_is_subtype(given, wanted));
    copy.from = intrinsic_require_not_null(expansion, from);
    copy.to = intrinsic_require_not_null(expansion, to);
    intrinsic_require(expansion, ir_test(copy.count, IR_BELOW_EQUAL, ir_int(graph, most_elements(copy.type))));
    require_range(expansion, copy.from, copy.from_index, copy.count);
    require_range(expansion, copy.to, copy.to_index, copy.count);
    emit_copy(expansion, &copy);
    return true;
}

/* The cursor goes on where the array is too long for this. */
static void clone_short_array(Expansion *expansion, IrRef original) {
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    BasicType type = known_component(graph, original)->primitive_type;
    IrRef length = length_of(graph, original);
    IrBlock *long_array = path_split(builder, ir_test(length, IR_GREATER, ir_int(graph, most_elements(type))), 0.01F);
    IrRef copy = emit_new_array(builder, length, emit_class_of(builder, original));
    copy = ir_refine(graph, copy, ir_own_type(ir_node(graph, original)), IR_NONE);
    emit_copy(expansion, &(Copy){original, ir_int(graph, 0), copy, ir_int(graph, 0), length, type, true});
    merge_add_value(builder, expansion->call->results, copy);
    path_resume(builder, long_array);
}

/* Field by field, so that escape analysis can see through it. False if the object's class is unknown or unusual. */
static bool clone_small_instance(Expansion *expansion, IrRef original) {
    enum { LARGEST = 128 };
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    Class *class = ir_node(graph, original)->known_class;
    bool is_exact = ir_node(graph, original)->flags & IR_EXACT_CLASS;
    if (class_is_interface(class) || (class->has_subclasses && !is_exact) || class->access_flags & ACC_ABSTRACT ||
        !class_is_initialized(class) || !class_is_subtype(class, library.cloneable) || class->layout.size > LARGEST ||
        class->flags & CLASS_HAS_FINALIZER || class->layout.strength != GC_STRENGTH_STRONG) {
        return false;
    }
    if (!is_exact) {
        ir_assume(graph, (IrAssumption){ASSUME_NO_SUBCLASSES, NULL, class});
    }
    expansion->result = emit_new(builder, class);
    for (; class != NULL; class = class->super) {
        for (const Field *field = class->fields; field < class->fields + class->field_count; field++) {
            if (!(field->access_flags & ACC_STATIC)) {
                IrRef value = ir_load(graph, field_place(builder, original, field));
                ir_store(graph, field_place(builder, expansion->result, field), value);
            }
        }
    }
    return true;
}

static GcRef clone_object(Thread *thread, GcRef original) {
    HANDLE_SCOPE(thread);
    return object_clone(thread, handle_new(thread, original));
}

bool intrinsic_clone(Expansion *expansion) {
    static const IrFunction clone = IR_FUNCTION(clone_object, IR_REFERENCE, IR_WRITES_MEMORY);
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    IrRef original = ir_sharpen(graph, expansion->arguments[0]);
    const Class *class = ir_node(graph, original)->known_class;
    if (builder->optimizes && class != NULL && class_is_array(class)) {
        clone_short_array(expansion, original);
    } else if (builder->optimizes && class != NULL && clone_small_instance(expansion, original)) {
        return true;
    }
    intrinsic_require(expansion,
                      ir_test(emit_class_of(builder, original), IR_SUBTYPE, ir_class(graph, library.cloneable)));
    IrNode *call = ir_create_c_call(graph, IR_CALL_RUNTIME, &clone, IR_ARGUMENTS(ir_thread(graph), original));
    ir_set_type(call, ir_own_type(ir_node(graph, original)));
    expansion->result = emit_throwing(builder, call, state_after(builder));
    return true;
}
