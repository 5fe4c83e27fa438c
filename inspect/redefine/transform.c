/* The events of a class's life, and the agents' changes to its bytes. */
#include "inspect/debug/breakpoints.h"
#include "inspect/jvmti/post.h"
#include "inspect/redefine/redefine.h"
#include "inspect/redefine/versions.h"
#include "jdk-stubs/management/services.h"
#include "vm/events.h"
#include "vm/library.h"
#include "vm/load/module.h"

static ByteSpan copy_of(ByteSpan bytes) {
    return (ByteSpan){jvmti_copy(bytes.bytes, bytes.length), bytes.length};
}

static void offer(Thread *thread, Environment *environment, const ClassDefinition *definition, Class *redefined,
                  Transformation *transformation) {
    POST_SCOPE(thread);
    ByteSpan before = transformation->result.bytes != NULL ? transformation->result : definition->bytes;
    jclass class = jni_new_class_local(thread, redefined);
    jobject loader = jni_new_local(thread, gc_load(&thread->gc, definition->loader->object));
    jobject domain = jni_new_local(
        thread, definition->protection_domain.root != NULL ? handle_get(definition->protection_domain) : GC_NULL);
    jint length = 0;
    unsigned char *bytes = NULL;
    POST_TO(environment, thread, CLASS_FILE_LOAD_HOOK, ClassFileLoadHook, jni_env(thread), class, loader,
            definition->name != NULL ? definition->name->text : NULL, domain, (jint)before.length, before.bytes,
            &length, &bytes);
    if (bytes != NULL) {
        if (environment->capabilities.can_retransform_classes && transformation->original.bytes == NULL) {
            transformation->original = copy_of(before);
        }
        free((void *)transformation->result.bytes);
        transformation->result = (ByteSpan){bytes, (uint32_t)MAX(length, 0)};
    }
}

Transformation transform(Thread *thread, const ClassDefinition *definition, Class *redefined,
                         bool is_retransformation) {
    Transformation transformation = {0};
    for (int can_retransform = is_retransformation; can_retransform <= 1; can_retransform++) {
        EACH_ENVIRONMENT(environment) {
            if (environment->capabilities.can_retransform_classes == (unsigned)can_retransform &&
                inspected_wants(thread, environment, EVENT(CLASS_FILE_LOAD_HOOK))) {
                offer(thread, environment, definition, redefined, &transformation);
            }
        }
    }
    return transformation;
}

void transform_open_module(Thread *thread, Class *class) {
    Module *module = module_of_class(class);
    if (module_is_named(module) && !module->reads_all_unnamed) {
        module_add_reads(module, NULL);
        services_note_transformed(thread, class);
        exception_take(thread);
    }
}

Transformation *event_class_bytes(Thread *thread, ClassDefinition *definition) {
    if (definition->is_hidden || gc_ref_is_null(thread->object) || !jvmti_wants(EVENT(CLASS_FILE_LOAD_HOOK))) {
        return NULL;
    }
    Transformation transformation = transform(thread, definition, NULL, false);
    if (transformation.result.bytes == NULL) {
        return NULL;
    }
    definition->bytes = transformation.result;
    definition->bytes_are_permanent = definition->is_from_image = false;
    return jvmti_copy(&transformation, sizeof transformation);
}

/* A failure is met again when the class is defined. */
void event_boot_class_read(Thread *thread, const ClassDefinition *definition) {
    if (!jvmti_wants(EVENT(CLASS_FILE_LOAD_HOOK) | EVENT(CLASS_LOAD))) {
        return;
    }
    Arena arena = {0};
    ClassFileError error;
    ClassFileOptions options = {
        .trusted = definition->is_from_image, .enable_preview = true, .newest_version = library.class_file_version};
    const ClassFile *file =
        class_file_parse(&arena, definition->bytes.bytes, definition->bytes.length, &options, &error);
    for (uint32_t index = 0; file != NULL && index <= file->interface_count && exception_check_stack(thread); index++) {
        const Symbol *name = index < file->interface_count ? file->interface_names[index] : file->super_name;
        if (name == NULL || loader_try_boot(thread, name) == NULL) {
            break;
        }
    }
    exception_take(thread);
    arena_free(&arena);
}

void event_class_defined(Thread *thread, Class *class, Transformation *transformation) {
    if (class != NULL && (transformation != NULL || jvmti_wants(EVENT(CLASS_LOAD))) &&
        !gc_ref_is_null(thread->object)) {
        if (transformation != NULL && transformation->original.bytes != NULL) {
            versions_set_original(class, transformation->original);
        }
        POST_SCOPE(thread);
        jclass mirror = jni_new_class_local(thread, class); /* nothing else keeps a hidden class alive */
        if (mirror != NULL) {
            if (transformation != NULL) {
                transform_open_module(thread, class);
            }
            POST(thread, CLASS_LOAD, ClassLoad, scope.self, mirror)
        }
    }
    if (transformation != NULL) {
        free((void *)transformation->result.bytes);
        free((void *)transformation->original.bytes);
        free(transformation);
    }
}

void event_class_linked(Thread *thread, Class *class) {
    if (inspect_is_debugging) {
        breakpoints_mark_class(class);
    }
    if (jvmti_wants(EVENT(CLASS_PREPARE)) && !gc_ref_is_null(thread->object)) {
        POST_SCOPE(thread);
        jclass mirror = jni_new_class_local(thread, class);
        if (mirror != NULL) {
            POST(thread, CLASS_PREPARE, ClassPrepare, scope.self, mirror)
        }
    }
}

void event_class_freed(Class *class) {
    breakpoints_clear_class(class, true);
    versions_free(class);
    annotations_free(class);
}
