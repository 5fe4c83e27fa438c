/* Reads the heap for the compiler. An object gets a lasting root only if the finished code still mentions it. */
#include "jit/ir/fold/heap.h"

#include "classfile/code/bytecode.h"
#include "gc/roots.h"
#include "jit/ir/fold/emit.h"
#include "vm/class/finals.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/load/class_group.h"
#include "vm/object/array.h"
#include "vm/thread/handle.h"
#include "vm/thread/safepoint.h"

/* Nodes made while the thread runs: making one must not abandon the compilation. */
enum { SPARE_NODES = 6 };

static IrObject *object_of(const IrGraph *graph, IrRef value) {
    const IrNode *node = ir_value(graph, value);
    return &graph->tables->objects
                .items[(node->operation == IR_HELD_OBJECT ? ir_input(graph, node, 0) : node)->version];
}

bool ir_class_is_kept(const IrGraph *graph, const Class *class) {
    const ClassGroup *own = graph->request.method->holder->group;
    if (class->group->is_permanent || class->group == own) {
        return true;
    }
    VECTOR_EACH (kept, &graph->tables->kept_classes) {
        if ((*kept)->group == class->group) {
            return true;
        }
    }
    return class_group_depends(own, class);
}

static IrRef hold(IrGraph *graph, const IrNode *object) {
    IrNode *held = ir_create(graph, IR_HELD_OBJECT, IR_REFERENCE, 1);
    held->inputs[0] = ir_ref(graph, object);
    ir_set_type(held, ir_own_type(object));
    ir_insert(graph, held, graph->tables->block, graph->tables->position);
    return ir_ref(graph, held);
}

/* Nothing but the compilation may be keeping `owner` alive, and a dead class's roots must not be read. */
static Thread *begin_reading(IrGraph *graph, const Class *owner) {
    Thread *thread = graph->request.thread;
    if (graph->node_count + SPARE_NODES > IR_MAX_NODES) {
        ir_fail(graph, "the method is too large");
    }
    safepoint_leave_safe(thread);
    bool is_alive = owner->group->is_permanent || gc_root_group_keep_alive(&thread->gc, owner->group->roots);
    if (!is_alive || !stacks_reserve_handles(thread, 64)) {
        safepoint_enter_safe(thread);
        ir_fail(graph, is_alive ? "too many constant objects" : "a class was unloaded");
    }
    return thread;
}

static IrRef end_reading(IrGraph *graph, IrRef result) {
    safepoint_enter_safe(graph->request.thread);
    return result;
}

static IrRef object_node(IrGraph *graph, GcRef object, Class *owner, GcSlot *slot) {
    IrTables *tables = graph->tables;
    Thread *thread = graph->request.thread;
    if (gc_ref_is_null(object)) {
        return ir_null(graph);
    }
    Class *class = class_of(object);
    VECTOR_EACH (known, &tables->objects) {
        if (ir_node(graph, known->node)->known_class == class && !known->is_held &&
            gc_ref_equal(&thread->gc, handle_get(known->handle), object)) {
            return known->node;
        }
    }
    if (tables->handle_mark == NULL) {
        tables->handle_mark = thread->handle_top;
    }
    IrNode *node = ir_create(graph, IR_OBJECT, IR_REFERENCE, 0);
    ir_set_type(node, (IrTypeFacts){class, true, true});
    node->slot = slot;
    node->version = tables->objects.count;
    Class *mirrored = class == library.class ? class_of_mirror(object) : NULL;
    bool is_held = !ir_class_is_kept(graph, owner);
    ir_mention_class(graph, owner);
    VECTOR_PUSH_IN(&graph->arena, &tables->objects,
                   (IrObject){ir_ref(graph, node), handle_new(thread, object), owner, mirrored, 0, is_held});
    return is_held ? hold(graph, node) : ir_ref(graph, node);
}

IrRef ir_root_constant(IrGraph *graph, Class *owner, GcSlot *slot) {
    Thread *thread = begin_reading(graph, owner);
    return end_reading(graph, object_node(graph, gc_load(&thread->gc, slot), owner, slot));
}

