/* Binds the tables of names.h to classes as the boot loader defines them. */
#include "jdk-stubs/names.h"

#include "base/vector.h"
#include "vm/thread/handle.h"

#include <string.h>

Class *jdk_classes[JDK_CLASS_COUNT];
Method *jdk_methods[JDK_METHOD_COUNT];
JdkOffsets jdk_offsets;
JdkStatics jdk_statics;
Library library = {.class_file_version = RELEASE_CLASS_FILE_VERSION,
                   .jni_version = RELEASE_JNI_VERSION,
                   .reports_default_conflicts = RELEASE_REPORTS_DEFAULT_CONFLICTS};

static const char *const class_names[] = {
#define X(id, name) name,
    JDK_CLASSES(X)
#undef X
};

static const struct {
    JdkClass class;
    const char *name, *descriptor;
} method_names[] = {
#define X(class, id, name, descriptor) {JDK_##class, name, descriptor},
    JDK_METHODS(X)
#undef X
};

static const struct {
    JdkClass class;
    InjectedField field;
} injected_fields[] = {
#define X(class, id, descriptor) {JDK_##class, {#id, descriptor}},
    JDK_INJECTED_FIELDS(X)
#undef X
};

static const struct {
    JdkClass class;
    const char *name;
    uint32_t *offset; /* an instance field's */
    void **address;   /* a static field's */
} field_names[] = {
#define INJECTED(class, id, descriptor) {JDK_##class, #id, &jdk_offsets.id, NULL},
#define DECLARED(class, id, name) {JDK_##class, name, &jdk_offsets.id, NULL},
#define STATIC(class, id, name) {JDK_##class, name, NULL, &jdk_statics.id},
    JDK_INJECTED_FIELDS(INJECTED) JDK_FIELDS(DECLARED) JDK_STATIC_FIELDS(STATIC)
#undef INJECTED
#undef DECLARED
#undef STATIC
};

/* Both are filled before the first class is loaded, and only read afterwards. */
static HashMap ids_by_name; /* JdkClass + 1 */
static VECTOR(InjectedField) injected_by_class[JDK_CLASS_COUNT];

void jdk_names_initialize(void) {
    for (uintptr_t id = 0; id < JDK_CLASS_COUNT; id++) {
        hash_map_put(&ids_by_name, symbol_of(class_names[id]), (void *)(id + 1));
    }
    for (size_t index = 0; index < COUNT_OF(injected_fields); index++) {
        __typeof__(&injected_by_class[0]) fields = &injected_by_class[injected_fields[index].class];
        fields->count -= fields->count > 0; /* drops the terminator */
        VECTOR_PUSH(fields, injected_fields[index].field);
        VECTOR_PUSH(fields, (InjectedField){NULL, NULL});
    }
}

static JdkClass id_of(const Symbol *name) {
    uintptr_t entry = (uintptr_t)hash_map_get(&ids_by_name, name);
    return entry == 0 ? JDK_CLASS_COUNT : (JdkClass)(entry - 1);
}

const InjectedField *library_injected_fields(const Symbol *class_name) {
    JdkClass id = id_of(class_name);
    return id == JDK_CLASS_COUNT ? NULL : injected_by_class[id].items;
}

static const Field *field_named(const Class *class, const char *name) {
    for (uint32_t index = 0; index < class->field_count; index++) {
        if (strcmp(class->fields[index].name->text, name) == 0) {
            return &class->fields[index];
        }
    }
    FATAL("this is not OpenJDK " RELEASE_NAME "'s class library: %s has no field %s", class->name->text, name);
}

