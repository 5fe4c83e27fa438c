/* Agents' walks of the heap, on a view of it. They are told of objects and references, not of primitive values. */
#include "gc/roots.h"
#include "inspect/heap/view.h"
#include "inspect/jvmti/tags.h"
#include "vm/library.h"
#include "vm/object/array.h"

typedef struct {
    HeapView view;
    Environment *environment;
    jint filter;
    const Class *only_class;
    const jvmtiHeapCallbacks *callbacks;
    void *user_data;
    bool is_aborted;
    HashMap followed;
    VECTOR(GcRef) unfollowed;
} Walk;

static jlong tag_of(Walk *walk, GcRef object) {
    return gc_ref_is_null(object) ? 0 : tags_get(walk->view.observer, walk->environment, object);
}

static GcRef mirror_of(Walk *walk, const Class *class) {
    return class != NULL ? heap_view_load(&walk->view, class->mirror) : GC_NULL;
}

/* What a callback is told of an object. */
typedef struct {
    GcRef object;
    jlong class_tag, tag, tag_before, size;
    jint length;
} Subject;

static Subject subject_of(Walk *walk, GcRef object) {
    if (gc_ref_is_null(object)) {
        return (Subject){0};
    }
    jlong tag = tag_of(walk, object);
    return (Subject){object,
                     tag_of(walk, mirror_of(walk, class_of(object))),
                     tag,
                     tag,
                     (jlong)heap_object_size(object),
                     class_is_array(class_of(object)) ? array_length(object) : -1};
}

static bool is_reported(const Walk *walk, const Subject *subject) {
    jint traits = (subject->tag != 0 ? JVMTI_HEAP_FILTER_TAGGED : JVMTI_HEAP_FILTER_UNTAGGED) |
                  (subject->class_tag != 0 ? JVMTI_HEAP_FILTER_CLASS_TAGGED : JVMTI_HEAP_FILTER_CLASS_UNTAGGED);
    return !(walk->filter & traits) && (walk->only_class == NULL || walk->only_class == class_of(subject->object));
}

static void keep_new_tag(Walk *walk, const Subject *subject) {
    if (subject->tag != subject->tag_before) {
        tags_set(walk->view.observer, walk->environment, subject->object, subject->tag);
    }
}

static void report_object(GcRef object, void *context) {
    Walk *walk = context;
    Subject subject = walk->is_aborted ? (Subject){0} : subject_of(walk, object);
    if (!walk->is_aborted && walk->callbacks->heap_iteration_callback != NULL && is_reported(walk, &subject)) {
        walk->is_aborted = walk->callbacks->heap_iteration_callback(subject.class_tag, subject.size, &subject.tag,
                                                                    subject.length, walk->user_data) &
                           JVMTI_VISIT_ABORT;
        keep_new_tag(walk, &subject);
    }
}

static void follow_later(Walk *walk, GcRef object) {
    if (hash_map_get(&walk->followed, object.address) == NULL) {
        hash_map_put(&walk->followed, object.address, object.address);
        VECTOR_PUSH(&walk->unfollowed, object);
    }
}

/* `from` is null for a root. */
static void report_reference(Walk *walk, jvmtiHeapReferenceKind kind, const jvmtiHeapReferenceInfo *info, GcRef from,
                             GcRef to) {
    if (gc_ref_is_null(to) || walk->is_aborted) {
        return;
    }
    Subject target = subject_of(walk, to), source = subject_of(walk, from);
    jint answer = JVMTI_VISIT_OBJECTS;
    if (walk->callbacks->heap_reference_callback != NULL && is_reported(walk, &target)) {
        jlong *source_tag = gc_ref_is_null(from) ? NULL : gc_ref_same(from, to) ? &target.tag : &source.tag;
        answer = walk->callbacks->heap_reference_callback(kind, info, target.class_tag, source.class_tag, target.size,
                                                          &target.tag, source_tag, target.length, walk->user_data);
        keep_new_tag(walk, &target);
        keep_new_tag(walk, &source);
    }
    walk->is_aborted = answer & JVMTI_VISIT_ABORT;
    if (answer & JVMTI_VISIT_OBJECTS) {
        follow_later(walk, to);
    }
}

/* The specification numbers the fields of all interfaces first, and then those of the classes from Object down. */
static jint first_field_number(const Class *holder, const Class *viewed) {
    jint number = 0;
    for (uint32_t index = 0; index <= viewed->secondary_mask; index++) {
        const Class *super = (Class *)(uintptr_t)viewed->secondaries[index].class_word;
        number += super != NULL && super != viewed && class_is_interface(super) ? super->file->field_count : 0;
    }
    for (const Class *super = holder->super; super != NULL; super = super->super) {
        number += super->file->field_count;
    }
    return number;
}

static void follow_fields(Walk *walk, GcRef from, const Class *holder, const Class *viewed, bool are_static) {
    jint first = first_field_number(holder, viewed);
    for (uint32_t index = 0; index < holder->file->field_count; index++) {
        const Field *field = &holder->fields[index];
        if (field->type == TYPE_REFERENCE && ((field->access_flags & ACC_STATIC) != 0) == are_static) {
            report_reference(walk, are_static ? JVMTI_HEAP_REFERENCE_STATIC_FIELD : JVMTI_HEAP_REFERENCE_FIELD,
                             &(jvmtiHeapReferenceInfo){.field = {first + (jint)index}}, from,
                             are_static ? heap_view_load(&walk->view, field->address)
                                        : heap_view_field(&walk->view, from, field->offset));
        }
    }
}