static IrRef made_constant(IrGraph *graph, Class *owner, GcSlot *slot) {
    Thread *thread = graph->request.thread;
    if (thread_has_exception(thread)) {
        exception_take(thread);
        return end_reading(graph, IR_NONE);
    }
    return end_reading(graph, object_node(graph, gc_load(&thread->gc, slot), owner, slot));
}

IrRef ir_mirror_constant(IrGraph *graph, Class *class) {
    class_mirror(begin_reading(graph, class), class);
    return made_constant(graph, class, class->mirror);
}

IrRef ir_string_constant(IrGraph *graph, Class *from, uint16_t index) {
    Class *owner = class_of_pool(from);
    return made_constant(graph, owner, resolve_constant(begin_reading(graph, owner), from, index));
}

static IrRef value_node(IrGraph *graph, Slot value, BasicType type, Class *owner, GcSlot *slot) {
    return type == TYPE_REFERENCE ? object_node(graph, value.ref, owner, slot)
                                  : ir_constant(graph, ir_type_of(type), value.j);
}

IrRef ir_unboxed_constant(IrGraph *graph, IrRef box, BasicType type) {
    const IrObject *object = object_of(graph, box);
    Thread *thread = begin_reading(graph, object->owner);
    return end_reading(graph,
                       value_node(graph, library_unbox(thread, handle_get(object->handle), type), type, NULL, NULL));
}

IrRef ir_peek(IrGraph *graph, IrRef object, uint32_t offset, BasicType type) {
    const IrObject *holder = object_of(graph, object);
    Thread *thread = begin_reading(graph, holder->owner);
    Slot value = value_load(thread, object_read_address(handle_get(holder->handle), offset), type);
    IrRef result = end_reading(graph, value_node(graph, value, type, holder->owner, NULL));
    /* The owner may be gone by now, but not yet where the holder was read. */
    const IrNode *held = ir_value(graph, object);
    IrNode *node = ir_node(graph, result);
    if (node->operation == IR_HELD_OBJECT && held->next != result) {
        ir_move(graph, node, held->block, held->next);
    }
    return result;
}

int32_t ir_constant_length(IrGraph *graph, IrRef array) {
    const IrObject *object = object_of(graph, array);
    begin_reading(graph, object->owner);
    int32_t length = array_length(handle_get(object->handle));
    end_reading(graph, IR_NONE);
    return length;
}

static bool is_zero(const IrGraph *graph, IrRef value) {
    int64_t bits = 0;
    return ir_is_constant(graph, value, &bits) && bits == 0;
}

static void mark_stable(IrGraph *graph, IrRef value, uint32_t dimensions) {
    if (ir_is_object(graph, value)) {
        IrObject *object = object_of(graph, value);
        object->stable_dimensions = MAX(object->stable_dimensions, dimensions);
    }
}

static IrRef peek_static(IrGraph *graph, const Field *field) {
    Thread *thread = begin_reading(graph, field->holder);
    Slot value = value_load(thread, field->address, field->type);
    return end_reading(graph, value_node(graph, value, field->type, field->holder, field->address));
}

static bool stores_to_static_final(const Class *class, const Code *code) {
    for (uint32_t bci = 0; bci < code->length; bci += bytecode_length(code->bytes, bci)) {
        if (code->bytes[bci] == OP_PUTSTATIC) {
            MemberRef member = constant_member(class->file, read_u2(code->bytes + bci + 1));
            const Field *field = class_declared_field(class, member.name, member.descriptor);
            if (field != NULL && field->access_flags & ACC_FINAL) {
                return true;
            }
        }
    }
    return false;
}

/* Before Java 9, any method of a class could set its final fields. */
static bool has_constant_statics(Class *class) {
    if (class->file->major_version < JAVA_9 && !(class->flags & CLASS_FINALS_EXAMINED)) {
        uint32_t found = CLASS_FINALS_EXAMINED;
        for (const Method *method = class->methods; method < class->methods + class->method_count; method++) {
            const Code *code = method->info->code;
            if (code != NULL && method->name != SYMBOL("<clinit>") && stores_to_static_final(class, code)) {
                found |= CLASS_CHANGES_FINALS;
            }
        }
        class_add_flags(class, found);
    }
    return !(class->flags & CLASS_CHANGES_FINALS);
}