static void bind_members(Class *class, JdkClass id) {
    for (size_t index = 0; index < COUNT_OF(field_names); index++) {
        if (field_names[index].class == id && field_names[index].offset != NULL) {
            *field_names[index].offset = field_named(class, field_names[index].name)->offset;
        } else if (field_names[index].class == id) {
            *field_names[index].address = field_named(class, field_names[index].name)->address;
        }
    }
    for (size_t index = 0; index < COUNT_OF(method_names); index++) {
        const char *name = method_names[index].name, *descriptor = method_names[index].descriptor;
        if (method_names[index].class == id &&
            (jdk_methods[index] = class_declared_method(class, symbol_of(name), symbol_of(descriptor))) == NULL) {
            FATAL("this is not OpenJDK " RELEASE_NAME "'s class library: %s has no method %s%s", class->name->text,
                  name, descriptor);
        }
    }
}

/* Copies into `library` what the rest of the VM may know. */
static void share_with_vm(JdkClass id) {
#define SHARE(owner, field, value) \
    if (id == JDK_##owner) {       \
        library.field = (value);   \
    }
    SHARE(OBJECT, object, jdk_classes[id])
    SHARE(CLONEABLE, cloneable, jdk_classes[id])
    SHARE(SERIALIZABLE, serializable, jdk_classes[id])
    SHARE(STRING, string, jdk_classes[id])
    SHARE(CLASS, class, jdk_classes[id])
    SHARE(THROWABLE, throwable, jdk_classes[id])
    SHARE(REFERENCE, reference, jdk_classes[id])
    SHARE(METHOD_HANDLE, method_handle, jdk_classes[id])
    SHARE(VAR_HANDLE, var_handle, jdk_classes[id])
    SHARE(STRING, string_value, jdk_offsets.string_value)
    SHARE(STRING, string_coder, jdk_offsets.string_coder)
    SHARE(CLASS, mirror_class, jdk_offsets.mirror_class)
    SHARE(THREAD, thread_interrupted, jdk_offsets.thread_interrupted)
    SHARE(METHOD_HANDLE, handle_form, jdk_offsets.handle_form)
    SHARE(LAMBDA_FORM, form_entry, jdk_offsets.form_entry)
    SHARE(MEMBER_NAME, member_method, jdk_offsets.member_target)
    SHARE(CALL_SITE, call_site_target, jdk_offsets.call_site_target)
    SHARE(REFERENCE, referent, jdk_offsets.reference_referent)
#undef SHARE
}

JdkClass jdk_names_bind(Class *class) {
    JdkClass id = id_of(class->name);
    if (id != JDK_CLASS_COUNT) {
        bind_members(class, id);
        jdk_classes[id] = class;
        share_with_vm(id);
    }
    return id;
}

Class *jdk_class(Thread *thread, JdkClass id) {
    /* Only the loader can tell whether another thread has finished defining a class that is not yet initialised. */
    Class *class = __atomic_load_n(&jdk_classes[id], __ATOMIC_ACQUIRE);
    if (LIKELY(class != NULL && class_is_initialized(class))) {
        return class;
    }
    return loader_resolve(thread, boot_loader, symbol_of(class_names[id]));
}

Method *jdk_method(Thread *thread, JdkMethod id) {
    return jdk_class(thread, method_names[id].class) == NULL ? NULL : jdk_methods[id];
}

GcRef jdk_new(Thread *thread, JdkClass id) {
    Class *class = jdk_class(thread, id);
    return class != NULL && class_initialize(thread, class) ? object_new(thread, class) : GC_NULL;
}

GcRef jdk_new_array(Thread *thread, JdkClass component, int32_t length) {
    Class *class = jdk_class(thread, component);
    return class == NULL ? GC_NULL : array_new(thread, class_array_of(class), length);
}

GcRef jdk_new_strings(Thread *thread, const char *const *texts, size_t count, StringMaker make) {
    HANDLE_SCOPE(thread);
    Handle array = handle_new(thread, jdk_new_array(thread, JDK_STRING, (int32_t)count));
    for (size_t index = 0; index < count && !thread_has_exception(thread); index++) {
        jdk_store_element(thread, array, (int32_t)index, make(thread, texts[index]));
    }
    return thread_has_exception(thread) ? GC_NULL : handle_get(array);
}