static void follow_class(Walk *walk, GcRef from, const Class *class) {
    report_reference(walk, JVMTI_HEAP_REFERENCE_SUPERCLASS, NULL, from, mirror_of(walk, class->super));
    report_reference(walk, JVMTI_HEAP_REFERENCE_CLASS_LOADER, NULL, from,
                     heap_view_load(&walk->view, class->loader->object));
    for (uint32_t index = 0; index < class->interface_count; index++) {
        report_reference(walk, JVMTI_HEAP_REFERENCE_INTERFACE, NULL, from, mirror_of(walk, class->interfaces[index]));
    }
    follow_fields(walk, from, class, class, true);
}

static void follow(Walk *walk, GcRef from) {
    const Class *class = class_of(from);
    report_reference(walk, JVMTI_HEAP_REFERENCE_CLASS, NULL, from, mirror_of(walk, class));
    for (int32_t index = 0; class->layout.kind == GC_LAYOUT_REFERENCE_ARRAY && index < array_length(from); index++) {
        report_reference(walk, JVMTI_HEAP_REFERENCE_ARRAY_ELEMENT, &(jvmtiHeapReferenceInfo){.array = {index}}, from,
                         heap_view_load(&walk->view, gc_slot_index(gc_array_slots(from), (size_t)index)));
    }
    for (const Class *holder = class; holder != NULL && !class_is_array(class); holder = holder->super) {
        follow_fields(walk, from, holder, class, false);
    }
    if (class == library.class && class_of_mirror(from) != NULL && class_of_mirror(from)->file != NULL) {
        follow_class(walk, from, class_of_mirror(from));
    }
}

static void report_roots(Walk *walk) {
    VECTOR_EACH (root, &walk->view.roots) {
        jvmtiHeapReferenceKind kind = root->kind == HEAP_ROOT_THREAD   ? JVMTI_HEAP_REFERENCE_THREAD
                                      : root->kind == HEAP_ROOT_GLOBAL ? JVMTI_HEAP_REFERENCE_JNI_GLOBAL
                                                                       : JVMTI_HEAP_REFERENCE_OTHER;
        report_reference(walk, kind, NULL, GC_NULL, root->object);
    }
    VECTOR_EACH (group, &walk->view.groups) {
        for (const Class *class = (*group)->classes; (*group)->is_permanent && class != NULL;
             class = class->next_in_group) {
            report_reference(walk, JVMTI_HEAP_REFERENCE_SYSTEM_CLASS, NULL, GC_NULL, mirror_of(walk, class));
        }
    }
}

static jvmtiError walk_heap(jvmtiEnv *env, Walk *walk, jclass only_class, bool follows, jobject start) {
    NEEDS(can_tag_objects);
    const jvmtiHeapCallbacks *callbacks = walk->callbacks;
    NOT_NULL(callbacks);
    REQUIRE(callbacks->primitive_field_callback == NULL && callbacks->array_primitive_value_callback == NULL &&
                callbacks->string_primitive_value_callback == NULL,
            NOT_AVAILABLE);
    ENTER();
    walk->environment = environment_of(env);
    walk->only_class = jvmti_class(thread, only_class);
    REQUIRE(only_class == NULL || walk->only_class != NULL, INVALID_CLASS);
    References classes = jvmti_loaded_classes(thread, NULL); /* so that each has a mirror to be reached through */
    VECTOR_EACH (class, &classes) {
        jni_delete_local(thread, *class);
    }
    VECTOR_FREE(&classes);
    heap_view_open(&walk->view, thread, "HeapWalkOperation");
    if (!follows) {
        heap_view_each(&walk->view, report_object, walk);
    } else if (start == NULL) {
        report_roots(walk);
    } else if (!gc_ref_is_null(jni_resolve(thread, start))) {
        follow_later(walk, gc_for_read(gc_for_write(&thread->gc, jni_resolve(thread, start))));
    }
    while (walk->unfollowed.count > 0 && !walk->is_aborted) {
        follow(walk, VECTOR_POP(&walk->unfollowed));
    }
    heap_view_close(&walk->view);
    hash_map_free(&walk->followed);
    VECTOR_FREE(&walk->unfollowed);
    return JVMTI_ERROR_NONE;
}

FUNCTION(iterate_through_heap, jint filter, jclass class, const jvmtiHeapCallbacks *callbacks, const void *user_data) {
    return walk_heap(env, &(Walk){.filter = filter, .callbacks = callbacks, .user_data = (void *)user_data}, class,
                     false, NULL);
}

FUNCTION(follow_references, jint filter, jclass class, jobject start, const jvmtiHeapCallbacks *callbacks,
         const void *user_data) {
    return walk_heap(env, &(Walk){.filter = filter, .callbacks = callbacks, .user_data = (void *)user_data}, class,
                     true, start);
}

void jvmti_add_heap_functions(JvmtiTable *table) {
    table->IterateThroughHeap = iterate_through_heap;
    table->FollowReferences = follow_references;
}
