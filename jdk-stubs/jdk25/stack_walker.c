/* StackWalker's natives. A frame is a ClassFrameInfo, or a StackFrameInfo with a ResolvedMethodName. */
#include "jdk-stubs/stack/stack_walker.h"

#include "jdk-stubs/entry.h"
#include "jdk-stubs/reflect/members.h"
#include "jdk-stubs/stack/backtrace.h"
#include "vm/continuation/continuation.h"

/* ClassFrameInfo.flags: those of a MemberName, and above them the library's own. */
enum { FRAME_IS_CALLER_SENSITIVE = 1 << 20, FRAME_IS_HIDDEN = 1 << 22, FRAME_MEMBER_FLAGS = 0xffffff };

static GcRef new_resolved_method(Thread *thread, Method *method) {
    Handle resolved = handle_new(thread, jdk_new(thread, JDK_RESOLVED_METHOD));
    if (handle_is_null(resolved) ||
        !JDK_STORE(thread, resolved, resolved_holder, class_mirror(thread, method->holder))) {
        return GC_NULL;
    }
    JDK_SET(Method *, thread, handle_get(resolved), resolved_method, method);
    return handle_get(resolved);
}

static void store_frame(Thread *thread, jint mode, GcRef object, JavaFrame frame) {
    HANDLE_SCOPE(thread);
    Handle info = handle_new(thread, object);
    Method *method = frame.method;
    int32_t flags = (JDK_GET(int32_t, object, frame_flags) & ~FRAME_MEMBER_FLAGS) |
                    (method->access_flags & REFLECT_METHOD_MODIFIERS) |
                    (method->flags & METHOD_IS_CALLER_SENSITIVE ? FRAME_IS_CALLER_SENSITIVE : 0) |
                    (method->flags & METHOD_IS_HIDDEN ? FRAME_IS_HIDDEN : 0);
    JDK_SET(int32_t, thread, object, frame_flags, flags);
    if (mode & WALK_CLASSES_ONLY) {
        JDK_STORE(thread, info, frame_subject, class_mirror(thread, method->holder));
    } else {
        JDK_SET(int32_t, thread, object, frame_bci, (int32_t)frame.bci);
        JDK_STORE(thread, info, frame_subject, new_resolved_method(thread, method));
    }
}

/* Returns the number of frames stored. */
static int32_t fill_batch(Thread *thread, Walker *walker, jint mode, int32_t size, int32_t start, Handle frames) {
    int32_t end = start;
    for (JavaFrame frame;
         end < size && !thread_has_exception(thread) && walker_take(walker, mode & WALK_SHOWS_HIDDEN, &frame);) {
        store_frame(thread, mode, array_get_ref(thread, handle_get(frames), end++), frame);
    }
    return end - start;
}

/* What the library's anchor points at. */
typedef struct {
    Walker walker;
    Continuation entry; /* of the parked continuation that is being walked, if one is */
    Handle frozen;
} Walk;

/* The library keeps the continuation from running meanwhile. */
static void walk_parked(Thread *thread, Walk *walk, jobject continuation) {
    handle_set(walk->frozen, JDK_GET_REF(thread, jni_resolve(thread, continuation), continuation_frames));
    walk->walker.walk = continuation_walk_parked(thread, &walk->entry, walk->frozen);
    walk->walker.has_frame = stack_walk_next(&walk->walker.walk);
}

JVM_ENTRY(jobject, JVM_CallStackWalk, JNIEnv *env, jobject stream, jint mode, jint skip, UNUSED jobject scope,
          jobject continuation, jint size, jint start, jobjectArray frames) {
    JNI_ENTER(env);
    Walk walk = {.frozen = handle_new(thread, GC_NULL)};
    if (!walker_begin(thread, &walk.walker, mode, skip)) {
        return NULL;
    }
    if (continuation != NULL) {
        walk_parked(thread, &walk, continuation);
    }
    int32_t count = fill_batch(thread, &walk.walker, mode, size, start, jni_handle(thread, frames));
    if (thread_has_exception(thread)) {
        return NULL;
    }
    Slot result = JDK_CALL(thread, JDK_DO_STACK_WALK, jni_handle(thread, stream), (int64_t)&walk, skip, count, start,
                           start + count);
    return thread_has_exception(thread) ? NULL : jni_new_local(thread, result.ref);
}

/* The library has checked that the walk is this thread's and still open. */
JVM_ENTRY(jint, JVM_MoreStackWalk, JNIEnv *env, UNUSED jobject stream, jint mode, jlong anchor, UNUSED jint last_count,
          jint size, jint start, jobjectArray frames) {
    JNI_ENTER(env);
    return fill_batch(thread, &((Walk *)anchor)->walker, mode, size, start, jni_handle(thread, frames));
}

/* The walk goes on in the continuation that was running the last one. */
JVM_ENTRY(void, JVM_SetStackWalkContinuation, JNIEnv *env, UNUSED jobject stream, jlong anchor,
          UNUSED jobjectArray frames, jobject continuation) {
    JNI_ENTER(env);
    walk_parked(thread, (Walk *)anchor, continuation);
}

static JavaFrame frame_of(Thread *thread, GcRef info) {
    return (JavaFrame){JDK_GET(Method *, JDK_GET_REF(thread, info, frame_subject), resolved_method),
                       (uint32_t)JDK_GET(int32_t, info, frame_bci)};
}

/* The library parses a type that is a descriptor. */
JVM_ENTRY(void, JVM_ExpandStackFrameInfo, JNIEnv *env, jobject reference) {
    JNI_ENTER(env);
    Handle info = jni_handle(thread, reference);
    const Method *method = frame_of(thread, handle_get(info)).method;
    if (JDK_STORE(thread, info, frame_name, string_intern_utf8(thread, method->name->text, method->name->length)) &&
        gc_ref_is_null(JDK_GET_REF(thread, handle_get(info), frame_type))) {
        JDK_STORE(thread, info, frame_type, string_from_text(thread, method->descriptor->text));
    }
}

JVM_ENTRY(void, JVM_InitStackTraceElement, JNIEnv *env, jobject element, jobject info) {
    JNI_ENTER(env);
    backtrace_fill_element(thread, jni_handle(thread, element), frame_of(thread, jni_resolve(thread, info)));
}

JVM_ENTRY(void, JVM_InitStackTraceElementArray, JNIEnv *env, jobjectArray elements, jobject backtrace, jint depth) {
    JNI_ENTER(env);
    backtrace_fill_elements(thread, jni_handle(thread, elements), jni_handle(thread, backtrace), depth);
}
