/* JNI functions that find, define and compare classes. */
#include "vm/frame/frame.h"
#include "vm/jni/functions/functions.h"
#include "vm/jni/library_support.h"
#include "vm/library.h"

#include <string.h>

static bool check_name(Thread *thread, const char *name) {
    if (name == NULL) {
        throw_new(thread, "java/lang/NoClassDefFoundError", "No class name given");
        return false;
    }
    if (strlen(name) > UINT16_MAX) {
        throw_new(thread, "java/lang/NoClassDefFoundError", "Class name exceeds maximum length of 65535: %.100s...",
                  name);
        return false;
    }
    return true;
}

static jclass define_class(JNIEnv *env, const char *name, jobject loader, const jbyte *bytes, jsize length) {
    JNI_ENTER_JAVA(env);
    if (name != NULL && !check_name(thread, name)) {
        return NULL;
    }
    SYMBOL_SCOPE(names);
    ClassDefinition definition = {
        .loader = library_loader_of(thread, jni_resolve(thread, loader)),
        .name = name != NULL ? symbol_hold_text(&names, name) : NULL,
        .bytes = {(const uint8_t *)bytes, MAX(length, 0)},
        .source = "JNI DefineClass",
    };
    return jni_new_class_local(thread, loader_define(thread, &definition));
}

/* HotSpot takes a class's descriptor for its name, and libraries have come to depend on that. */
static const Symbol *plain_class_name(SymbolHolder *names, const char *name) {
    size_t length = strlen(name);
    return length > 2 && name[0] == 'L' && name[length - 1] == ';' ? symbol_hold(names, name + 1, length - 2)
                                                                   : symbol_hold(names, name, length);
}

static jclass find_class(JNIEnv *env, const char *name) {
    JNI_ENTER_JAVA(env);
    Loader *loader = check_name(thread, name) ? library_loader_for_native_code(thread) : NULL;
    if (loader == NULL) {
        return NULL;
    }
    SYMBOL_SCOPE(names);
    const Symbol *symbol = plain_class_name(&names, name);
    if (!class_name_is_valid((ByteSpan){(const uint8_t *)symbol->text, symbol->length})) {
        throw_new(thread, "java/lang/NoClassDefFoundError", "%s", name);
        return NULL;
    }
    StackWalk walk = stack_walk(thread);
    const Class *caller = stack_walk_next(&walk) ? walk.frame.method->holder : NULL;
    Class *class = loader_approve(thread, loader, caller, loader_resolve(thread, loader, symbol));
    return class != NULL && class_initialize(thread, class) ? jni_new_class_local(thread, class) : NULL;
}

static jclass get_superclass(JNIEnv *env, jclass mirror) {
    JNI_ENTER_JAVA(env);
    Class *class = jni_class(thread, mirror);
    return class_is_interface(class) || class_is_primitive(class) ? NULL : jni_new_class_local(thread, class->super);
}

static jboolean is_assignable_from(JNIEnv *env, jclass from_mirror, jclass to_mirror) {
    JNI_ENTER(env);
    const Class *from = jni_class(thread, from_mirror), *to = jni_class(thread, to_mirror);
    return class_is_primitive(from) || class_is_primitive(to) ? from == to : class_is_subtype(from, to);
}

static jclass get_object_class(JNIEnv *env, jobject object) {
    JNI_ENTER_JAVA(env);
    return jni_new_class_local(thread, class_of(jni_resolve(thread, object)));
}

static jboolean is_instance_of(JNIEnv *env, jobject reference, jclass class) {
    JNI_ENTER(env);
    GcRef object = jni_resolve(thread, reference);
    return gc_ref_is_null(object) || object_is_instance(object, jni_class(thread, class));
}

static jobject get_module(JNIEnv *env, jclass class) {
    JNI_ENTER_JAVA(env);
    GcRef mirror = jni_resolve(thread, class);
    if (gc_ref_is_null(mirror)) {
        throw_new(thread, "java/lang/NullPointerException", "class is null");
        return NULL;
    }
    if (class_of(mirror) != library.class) {
        throw_new(thread, "java/lang/IllegalArgumentException", "Invalid class");
        return NULL;
    }
    return jni_new_local(thread, library_module_of(thread, class_of_mirror(mirror)));
}

void jni_add_class_functions(JniTable *table) {
    table->DefineClass = define_class;
    table->FindClass = find_class;
    table->GetSuperclass = get_superclass;
    table->IsAssignableFrom = is_assignable_from;
    table->GetObjectClass = get_object_class;
    table->IsInstanceOf = is_instance_of;
    table->GetModule = get_module;
}
