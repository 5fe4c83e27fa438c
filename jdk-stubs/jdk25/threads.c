/* The natives of java.lang.Thread that came with virtual threads and scoped values. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/jdk25/virtual_threads.h"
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

/* The library asks while a thread has no record of its bindings. HotSpot drops that at a stack overflow. Here it is
 * missing only until the thread's constructor has run, when nothing is bound. */
JVM_ENTRY(jobject, JVM_FindScopedValueBindings, UNUSED JNIEnv *env, UNUSED jclass unused) {
    return NULL;
}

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

/* After null for a virtual thread, the library looks at its parked frames or tries again. */
JVM_ENTRY(jobject, JVM_GetStackTrace, JNIEnv *env, jobject reference) {
    JNI_ENTER(env);
    GcRef object = jni_resolve(thread, reference), carrier = virtual_thread_carrier(thread, object);
    return gc_ref_is_null(carrier) ? NULL : jni_new_local(thread, java_thread_trace(thread, object, carrier));
}

const BuiltinEntry current_thread_builtins[] = {
    {"java/lang/Thread", "currentCarrierThread", NULL, carrier_thread},
    {"java/lang/Thread", "setCurrentThread", NULL, set_current_thread},
    {"java/lang/Thread", "scopedValueCache", NULL, scoped_value_cache},
    {"java/lang/Thread", "setScopedValueCache", NULL, set_scoped_value_cache},
    {"java/lang/Thread", "ensureMaterializedForStackWalk", NULL, builtin_nothing},
    {0},
};
