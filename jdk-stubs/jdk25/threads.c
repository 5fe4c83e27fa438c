/* The natives of java.lang.Thread that came with virtual threads and scoped values. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/monitor/park.h"

/* Defines a native without arguments both as a builtin and as an exported function. */
#define THREAD_ROOT(exported, builtin, root)                          \
    static Slot builtin(Thread *thread, UNUSED Slot *arguments) {     \
        return slot_ref(thread->root);                                \
    }                                                                 \
    JVM_ENTRY(jobject, exported, JNIEnv *env, UNUSED jclass unused) { \
        JNI_ENTER(env);                                               \
        return jni_new_local(thread, thread->root);                   \
    }

THREAD_ROOT(JVM_CurrentCarrierThread, carrier_thread, object)
THREAD_ROOT(JVM_ScopedValueCache, scoped_value_cache, scoped_values)

static Slot set_scoped_value_cache(Thread *thread, Slot *arguments) {
    thread->scoped_values = arguments[0].ref;
    return SLOT_VOID;
}

JVM_ENTRY(void, JVM_SetScopedValueCache, JNIEnv *env, UNUSED jclass unused, jobject cache) {
    JNI_ENTER(env);
    thread->scoped_values = jni_resolve(thread, cache);
}

static Slot set_current_thread(Thread *thread, Slot *arguments) {
    thread->current = gc_for_write(&thread->gc, arguments[1].ref);
    return SLOT_VOID;
}

JVM_ENTRY(void, JVM_SetCurrentThread, JNIEnv *env, UNUSED jobject carrier, jobject object) {
    JNI_ENTER(env);
    set_current_thread(thread, (Slot[]){SLOT_VOID, slot_ref(jni_resolve(thread, object))});
}

/* The library searches the stack only for bindings that the VM has dropped, as HotSpot does at an overflow. */
JVM_UNSUPPORTED(JVM_FindScopedValueBindings, "searching the stack for scoped values")
JVM_ENTRY(void, JVM_EnsureMaterializedForStackWalk_func, UNUSED JNIEnv *env, UNUSED jobject unused,
          UNUSED jobject object) {}

/* The library counts here with Unsafe. It gives 3 to the main thread. */
JVM_ENTRY(jlong, JVM_GetNextThreadIdOffset, UNUSED JNIEnv *env, UNUSED jclass unused) {
    static int64_t next_id = 4;
    return (intptr_t)&next_id;
}

JVM_ENTRY(void, JVM_SleepNanos, JNIEnv *env, UNUSED jclass unused, jlong nanos) {
    JNI_ENTER(env);
    thread_sleep(thread, thread_deadline_after(nanos, 1));
}

/* The thread itself, unless it is a virtual one. Null if that is not mounted. */
static GcRef carrier_of(Thread *thread, GcRef object) {
    return class_of(object) == jdk_classes[JDK_VIRTUAL_THREAD] ? JDK_GET_REF(thread, object, virtual_carrier) : object;
}

/* After null for a virtual thread, the library looks at its parked frames or tries again. */
JVM_ENTRY(jobject, JVM_GetStackTrace, JNIEnv *env, jobject reference) {
    JNI_ENTER(env);
    GcRef object = jni_resolve(thread, reference), carrier = carrier_of(thread, object);
    return gc_ref_is_null(carrier) ? NULL : jni_new_local(thread, java_thread_trace(thread, object, carrier));
}

/* For HotSpotDiagnosticMXBean.dumpThreads. Null if the thread has ended. */
JVM_ENTRY(jobject, JVM_CreateThreadSnapshot, JNIEnv *env, jobject reference) {
    JNI_ENTER(env);
    /* Thread.threadStatus for each Thread.State, in the order of their declaration. */
    static const int32_t statuses[] = {0, 0x005, 0x401, 0x191, 0x1a1, 0x002};
    Handle object = jni_handle(thread, reference), snapshot = handle_new(thread, jdk_new(thread, JDK_THREAD_SNAPSHOT));
    if (handle_is_null(snapshot) ||
        !JDK_STORE(thread, snapshot, snapshot_trace, JDK_CALL(thread, JDK_THREAD_TRACE, object).ref)) {
        return NULL;
    }
    GcRef state = JDK_CALL(thread, JDK_THREAD_STATE, object).ref;
    if (thread_has_exception(thread) || JDK_GET(int32_t, state, enum_ordinal) == COUNT_OF(statuses) - 1) {
        return NULL;
    }
    JDK_SET(int32_t, thread, handle_get(snapshot), snapshot_status, statuses[JDK_GET(int32_t, state, enum_ordinal)]);
    JDK_STORE(thread, snapshot, snapshot_name, JDK_GET_REF(thread, handle_get(object), thread_name));
    JDK_STORE(thread, snapshot, snapshot_blocker, JDK_GET_REF(thread, handle_get(object), thread_park_blocker));
    if (release_is_virtual_thread(handle_get(object))) {
        JDK_STORE(thread, snapshot, snapshot_carrier, carrier_of(thread, handle_get(object)));
    }
    return jni_new_local(thread, handle_get(snapshot));
}

const BuiltinEntry current_thread_builtins[] = {
    {"java/lang/Thread", "currentCarrierThread", NULL, carrier_thread},
    {"java/lang/Thread", "setCurrentThread", NULL, set_current_thread},
    {"java/lang/Thread", "scopedValueCache", NULL, scoped_value_cache},
    {"java/lang/Thread", "setScopedValueCache", NULL, set_scoped_value_cache},
    {"java/lang/Thread", "ensureMaterializedForStackWalk", NULL, builtin_nothing},
    {0},
};
