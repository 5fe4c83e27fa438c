/* The natives of java.lang.Thread. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/stack/backtrace.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/monitor/monitor.h"
#include "vm/monitor/park.h"

#include <sched.h>

static Slot current_thread_object(Thread *thread, UNUSED Slot *arguments) {
    return slot_ref(thread->current);
}

JVM_ENTRY(jobject, JVM_CurrentThread, JNIEnv *env, UNUSED jclass unused) {
    JNI_ENTER(env);
    return jni_new_local(thread, thread->current);
}

static Slot holds_lock(Thread *thread, Slot *arguments) {
    return slot_int(entry_require(thread, arguments[0].ref) && monitor_is_held(thread, arguments[0].ref));
}

JVM_ENTRY(jboolean, JVM_HoldsLock, JNIEnv *env, UNUSED jclass unused, jobject object) {
    JNI_ENTER(env);
    return holds_lock(thread, (Slot[]){slot_ref(jni_resolve(thread, object))}).i;
}

JVM_ENTRY(void, JVM_StartThread, JNIEnv *env, jobject object) {
    JNI_ENTER(env);
    java_thread_start(thread, jni_handle(thread, object));
}

JVM_ENTRY(void, JVM_Yield, UNUSED JNIEnv *env, UNUSED jclass unused) {
    sched_yield();
}

/* As in HotSpot, an interrupt also leaves a permit for LockSupport.park. */
static void rouse(Thread *target) {
    thread_unpark(target);
    thread_wake(target);
}

/* The library has set the flag. */
JVM_ENTRY(void, JVM_Interrupt, JNIEnv *env, jobject object) {
    JNI_ENTER(env);
    java_thread_if_alive(jni_resolve(thread, object), rouse);
}

/* Linux gives the threads of an ordinary process no priorities, so only the field changes. */
JVM_ENTRY(void, JVM_SetThreadPriority, JNIEnv *env, jobject object, jint priority) {
    JNI_ENTER(env);
    THREAD_SET(int32_t, thread, jni_resolve(thread, object), thread_priority, priority);
}

JVM_ENTRY(void, JVM_SetNativeThreadName, JNIEnv *env, jobject object, jstring name) {
    JNI_ENTER(env);
    if (gc_ref_equal(&thread->gc, jni_resolve(thread, object), thread->object)) {
        char *text = string_to_utf8(thread, jni_resolve(thread, name));
        java_thread_name_pthread(text);
        free(text);
    }
}

JVM_ENTRY(jobjectArray, JVM_GetAllThreads, JNIEnv *env, UNUSED jclass unused) {
    JNI_ENTER(env);
    return jni_new_local(thread, java_thread_all(thread));
}

typedef struct {
    int64_t id; /* a Thread's address may be reused by the time of the handshake; its id is not */
    bool was_found;
    JavaFrames frames;
} TraceRequest;

static void capture_trace(Thread *target, void *context) {
    TraceRequest *request = context;
    if (gc_ref_is_null(target->object)) {
        return;
    }
    bool is_platform = JDK_GET(int64_t, target->object, thread_id) == request->id;
    request->was_found =
        is_platform || (target->continuation != NULL && JDK_GET(int64_t, target->current, thread_id) == request->id);
    if (request->was_found) {
        backtrace_capture(is_platform ? stack_walk_of_carrier(target) : stack_walk(target), backtrace_limit(),
                          &request->frames);
    }
}

GcRef java_thread_trace(Thread *thread, GcRef object, GcRef carrier) {
    TraceRequest request = {.id = JDK_GET(int64_t, object, thread_id)};
    Thread *target = JDK_GET(Thread *, carrier, thread_native);
    if (target == NULL) {
        return GC_NULL;
    }
    class_metadata_pin();
    safepoint_handshake(thread, target, capture_trace, &request);
    GcRef trace =
        request.was_found ? backtrace_to_elements(thread, request.frames.items, request.frames.count) : GC_NULL;
    class_metadata_unpin();
    VECTOR_FREE(&request.frames);
    return trace;
}

JVM_ENTRY(jobjectArray, JVM_DumpThreads, JNIEnv *env, UNUSED jclass unused, jobjectArray threads) {
    JNI_ENTER(env);
    int32_t count = array_length(jni_resolve(thread, threads));
    Class *element = jdk_class(thread, JDK_TRACE_ELEMENT);
    if (element == NULL) {
        return NULL;
    }
    Handle traces = handle_new(thread, array_new(thread, class_array_of(class_array_of(element)), count));
    for (int32_t index = 0; index < count && !thread_has_exception(thread); index++) {
        GcRef object = array_get_ref(thread, jni_resolve(thread, threads), index);
        jdk_store_element(thread, traces, index, java_thread_trace(thread, object, object));
    }
    return jni_new_local(thread, handle_get(traces));
}

const BuiltinEntry thread_builtins[] = {
    {"java/lang/Thread", "currentThread", NULL, current_thread_object},
    {"java/lang/Thread", "holdsLock", NULL, holds_lock},
    {"java/lang/Thread", "clearInterruptEvent", NULL, builtin_nothing}, /* only Windows has one */
    {0},
};
