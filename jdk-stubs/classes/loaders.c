/* ClassLoader objects: their Loaders, finding classes through them, and defining classes for them.
 * Invariant: a ClassLoader has at most one Loader, and keeps it alive. */
#include "base/lock.h"
#include "jdk-stubs/entry.h"
#include "vm/link/access.h"
#include "vm/load/module.h"

#include <stdlib.h>
#include <string.h>

static pthread_mutex_t creation_lock = PTHREAD_MUTEX_INITIALIZER;

/* Acquire order: whoever sees the Loader must see it complete. */
static Loader *existing_loader(GcRef object) {
    return __atomic_load_n((Loader **)object_read_address(object, jdk_offsets.loader_native), __ATOMIC_ACQUIRE);
}

static Loader *create_loader(Thread *thread, GcRef object) {
    Class *class = class_of(object);
    bool is_platform = class == jdk_classes[JDK_PLATFORM_LOADER];
    Loader *loader = loader_create(thread, object, is_platform || class == jdk_classes[JDK_APP_LOADER]);
    loader->is_privileged = is_platform;
    loader->is_for_reflection = release_is_reflection_loader(class);
    loader->is_parallel_capable = !gc_ref_is_null(JDK_GET_REF(thread, object, loader_parallel_locks));

    GcRef name = JDK_GET_REF(thread, object, loader_name_and_id);
    GcRef module = JDK_GET_REF(thread, object, loader_unnamed_module);
    module_create_unnamed(loader, gc_ref_is_null(name) ? class_external_name(class) : string_to_utf8(thread, name),
                          gc_ref_is_null(module) ? 0 : object_hash(thread, module));

    __atomic_store_n((GcRootGroup **)object_write_address(thread, object, jdk_offsets.loader_group),
                     loader->group->is_permanent ? NULL : loader->group->roots, __ATOMIC_RELEASE);
    __atomic_store_n((Loader **)object_write_address(thread, object, jdk_offsets.loader_native), loader,
                     __ATOMIC_RELEASE);
    return loader;
}

Loader *library_loader_of(Thread *thread, GcRef object) {
    if (gc_ref_is_null(object)) {
        return boot_loader;
    }
    Loader *loader = existing_loader(object);
    if (loader == NULL) {
        lock_take(&creation_lock, LOCK_LOADERS);
        loader = existing_loader(object);
        loader = loader != NULL ? loader : create_loader(thread, object);
        pthread_mutex_unlock(&creation_lock);
    }
    return loader;
}

static void replace_all(char *text, char from, char to) {
    for (char *place = text; (place = strchr(place, from)) != NULL; place++) {
        *place = to;
    }
}

Class *library_load_class(Thread *thread, Loader *loader, const Symbol *name) {
    HANDLE_SCOPE(thread);
    Handle object = handle_new(thread, gc_load(&thread->gc, loader->object));
    if (loader->is_for_reflection) {
        /* A generated accessor must see what its target's class sees, even where loadClass would now say otherwise. */
        return loader_load(thread, library_loader_of(thread, JDK_GET_REF(thread, handle_get(object), loader_parent)),
                           name);
    }
    char *dotted = memory_format("%s", name->text);
    replace_all(dotted, '/', '.');
    Handle string = handle_new(thread, string_from_text(thread, dotted));
    free(dotted);
    GcRef mirror = handle_is_null(string) ? GC_NULL : JDK_CALL(thread, JDK_LOAD_CLASS, object, string).ref;
    return thread_has_exception(thread) || gc_ref_is_null(mirror) ? NULL : class_of_mirror(mirror);
}

JVM_ENTRY(jclass, JVM_FindClassFromBootLoader, JNIEnv *env, const char *name) {
    JNI_ENTER(env);
    SYMBOL_SCOPE(names);
    return entry_mirror(thread, loader_try_boot(thread, symbol_hold_text(&names, name)));
}

