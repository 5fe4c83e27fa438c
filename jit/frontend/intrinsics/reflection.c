/* Intrinsics that ask about objects and classes, or make objects of a class that is given as a value. */
#include "jit/frontend/intrinsics/builders.h"

#include "vm/library.h"
#include "vm/object/object.h"

static IrRef mirror_of(Expansion *expansion, IrRef class) {
    IrGraph *graph = expansion->graph;
    int64_t constant = 0;
    bool is_known = ir_is_constant(graph, class, &constant) && !is_dead(expansion->builder);
    IrRef known = is_known ? ir_mirror_constant(graph, (Class *)constant) : IR_NONE;
    if (known != IR_NONE) {
        return known;
    }
    IrNode *mirror = ir_create(graph, IR_MIRROR, IR_REFERENCE, 1);
    mirror->inputs[0] = class;
    ir_set_type(mirror, (IrTypeFacts){library.class, true, true});
    return emit_allocating(expansion->builder, mirror);
}

bool intrinsic_get_class(Expansion *expansion) {
    IrRef object = ir_sharpen(expansion->graph, expansion->arguments[0]);
    expansion->result = mirror_of(expansion, emit_class_of(expansion->builder, object));
    return true;
}

bool intrinsic_identity_hash(Expansion *expansion) {
    static const IrFunction make_hash = IR_FUNCTION(object_hash, IR_INT, IR_READS_MEMORY);
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    IrRef zero = ir_int(graph, 0);
    Merge done = {0};
    merge_add_if(builder, &done, zero, ir_test(expansion->arguments[0], IR_EQUAL, ir_null(graph)), 0.01F);
    IrRef object = ir_sharpen(graph, expansion->arguments[0]);
    IrRef header = ir_load(graph, (IrPlace){.base = object, .type = TYPE_INT, .flags = IR_ORDERED, .alias = ALIAS_ANY});
    IrRef hash = ir_binary_with(graph, IR_SHIFT_RIGHT_UNSIGNED, header, HEADER_HASH_SHIFT);
    merge_add_if(builder, &done, hash, ir_test(hash, IR_NOT_EQUAL, zero), 1 - RARELY);
    expansion->result =
        merge_join_value(builder, &done, intrinsic_leaf(expansion, &make_hash, IR_ARGUMENTS(ir_thread(graph), object)));
    return true;
}

/* A frame keeps its thread, though not its carrier. The library changes a carrier's current thread only around the
 * entry of a continuation, and does not ask for it in between. */
bool intrinsic_current_thread(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    expansion->result = ir_load(graph, ir_metadata_place(ir_thread(graph), offsetof(Thread, current), TYPE_REFERENCE));
    return true;
}

/* The detail is an offset in the carrier's Thread, so any call may change what is there. */
static GcRef read_thread_root(Thread *thread, int32_t offset) {
    return *(GcRef *)((char *)thread + offset);
}

bool intrinsic_thread_root(Expansion *expansion) {
    static const IrFunction function = IR_FUNCTION(read_thread_root, IR_REFERENCE, IR_READS_MEMORY);
    IrGraph *graph = expansion->graph;
    expansion->result =
        intrinsic_leaf(expansion, &function, IR_ARGUMENTS(ir_thread(graph), ir_int(graph, (int32_t)expansion->detail)));
    return true;
}

static void write_thread_root(Thread *thread, int32_t offset, GcRef value) {
    *(GcRef *)((char *)thread + offset) = gc_ref_is_null(value) ? value : gc_for_write(&thread->gc, value);
}

bool intrinsic_set_thread_root(Expansion *expansion) {
    static const IrFunction function = IR_FUNCTION(write_thread_root, IR_VOID, IR_WRITES_MEMORY);
    IrGraph *graph = expansion->graph;
    IrRef value = expansion->arguments[expansion->call->count - 1];
    intrinsic_leaf(expansion, &function,
                   IR_ARGUMENTS(ir_thread(graph), ir_int(graph, (int32_t)expansion->detail), value));
    return true;
}

bool intrinsic_is_instance(Expansion *expansion) {
    IrRef class = ir_class_of_mirror(expansion->graph, expansion->arguments[0]);
    emit_instance_test(expansion->builder, expansion->arguments[1], class, 0.5F, expansion->call->results);
    return true;
}

bool intrinsic_is_assignable(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    IrRef from = ir_class_of_mirror(graph, intrinsic_require_not_null(expansion, expansion->arguments[1]));
    IrTest test = ir_test(from, IR_SUBTYPE, ir_class_of_mirror(graph, expansion->arguments[0]));
    merge_add_if(expansion->builder, expansion->call->results, ir_int(graph, 1), test, 0.5F);
    expansion->result = ir_int(graph, 0);
    return true;
}

