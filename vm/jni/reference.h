/* JNI references, and the way into the VM from native code.
 * A local reference is a Handle's root. A global or weak one is the address of a GcSlot, with a tag in its low bits. */
#pragma once

#include "vm/thread/handle.h"
#include "vm/thread/safepoint.h"

#include <jni.h>

static inline Thread *jni_thread(JNIEnv *env) {
    return CONTAINER_OF(env, Thread, jni_functions);
}

static inline JNIEnv *jni_env(Thread *thread) {
    return (JNIEnv *)&thread->jni_functions;
}

static inline Thread *jni_enter(JNIEnv *env) {
    safepoint_leave_safe(jni_thread(env));
    return jni_thread(env);
}

static inline void jni_leave(Thread *const *thread) {
    safepoint_enter_safe(*thread);
}

/* Opens a function that native code calls: declares `thread`, which is running until the function returns. Handles made
 * meanwhile are local references, and last until the native method returns unless an inner scope ends them. */
#define JNI_ENTER(env) __attribute__((cleanup(jni_leave), unused)) Thread *const thread = jni_enter(env)

/* None of these is a safepoint, and all take null. */
GcRef jni_resolve(Thread *thread, jobject reference);
jobject jni_new_local(Thread *thread, GcRef object);
jobject jni_new_global(Thread *thread, GcRef object);
void jni_delete_global(Thread *thread, jobject reference);

static inline Handle jni_handle(Thread *thread, jobject reference) {
    return handle_new(thread, jni_resolve(thread, reference));
}
