/* The natives of jdk.internal.vm.Continuation. An injected field holds the frames of one that is parked. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "vm/continuation/continuation.h"
#include "vm/link/resolve.h"

JVM_ENTRY(jboolean, JVM_IsContinuationsSupported, void) {
    return true;
}

/* The library takes a continuation for parked if it has a StackChunk that is not empty. All share this one, so that
 * entering allocates nothing: the library would lose a thread that failed there. */
static jobject parked_mark;

/* A thread that finds no room for its frames parks on its carrier, by a path that must then not need the heap either.
 */
static void resolve_strings(Thread *thread, Class *class) {
    for (uint16_t index = 1; class != NULL && index < class->file->constant_count; index++) {
        if (constant_tag(class->file, index) == CONSTANT_STRING && resolve_constant(thread, class, index) == NULL) {
            return;
        }
    }
}

/* The methods are builtins. */
JVM_ENTRY(void, JVM_RegisterContinuationMethods, JNIEnv *env, UNUSED jclass class) {
    JNI_ENTER(env);
    GcRef chunk = jdk_new(thread, JDK_STACK_CHUNK);
    if (!gc_ref_is_null(chunk)) {
        JDK_SET(int32_t, thread, chunk, chunk_size, 1);
        parked_mark = jni_new_global(thread, chunk);
        resolve_strings(thread, jdk_class(thread, JDK_VIRTUAL_THREAD));
    }
}

/* enterSpecial(Continuation, boolean isContinue, boolean isVirtualThread) */
static Slot enter(Thread *thread, Slot *arguments) {
    Handle object = builtin_handle(arguments, 0);
    Continuation continuation; /* with no initialiser, which would clear all of it */
    continuation.frozen = handle_new(thread, JDK_GET_REF(thread, handle_get(object), continuation_frames));
    continuation.is_virtual_thread = arguments[2].i;
    JDK_SET_REF(thread, handle_get(object), continuation_frames, GC_NULL);
    JDK_SET_REF(thread, handle_get(object), continuation_chunk, GC_NULL);
    continuation_run(thread, &continuation, jdk_methods[JDK_ENTER_CONTINUATION], (Slot[]){arguments[0], arguments[1]});
    if (!JDK_GET(jboolean, handle_get(object), continuation_is_done)) {
        JDK_SET_REF(thread, handle_get(object), continuation_frames, handle_get(continuation.frozen));
        JDK_SET_REF(thread, handle_get(object), continuation_chunk, jni_resolve(thread, parked_mark));
    }
    return SLOT_VOID;
}

static Slot pinned_reason(Thread *thread, UNUSED Slot *arguments) {
    static const int32_t reasons[] = {
        [NOT_PINNED] = 0, [PINNED_BY_CRITICAL_SECTION] = 2, [PINNED_BY_NATIVE_FRAME] = 3, [PINNED_BY_MONITOR] = 4};
    return slot_int(reasons[thread->continuation == NULL ? NOT_PINNED : continuation_pinning(thread)]);
}

static Slot yield(Thread *thread, Slot *arguments) {
    Slot reason = pinned_reason(thread, arguments);
    if (reason.i == 0) {
        continuation_yield(thread);
    }
    return reason;
}

static Slot pin(Thread *thread, UNUSED Slot *arguments) {
    if (thread->continuation != NULL) {
        thread->continuation->critical_sections++;
    }
    return SLOT_VOID;
}

static Slot unpin(Thread *thread, UNUSED Slot *arguments) {
    if (thread->continuation != NULL && thread->continuation->critical_sections == 0) {
        throw_new(thread, "java/lang/IllegalStateException", "Not pinned");
    } else if (thread->continuation != NULL) {
        thread->continuation->critical_sections--;
    }
    return SLOT_VOID;
}

#define CONTINUATION "jdk/internal/vm/Continuation"

const BuiltinEntry continuation_builtins[] = {
    {CONTINUATION, "enterSpecial", NULL, enter},
    {CONTINUATION, "doYield", NULL, yield},
    {CONTINUATION, "isPinned0", NULL, pinned_reason},
    {CONTINUATION, "pin", NULL, pin},
    {CONTINUATION, "unpin", NULL, unpin},
    {0},
};
