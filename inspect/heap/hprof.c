/* Writes a view of the heap in HPROF, in the order that readers expect: names, classes, stacks, objects and roots.
 *
 * An id is an address: of an object, a Symbol or a Class. The Class also stands for its mirror. What a mirror refers
 * to, and the constants of its group, appear as static fields with names in angle brackets, so that no object lacks a
 * path from a root. */
#include "inspect/heap/hprof.h"

#include "gc/roots.h"
#include "vm/frame/frame.h"
#include "vm/library.h"
#include "vm/object/array.h"

#include <stdio.h>

enum { RECORD_NAME = 1, RECORD_LOAD_CLASS = 2, RECORD_FRAME = 4, RECORD_TRACE = 5, RECORD_END = 0x2c };
enum { ENTRY_GLOBAL = 1, ENTRY_HANDLE = 2, ENTRY_FRAME = 3, ENTRY_PERMANENT_CLASS = 5, ENTRY_THREAD = 8 };
enum { ENTRY_CLASS = 0x20, ENTRY_INSTANCE, ENTRY_OBJECT_ARRAY, ENTRY_PRIMITIVE_ARRAY };
enum { NO_TRACE = 1, FIRST_TRACE = 2, REFERENCE_CODE = 2, NATIVE_LINE = -3 };

typedef struct {
    const Symbol *name;
    BasicType type;
    uint64_t value;
} StaticField;

typedef struct {
    HprofFile *file;
    HeapView *view;
    VECTOR(Class *) classes;
    HashMap serials; /* of classes */
    HashMap names;   /* those that have been written */
    VECTOR(StaticField) statics;
    HashMap static_slots;
    VECTOR(uint64_t) ids; /* of a group's constants, or of a thread's frames */
} Dumper;

static void put_id(Dumper *dumper, const void *address) {
    hprof_put(dumper->file, HPROF_ID, (uintptr_t)address);
}

static void put_u4(Dumper *dumper, uint32_t value) {
    hprof_put(dumper->file, 4, value);
}

static size_t size_of(BasicType type) {
    return type == TYPE_REFERENCE ? HPROF_ID : (size_t)1 << basic_types[type].size_shift;
}

static void put_type(Dumper *dumper, BasicType type) {
    hprof_put(dumper->file, 1, type == TYPE_REFERENCE ? REFERENCE_CODE : basic_types[type].newarray_code);
}

/* Null for any other object, and for int.class and its kin, which are written as instances. */
static Class *mirrored_class(const Dumper *dumper, GcRef object) {
    Class *class = !gc_ref_is_null(object) && class_of(object) == library.class ? class_of_mirror(object) : NULL;
    return class != NULL && hash_map_get(&dumper->serials, class) != NULL ? class : NULL;
}

static uint64_t id_of(const Dumper *dumper, GcRef object) {
    const Class *class = mirrored_class(dumper, object);
    return class != NULL ? (uintptr_t) class : (uintptr_t)object.address;
}

static uint64_t primitive_at(const void *address, BasicType type) {
    uint64_t value = 0;
    memcpy(&value, address, size_of(type));
    return value;
}

/* Not the C pointers that the VM injects. */
static bool is_dumped_in_instances(const Field *field) {
    return !(field->access_flags & ACC_STATIC) && (field->info != NULL || field->type == TYPE_REFERENCE);
}

#define EACH_FIELD(field, class) \
    for (const Field *field = (class)->fields; field != (class)->fields + (class)->field_count; field++)

static size_t instance_size(const Class *class) {
    size_t size = 0;
    for (; class != NULL; class = class->super) {
        EACH_FIELD(field, class) {
            size += is_dumped_in_instances(field) ? size_of(field->type) : 0;
        }
    }
    return size;
}

static void add_mirror_fields(Dumper *dumper, GcRef mirror) {
    EACH_FIELD(field, library.class) {
        bool is_reference = is_dumped_in_instances(field) && field->type == TYPE_REFERENCE;
        uint64_t id = is_reference ? id_of(dumper, heap_view_field(dumper->view, mirror, field->offset)) : 0;
        if (id != 0 && field->name != SYMBOL("classLoader")) { /* which has a place of its own */
            char name[128];
            snprintf(name, sizeof name, "<%s>", field->name->text);
            VECTOR_PUSH(&dumper->statics, (StaticField){symbol_of(name), TYPE_REFERENCE, id});
        }
    }
}

