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
jobject jni_new_weak(Thread *thread, GcRef object);
void jni_delete_local(Thread *thread, jobject reference);
/* For weak references too. */
void jni_delete_global(Thread *thread, jobject reference);
GcRootGroup *jni_global_roots(void);
jobjectRefType jni_reference_type(Thread *thread, jobject reference);
/* Keeps no weakly held object alive. */
bool jni_is_same(Thread *thread, jobject a, jobject b);

/* The local references of one native call, or of one PushLocalFrame. */
typedef struct {
    GcRef *base;
    uint32_t first_spare;
    bool is_pushed;
} JniFrame;

/* Thread.jni_state. Each frame's spares lie on one stack, and below those of a pushed frame lies the frame it hides. */
typedef struct {
    JniFrame frame;
    uint32_t count, capacity;
    union {
        GcRef *spare;
        JniFrame outer;
    } stack[];
} JniLocals;

/* Around every call of native code that gets a JNIEnv, inside the call's handle scope. jni_frame_end takes what
 * jni_frame_begin returned, and ends frames left pushed as well. */
JniFrame jni_frame_begin(Thread *thread);
void jni_frame_end(Thread *thread, JniFrame outer);
void jni_frame_push(Thread *thread);
/* Does nothing unless the current frame was pushed. */
void jni_frame_pop(Thread *thread);

static inline Handle jni_handle(Thread *thread, jobject reference) {
    return handle_new(thread, jni_resolve(thread, reference));
}
