/* The natives of java.lang.Thread that came with virtual threads and scoped values. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/thread/park.h"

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

JVM_UNSUPPORTED(JVM_SetCurrentThread, "continuations")
JVM_UNSUPPORTED(JVM_CreateThreadSnapshot, "thread snapshots")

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

JVM_ENTRY(jobject, JVM_GetStackTrace, JNIEnv *env, jobject object) {
    JNI_ENTER(env);
    return jni_new_local(thread, java_thread_trace(thread, jni_resolve(thread, object)));
}

const BuiltinEntry current_thread_builtins[] = {
    {"java/lang/Thread", "currentCarrierThread", NULL, carrier_thread},
    {"java/lang/Thread", "scopedValueCache", NULL, scoped_value_cache},
    {"java/lang/Thread", "setScopedValueCache", NULL, set_scoped_value_cache},
    {"java/lang/Thread", "ensureMaterializedForStackWalk", NULL, builtin_nothing},
    {0},
};
