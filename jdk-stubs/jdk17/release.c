/* OpenJDK 17's side of jdk-stubs/release.h, and the small natives that later releases lack. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/jdk17/access_control.h"
#include "vm/events.h"
#include "vm/monitor/park.h"

void release_adapt_class(Class *class) {
    if (class == jdk_classes[JDK_MAGIC_ACCESSOR]) {
        class->flags |= CLASS_SKIPS_ACCESS_CHECKS;
    } else if (class == jdk_classes[JDK_ACCESS_CONTROLLER]) {
        method_bind_builtin(jdk_methods[JDK_EXECUTE_PRIVILEGED], privileged_execute);
        method_bind_builtin(jdk_methods[JDK_EXECUTE_PRIVILEGED_THROWING], privileged_execute_throwing);
    }
}

void release_describe_mirror(Thread *thread, GcRef mirror, Class *class) {
    JDK_SET(uint16_t, thread, mirror, mirror_modifiers, (uint16_t)class_modifiers(class));
}

bool release_is_reflection_loader(const Class *class) {
    return class == jdk_classes[JDK_DELEGATING_LOADER];
}

bool release_only_reflects(UNUSED const Method *method) {
    return false;
}

GcRef release_thread_settings(UNUSED Thread *thread, GcRef thread_object) {
    return thread_object;
}

bool release_is_virtual_thread(UNUSED GcRef object) {
    return false;
}

bool release_runs_finalizers(void) {
    return true;
}

void release_construct_main_group(Thread *thread, Handle group, Handle parent, Handle name) {
    JDK_CALL(thread, JDK_NEW_GROUP, group, handle_new(thread, GC_NULL), parent, name);
}

void release_join_group(Thread *thread, Handle group, Handle thread_object) {
    JDK_CALL(thread, JDK_GROUP_ADD, group, thread_object);
}

void release_run_thread(Thread *thread) {
    if (!JDK_GET(jboolean, thread->object, thread_stillborn)) {
        JDK_CALL(thread, JDK_THREAD_RUN, (Handle){&thread->object});
    }
}

int64_t release_find_native(Thread *thread, Handle loader, UNUSED Method *method, Handle symbol) {
    return JDK_CALL(thread, JDK_FIND_NATIVE, loader, symbol).j;
}

CLASS_QUERY(jboolean, JVM_IsArrayClass, query_is_array, class_is_array)
CLASS_QUERY(jboolean, JVM_IsPrimitiveClass, query_is_primitive, class_is_primitive)
CLASS_QUERY(jint, JVM_GetClassModifiers, query_modifiers, class_modifiers)

JVM_ENTRY(void, JVM_Sleep, JNIEnv *env, UNUSED jclass unused, jlong millis) {
    JNI_ENTER(env);
    if (millis < 0) {
        throw_new(thread, "java/lang/IllegalArgumentException", "timeout value is negative");
    } else {
        thread_sleep(thread, thread_deadline_after(millis, 1000000));
    }
}

JVM_ENTRY(void, JVM_StopThread, JNIEnv *env, jobject reference, jobject death) {
    JNI_ENTER(env);
    GcRef object = jni_resolve(thread, reference);
    if (gc_ref_equal(&thread->gc, object, thread->object)) {
        thread->exception = jni_resolve(thread, death);
    } else if (JDK_GET(Thread *, object, thread_native) == NULL) {
        JDK_SET(jboolean, thread, object, thread_stillborn, true);
    } else {
        inspect_stop_thread(thread, jni_handle(thread, reference), jni_handle(thread, death));
    }
}

JVM_ENTRY(void, JVM_SuspendThread, JNIEnv *env, jobject object) {
    JNI_ENTER(env);
    inspect_set_suspended(thread, jni_handle(thread, object), true);
}

JVM_ENTRY(void, JVM_ResumeThread, JNIEnv *env, jobject object) {
    JNI_ENTER(env);
    inspect_set_suspended(thread, jni_handle(thread, object), false);
}

JVM_ENTRY(jboolean, JVM_SupportsCX8, void) {
    return __atomic_always_lock_free(sizeof(int64_t), NULL);
}

JVM_ENTRY(jboolean, JVM_IsCDSDumpingEnabled, UNUSED JNIEnv *env) {
    return false;
}

JVM_ENTRY(jboolean, JVM_IsSharingEnabled, UNUSED JNIEnv *env) {
    return false;
}

JVM_ENTRY(jboolean, JVM_IsDumpingClassList, UNUSED JNIEnv *env) {
    return false;
}

/* This release has no virtual threads, so nothing calls these. */
void library_virtual_thread_blocks(UNUSED Thread *thread, UNUSED GcRef virtual_thread) {}
void library_virtual_thread_waits(UNUSED Thread *thread, UNUSED GcRef virtual_thread, UNUSED int64_t millis) {}
void library_virtual_thread_notified(UNUSED Thread *thread, UNUSED GcRef virtual_thread) {}
void library_virtual_thread_unblocks(UNUSED Thread *thread, UNUSED GcRef virtual_thread) {}

const BuiltinEntry release_builtins[] = {
    {"java/lang/Class", "isArray", NULL, query_is_array},
    {"java/lang/Class", "isPrimitive", NULL, query_is_primitive},
    {"java/lang/Class", "getModifiers", NULL, query_modifiers},
    /* The incubating foreign linker. */
    {"jdk/internal/invoke/NativeEntryPoint", NULL, NULL, builtin_unsupported},
    {"jdk/internal/foreign/abi/ProgrammableInvoker", NULL, NULL, builtin_unsupported},
    {"jdk/internal/foreign/abi/ProgrammableUpcallHandler", NULL, NULL, builtin_unsupported},
    {"jdk/internal/foreign/abi/UpcallStubs", NULL, NULL, builtin_unsupported},
    {0},
};
