/* The JNI function table, which each file of this folder fills a part of.
 * Invariant: a function leaves no handle behind but the local reference that it returns. */
#pragma once

#include "vm/exception.h"
#include "vm/jni/reference.h"
#include "vm/object/object.h"

typedef struct JNINativeInterface_ JniTable;

void jni_add_array_functions(JniTable *table);
void jni_add_call_functions(JniTable *table);
void jni_add_class_functions(JniTable *table);
void jni_add_exception_functions(JniTable *table);
void jni_add_field_functions(JniTable *table);
void jni_add_member_functions(JniTable *table);
void jni_add_object_functions(JniTable *table);
void jni_add_string_functions(JniTable *table);
/* GetStringUTFLengthAsLong. */
jlong jni_string_utf_length(JNIEnv *env, jstring reference);

/* X(name in the functions, C type, BasicType, member of Slot) */
#define JNI_PRIMITIVE_TYPES(X)            \
    X(Boolean, jboolean, TYPE_BOOLEAN, i) \
    X(Byte, jbyte, TYPE_BYTE, i)          \
    X(Char, jchar, TYPE_CHAR, i)          \
    X(Short, jshort, TYPE_SHORT, i)       \
    X(Int, jint, TYPE_INT, i)             \
    X(Long, jlong, TYPE_LONG, j)          \
    X(Float, jfloat, TYPE_FLOAT, f)       \
    X(Double, jdouble, TYPE_DOUBLE, d)

typedef struct {
    Thread *thread;
    jobject exception;
} JniSetAside;

static inline JniSetAside jni_set_aside(Thread *thread) {
    return (JniSetAside){thread, thread_has_exception(thread) ? jni_new_local(thread, exception_take(thread)) : NULL};
}

static inline void jni_put_back(const JniSetAside *aside) {
    if (UNLIKELY(aside->exception != NULL)) {
        if (!thread_has_exception(aside->thread)) {
            aside->thread->exception = jni_resolve(aside->thread, aside->exception);
        }
        jni_delete_local(aside->thread, aside->exception);
    }
}

/* JNI_ENTER for a function that may run Java code. The specification forbids calling one with an exception pending, but
 * libraries do, and rely on HotSpot's answer: the exception waits, and is pending again unless a newer one is. */
#define JNI_ENTER_JAVA(env) \
    JNI_ENTER(env);         \
    __attribute__((cleanup(jni_put_back), unused)) const JniSetAside set_aside_ = jni_set_aside(thread)

static inline Class *jni_class(Thread *thread, jclass class) {
    return class_of_mirror(jni_resolve(thread, class));
}

/* Null for null. */
static inline jclass jni_new_class_local(Thread *thread, Class *class) {
    return class != NULL ? jni_new_local(thread, class_mirror(thread, class)) : NULL;
}
