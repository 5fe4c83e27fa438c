/* RedefineClasses and RetransformClasses: transform, parse, compare and verify each class, and then install them all in
 * one stop. Invariant: if any fails, none has changed. */
#include "inspect/redefine/redefine.h"

#include "classfile/code/subroutines.h"
#include "inspect/debug/breakpoints.h"
#include "inspect/redefine/versions.h"
#include "jdk-stubs/management/services.h"
#include "jit/runtime/tooling.h"
#include "vm/class/finals.h"
#include "vm/library.h"
#include "vm/link/resolve.h"
#include "vm/options/options.h"

typedef struct {
    Class *class;
    ByteSpan bytes; /* malloc'd */
    Transformation transformation;
    Version *version;
    bool changes_annotations;
} Redefinition;

static jvmtiError parse(Class *class, Version *version, ByteSpan bytes) {
    Class *pool = &version->pool;
    ClassFileOptions options = {.enable_preview = vm_options.enable_preview,
                                .newest_version = library.class_file_version,
                                .symbols = class->file->symbols};
    ClassFileError error;
    pool->file = class_file_parse(&pool->arena, arena_copy(&pool->arena, bytes.bytes, bytes.length), bytes.length,
                                  &options, &error);
    REQUIRE(pool->file != NULL || strstr(error.exception, "Version") == NULL, UNSUPPORTED_VERSION);
    REQUIRE(pool->file != NULL, INVALID_CLASS_FORMAT);
    return schema_compare(class, pool->file);
}

static jvmtiError link_version(Thread *thread, Class *class, Version *version) {
    Class *pool = &version->pool;
    bool is_sound = !vm_options.verify_remote || class_verify(thread, class, pool->file);
    REQUIRE(is_sound || !exception_is(thread, "java/lang/VirtualMachineError"), OUT_OF_MEMORY);
    REQUIRE(is_sound, FAILS_VERIFICATION);
    version->codes = ARENA_NEW(&pool->arena, const Code *, class->method_count);
    for (uint32_t index = 0; index < class->method_count; index++) {
        const Code *code = schema_find_method(pool->file, &class->methods[index])->code;
        ClassFileError error;
        REQUIRE(code == NULL || (version->codes[index] = code_without_subroutines(&pool->arena, code, &error)) != NULL,
                FAILS_VERIFICATION);
    }
    /* What the compiler has proved of the old constructors says nothing of the new ones. */
    for (uint32_t index = 0; index < class->field_count; index++) {
        finals_expose(thread, &class->fields[index]);
    }
    return JVMTI_ERROR_NONE;
}

static jvmtiError prepare(Thread *thread, Redefinition *change, bool is_retransformation) {
    HANDLE_SCOPE(thread);
    Class *class = change->class;
    REQUIRE(class_link(thread, class), INVALID_CLASS);
    ClassDefinition definition = {.loader = class->loader,
                                  .name = class->name,
                                  .bytes = change->bytes,
                                  .protection_domain = handle_new(thread, library_protection_domain(thread, class))};
    change->transformation = transform(thread, &definition, class, is_retransformation);
    change->version = version_create(class);
    ByteSpan result = change->transformation.result;
    TRY(parse(class, change->version, result.bytes != NULL ? result : change->bytes));
    TRY(link_version(thread, class, change->version));
    transform_open_module(thread, class);
    return JVMTI_ERROR_NONE;
}

/* Subclasses cache what they inherit. */
static void forget_reflection(Thread *thread, const Class *class) {
    References mirrors = jvmti_loaded_classes(thread, NULL);
    VECTOR_EACH (mirror, &mirrors) {
        if (class_is_subtype(jvmti_class(thread, *mirror), class)) {
            services_forget_reflection(thread, jni_resolve(thread, *mirror));
        }
        jni_delete_local(thread, *mirror);
    }
    VECTOR_FREE(&mirrors);
}

static void install(Thread *thread, Redefinition *changes, jint count) {
    Version *unneeded = NULL;
    jit_stop_world(thread, "RedefineClasses");
    for (Redefinition *change = changes; change < changes + count; change++) {
        change->changes_annotations = annotations_adopt(change->class, change->version->pool.file);
        versions_install(change->class, change->version, &unneeded);
        change->version = NULL;
        versions_set_original(change->class, change->transformation.original);
        breakpoints_clear_class(change->class, false);
        breakpoints_mark_class(change->class);
    }
    jit_withdraw_marked_methods();
    jit_resume_world(thread);
    for (Version *older; unneeded != NULL; unneeded = older) {
        older = unneeded->older;
        version_free(thread, unneeded);
    }
}

static jvmtiError read_definition(Thread *thread, const jvmtiClassDefinition *definition, bool is_retransformation,
                                  Redefinition *change) {
    REQUIRE((change->class = jvmti_class(thread, definition->klass)) != NULL, INVALID_CLASS);
    REQUIRE(versions_are_possible(change->class), UNMODIFIABLE_CLASS);
    REQUIRE(is_retransformation || definition->class_bytes != NULL, NULL_POINTER);
    ByteSpan bytes = is_retransformation
                         ? versions_original(change->class)
                         : (ByteSpan){definition->class_bytes, (uint32_t)MAX(definition->class_byte_count, 0)};
    REQUIRE(bytes.length > 0, INVALID_CLASS_FORMAT);
    change->bytes = (ByteSpan){jvmti_copy(bytes.bytes, bytes.length), bytes.length};
    return JVMTI_ERROR_NONE;
}

/* One of `definitions` and `classes` is given. */
static jvmtiError change_classes(jint count, const jvmtiClassDefinition *definitions, const jclass *classes) {
    REQUIRE(count >= 0, ILLEGAL_ARGUMENT);
    ENTER();
    Redefinition *changes = memory_allocate(((size_t)count + 1) * sizeof(Redefinition));
    jvmtiError error = JVMTI_ERROR_NONE;
    for (jint index = 0; index < count && error == JVMTI_ERROR_NONE; index++) {
        jvmtiClassDefinition definition =
            classes != NULL ? (jvmtiClassDefinition){.klass = classes[index]} : definitions[index];
        error = read_definition(thread, &definition, classes != NULL, &changes[index]);
        error = error != JVMTI_ERROR_NONE ? error : prepare(thread, &changes[index], classes != NULL);
    }
    if (error == JVMTI_ERROR_NONE) {
        install(thread, changes, count);
    }
    for (Redefinition *change = changes; change < changes + count; change++) {
        if (change->changes_annotations) {
            forget_reflection(thread, change->class);
        }
        if (change->version != NULL) {
            version_free(thread, change->version);
        }
        free((void *)change->bytes.bytes);
        free((void *)change->transformation.result.bytes);
        free((void *)change->transformation.original.bytes);
    }
    free(changes);
    return error;
}

FUNCTION(redefine_classes, jint count, const jvmtiClassDefinition *definitions) {
    NEEDS(can_redefine_classes);
    NOT_NULL(definitions);
    return change_classes(count, definitions, NULL);
}

FUNCTION(retransform_classes, jint count, const jclass *classes) {
    NEEDS(can_retransform_classes);
    NOT_NULL(classes);
    return change_classes(count, NULL, classes);
}

void jvmti_add_redefinition_functions(JvmtiTable *table) {
    table->RedefineClasses = redefine_classes;
    table->RetransformClasses = retransform_classes;
}