static void list_statics(Dumper *dumper, const Class *class) {
    dumper->statics.count = 0;
    EACH_FIELD(field, class) {
        if (field->access_flags & ACC_STATIC) {
            uint64_t value = field->type == TYPE_REFERENCE ? id_of(dumper, heap_view_load(dumper->view, field->address))
                                                           : primitive_at(field->address, field->type);
            VECTOR_PUSH(&dumper->statics, (StaticField){field->name, field->type, value});
            hash_map_put(&dumper->static_slots, field->address, field->address);
        }
    }
    if (!gc_slot_is_null(class->mirror)) {
        add_mirror_fields(dumper, heap_view_load(dumper->view, class->mirror));
    }
    VECTOR_PUSH(&dumper->statics, (StaticField){SYMBOL("<constants>"), TYPE_REFERENCE, (uintptr_t) class->group});
    dumper->statics.count = MIN(dumper->statics.count, UINT16_MAX);
}

static const Symbol *source_of(const Class *class) {
    return class->file->source_file_index != 0 ? constant_utf8(class->file, class->file->source_file_index)
                                               : SYMBOL("Unknown Source");
}

static void write_name(Dumper *dumper, const Symbol *name) {
    if (hash_map_get(&dumper->names, name) == NULL) {
        hash_map_put(&dumper->names, name, dumper);
        hprof_begin_record(dumper->file, RECORD_NAME, HPROF_ID + name->length);
        put_id(dumper, name);
        hprof_put_bytes(dumper->file, name->text, name->length);
    }
}

static void write_names(Dumper *dumper) {
    VECTOR_EACH (class, &dumper->classes) {
        write_name(dumper, (*class)->name);
        EACH_FIELD(field, *class) {
            write_name(dumper, field->name);
        }
        list_statics(dumper, *class);
        VECTOR_EACH (field, &dumper->statics) {
            write_name(dumper, field->name);
        }
    }
    VECTOR_EACH (thread, &dumper->view->threads) {
        for (StackWalk walk = stack_walk(*thread); stack_walk_next(&walk);) {
            write_name(dumper, walk.frame.method->name);
            write_name(dumper, walk.frame.method->descriptor);
            write_name(dumper, source_of(walk.frame.method->holder));
        }
    }
}

static uint32_t serial_of(const Dumper *dumper, const Class *class) {
    return (uint32_t)(uintptr_t)hash_map_get(&dumper->serials, class);
}

static void write_load_class(Dumper *dumper, const Class *class) {
    hprof_begin_record(dumper->file, RECORD_LOAD_CLASS, 2 * (4 + HPROF_ID));
    put_u4(dumper, serial_of(dumper, class));
    put_id(dumper, class);
    put_u4(dumper, NO_TRACE);
    put_id(dumper, class->name);
}

static void write_trace(Dumper *dumper, uint32_t serial, uint32_t thread_serial) {
    hprof_begin_record(dumper->file, RECORD_TRACE, 3 * 4 + (size_t)dumper->ids.count * HPROF_ID);
    put_u4(dumper, serial);
    put_u4(dumper, thread_serial);
    put_u4(dumper, dumper->ids.count);
    VECTOR_EACH (id, &dumper->ids) {
        hprof_put(dumper->file, HPROF_ID, *id);
    }
    dumper->ids.count = 0;
}

static void write_stacks(Dumper *dumper) {
    write_trace(dumper, NO_TRACE, 0);
    uint64_t last_id = 0;
    for (uint32_t index = 0; index < dumper->view->threads.count; index++) {
        for (StackWalk walk = stack_walk(dumper->view->threads.items[index]); stack_walk_next(&walk);) {
            const Method *method = walk.frame.method;
            VECTOR_PUSH(&dumper->ids, ++last_id);
            hprof_begin_record(dumper->file, RECORD_FRAME, 4 * HPROF_ID + 2 * 4);
            hprof_put(dumper->file, HPROF_ID, last_id);
            put_id(dumper, method->name);
            put_id(dumper, method->descriptor);
            put_id(dumper, source_of(method->holder));
            put_u4(dumper, serial_of(dumper, method->holder));
            put_u4(dumper,
                   method->access_flags & ACC_NATIVE ? NATIVE_LINE : method_line_number(method, walk.frame.bci));
        }
        write_trace(dumper, FIRST_TRACE + index, index + 1);
    }
}

