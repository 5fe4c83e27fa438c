/* The natives of System and Runtime: clocks, copying, and figures of the heap and the machine. */
#include "base/os.h"
#include "gc/gc.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"

enum { NANOS_PER_MILLI = 1000000, NANOS_PER_SECOND = 1000000000 };

JVM_ENTRY(jlong, JVM_NanoTime, UNUSED JNIEnv *env, UNUSED jclass unused) {
    return os_nanos();
}

JVM_ENTRY(jlong, JVM_CurrentTimeMillis, UNUSED JNIEnv *env, UNUSED jclass unused) {
    return os_wall_nanos() / NANOS_PER_MILLI;
}

/* The nanoseconds since a second of the caller's choice, or -1 if that lies too far off. */
JVM_ENTRY(jlong, JVM_GetNanoTimeAdjustment, UNUSED JNIEnv *env, UNUSED jclass unused, jlong base_seconds) {
    int64_t now = os_wall_nanos(), seconds = now / NANOS_PER_SECOND - base_seconds;
    return seconds > UINT32_MAX || seconds < -(int64_t)UINT32_MAX ? -1
                                                                  : seconds * NANOS_PER_SECOND + now % NANOS_PER_SECOND;
}

static Slot nano_time(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_long(JVM_NanoTime(NULL, NULL));
}

static Slot current_time_millis(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_long(JVM_CurrentTimeMillis(NULL, NULL));
}

static Slot copy_array(Thread *thread, Slot *arguments) {
    array_copy(thread, builtin_handle(arguments, 0), arguments[1].i, builtin_handle(arguments, 2), arguments[3].i,
               arguments[4].i);
    return SLOT_VOID;
}

JVM_ENTRY(void, JVM_ArrayCopy, JNIEnv *env, UNUSED jclass unused, jobject from, jint from_index, jobject to,
          jint to_index, jint count) {
    JNI_ENTER(env);
    array_copy(thread, jni_handle(thread, from), from_index, jni_handle(thread, to), to_index, count);
}

JVM_ENTRY(void, JVM_GC, void) {
    JNI_ENTER(jni_env(current_thread));
    gc_collect(&thread->gc);
}

JVM_ENTRY(jlong, JVM_TotalMemory, void) {
    return (jlong)gc_usage().committed;
}

JVM_ENTRY(jlong, JVM_FreeMemory, void) {
    GcUsage usage = gc_usage();
    return (jlong)(usage.committed - MIN(usage.used, usage.committed));
}

JVM_ENTRY(jlong, JVM_MaxMemory, void) {
    return (jlong)gc_usage().maximum;
}

/* Milliseconds since the collector last looked at the whole heap. */
JVM_ENTRY(jlong, JVM_MaxObjectInspectionAge, void) {
    return (os_nanos() - gc_usage().last_cycle_end_nanos) / NANOS_PER_MILLI;
}

JVM_ENTRY(jint, JVM_ActiveProcessorCount, void) {
    return gc_active_processor_count();
}

JVM_ENTRY(jboolean, JVM_IsUseContainerSupport, void) {
    return gc_heeds_container();
}

const BuiltinEntry system_builtins[] = {
    {"java/lang/System", "arraycopy", NULL, copy_array},
    {"java/lang/System", "nanoTime", NULL, nano_time},
    {"java/lang/System", "currentTimeMillis", NULL, current_time_millis},
    {0},
};
