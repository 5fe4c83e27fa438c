/* JNI functions that throw, inspect and clear exceptions. */
#include "vm/call.h"
#include "vm/jni/functions/functions.h"
#include "vm/library.h"
#include "vm/object/string.h"

#include <stdio.h>
#include <stdlib.h>

static jint throw_object(JNIEnv *env, jthrowable throwable) {
    JNI_ENTER(env);
    thread->exception = jni_resolve(thread, throwable);
    return thread_has_exception(thread) ? JNI_OK : JNI_ERR;
}

static jint throw_with_message(JNIEnv *env, jclass class, const char *message) {
    JNI_ENTER(env);
    exception_take(thread);
    throw_instance_of(thread, jni_class(thread, class), message);
    return JNI_OK;
}

static jthrowable exception_occurred(JNIEnv *env) {
    JNI_ENTER(env);
    return jni_new_local(thread, thread->exception);
}

/* The collector may move the exception meanwhile, but never makes it null or not null. */
static jboolean exception_check(JNIEnv *env) {
    return __atomic_load_n(&jni_thread(env)->exception.address, __ATOMIC_RELAXED) != NULL;
}

static void exception_clear(JNIEnv *env) {
    JNI_ENTER(env);
    exception_take(thread);
}

static void print_thread_name(Thread *thread) {
    if (gc_ref_is_null(thread->current)) {
        return;
    }
    Handle object = handle_new(thread, thread->current);
    Slot name = call_named(thread, class_of(thread->current), "getName", "()Ljava/lang/String;", object);
    if (gc_ref_is_null(exception_take(thread))) {
        char *text = string_to_utf8(thread, name.ref);
        fprintf(stderr, "in thread \"%s\" ", text);
        free(text);
    }
}

static void exception_describe(JNIEnv *env) {
    JNI_ENTER(env);
    HANDLE_SCOPE(thread);
    Handle exception = handle_new(thread, exception_take(thread));
    if (handle_is_null(exception)) {
        return;
    }
    fputs("Exception ", stderr);
    print_thread_name(thread);
    call_named(thread, library.throwable, "printStackTrace", "()V", exception);
    if (!gc_ref_is_null(exception_take(thread))) {
        char *name = class_external_name(class_of(handle_get(exception)));
        fprintf(stderr, "%s, whose stack trace could not be printed\n", name);
        free(name);
    }
}

/* The crash report adds the Java stack. */
static void fatal_error(UNUSED JNIEnv *env, const char *message) {
    fprintf(stderr, "FATAL ERROR in native method: %s\n", message);
    abort();
}

void jni_add_exception_functions(JniTable *table) {
    table->Throw = throw_object;
    table->ThrowNew = throw_with_message;
    table->ExceptionOccurred = exception_occurred;
    table->ExceptionCheck = exception_check;
    table->ExceptionClear = exception_clear;
    table->ExceptionDescribe = exception_describe;
    table->FatalError = fatal_error;
}
