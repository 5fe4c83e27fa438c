/* JNI functions on any object: references to it, its monitor, and the memory behind a direct buffer. */
#include "vm/jni/functions/functions.h"
#include "vm/jni/library_support.h"
#include "vm/monitor/monitor.h"

#include <inttypes.h>

/* The most that one request may ask for, as in HotSpot. A frame can hold many more. */
enum { LARGEST_LOCAL_CAPACITY = 65536 };

static jobject new_local_ref(JNIEnv *env, jobject reference) {
    JNI_ENTER(env);
    return jni_new_local(thread, jni_resolve(thread, reference));
}

static jobject new_global_ref(JNIEnv *env, jobject reference) {
    JNI_ENTER(env);
    return jni_new_global(thread, jni_resolve(thread, reference));
}

static jweak new_weak_global_ref(JNIEnv *env, jobject reference) {
    JNI_ENTER(env);
    return jni_new_weak(thread, jni_resolve(thread, reference));
}

static void delete_local_ref(JNIEnv *env, jobject reference) {
    JNI_ENTER(env);
    jni_delete_local(thread, reference);
}

static void delete_global_ref(JNIEnv *env, jobject reference) {
    JNI_ENTER(env);
    jni_delete_global(thread, reference);
}

static jboolean is_same_object(JNIEnv *env, jobject a, jobject b) {
    JNI_ENTER(env);
    return jni_is_same(thread, a, b);
}

static jobjectRefType get_object_ref_type(JNIEnv *env, jobject reference) {
    return jni_reference_type(jni_thread(env), reference);
}

static jint ensure_local_capacity(JNIEnv *env, jint capacity) {
    bool fits =
        capacity >= 0 && capacity <= LARGEST_LOCAL_CAPACITY && stacks_reserve_handles(jni_thread(env), capacity);
    return fits ? JNI_OK : JNI_ERR;
}

static jint push_local_frame(JNIEnv *env, jint capacity) {
    if (ensure_local_capacity(env, capacity) != JNI_OK) {
        return JNI_ERR;
    }
    JNI_ENTER(env);
    jni_frame_push(thread);
    return JNI_OK;
}

static jobject pop_local_frame(JNIEnv *env, jobject result) {
    JNI_ENTER(env);
    GcRef object = jni_resolve(thread, result);
    jni_frame_pop(thread);
    return jni_new_local(thread, object);
}

static jint enter_monitor(JNIEnv *env, jobject reference) {
    JNI_ENTER_JAVA(env);
    GcRef object = jni_resolve(thread, reference);
    if (gc_ref_is_null(object)) {
        throw_without_message(thread, "java/lang/NullPointerException");
        return JNI_ERR;
    }
    monitor_enter(thread, object);
    return JNI_OK;
}

static jint exit_monitor(JNIEnv *env, jobject reference) {
    JNI_ENTER_JAVA(env);
    GcRef object = jni_resolve(thread, reference);
    if (gc_ref_is_null(object)) {
        throw_without_message(thread, "java/lang/NullPointerException");
        return JNI_ERR;
    }
    return monitor_exit(thread, object) ? JNI_OK : JNI_ERR;
}

static jobject new_direct_byte_buffer(JNIEnv *env, void *address, jlong capacity) {
    JNI_ENTER_JAVA(env);
    if (capacity < 0 || capacity > INT32_MAX) {
        throw_new(thread, "java/lang/IllegalArgumentException", "capacity out of range: %" PRId64, capacity);
        return NULL;
    }
    return jni_new_local(thread, library_new_direct_buffer(thread, address, (int32_t)capacity));
}

static void *get_direct_buffer_address(JNIEnv *env, jobject buffer) {
    JNI_ENTER(env);
    void *address;
    int32_t capacity;
    return library_read_direct_buffer(jni_resolve(thread, buffer), &address, &capacity) ? address : NULL;
}

static jlong get_direct_buffer_capacity(JNIEnv *env, jobject buffer) {
    JNI_ENTER(env);
    void *address;
    int32_t capacity;
    return library_read_direct_buffer(jni_resolve(thread, buffer), &address, &capacity) ? capacity : -1;
}

void jni_add_object_functions(JniTable *table) {
    table->NewLocalRef = new_local_ref;
    table->NewGlobalRef = new_global_ref;
    table->NewWeakGlobalRef = new_weak_global_ref;
    table->DeleteLocalRef = delete_local_ref;
    table->DeleteGlobalRef = delete_global_ref;
    table->DeleteWeakGlobalRef = delete_global_ref;
    table->IsSameObject = is_same_object;
    table->GetObjectRefType = get_object_ref_type;
    table->EnsureLocalCapacity = ensure_local_capacity;
    table->PushLocalFrame = push_local_frame;
    table->PopLocalFrame = pop_local_frame;
    table->MonitorEnter = enter_monitor;
    table->MonitorExit = exit_monitor;
    table->NewDirectByteBuffer = new_direct_byte_buffer;
    table->GetDirectBufferAddress = get_direct_buffer_address;
    table->GetDirectBufferCapacity = get_direct_buffer_capacity;
}
