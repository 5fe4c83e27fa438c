/* The natives of Throwable, StackTraceElement and NullPointerException. */
#include "classfile/code/bytecode.h"
#include "classfile/code/null_message.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/stack/backtrace.h"
#include "vm/options/options.h"

GcRef library_exception_message(Thread *thread, GcRef throwable) {
    return JDK_GET_REF(thread, throwable, throwable_message);
}

static Slot fill_in_stack_trace(Thread *thread, Slot *arguments) {
    backtrace_record(thread, builtin_handle(arguments, 0));
    return arguments[0];
}

JVM_ENTRY(void, JVM_FillInStackTrace, JNIEnv *env, jobject throwable) {
    JNI_ENTER(env);
    backtrace_record(thread, jni_handle(thread, throwable));
}

JVM_ENTRY(jstring, JVM_GetExtendedNPEMessage, JNIEnv *env, jthrowable reference) {
    JNI_ENTER(env);
    GcRef exception = jni_resolve(thread, reference);
    if (!vm_options.helpful_null_messages || backtrace_depth(exception) == 0 ||
        backtrace_top_is_hidden(thread, exception)) {
        return NULL;
    }
    JavaFrame frame = backtrace_frame(thread, exception, 0);
    /* After a redefinition, the place may mean nothing. */
    if (frame.method->kind != METHOD_BYTECODE || !code_has_instruction_at(method_body(frame.method)->code, frame.bci)) {
        return NULL;
    }
    char *text = null_message_describe(method_body(frame.method)->pool->file, frame.method->info,
                                       method_body(frame.method)->code, frame.bci);
    GcRef message = text == NULL ? GC_NULL : string_from_text(thread, text);
    free(text);
    return jni_new_local(thread, message);
}

const BuiltinEntry throwable_builtins[] = {
    {"java/lang/Throwable", "fillInStackTrace", NULL, fill_in_stack_trace},
    {0},
};