static void write_class(Dumper *dumper, const Class *class) {
    list_statics(dumper, class);
    size_t size = 7 * HPROF_ID + 2 * 4 + 3 * 2, field_count = 0;
    VECTOR_EACH (field, &dumper->statics) {
        size += HPROF_ID + 1 + size_of(field->type);
    }
    EACH_FIELD(field, class) {
        field_count += is_dumped_in_instances(field);
    }
    hprof_begin_entry(dumper->file, ENTRY_CLASS, size + field_count * (HPROF_ID + 1));
    put_id(dumper, class);
    put_u4(dumper, NO_TRACE);
    put_id(dumper, class->super);
    put_id(dumper, heap_view_load(dumper->view, class->loader->object).address);
    hprof_put_bytes(dumper->file, (uint64_t[4]){0}, 4 * HPROF_ID); /* signers, domain and two spare ids */
    put_u4(dumper, (uint32_t)instance_size(class));
    hprof_put(dumper->file, 2, 0); /* constants */
    hprof_put(dumper->file, 2, dumper->statics.count);
    VECTOR_EACH (field, &dumper->statics) {
        put_id(dumper, field->name);
        put_type(dumper, field->type);
        hprof_put(dumper->file, size_of(field->type), field->value);
    }
    hprof_put(dumper->file, 2, field_count);
    EACH_FIELD(field, class) {
        if (is_dumped_in_instances(field)) {
            put_id(dumper, field->name);
            put_type(dumper, field->type);
        }
    }
}

static void write_instance(Dumper *dumper, GcRef object) {
    size_t size = instance_size(class_of(object));
    hprof_begin_entry(dumper->file, ENTRY_INSTANCE, 2 * (HPROF_ID + 4) + size);
    put_id(dumper, object.address);
    put_u4(dumper, NO_TRACE);
    put_id(dumper, class_of(object));
    put_u4(dumper, (uint32_t)size);
    for (const Class *class = class_of(object); class != NULL; class = class->super) {
        EACH_FIELD(field, class) {
            if (is_dumped_in_instances(field)) {
                hprof_put(dumper->file, size_of(field->type),
                          field->type == TYPE_REFERENCE
                              ? id_of(dumper, heap_view_field(dumper->view, object, field->offset))
                              : primitive_at(object.address + field->offset, field->type));
            }
        }
    }
}

/* Returns how many elements must follow: a record's length has 32 bits, so the largest arrays are cut short. */
static size_t begin_array(Dumper *dumper, const void *id, const Class *class, size_t length) {
    BasicType type = class->component->primitive_type;
    size_t header = HPROF_ID + 2 * 4 + (type == TYPE_REFERENCE ? HPROF_ID : 1);
    length = MIN(length, (UINT32_MAX - 1 - header) / size_of(type));
    hprof_begin_entry(dumper->file, type == TYPE_REFERENCE ? ENTRY_OBJECT_ARRAY : ENTRY_PRIMITIVE_ARRAY,
                      header + length * size_of(type));
    put_id(dumper, id);
    put_u4(dumper, NO_TRACE);
    put_u4(dumper, (uint32_t)length);
    if (type == TYPE_REFERENCE) {
        put_id(dumper, class);
    } else {
        put_type(dumper, type);
    }
    return length;
}

static void write_array(Dumper *dumper, GcRef array) {
    BasicType type = class_of(array)->component->primitive_type;
    size_t length = begin_array(dumper, array.address, class_of(array), (size_t)array_length(array));
    char *elements = array_for_read(array);
    if (size_of(type) == 1) {
        hprof_put_bytes(dumper->file, elements, length);
        return;
    }
    for (size_t index = 0; index < length; index++) {
        hprof_put(dumper->file, size_of(type),
                  type == TYPE_REFERENCE
                      ? id_of(dumper, heap_view_load(dumper->view, gc_slot_index((GcSlot *)elements, index)))
                      : primitive_at(elements + index * size_of(type), type));
    }
}

