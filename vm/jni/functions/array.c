/* JNI functions on arrays. Invariant: native code holds an address in the heap only while the array is pinned. */
#include "vm/object/array.h"
#include "gc/gc.h"
#include "vm/jni/functions/functions.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static jsize get_array_length(JNIEnv *env, jarray array) {
    JNI_ENTER(env);
    return array_length(jni_resolve(thread, array));
}

static jobjectArray new_object_array(JNIEnv *env, jsize length, jclass element_mirror, jobject initial) {
    JNI_ENTER_JAVA(env);
    Class *element = jni_class(thread, element_mirror);
    if (class_is_primitive(element) || class_dimensions(element) == MAX_ARRAY_DIMENSIONS) {
        throw_new(thread, "java/lang/IllegalArgumentException", "No object array has elements of type %s",
                  element->name->text);
        return NULL;
    }
    if (!class_initialize(thread, class_element(element))) {
        return NULL;
    }
    jobjectArray array = jni_new_local(thread, array_new(thread, class_array_of(element), length));
    for (jsize index = 0; array != NULL && initial != NULL && index < length; index++) {
        array_set_ref(thread, jni_resolve(thread, array), index, jni_resolve(thread, initial));
        safepoint_poll(thread);
    }
    return array;
}

static bool check_index(Thread *thread, GcRef array, jsize index) {
    if ((uint32_t)index >= (uint32_t)array_length(array)) {
        throw_array_index(thread, index, array_length(array));
        return false;
    }
    return true;
}

static jobject get_object_array_element(JNIEnv *env, jobjectArray reference, jsize index) {
    JNI_ENTER(env);
    GcRef array = jni_resolve(thread, reference);
    return check_index(thread, array, index) ? jni_new_local(thread, array_get_ref(thread, array, index)) : NULL;
}

static void throw_type_mismatch(Thread *thread, Class *array_class, jsize index, Class *value_class) {
    char *value_name = class_external_name(value_class);
    char *element_name = class_external_name(class_element(array_class));
    char brackets[2 * MAX_ARRAY_DIMENSIONS] = "";
    for (uint32_t extra = 0; extra + 1 < class_dimensions(array_class); extra++) {
        memcpy(brackets + 2 * extra, "[]", 2);
    }
    throw_new(thread, "java/lang/ArrayStoreException", "type mismatch: can not store %s to %s[%d]%s", value_name,
              element_name, index, brackets);
    free(value_name);
    free(element_name);
}

static void set_object_array_element(JNIEnv *env, jobjectArray reference, jsize index, jobject element) {
    JNI_ENTER(env);
    GcRef array = jni_resolve(thread, reference), value = jni_resolve(thread, element);
    if (!check_index(thread, array, index)) {
        return;
    }
    if (gc_ref_is_null(value) || object_is_instance(value, class_of(array)->component)) {
        array_set_ref(thread, array, index, value);
    } else {
        throw_type_mismatch(thread, class_of(array), index, class_of(value));
    }
}

static jarray new_primitive_array(JNIEnv *env, BasicType type, jsize length) {
    JNI_ENTER_JAVA(env);
    return jni_new_local(thread, array_new_primitive(thread, type, length));
}

static size_t byte_count(GcRef array, jsize elements) {
    return (size_t)elements << gc_layout_of(array)->element_shift;
}

static void copy_region(JNIEnv *env, ArrayDirection direction, jarray reference, jsize start, jsize count,
                        const void *native) {
    JNI_ENTER(env);
    GcRef array = jni_resolve(thread, reference);
    if (count < 0) {
        throw_new(thread, "java/lang/ArrayIndexOutOfBoundsException", "Length %d is negative", count);
    } else if (start < 0 || start > array_length(array) - count) {
        throw_new(thread, "java/lang/ArrayIndexOutOfBoundsException",
                  "Array region %d..%" PRId64 " out of bounds for length %d", start, (int64_t)start + count,
                  array_length(array));
    } else {
        array_exchange_bytes(thread, direction, array, byte_count(array, start), byte_count(array, count),
                             (char *)native);
    }
}

static void *get_elements(JNIEnv *env, jarray reference, jboolean *is_copy) {
    JNI_ENTER(env);
    GcRef array = jni_resolve(thread, reference);
    size_t size = byte_count(array, array_length(array));
    char *elements = malloc(MAX(size, 1));
    if (elements != NULL) {
        array_exchange_bytes(thread, ARRAY_TO_NATIVE, array, 0, size, elements);
    }
    if (is_copy != NULL) {
        *is_copy = JNI_TRUE;
    }
    return elements;
}

static void release_elements(JNIEnv *env, jarray reference, void *elements, jint mode) {
    if (mode != JNI_ABORT) {
        JNI_ENTER(env);
        GcRef array = jni_resolve(thread, reference);
        array_exchange_bytes(thread, ARRAY_FROM_NATIVE, array, 0, byte_count(array, array_length(array)), elements);
    }
    if (mode != JNI_COMMIT) {
        free(elements);
    }
}

static void *get_critical(JNIEnv *env, jarray array, jboolean *is_copy) {
    JNI_ENTER(env);
    if (is_copy != NULL) {
        *is_copy = JNI_FALSE;
    }
    return array_for_write(thread, gc_pin(&thread->gc, jni_resolve(thread, array)));
}

/* There is no copy, so the mode means nothing. */
static void release_critical(JNIEnv *env, jarray array, UNUSED void *elements, UNUSED jint mode) {
    JNI_ENTER(env);
    gc_unpin(&thread->gc, gc_for_read(jni_resolve(thread, array)));
}

#define X(Name, CType, type, member)                                                                           \
    static jarray new_##CType##_array(JNIEnv *env, jsize length) {                                             \
        return new_primitive_array(env, type, length);                                                         \
    }                                                                                                          \
    static CType *get_##CType##_elements(JNIEnv *env, jarray array, jboolean *is_copy) {                       \
        return get_elements(env, array, is_copy);                                                              \
    }                                                                                                          \
    static void release_##CType##_elements(JNIEnv *env, jarray array, CType *elements, jint mode) {            \
        release_elements(env, array, elements, mode);                                                          \
    }                                                                                                          \
    static void get_##CType##_region(JNIEnv *env, jarray array, jsize start, jsize count, CType *to) {         \
        copy_region(env, ARRAY_TO_NATIVE, array, start, count, to);                                            \
    }                                                                                                          \
    static void set_##CType##_region(JNIEnv *env, jarray array, jsize start, jsize count, const CType *from) { \
        copy_region(env, ARRAY_FROM_NATIVE, array, start, count, from);                                        \
    }
JNI_PRIMITIVE_TYPES(X)
#undef X

void jni_add_array_functions(JniTable *table) {
    table->GetArrayLength = get_array_length;
    table->NewObjectArray = new_object_array;
    table->GetObjectArrayElement = get_object_array_element;
    table->SetObjectArrayElement = set_object_array_element;
    table->GetPrimitiveArrayCritical = get_critical;
    table->ReleasePrimitiveArrayCritical = release_critical;
#define X(Name, CType, ...)                                           \
    table->New##Name##Array = new_##CType##_array;                    \
    table->Get##Name##ArrayElements = get_##CType##_elements;         \
    table->Release##Name##ArrayElements = release_##CType##_elements; \
    table->Get##Name##ArrayRegion = get_##CType##_region;             \
    table->Set##Name##ArrayRegion = set_##CType##_region;
    JNI_PRIMITIVE_TYPES(X)
#undef X
}