bool intrinsic_cast(Expansion *expansion) {
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    IrRef object = ir_sharpen(graph, expansion->arguments[1]);
    Class *class = ir_mirrored_class(graph, expansion->arguments[0]);
    const Class *known = ir_node(graph, object)->known_class;
    if (class != NULL && (class == library.object || (known != NULL && class_is_subtype(known, class)))) {
        expansion->result = object;
        return true;
    }
    IrRef wanted = ir_class_of_mirror(graph, expansion->arguments[0]);
    Merge done = {0};
    merge_add_if(builder, &done, IR_NONE, ir_test(object, IR_EQUAL, ir_null(graph)), 0.1F);
    intrinsic_require(expansion, ir_test(emit_class_of(builder, ir_sharpen(graph, object)), IR_SUBTYPE, wanted));
    merge_join_value(builder, &done, IR_NONE);
    expansion->result = class != NULL && !class_is_primitive(class)
                            ? ir_refine(graph, object, ir_instance_type(class), IR_NONE)
                            : ir_pin(graph, object, (IrTypeFacts){0});
    return true;
}

/* A field of a Class that is set when the class is made. */
static IrRef class_field(IrGraph *graph, IrRef class, size_t offset, BasicType type) {
    int64_t constant = 0;
    if (!ir_is_constant(graph, class, &constant)) {
        return ir_load(graph, ir_metadata_place(class, offset, type));
    }
    const void *field = (const char *)constant + offset;
    return ir_constant(graph, ir_type_of(type),
                       type == TYPE_LONG   ? *(const int64_t *)field
                       : type == TYPE_INT  ? *(const int32_t *)field
                       : type == TYPE_CHAR ? *(const uint16_t *)field
                                           : *(const int8_t *)field);
}

static IrTest class_has(IrGraph *graph, IrRef class, uint32_t property) {
    switch (property) {
    case CLASS_PROPERTY_ARRAY:
        return ir_test(class_field(graph, class, offsetof(Class, component), TYPE_LONG), IR_NOT_EQUAL,
                       ir_long(graph, 0));
    case CLASS_PROPERTY_INTERFACE:
        return ir_test(class_field(graph, class, offsetof(Class, access_flags), TYPE_CHAR), IR_SOME_BITS,
                       ir_int(graph, ACC_INTERFACE));
    case CLASS_PROPERTY_HIDDEN:
        return ir_test(class_field(graph, class, offsetof(Class, flags), TYPE_INT), IR_SOME_BITS,
                       ir_int(graph, CLASS_IS_HIDDEN));
    default:
        return ir_test(class_field(graph, class, offsetof(Class, primitive_type), TYPE_BYTE), IR_NOT_EQUAL,
                       ir_int(graph, TYPE_REFERENCE));
    }
}

bool intrinsic_class_property(Expansion *expansion) {
    IrRef class = ir_class_of_mirror(expansion->graph, expansion->arguments[0]);
    expansion->result = intrinsic_truth(expansion, class_has(expansion->graph, class, expansion->detail));
    return true;
}

bool intrinsic_modifiers(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    IrRef mirror = expansion->arguments[0];
    uint32_t offset = routine_fields[FIELD_MIRROR_MODIFIERS]->offset;
    expansion->result = ir_mirrored_class(graph, mirror) != NULL
                            ? ir_peek(graph, mirror, offset, TYPE_CHAR)
                            : ir_load(graph, ir_metadata_place(mirror, offset, TYPE_CHAR));
    return true;
}

bool intrinsic_superclass(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    Merge *results = expansion->call->results;
    IrRef class = ir_class_of_mirror(graph, expansion->arguments[0]);
    IrRef super = class_field(graph, class, offsetof(Class, super), TYPE_LONG);
    merge_add_if(expansion->builder, results, ir_null(graph), class_has(graph, class, CLASS_PROPERTY_INTERFACE), 0.01F);
    merge_add_if(expansion->builder, results, ir_null(graph), ir_test(super, IR_EQUAL, ir_long(graph, 0)), 0.2F);
    /* What asks about the result loads from `super` itself, and must not do so before the test. */
    IrRef checked = ir_binary(graph, IR_REFINE, super, ir_anchor(graph, current_block(expansion->builder)));
    expansion->result = mirror_of(expansion, checked);
    return true;
}

