/* What the JVM_* functions share. The library's native code calls them, in the safe state, as it calls JNI. */
#pragma once

#include "jdk-stubs/names.h"
#include "vm/exception.h"
#include "vm/jni/reference.h"
#include "vm/object/array.h"
#include "vm/object/string.h"

#include <stdlib.h>

/* Opens the definition of an exported function. No header declares these, as only other libraries call them. */
#define JVM_ENTRY(Result, name, ...)    \
    JNIEXPORT Result name(__VA_ARGS__); \
    JNIEXPORT Result name(__VA_ARGS__)

/* Defines an exported function that throws. The callers pass further arguments, which nothing here reads. */
#define JVM_UNSUPPORTED(name, feature)                                \
    JVM_ENTRY(void *, name, JNIEnv *env) {                            \
        JNI_ENTER(env);                                               \
        throw_new(thread, "java/lang/UnsupportedOperationException",  \
                  "shenvm does not support " feature " (" #name ")"); \
        return NULL;                                                  \
    }

/* `mirror` is not null. */
static inline Class *entry_class(Thread *thread, jclass mirror) {
    return class_of_mirror(jni_resolve(thread, mirror));
}

/* Defines a question about a class both as a builtin and as an exported function. */
#define CLASS_QUERY(Result, exported, builtin, answer)              \
    static Slot builtin(UNUSED Thread *thread, Slot *arguments) {   \
        return slot_int(answer(class_of_mirror(arguments[0].ref))); \
    }                                                               \
    JVM_ENTRY(Result, exported, JNIEnv *env, jclass mirror) {       \
        JNI_ENTER(env);                                             \
        return answer(entry_class(thread, mirror));                 \
    }

/* A local reference to the class's mirror; null for null. */
static inline jclass entry_mirror(Thread *thread, Class *class) {
    return class == NULL ? NULL : jni_new_local(thread, class_mirror(thread, class));
}

/* Throws NullPointerException if `object` is null. */
static inline bool entry_require(Thread *thread, GcRef object) {
    if (gc_ref_is_null(object)) {
        throw_null_pointer(thread);
    }
    return !gc_ref_is_null(object);
}