static void write_object(GcRef object, void *context) {
    Dumper *dumper = context;
    if (dumper->file->error == 0 && mirrored_class(dumper, object) == NULL) {
        (class_is_array(class_of(object)) ? write_array : write_instance)(dumper, object);
    }
}

static void list_constants(GcSlot *slots, size_t count, void *context) {
    Dumper *dumper = context;
    for (size_t index = 0; index < count; index++) {
        GcSlot *slot = gc_slot_index(slots, index);
        if (!gc_slot_is_null(slot) && hash_map_get(&dumper->static_slots, slot) == NULL) {
            VECTOR_PUSH(&dumper->ids, id_of(dumper, heap_view_load(dumper->view, slot)));
        }
    }
}

static void write_constants(Dumper *dumper, const ClassGroup *group) {
    gc_root_group_walk(group->roots, list_constants, dumper);
    begin_array(dumper, group, class_array_of(library.object), dumper->ids.count);
    VECTOR_EACH (id, &dumper->ids) {
        hprof_put(dumper->file, HPROF_ID, *id);
    }
    dumper->ids.count = 0;
}

static void write_root(Dumper *dumper, const HeapRoot *root) {
    static const uint8_t tags[] = {[HEAP_ROOT_THREAD] = ENTRY_THREAD,
                                   [HEAP_ROOT_FRAME] = ENTRY_FRAME,
                                   [HEAP_ROOT_HANDLE] = ENTRY_HANDLE,
                                   [HEAP_ROOT_GLOBAL] = ENTRY_GLOBAL};
    hprof_begin_entry(dumper->file, tags[root->kind], 2 * HPROF_ID);
    hprof_put(dumper->file, HPROF_ID, id_of(dumper, root->object));
    if (root->kind == HEAP_ROOT_GLOBAL) {
        put_id(dumper, root);
    } else {
        put_u4(dumper, root->thread + 1);
        put_u4(dumper, root->kind == HEAP_ROOT_THREAD  ? FIRST_TRACE + root->thread
                       : root->kind == HEAP_ROOT_FRAME ? root->depth
                                                       : UINT32_MAX);
    }
}

static void write_roots(Dumper *dumper) {
    VECTOR_EACH (root, &dumper->view->roots) {
        write_root(dumper, root);
    }
    VECTOR_EACH (class, &dumper->classes) {
        if ((*class)->group->is_permanent) {
            hprof_begin_entry(dumper->file, ENTRY_PERMANENT_CLASS, HPROF_ID);
            put_id(dumper, *class);
        }
    }
}

static void list_classes(Dumper *dumper) {
    VECTOR_EACH (group, &dumper->view->groups) {
        for (Class *class = (*group)->classes; class != NULL; class = class->next_in_group) {
            if (!class_is_primitive(class)) {
                VECTOR_PUSH(&dumper->classes, class);
                hash_map_put(&dumper->serials, class, (void *)(uintptr_t)dumper->classes.count);
            }
        }
    }
}

void hprof_write_heap(HprofFile *file, HeapView *view) {
    Dumper dumper = {.file = file, .view = view};
    class_array_of(library.object);
    list_classes(&dumper);
    write_names(&dumper);
    VECTOR_EACH (class, &dumper.classes) {
        write_load_class(&dumper, *class);
    }
    write_stacks(&dumper);
    VECTOR_EACH (class, &dumper.classes) {
        write_class(&dumper, *class);
    }
    heap_view_each(view, write_object, &dumper);
    VECTOR_EACH (group, &view->groups) {
        write_constants(&dumper, *group);
    }
    write_roots(&dumper);
    hprof_begin_record(file, RECORD_END, 0);

    VECTOR_FREE(&dumper.classes);
    VECTOR_FREE(&dumper.statics);
    VECTOR_FREE(&dumper.ids);
    hash_map_free(&dumper.serials);
    hash_map_free(&dumper.names);
    hash_map_free(&dumper.static_slots);
}
