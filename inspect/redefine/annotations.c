/* Gives reflection the annotations and parameter names of a class's new file.
 *
 * The library parses them late, with whatever constant pool the class shows by then, and a Method object may be older
 * than the redefinition. So no index may change its meaning: the new attributes are renumbered to the pool that the
 * class was loaded with, and the constants which that lacks are added after its end. */
#include "inspect/redefine/redefine.h"
#include "vm/events.h"

enum { DEEPEST_VALUE = 256, NO_SUCH_CONSTANT = UINT16_MAX };

/* Each distinct item is kept once, in the class's arena, so changing a class back and forth takes no more memory. */
typedef struct {
    VECTOR(ClassFile *) constants; /* each is the only constant of its file */
    VECTOR(ByteSpan) attributes;
} Additions;

static HashMap additions_by_class; /* guarded by jvmti_lock */

/* The attribute is unchecked input. What follows a fault is left as it is, for the library to report. */
typedef struct {
    Class *class;
    Additions *additions;
    const ClassFile *source;
    uint8_t *next, *end;
    bool has_changed;
} Renumbering;

static bool is_same(ByteSpan a, ByteSpan b) {
    return a.length == b.length && (a.bytes == NULL) == (b.bytes == NULL) &&
           (a.length == 0 || memcmp(a.bytes, b.bytes, a.length) == 0);
}

/* With its tag. None unless an annotation may name it. */
static ByteSpan constant_bytes(const ClassFile *file, uint32_t index) {
    ConstantTag tag = constant_tag(file, index);
    if (tag == CONSTANT_INVALID || tag > CONSTANT_DOUBLE) {
        return (ByteSpan){0};
    }
    uint32_t length = tag == CONSTANT_UTF8 ? constant_text(file, index).length + 2 : tag >= CONSTANT_LONG ? 8 : 4;
    return (ByteSpan){file->bytes + file->constant_offsets[index], 1 + length};
}

static void add_constant(Renumbering *work, ByteSpan constant) {
    static const uint32_t offsets[] = {0, 1};
    ClassFile *file = class_allocate(work->class, sizeof(ClassFile) + offsets[1] + constant.length);
    *file = (ClassFile){.bytes = (uint8_t *)(file + 1), .constant_offsets = offsets, .constant_count = 2};
    memcpy((uint8_t *)(file + 1) + offsets[1], constant.bytes, constant.length);
    VECTOR_PUSH(&work->additions->constants, file);
}

static uint32_t lasting_index(Renumbering *work, uint32_t source_index) {
    const ClassFile *first = work->class->file;
    ByteSpan constant = constant_bytes(work->source, source_index);
    if (constant.bytes == NULL) {
        return source_index == 0 ? 0 : NO_SUCH_CONSTANT;
    }
    for (uint32_t index = 1; index < NO_SUCH_CONSTANT; index++) {
        bool is_added = index >= first->constant_count;
        if (is_added && index - first->constant_count == work->additions->constants.count) {
            add_constant(work, constant);
        }
        if (is_same(constant, is_added
                                  ? constant_bytes(work->additions->constants.items[index - first->constant_count], 1)
                                  : constant_bytes(first, index))) {
            return index;
        }
    }
    return NO_SUCH_CONSTANT;
}

/* Passes over `size` bytes. Returns their value if they are one or two, and zero past the end. */
static uint32_t take(Renumbering *work, uint32_t size) {
    bool fits = size <= (size_t)(work->end - work->next);
    work->next = fits ? work->next + size : work->end;
    return !fits || size == 0 ? 0 : size == 1 ? work->next[-1] : read_u2(work->next - 2);
}

static void renumber_index(Renumbering *work) {
    uint32_t index = lasting_index(work, take(work, 2));
    if (index != 0) {
        work->next[-2] = (uint8_t)(index >> 8);
        work->next[-1] = (uint8_t)index;
    }
}

/* Reads a count of `size` bytes, and repeats the statement that follows. */
#define EACH_ITEM(work, size) for (uint32_t left = take(work, size); left > 0 && (work)->next < (work)->end; left--)

static void renumber_annotation(Renumbering *work, int depth);

static void renumber_value(Renumbering *work, int depth) {
    uint32_t tag = take(work, 1);
    if (depth > DEEPEST_VALUE) {
        work->next = work->end;
    } else if (tag == '@') {
        renumber_annotation(work, depth + 1);
    } else if (tag == '[') {
        EACH_ITEM(work, 2) {
            renumber_value(work, depth + 1);
        }
    } else {
        for (int count = tag == 'e' ? 2 : 1; count > 0; count--) {
            renumber_index(work);
        }
    }
}

static void renumber_annotation(Renumbering *work, int depth) {
    renumber_index(work);
    EACH_ITEM(work, 2) {
        renumber_index(work);
        renumber_value(work, depth);
    }
}

static void renumber_annotations(Renumbering *work) {
    EACH_ITEM(work, 2) {
        renumber_annotation(work, 0);
    }
}

