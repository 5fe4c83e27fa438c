/* StackWalker's natives. A frame is a Class, or a StackFrameInfo with a MemberName. */
#include "jdk-stubs/stack/stack_walker.h"

#include "jdk-stubs/entry.h"
#include "jdk-stubs/invoke/member_name.h"
#include "jdk-stubs/stack/backtrace.h"

enum { WALK_FOR_CALLER = 0x4 };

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
    bool shows_hidden = (mode & WALK_SHOWS_HIDDEN) && !(mode & WALK_FOR_CALLER);
    for (JavaFrame frame;
         end < start + count && !thread_has_exception(thread) && walker_take(walker, shows_hidden, &frame);) {
        if ((mode & WALK_FOR_CALLER) && end == start && (frame.method->flags & METHOD_IS_CALLER_SENSITIVE)) {
            throw_new(thread, "java/lang/UnsupportedOperationException",
                      "StackWalker::getCallerClass called from @CallerSensitive %s method", frame.method->name->text);
        } else {
            store_frame(thread, mode, frames, end++, frame);
        }
    }
    return end;
}

JVM_ENTRY(jobject, JVM_CallStackWalk, JNIEnv *env, jobject stream, jlong mode, jint skip, jint count, jint start,
          jobjectArray frames) {
    JNI_ENTER(env);
    Walker walker;
    if (!walker_begin(thread, &walker, mode, skip)) {
        return NULL;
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

JVM_ENTRY(void, JVM_InitStackTraceElementArray, JNIEnv *env, jobjectArray elements, jobject throwable) {
    JNI_ENTER(env);
    GcRef object = jni_resolve(thread, throwable);
    backtrace_fill_elements(thread, jni_handle(thread, elements),
                            handle_new(thread, JDK_GET_REF(thread, object, throwable_backtrace)),
                            backtrace_depth(object));
}