bool intrinsic_new_array(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    IrRef mirror = intrinsic_require_not_null(expansion, expansion->arguments[0]);
    IrRef length = expansion->arguments[1];
    const Class *constant = ir_mirrored_class(graph, mirror);
    IrRef array_class = IR_NONE;
    if (constant != NULL && constant->array_class != NULL) {
        array_class = ir_class(graph, constant->array_class);
    } else {
        IrRef component = ir_class_of_mirror(graph, mirror);
        IrPlace place = ir_metadata_place(component, offsetof(Class, array_class), TYPE_LONG);
        place.flags = IR_ORDERED;
        array_class = ir_load(graph, place);
        intrinsic_require(expansion, ir_test(array_class, IR_NOT_EQUAL, ir_long(graph, 0)));
        intrinsic_require(expansion, ir_negate(class_has(graph, component, CLASS_PROPERTY_PRIMITIVE)));
    }
    intrinsic_require(expansion, ir_test(length, IR_GREATER_EQUAL, ir_int(graph, 0)));
    expansion->result = emit_new_array(expansion->builder, length, array_class);
    return true;
}

bool intrinsic_length_of_array(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    IrRef array = intrinsic_require_not_null(expansion, expansion->arguments[0]);
    intrinsic_require(expansion, class_has(graph, emit_class_of(expansion->builder, array), CLASS_PROPERTY_ARRAY));
    expansion->result = ir_unary(graph, IR_ARRAY_LENGTH, IR_INT, ir_pin(graph, array, (IrTypeFacts){0}));
    return true;
}

bool intrinsic_allocate_instance(Expansion *expansion) {
    Class *class = ir_mirrored_class(expansion->graph, expansion->arguments[1]);
    if (class == NULL || class->file == NULL || class == library.class || !class_is_initialized(class) ||
        class->access_flags & (ACC_ABSTRACT | ACC_INTERFACE)) {
        return false;
    }
    expansion->result = emit_new(expansion->builder, class);
    return true;
}

/* Object's constructor does nothing, unless the object has a finalizer to register. */
bool intrinsic_construct(Expansion *expansion) {
    IrGraph *graph = expansion->graph;
    const IrNode *object = ir_node(graph, expansion->arguments[0]);
    const Class *class = object->known_class;
    if (class != NULL && (object->flags & IR_EXACT_CLASS || class->flags & CLASS_HAS_FINALIZER)) {
        return !(class->flags & CLASS_HAS_FINALIZER);
    }
    IrRef actual = emit_class_of(expansion->builder, expansion->arguments[0]);
    IrRef flags = ir_load(graph, ir_metadata_place(actual, offsetof(Class, flags), TYPE_INT));
    intrinsic_require(expansion, ir_test(flags, IR_NO_BITS, ir_int(graph, CLASS_HAS_FINALIZER)));
    return true;
}

bool intrinsic_is_constant(Expansion *expansion) {
    expansion->result =
        ir_int(expansion->graph, ir_has(ir_value(expansion->graph, expansion->arguments[0]), IR_FLOATS));
    return true;
}

bool intrinsic_first_argument(Expansion *expansion) {
    expansion->result = expansion->arguments[0];
    return true;
}

/* Known if the caller is part of this compilation. */
bool intrinsic_caller_class(Expansion *expansion) {
    const Scope *asker = expansion->builder->scope;
    const Scope *caller = asker->caller;
    while (caller != NULL && library_only_passes_calls_on(caller->method)) {
        caller = caller->caller;
    }
    if (caller == NULL || !(asker->method->flags & METHOD_IS_CALLER_SENSITIVE)) {
        return false;
    }
    expansion->result = mirror_of(expansion, ir_class(expansion->graph, caller->method->holder));
    return true;
}

/* The target is read anew each time, so that a loop sees MutableCallSite.syncAll and an invalidated SwitchPoint.
 * Guesses that a constant call site keeps its target. All sites share this one instruction, so a wrong guess counts
 * against the method being compiled. */
bool intrinsic_call_site_target(Expansion *expansion) {
    enum { MOST_DISCARDS = 8 };
    IrGraph *graph = expansion->graph;
    IrRef site = expansion->arguments[0];
    const Field *field = field_at_offset(expansion->call->method->holder, library.call_site_target, TYPE_REFERENCE);
    IrPlace place = field_place(expansion->builder, site, field);
    place.flags |= IR_ORDERED;
    expansion->result = ir_load(graph, place);
    if (expansion->builder->optimizes && jit_pass_options.speculates && ir_is_object(graph, site) &&
        jit_discard_count(graph->request.method) < MOST_DISCARDS) {
        IrRef guess = ir_peek(graph, site, field->offset, TYPE_REFERENCE);
        guard(expansion->builder, ir_test(expansion->result, IR_EQUAL, guess), IR_VOID, REASON_INTRINSIC);
        expansion->result = guess;
    }
    return true;
}