static void renumber_parameter_annotations(Renumbering *work) {
    EACH_ITEM(work, 1) {
        renumber_annotations(work);
    }
}

static void renumber_default(Renumbering *work) {
    renumber_value(work, 0);
}

static void renumber_type_annotations(Renumbering *work) {
    /* The sizes of target_info outside code, by target_type: JVMS 4.7.20. */
    static const uint8_t sizes[] = {[0x00] = 1, [0x01] = 1, [0x10] = 2, [0x11] = 2, [0x12] = 2, [0x16] = 1, [0x17] = 2};
    EACH_ITEM(work, 2) {
        uint32_t target = take(work, 1);
        take(work, target < COUNT_OF(sizes) ? sizes[target] : UINT32_MAX);
        take(work, 2 * take(work, 1)); /* the path */
        renumber_annotation(work, 0);
    }
}

static void renumber_parameters(Renumbering *work) {
    EACH_ITEM(work, 1) {
        renumber_index(work);
        take(work, 2); /* the flags */
    }
}

static ByteSpan keep(Renumbering *work, ByteSpan attribute) {
    VECTOR_EACH (kept, &work->additions->attributes) {
        if (is_same(*kept, attribute)) {
            return *kept;
        }
    }
    attribute.bytes = memcpy(class_allocate(work->class, attribute.length + 1), attribute.bytes, attribute.length);
    VECTOR_PUSH(&work->additions->attributes, attribute);
    return attribute;
}

static void adopt(Renumbering *work, ByteSpan *present, ByteSpan given, void (*renumber)(Renumbering *work)) {
    uint8_t *copy = NULL;
    if (given.bytes != NULL) {
        given.bytes = work->next = copy = memcpy(memory_allocate(given.length + 1), given.bytes, given.length);
        work->end = copy + given.length;
        renumber(work);
    }
    if (!is_same(*present, given)) {
        *present = given.bytes != NULL ? keep(work, given) : given;
        work->has_changed = true;
    }
    free(copy);
}

#define ADOPT_ANNOTATIONS(work, present, given)                                        \
    (adopt(work, &(present)->annotations, (given)->annotations, renumber_annotations), \
     adopt(work, &(present)->type_annotations, (given)->type_annotations, renumber_type_annotations))

static ByteSpan parameters_of(const MethodInfo *method) {
    return (ByteSpan){method->parameters, method->parameters != NULL ? 1 + 4 * method_parameter_count(method) : 0};
}

static void adopt_for_method(Renumbering *work, MethodInfo *present, const MethodInfo *given) {
    ADOPT_ANNOTATIONS(work, present, given);
    adopt(work, &present->parameter_annotations, given->parameter_annotations, renumber_parameter_annotations);
    adopt(work, &present->annotation_default, given->annotation_default, renumber_default);
    ByteSpan parameters = parameters_of(present);
    adopt(work, &parameters, parameters_of(given), renumber_parameters);
    present->parameters = parameters.bytes;
}

bool annotations_adopt(Class *class, const ClassFile *source) {
    ClassFile *file = (ClassFile *)class->file;
    pthread_mutex_lock(&jvmti_lock);
    Renumbering work = {.class = class, .additions = hash_map_get(&additions_by_class, class), .source = source};
    if (work.additions == NULL) {
        hash_map_put(&additions_by_class, class, work.additions = memory_allocate(sizeof(Additions)));
    }
    pthread_mutex_unlock(&jvmti_lock);
    ADOPT_ANNOTATIONS(&work, file, source);
    for (uint32_t index = 0; index < file->field_count; index++) {
        ADOPT_ANNOTATIONS(&work, &file->fields[index], &source->fields[index]);
    }
    for (uint32_t index = 0; index < file->record_component_count; index++) {
        ADOPT_ANNOTATIONS(&work, &file->record_components[index], &source->record_components[index]);
    }
    for (uint32_t index = 0; index < file->method_count; index++) {
        adopt_for_method(&work, &file->methods[index], schema_find_method(source, &class->methods[index]));
    }
    return work.has_changed;
}

const ClassFile *inspect_added_constant(const Class *class, uint32_t index) {
    pthread_mutex_lock(&jvmti_lock);
    const Additions *additions = hash_map_get(&additions_by_class, class);
    pthread_mutex_unlock(&jvmti_lock);
    index -= class->file->constant_count;
    return additions != NULL && index < additions->constants.count ? additions->constants.items[index] : NULL;
}

void annotations_free(Class *class) {
    pthread_mutex_lock(&jvmti_lock);
    Additions *additions = hash_map_get(&additions_by_class, class);
    if (additions != NULL) {
        hash_map_remove(&additions_by_class, class);
        VECTOR_FREE(&additions->constants);
        VECTOR_FREE(&additions->attributes);
        free(additions);
    }
    pthread_mutex_unlock(&jvmti_lock);
}
