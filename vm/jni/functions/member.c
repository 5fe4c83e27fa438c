/* JNI functions that look up fields and methods, and bind native ones. A jfieldID is a Field, a jmethodID a Method. */
#include "vm/jni/functions/functions.h"
#include "vm/jni/library_support.h"
#include "vm/jni/native_call.h"
#include "vm/library.h"

#include <stdlib.h>
#include <string.h>

static jmethodID method_id(JNIEnv *env, jclass mirror, const char *name_text, const char *descriptor_text,
                           bool is_static) {
    JNI_ENTER_JAVA(env);
    Class *class = jni_class(thread, mirror);
    name_text = name_text != NULL ? name_text : "<init>";
    SYMBOL_SCOPE(names);
    const Symbol *name = symbol_hold_existing(&names, name_text);
    const Symbol *descriptor = symbol_hold_existing(&names, descriptor_text);
    if (name == NULL || descriptor == NULL || class_is_primitive(class)) {
        throw_new(thread, "java/lang/NoSuchMethodError", "%s", name_text);
        return NULL;
    }
    if (!class_initialize(thread, class)) {
        return NULL;
    }
    Method *method = (name_text[0] == '<' ? class_declared_method : class_find_method)(class, name, descriptor);
    if (method == NULL || method_is_static(method) != is_static) {
        throw_new(thread, "java/lang/NoSuchMethodError", class_is_array(class) ? "%s%s.%s%s" : "%sL%s;.%s%s",
                  is_static ? "static " : "", class->name->text, name_text, descriptor_text);
        return NULL;
    }
    return (jmethodID)method;
}

static jmethodID get_method_id(JNIEnv *env, jclass class, const char *name, const char *descriptor) {
    return method_id(env, class, name, descriptor, false);
}

static jmethodID get_static_method_id(JNIEnv *env, jclass class, const char *name, const char *descriptor) {
    return method_id(env, class, name, descriptor, true);
}

static bool field_is_static(const Field *field) {
    return field->access_flags & ACC_STATIC;
}

/* A field of the other kind does not hide the one that is wanted. */
static Field *find_field(const Class *class, const char *name_text, const char *descriptor_text, bool is_static) {
    SYMBOL_SCOPE(names);
    const Symbol *name = symbol_hold_text(&names, name_text), *descriptor = symbol_hold_text(&names, descriptor_text);
    for (; class != NULL; class = class->super) {
        Field *field = class_find_field(class, name, descriptor);
        if (field == NULL || field_is_static(field) == is_static) {
            return field;
        }
    }
    return NULL;
}

static jfieldID field_id(JNIEnv *env, jclass mirror, const char *name, const char *descriptor, bool is_static) {
    JNI_ENTER_JAVA(env);
    Class *class = jni_class(thread, mirror);
    if (!class_initialize(thread, class)) {
        return NULL;
    }
    Field *field = find_field(class, name, descriptor, is_static);
    if (field == NULL && is_static) {
        throw_new(thread, "java/lang/NoSuchFieldError", "%s", name);
    } else if (field == NULL) {
        char *class_name = class_external_name(class);
        throw_new(thread, "java/lang/NoSuchFieldError", "%s.%s %s", class_name, name, descriptor);
        free(class_name);
    }
    return (jfieldID)field;
}

static jfieldID get_field_id(JNIEnv *env, jclass class, const char *name, const char *descriptor) {
    return field_id(env, class, name, descriptor, false);
}

static jfieldID get_static_field_id(JNIEnv *env, jclass class, const char *name, const char *descriptor) {
    return field_id(env, class, name, descriptor, true);
}

static jmethodID from_reflected_method(JNIEnv *env, jobject executable) {
    JNI_ENTER_JAVA(env);
    Method *method = library_unreflect_method(thread, jni_resolve(thread, executable));
    return class_initialize(thread, method->holder) ? (jmethodID)method : NULL;
}

static jfieldID from_reflected_field(JNIEnv *env, jobject reflected) {
    JNI_ENTER_JAVA(env);
    Field *field = library_unreflect_field(thread, jni_resolve(thread, reflected));
    return class_initialize(thread, field->holder) ? (jfieldID)field : NULL;
}

static jobject to_reflected_method(JNIEnv *env, UNUSED jclass class, jmethodID method, UNUSED jboolean is_static) {
    JNI_ENTER_JAVA(env);
    return jni_new_local(thread, library_reflect_method(thread, (Method *)method));
}

static jobject to_reflected_field(JNIEnv *env, UNUSED jclass class, jfieldID field, UNUSED jboolean is_static) {
    JNI_ENTER_JAVA(env);
    return jni_new_local(thread, library_reflect_field(thread, (Field *)field));
}

/* What the VM implements itself stays that way, though the library offers a function for it. */
static void bind(Method *method, void *function) {
    if (method->kind == METHOD_JNI && library_find_builtin(method) == NULL) {
        jni_bind_native(method, function);
    }
}

static bool register_native(Thread *thread, Class *class, const JNINativeMethod *native) {
    SYMBOL_SCOPE(names);
    const Symbol *name = symbol_hold_text(&names, native->name),
                 *descriptor = symbol_hold_text(&names, native->signature);
    Method *method = class_find_method(class, name, descriptor);
    if (method != NULL && (method->access_flags & ACC_NATIVE)) {
        bind(method, native->fnPtr);
        return true;
    }
    const char *problem = method != NULL ? "is not declared as native" : "name or signature does not match";
    ByteSpan signature = {(const uint8_t *)native->signature, strlen(native->signature)};
    char *text = method_descriptor_is_valid(signature)
                     ? descriptor_render_method(class->name->text, native->name, native->signature)
                     : memory_format("%s.%s%s", class->name->text, native->name, native->signature);
    throw_new(thread, "java/lang/NoSuchMethodError", "Method '%s' %s", text, problem);
    free(text);
    return false;
}

static jint register_natives(JNIEnv *env, jclass mirror, const JNINativeMethod *natives, jint count) {
    JNI_ENTER_JAVA(env);
    Class *class = jni_class(thread, mirror);
    for (jint index = 0; index < count; index++) {
        if (!register_native(thread, class, &natives[index])) {
            return JNI_ERR;
        }
    }
    return JNI_OK;
}

static jint unregister_natives(JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    Class *class = jni_class(thread, mirror);
    for (uint32_t index = 0; index < class->method_count; index++) {
        bind(&class->methods[index], NULL);
    }
    return JNI_OK;
}

void jni_add_member_functions(JniTable *table) {
    table->GetMethodID = get_method_id;
    table->GetStaticMethodID = get_static_method_id;
    table->GetFieldID = get_field_id;
    table->GetStaticFieldID = get_static_field_id;
    table->FromReflectedMethod = from_reflected_method;
    table->FromReflectedField = from_reflected_field;
    table->ToReflectedMethod = to_reflected_method;
    table->ToReflectedField = to_reflected_field;
    table->RegisterNatives = register_natives;
    table->UnregisterNatives = unregister_natives;
}