JVM_ENTRY(jclass, JVM_FindClassFromCaller, JNIEnv *env, const char *name, jboolean initialize, jobject loader,
          jclass caller) {
    JNI_ENTER(env);
    SYMBOL_SCOPE(names);
    Loader *asked = library_loader_of(thread, jni_resolve(thread, loader));
    Class *class = loader_load(thread, asked, symbol_hold_text(&names, name));
    class = loader_approve(thread, asked, caller == NULL ? NULL : entry_class(thread, caller), class);
    return class == NULL || (initialize && !class_initialize(thread, class)) ? NULL : entry_mirror(thread, class);
}

JVM_ENTRY(jclass, JVM_FindLoadedClass, JNIEnv *env, jobject loader, jstring name) {
    JNI_ENTER(env);
    if (name == NULL) {
        return NULL;
    }
    char *text = string_to_utf8(thread, jni_resolve(thread, name));
    replace_all(text, '.', '/');
    SYMBOL_SCOPE(names);
    const Symbol *symbol = symbol_hold_text(&names, text);
    free(text);
    Loader *owner = library_loader_of(thread, jni_resolve(thread, loader));
    return entry_mirror(thread, loader_find_loaded(owner, symbol));
}

JVM_ENTRY(jclass, JVM_FindPrimitiveClass, JNIEnv *env, const char *name) {
    JNI_ENTER(env);
    for (BasicType type = TYPE_VOID; type < TYPE_REFERENCE; type++) {
        if (strcmp(basic_types[type].name, name) == 0) {
            return entry_mirror(thread, class_primitive(type));
        }
    }
    throw_new(thread, "java/lang/ClassNotFoundException", "%s", name);
    return NULL;
}

static ClassDefinition describe(Thread *thread, Loader *loader, SymbolHolder *names, const char *name,
                                const jbyte *bytes, jsize length, jobject domain) {
    return (ClassDefinition){.loader = loader,
                             .name = name == NULL ? NULL : symbol_hold_text(names, name),
                             .bytes = {(const uint8_t *)bytes, (uint32_t)length},
                             .protection_domain = jni_handle(thread, domain)};
}

JVM_ENTRY(jclass, JVM_DefineClassWithSource, JNIEnv *env, const char *name, jobject loader, const jbyte *bytes,
          jsize length, jobject domain, const char *source) {
    JNI_ENTER(env);
    SYMBOL_SCOPE(names);
    ClassDefinition definition =
        describe(thread, library_loader_of(thread, jni_resolve(thread, loader)), &names, name, bytes, length, domain);
    definition.source = source != NULL ? source : "__JVM_DefineClass__";
    definition.is_from_image = definition.loader->is_builtin && strncmp(definition.source, "jrt:/", 5) == 0;
    return entry_mirror(thread, loader_define(thread, &definition));
}

enum { DEFINE_NESTMATE = 1, DEFINE_HIDDEN = 2, DEFINE_STRONG = 4, DEFINE_WITH_VM_ANNOTATIONS = 8 };

JVM_ENTRY(jclass, JVM_LookupDefineClass, JNIEnv *env, jclass lookup_mirror, const char *name, const jbyte *bytes,
          jsize length, jobject domain, jboolean initialize, int flags, jobject class_data) {
    JNI_ENTER(env);
    Class *lookup = entry_class(thread, lookup_mirror);
    SYMBOL_SCOPE(names);
    ClassDefinition definition = describe(thread, lookup->loader, &names, name, bytes, length, domain);
    definition.class_data = jni_handle(thread, class_data);
    definition.is_hidden = flags & DEFINE_HIDDEN;
    definition.is_strongly_held = flags & DEFINE_STRONG;
    definition.has_vm_annotations = flags & DEFINE_WITH_VM_ANNOTATIONS;
    if ((flags & DEFINE_NESTMATE) && (definition.nest_host = class_nest_host(thread, lookup)) == NULL) {
        return NULL;
    }
    char *source = class_external_name(definition.nest_host != NULL ? definition.nest_host : lookup);
    definition.source = source;
    Class *class = loader_define(thread, &definition);
    free(source);
    jclass mirror = entry_mirror(thread, class); /* nothing else keeps a hidden class alive */
    return mirror != NULL && (initialize ? class_initialize(thread, class) : class_link(thread, class)) ? mirror : NULL;
}
