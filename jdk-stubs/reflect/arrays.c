/* The natives of java.lang.reflect.Array. The library names a primitive type by its newarray code. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/reflect/box.h"

#include <string.h>

#define ILLEGAL_ARGUMENT "java/lang/IllegalArgumentException"

static bool check_array(Thread *thread, GcRef array) {
    if (entry_require(thread, array) && !class_is_array(class_of(array))) {
        throw_new(thread, ILLEGAL_ARGUMENT, "Argument is not an array");
    }
    return !thread_has_exception(thread);
}

static BasicType element_type(GcRef array) {
    return class_of(array)->component->primitive_type;
}

static bool check_element(Thread *thread, GcRef array, int32_t index, bool wants_primitive) {
    if (!check_array(thread, array)) {
        return false;
    }
    if (wants_primitive && element_type(array) == TYPE_REFERENCE) {
        throw_new(thread, ILLEGAL_ARGUMENT, "Argument is not an array of primitive type");
    } else if ((uint32_t)index >= (uint32_t)array_length(array)) {
        throw_without_message(thread, "java/lang/ArrayIndexOutOfBoundsException");
    }
    return !thread_has_exception(thread);
}

static size_t element_offset(GcRef array, int32_t index) {
    return gc_layout_of(array)->data_offset + ((size_t)index << gc_layout_of(array)->element_shift);
}

static Slot load_element(Thread *thread, GcRef array, int32_t index) {
    return value_load(thread, object_read_address(array, element_offset(array, index)), element_type(array));
}

static void store_element(Thread *thread, GcRef array, int32_t index, Slot value) {
    value_store(thread, object_write_address(thread, array, element_offset(array, index)), element_type(array), value);
}

static Slot get_length(Thread *thread, Slot *arguments) {
    return slot_int(check_array(thread, arguments[0].ref) ? array_length(arguments[0].ref) : 0);
}

JVM_ENTRY(jint, JVM_GetArrayLength, JNIEnv *env, jobject array) {
    JNI_ENTER(env);
    return get_length(thread, (Slot[]){slot_ref(jni_resolve(thread, array))}).i;
}

static Slot get_element(Thread *thread, Slot *arguments) {
    GcRef array = arguments[0].ref;
    if (!check_element(thread, array, arguments[1].i, false)) {
        return SLOT_VOID;
    }
    return slot_ref(box_new(thread, element_type(array), load_element(thread, array, arguments[1].i)));
}

JVM_ENTRY(jobject, JVM_GetArrayElement, JNIEnv *env, jobject array, jint index) {
    JNI_ENTER(env);
    return jni_new_local(thread,
                         get_element(thread, (Slot[]){slot_ref(jni_resolve(thread, array)), slot_int(index)}).ref);
}

JVM_ENTRY(jvalue, JVM_GetPrimitiveArrayElement, JNIEnv *env, jobject reference, jint index, jint code) {
    JNI_ENTER(env);
    GcRef array = jni_resolve(thread, reference);
    jvalue result = {0};
    if (check_element(thread, array, index, true)) {
        Slot value = load_element(thread, array, index);
        if (box_widen(thread, &value, element_type(array), basic_type_of_newarray((uint32_t)code))) {
            value_store(thread, &result, basic_type_of_newarray((uint32_t)code), value);
        }
    }
    return result;
}

static Slot set_element(Thread *thread, Slot *arguments) {
    GcRef array = arguments[0].ref;
    int32_t index = arguments[1].i;
    Slot value = arguments[2];
    if (!check_element(thread, array, index, false)) {
        return SLOT_VOID;
    }
    if (element_type(array) != TYPE_REFERENCE) {
        box_open(thread, value.ref, element_type(array), &value);
    } else if (!gc_ref_is_null(value.ref) && !object_is_instance(value.ref, class_of(array)->component)) {
        throw_new(thread, ILLEGAL_ARGUMENT, "array element type mismatch");
    }
    if (!thread_has_exception(thread)) {
        store_element(thread, array, index, value);
    }
    return SLOT_VOID;
}

JVM_ENTRY(void, JVM_SetArrayElement, JNIEnv *env, jobject array, jint index, jobject value) {
    JNI_ENTER(env);
    set_element(thread,
                (Slot[]){slot_ref(jni_resolve(thread, array)), slot_int(index), slot_ref(jni_resolve(thread, value))});
}

JVM_ENTRY(void, JVM_SetPrimitiveArrayElement, JNIEnv *env, jobject reference, jint index, jvalue given,
          unsigned char code) {
    JNI_ENTER(env);
    GcRef array = jni_resolve(thread, reference);
    Slot value = value_load(thread, &given, basic_type_of_newarray(code));
    if (check_element(thread, array, index, true) &&
        box_widen(thread, &value, basic_type_of_newarray(code), element_type(array))) {
        store_element(thread, array, index, value);
    }
}

/* Null if there is no such class. */
static Class *array_class_for(Thread *thread, GcRef component, uint32_t dimensions, const int32_t *lengths) {
    if (!entry_require(thread, component)) {
        return NULL;
    }
    /* A negative length is reported before a class that can have no array. */
    for (uint32_t i = 0; i < dimensions; i++) {
        if (lengths[i] < 0) {
            throw_new(thread, "java/lang/NegativeArraySizeException", "%d", lengths[i]);
            return NULL;
        }
    }
    Class *class = class_of_mirror(component);
    if (class->primitive_type == TYPE_VOID || class_dimensions(class) + dimensions > MAX_ARRAY_DIMENSIONS) {
        throw_without_message(thread, ILLEGAL_ARGUMENT);
        return NULL;
    }
    for (; dimensions > 0; dimensions--) {
        class = class_array_of(class);
    }
    return class;
}

static Slot new_array(Thread *thread, Slot *arguments) {
    Class *class = array_class_for(thread, arguments[0].ref, 1, &arguments[1].i);
    return slot_ref(class == NULL ? GC_NULL : array_new(thread, class, arguments[1].i));
}

JVM_ENTRY(jobject, JVM_NewArray, JNIEnv *env, jclass component, jint length) {
    JNI_ENTER(env);
    return jni_new_local(thread,
                         new_array(thread, (Slot[]){slot_ref(jni_resolve(thread, component)), slot_int(length)}).ref);
}

JVM_ENTRY(jobject, JVM_NewMultiArray, JNIEnv *env, jclass component, jintArray reference) {
    JNI_ENTER(env);
    GcRef given = jni_resolve(thread, reference);
    if (!entry_require(thread, given)) {
        return NULL;
    }
    uint32_t dimensions = (uint32_t)array_length(given);
    if (dimensions == 0 || dimensions > MAX_ARRAY_DIMENSIONS) {
        throw_new(thread, ILLEGAL_ARGUMENT, "Wrong number of dimensions");
        return NULL;
    }
    int32_t lengths[MAX_ARRAY_DIMENSIONS];
    memcpy(lengths, array_for_read(given), dimensions * sizeof(int32_t));
    Class *class = array_class_for(thread, jni_resolve(thread, component), dimensions, lengths);
    return class == NULL ? NULL : jni_new_local(thread, array_new_multi(thread, class, dimensions, lengths));
}

const BuiltinEntry array_builtins[] = {
    {"java/lang/reflect/Array", "getLength", NULL, get_length},
    {"java/lang/reflect/Array", "newArray", NULL, new_array},
    {"java/lang/reflect/Array", "get", NULL, get_element},
    {"java/lang/reflect/Array", "set", NULL, set_element},
    {0},
};
