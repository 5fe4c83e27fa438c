/* The classes and protection domains on the stack, and the signers of a class. */
#include "jdk-stubs/jdk17/access_control.h"

#include "base/vector.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "vm/frame/frame.h"

JVM_ENTRY(jobject, JVM_GetProtectionDomain, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    GcRef object = jni_resolve(thread, mirror);
    return entry_require(thread, object) ? jni_new_local(thread, JDK_GET_REF(thread, object, mirror_domain)) : NULL;
}

JVM_ENTRY(jobjectArray, JVM_GetClassSigners, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    Handle signers = handle_new(thread, JDK_GET_REF(thread, jni_resolve(thread, mirror), mirror_signers));
    return handle_is_null(signers) ? NULL : jni_new_local(thread, object_clone(thread, signers));
}

JVM_ENTRY(void, JVM_SetClassSigners, JNIEnv *env, jclass mirror, jobjectArray signers) {
    JNI_ENTER(env);
    if (entry_class(thread, mirror)->file != NULL) {
        JDK_SET_REF(thread, jni_resolve(thread, mirror), mirror_signers, jni_resolve(thread, signers));
    }
}

JVM_ENTRY(jobjectArray, JVM_GetClassContext, JNIEnv *env) {
    JNI_ENTER(env);
    VECTOR(Class *) classes = {0};
    for (StackWalk walk = stack_walk(thread); stack_walk_next(&walk);) {
        if (!library_only_passes_calls_on(walk.frame.method) && !(walk.frame.method->access_flags & ACC_NATIVE)) {
            VECTOR_PUSH(&classes, walk.frame.method->holder);
        }
    }
    GcRef array = mirror_array(thread, classes.items, classes.count);
    VECTOR_FREE(&classes);
    return jni_new_local(thread, array);
}

/* Handles, not the frame's own roots: the collector may not have reached an old frame yet. */
typedef struct {
    Handle context, caller;
} Privilege;
static _Thread_local Privilege innermost_privilege;

static Slot run_privileged(Thread *thread, Slot *arguments, JdkMethod run) {
    if (!entry_require(thread, arguments[0].ref)) {
        return SLOT_VOID;
    }
    Privilege outer = innermost_privilege;
    innermost_privilege = (Privilege){handle_new(thread, arguments[1].ref), handle_new(thread, arguments[2].ref)};
    Slot result = JDK_CALL(thread, run, builtin_handle(arguments, 0));
    innermost_privilege = outer;
    return result;
}

Slot privileged_execute(Thread *thread, Slot *arguments) {
    return run_privileged(thread, arguments, JDK_RUN_ACTION);
}

Slot privileged_execute_throwing(Thread *thread, Slot *arguments) {
    return run_privileged(thread, arguments, JDK_RUN_THROWING_ACTION);
}

/* Pushes a handle unless the domain is null, as for system code, or repeats the last one. Returns the new count. */
static int32_t push_domain(Thread *thread, GcRef mirror, int32_t count) {
    GcRef domain = gc_ref_is_null(mirror) ? GC_NULL : JDK_GET_REF(thread, mirror, mirror_domain);
    if (gc_ref_is_null(domain) || (count > 0 && gc_ref_equal(&thread->gc, domain, thread->handle_top[-1]))) {
        return count;
    }
    handle_new(thread, domain);
    return count + 1;
}

static GcRef new_context(Thread *thread, const GcRef *domains, int32_t count, Handle given, bool is_privileged) {
    Handle context = handle_new(thread, jdk_new(thread, JDK_ACCESS_CONTEXT));
    GcRef array = count == 0 || handle_is_null(context) ? GC_NULL : jdk_new_array(thread, JDK_PROTECTION_DOMAIN, count);
    if (!JDK_STORE(thread, context, context_domains, array)) {
        return GC_NULL;
    }
    for (int32_t index = 0; index < count; index++) {
        array_set_ref(thread, array, index, domains[index]);
    }
    JDK_STORE(thread, context, context_privileged, handle_get(given));
    JDK_SET(jboolean, thread, handle_get(context), context_is_privileged, is_privileged);
    JDK_SET(jboolean, thread, handle_get(context), context_is_authorized, true);
    return handle_get(context);
}

/* The domains on the stack, up to the caller of the innermost doPrivileged. Null stands for "all is allowed". */
JVM_ENTRY(jobject, JVM_GetStackAccessControlContext, JNIEnv *env, UNUSED jclass unused) {
    JNI_ENTER(env);
    Handle given = handle_new(thread, GC_NULL);
    const GcRef *domains = thread->handle_top;
    int32_t count = 0;
    bool is_privileged = false;
    for (StackWalk walk = stack_walk(thread); !is_privileged && stack_walk_next(&walk);) {
        const Method *method = walk.frame.method;
        is_privileged =
            method == jdk_methods[JDK_EXECUTE_PRIVILEGED] || method == jdk_methods[JDK_EXECUTE_PRIVILEGED_THROWING];
        if (is_privileged) {
            handle_set(given, handle_get(innermost_privilege.context));
        }
        GcRef mirror =
            is_privileged ? handle_get(innermost_privilege.caller) : gc_load(&thread->gc, method->holder->mirror);
        count = push_domain(thread, mirror, count);
    }
    if (count == 0 && is_privileged && handle_is_null(given)) {
        return NULL;
    }
    return jni_new_local(thread, new_context(thread, domains, count, given, is_privileged));
}

JVM_ENTRY(jobject, JVM_GetInheritedAccessControlContext, JNIEnv *env, UNUSED jclass unused) {
    JNI_ENTER(env);
    return jni_new_local(thread, JDK_GET_REF(thread, thread->object, thread_inherited_context));
}
