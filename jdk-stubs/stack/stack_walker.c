/* StackWalker. The library asks for frames in batches, from inside a call that keeps the walk on the C stack. */
#include "jdk-stubs/entry.h"
#include "jdk-stubs/invoke/member_name.h"
#include "jdk-stubs/stack/backtrace.h"

enum { WALK_CLASSES_ONLY = 0x2, WALK_FOR_CALLER = 0x4, WALK_SHOWS_HIDDEN = 0x20, WALK_WANTS_LOCALS = 0x100 };

typedef struct {
    StackWalk walk;
    bool has_frame; /* the next to be handed out */
} Walker;

static void advance(Walker *walker) {
    walker->has_frame = stack_walk_next(&walker->walk);
}

static bool store_frame(Thread *thread, jlong mode, Handle frames, int32_t index, JavaFrame frame) {
    if (mode & WALK_CLASSES_ONLY) {
        return jdk_store_element(thread, frames, index, class_mirror(thread, frame.method->holder));
    }
    HANDLE_SCOPE(thread);
    GcRef info = array_get_ref(thread, handle_get(frames), index);
    JDK_SET(int32_t, thread, info, frame_bci, (int32_t)frame.bci);
    return member_name_set_method(thread, handle_new(thread, JDK_GET_REF(thread, info, frame_member)), frame.method);
}

/* Returns the index after the last frame stored. */
static int32_t fill_batch(Thread *thread, Walker *walker, jlong mode, int32_t count, int32_t start, Handle frames) {
    int32_t end = start;
    for (; walker->has_frame && end < start + count && !thread_has_exception(thread); advance(walker)) {
        const Method *method = walker->walk.frame.method;
        if (backtrace_hides(method) && ((mode & WALK_FOR_CALLER) || !(mode & WALK_SHOWS_HIDDEN))) {
            continue;
        }
        if ((mode & WALK_FOR_CALLER) && end == start && (method->flags & METHOD_IS_CALLER_SENSITIVE)) {
            throw_new(thread, "java/lang/UnsupportedOperationException",
                      "StackWalker::getCallerClass called from @CallerSensitive %s method", method->name->text);
        } else {
            store_frame(thread, mode, frames, end++, walker->walk.frame);
        }
    }
    return end;
}

static bool belongs_to_walker(const Method *method) {
    return method->holder == jdk_classes[JDK_STACK_WALKER] || jdk_is_subtype(method->holder, JDK_ABSTRACT_WALKER);
}

JVM_ENTRY(jobject, JVM_CallStackWalk, JNIEnv *env, jobject stream, jlong mode, jint skip, jint count, jint start,
          jobjectArray frames) {
    JNI_ENTER(env);
    if (mode & WALK_WANTS_LOCALS) {
        throw_new(thread, "java/lang/UnsupportedOperationException",
                  "shenvm does not support LiveStackFrame (JVM_CallStackWalk)");
        return NULL;
    }
    Walker walker = {.walk = stack_walk(thread)};
    do {
        advance(&walker);
    } while (walker.has_frame && belongs_to_walker(walker.walk.frame.method));
    for (jint skipped = 0; skipped < skip && walker.has_frame; skipped++) {
        advance(&walker);
    }
    int32_t end = fill_batch(thread, &walker, mode, count, start, jni_handle(thread, frames));
    if (thread_has_exception(thread)) {
        return NULL;
    }
    Slot result =
        JDK_CALL(thread, JDK_DO_STACK_WALK, jni_handle(thread, stream), (int64_t)&walker, skip, count, start, end);
    return thread_has_exception(thread) ? NULL : jni_new_local(thread, result.ref);
}

/* The library has checked that the walk is this thread's and still open. */
JVM_ENTRY(jint, JVM_MoreStackWalk, JNIEnv *env, UNUSED jobject stream, jlong mode, jlong anchor, jint count, jint start,
          jobjectArray frames) {
    JNI_ENTER(env);
    return fill_batch(thread, (Walker *)anchor, mode, count, start, jni_handle(thread, frames));
}

JVM_ENTRY(void, JVM_InitStackTraceElement, JNIEnv *env, jobject element, jobject reference) {
    JNI_ENTER(env);
    GcRef info = jni_resolve(thread, reference);
    JavaFrame frame = {JDK_GET(Method *, JDK_GET_REF(thread, info, frame_member), member_target),
                       (uint32_t)JDK_GET(int32_t, info, frame_bci)};
    backtrace_fill_element(thread, jni_handle(thread, element), frame);
}
