/* Method.invoke and Constructor.newInstance, until the library has generated an accessor. It has checked access. */
#include "jdk-stubs/entry.h"
#include "jdk-stubs/reflect/box.h"
#include "jdk-stubs/reflect/members.h"

#define ILLEGAL_ARGUMENT "java/lang/IllegalArgumentException"

static void wrap_in_target_exception(Thread *thread) {
    Handle cause = handle_new(thread, exception_take(thread));
    Handle wrapper = handle_new(thread, jdk_new(thread, JDK_TARGET_EXCEPTION));
    if (!handle_is_null(wrapper)) {
        JDK_CALL(thread, JDK_NEW_TARGET_EXCEPTION, wrapper, cause);
    }
    if (!thread_has_exception(thread)) {
        thread->exception = handle_get(wrapper);
    }
}

/* A safepoint only when it fails. */
static bool unpack_arguments(Thread *thread, GcRef types, GcRef values, Slot *slots) {
    if (array_length(types) != (gc_ref_is_null(values) ? 0 : array_length(values))) {
        throw_new(thread, ILLEGAL_ARGUMENT, "wrong number of arguments");
        return false;
    }
    for (int32_t index = 0; index < array_length(types); index++) {
        const Class *type = class_of_mirror(array_get_ref(thread, types, index));
        GcRef value = array_get_ref(thread, values, index);
        if (class_is_primitive(type)) {
            if (!box_open(thread, value, type->primitive_type, slots)) {
                return false;
            }
        } else if (gc_ref_is_null(value) || object_is_instance(value, type)) {
            slots->ref = value;
        } else {
            throw_new(thread, ILLEGAL_ARGUMENT, "argument type mismatch");
            return false;
        }
        slots += basic_types[type->primitive_type].slots;
    }
    return true;
}

static bool call_with(Thread *thread, Method *method, GcRef receiver, GcRef types, GcRef values, Slot *result) {
    Slot slots[method->argument_slots + 1];
    slots[0].ref = receiver;
    if (!unpack_arguments(thread, types, values, slots + !method_is_static(method))) {
        return false;
    }
    *result = call_method(thread, method, slots);
    if (thread_has_exception(thread)) {
        wrap_in_target_exception(thread);
        return false;
    }
    return true;
}

static Method *select_target(Thread *thread, Method *method, GcRef receiver) {
    if (method_is_static(method)) {
        return method;
    }
    if (!entry_require(thread, receiver)) {
        return NULL;
    }
    if (!object_is_instance(receiver, method->holder)) {
        throw_new(thread, ILLEGAL_ARGUMENT, "object is not an instance of declaring class");
        return NULL;
    }
    Method *target = method_select_reflected(thread, method, class_of(receiver));
    if (target == NULL) {
        wrap_in_target_exception(thread);
    }
    return target;
}

JVM_ENTRY(jobject, JVM_InvokeMethod, JNIEnv *env, jobject reflected, jobject receiver, jobjectArray values) {
    JNI_ENTER(env);
    Method *method = reflect_method_of(thread, jni_resolve(thread, reflected));
    if (!class_initialize(thread, method->holder) ||
        (method = select_target(thread, method, jni_resolve(thread, receiver))) == NULL) {
        return NULL;
    }
    GcRef types = JDK_GET_REF(thread, jni_resolve(thread, reflected), method_parameters);
    Slot result;
    if (!call_with(thread, method, jni_resolve(thread, receiver), types, jni_resolve(thread, values), &result)) {
        return NULL;
    }
    return jni_new_local(thread, box_new(thread, method->return_type, result));
}

JVM_ENTRY(jobject, JVM_NewInstanceFromConstructor, JNIEnv *env, jobject reflected, jobjectArray values) {
    JNI_ENTER(env);
    Method *constructor = reflect_method_of(thread, jni_resolve(thread, reflected));
    Handle object = handle_new(thread, object_instantiate(thread, constructor->holder));
    if (handle_is_null(object)) {
        return NULL;
    }
    GcRef types = JDK_GET_REF(thread, jni_resolve(thread, reflected), constructor_parameters);
    Slot nothing;
    bool ok = call_with(thread, constructor, handle_get(object), types, jni_resolve(thread, values), &nothing);
    return ok ? jni_new_local(thread, handle_get(object)) : NULL;
}
