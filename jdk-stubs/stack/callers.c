/* Caller-sensitive methods, which look past the frames of reflection and method handles. */
#include "jdk-stubs/boot.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "vm/frame/frame.h"
#include "vm/library.h"

bool library_only_passes_calls_on(const Method *method) {
    return method == jdk_methods[JDK_METHOD_INVOKE] || (method->flags & METHOD_IS_LAMBDA_FORM) ||
           jdk_is_subtype(method->holder, JDK_METHOD_ACCESSOR) || release_only_reflects(method);
}

static Slot get_caller_class(Thread *thread, UNUSED Slot *arguments) {
    /* The first frame is this method's, and the second that of the method which asks. */
    StackWalk walk = stack_walk(thread);
    for (uint32_t depth = 0; stack_walk_next(&walk); depth++) {
        const Method *method = walk.frame.method;
        if (depth == 1 && !(method->flags & METHOD_IS_CALLER_SENSITIVE)) {
            throw_new(thread, "java/lang/InternalError", "CallerSensitive annotation expected at frame 1");
            break;
        }
        if (depth > 1 && !library_only_passes_calls_on(method)) {
            return slot_ref(class_mirror(thread, method->holder));
        }
    }
    return slot_ref(GC_NULL);
}

JVM_ENTRY(jclass, JVM_GetCallerClass, JNIEnv *env) {
    JNI_ENTER(env);
    return jni_new_local(thread, get_caller_class(thread, NULL).ref);
}

JVM_ENTRY(jobject, JVM_LatestUserDefinedLoader, JNIEnv *env) {
    JNI_ENTER(env);
    for (StackWalk walk = stack_walk(thread); stack_walk_next(&walk);) {
        const Class *class = walk.frame.method->holder;
        if (class->loader != boot_loader && !class->loader->is_privileged &&
            !(class->flags & CLASS_SKIPS_ACCESS_CHECKS)) {
            return jni_new_local(thread, gc_load(&thread->gc, class->loader->object));
        }
    }
    return NULL;
}

Loader *boot_loader_for_jni(Thread *thread) {
    StackWalk walk = stack_walk(thread);
    if (!stack_walk_next(&walk)) {
        GcRef loader = JDK_CALL(thread, JDK_SYSTEM_LOADER).ref;
        return thread_has_exception(thread) ? NULL : library_loader_of(thread, loader);
    }
    if (walk.frame.method->holder != jdk_classes[JDK_NATIVE_LIBRARIES]) {
        return walk.frame.method->holder->loader;
    }
    GcRef owner = JDK_CALL(thread, JDK_LIBRARY_OWNER).ref;
    return thread_has_exception(thread) ? NULL : gc_ref_is_null(owner) ? boot_loader : class_of_mirror(owner)->loader;
}

const BuiltinEntry caller_builtins[] = {
    {"jdk/internal/reflect/Reflection", "getCallerClass", NULL, get_caller_class},
    {0},
};