IrRef ir_fold_field(IrGraph *graph, IrRef object, const Field *field) {
    Class *holder = field->holder;
    bool is_static = object == IR_NONE;
    bool is_final =
        field->access_flags & ACC_FINAL && (is_static ? class_is_initialized(holder) && has_constant_statics(holder)
                                                      : (holder->flags & CLASS_TRUSTS_FINALS) != 0);
    if (!is_final && !field->is_stable) {
        return IR_NONE;
    }
    if (!is_static &&
        !(ir_is_object(graph, object) && class_is_subtype(ir_value(graph, object)->known_class, holder))) {
        return IR_NONE;
    }
    IrRef value = is_static ? peek_static(graph, field) : ir_peek(graph, object, field->offset, field->type);
    if (field->is_stable) {
        mark_stable(graph, value, (uint32_t)__builtin_strspn(field->descriptor->text, "["));
    }
    /* An object that its constructor has let out may be a constant before its fields are set. */
    bool is_set = is_final && (is_static || finals_are_constant(holder));
    return is_set || !is_zero(graph, value) ? value : IR_NONE;
}

IrRef ir_fold_element(IrGraph *graph, IrRef array, IrRef index, BasicType type) {
    int64_t position = 0;
    if (!ir_is_object(graph, array) || !ir_is_constant(graph, index, &position)) {
        return IR_NONE;
    }
    uint32_t dimensions = object_of(graph, array)->stable_dimensions;
    const Class *component = ir_value(graph, array)->known_class->component;
    if (dimensions == 0 || component == NULL || ir_array_alias(component->primitive_type) != ir_array_alias(type) ||
        position < 0 || position >= MIN(ir_constant_length(graph, array), 1 << 24)) {
        return IR_NONE;
    }
    IrPlace place = ir_element_place(array, index, type);
    IrRef value = ir_peek(graph, array, (uint32_t)place.offset + ((uint32_t)position << place.scale), type);
    mark_stable(graph, value, dimensions - 1);
    return is_zero(graph, value) ? IR_NONE : value;
}

Class *ir_mirrored_class(const IrGraph *graph, IrRef value) {
    return ir_is_object(graph, value) ? object_of(graph, value)->mirrored : NULL;
}

IrRef ir_class_of_mirror(IrGraph *graph, IrRef mirror) {
    const IrNode *node = ir_value(graph, mirror);
    Class *class = ir_mirrored_class(graph, mirror);
    if (node->operation == IR_MIRROR) {
        return ir_resolve(graph, node->inputs[0]);
    }
    return class != NULL ? ir_class(graph, class)
                         : ir_load(graph, ir_metadata_place(mirror, library.mirror_class, TYPE_LONG));
}

GcSlot *ir_object_slot(IrGraph *graph, IrNode *object) {
    if (object->slot == NULL) {
        const IrObject *constant = object_of(graph, ir_ref(graph, object));
        Thread *thread = begin_reading(graph, constant->owner);
        object->slot = class_keep_object(thread, constant->owner, handle_get(constant->handle));
        end_reading(graph, IR_NONE);
    }
    return object->slot;
}

void ir_keep_class(IrGraph *graph, IrRef object, Class *class) {
    Class *owner = object_of(graph, object)->owner;
    class_group_depend(begin_reading(graph, owner), owner->group, class);
    end_reading(graph, IR_NONE);
    if (ir_class_is_kept(graph, class)) {
        return;
    }
    if (object_of(graph, object)->is_held) {
        ir_unary(graph, IR_KEEP_ALIVE, IR_VOID, object); /* the owner may die before the code gets here */
    } else {
        VECTOR_PUSH_IN(&graph->arena, &graph->tables->kept_classes, class);
    }
}

bool ir_object_is_permanent(const IrGraph *graph, IrRef object) {
    return object_of(graph, object)->owner->group->is_permanent;
}

void ir_release_handles(IrGraph *graph) {
    Thread *thread = graph->request.thread;
    if (graph->tables->handle_mark != NULL) {
        safepoint_leave_safe(thread);
        thread->handle_top = graph->tables->handle_mark;
        safepoint_enter_safe(thread);
    }
}
