/* The errors that the VM throws when it can run no Java: there is no heap left, or no stack. */
#include "base/log.h"
#include "jdk-stubs/boot.h"
#include "jdk-stubs/diagnostics/diagnostics.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/runtime/runtime.h"
#include "jdk-stubs/stack/backtrace.h"
#include "vm/events.h"
#include "vm/options/options.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define HEAP_IS_FULL "Java heap space"

/* Each is thrown once, with a stack trace. */
static jobject spare_errors[4];
static _Atomic uint32_t spare_errors_taken;
/* Thrown when those have run out. With no trace, cause or list of suppressed exceptions, Java cannot change it. */
static jobject shared_error;

/* Does what Throwable's constructor would, but for the trace. */
static Handle new_throwable(Thread *thread, JdkClass id, const char *message) {
    Handle error = handle_new(thread, jdk_new(thread, id));
    if (handle_is_null(error) ||
        (message != NULL && !JDK_STORE(thread, error, throwable_message, string_from_text(thread, message)))) {
        return handle_new(thread, GC_NULL);
    }
    JDK_STORE(thread, error, throwable_cause, handle_get(error));
    JDK_STORE(thread, error, throwable_trace, gc_load(&thread->gc, jdk_statics.unassigned_trace));
    JDK_STORE(thread, error, throwable_suppressed, gc_load(&thread->gc, jdk_statics.nothing_suppressed));
    return error;
}

bool errors_initialize(Thread *thread) {
    HANDLE_SCOPE(thread);
    for (size_t index = 0; index < COUNT_OF(spare_errors); index++) {
        Handle error = new_throwable(thread, JDK_OUT_OF_MEMORY_ERROR, HEAP_IS_FULL);
        if (handle_is_null(error) || !backtrace_reserve(thread, error)) {
            return false;
        }
        spare_errors[index] = jni_new_global(thread, handle_get(error));
    }
    Handle error = handle_new(thread, jdk_new(thread, JDK_OUT_OF_MEMORY_ERROR));
    if (handle_is_null(error) || !JDK_STORE(thread, error, throwable_message, string_from_text(thread, HEAP_IS_FULL))) {
        return false;
    }
    shared_error = jni_new_global(thread, handle_get(error));
    return !handle_is_null(new_throwable(thread, JDK_STACK_OVERFLOW_ERROR, NULL)); /* initialises the class */
}

static void throw_with_trace(Thread *thread, JdkClass id, const char *message) {
    HANDLE_SCOPE(thread);
    exception_take(thread);
    Handle error = new_throwable(thread, id, message);
    if (!handle_is_null(error) && backtrace_record(thread, error)) {
        thread->exception = handle_get(error);
    }
}

static GcRef take_spare_error(Thread *thread) {
    uint32_t index = spare_errors_taken < COUNT_OF(spare_errors) ? spare_errors_taken++ : UINT32_MAX;
    if (index >= COUNT_OF(spare_errors)) {
        return jni_resolve(thread, shared_error);
    }
    GcRef error = jni_resolve(thread, spare_errors[index]);
    jni_delete_global(thread, spare_errors[index]);
    backtrace_record_reserved(thread, error);
    return error;
}

static _Noreturn void end_process(FILE *output, const char *verb, const char *message, int status) {
    fprintf(output, "%s java.lang.OutOfMemoryError: %s\n", verb, message);
    fflush(output);
    log_flush();
    event_process_ending();
    _exit(status);
}

/* Other threads that run out wait here too: a command that ends the process does so before any handler sees an error.
 */
static void run_commands_once(Thread *thread, const char *message) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static bool have_run;
    safepoint_enter_safe(thread);
    pthread_mutex_lock(&lock);
    if (!have_run) {
        have_run = true;
        log_flush();
        printf("#\n# java.lang.OutOfMemoryError: %s\n", message);
        fflush(stdout);
        error_commands_run("OnOutOfMemoryError", vm_options.on_out_of_memory);
    }
    pthread_mutex_unlock(&lock);
    safepoint_leave_safe(thread);
}

void library_throw_out_of_memory(Thread *thread, const char *message) {
    if (shared_error == NULL) {
        end_process(stderr, "Error occurred during initialization of VM\nThe heap is too small:", message, 1);
    }
    event_out_of_memory(thread, message);
    if (vm_options.on_out_of_memory != NULL && *vm_options.on_out_of_memory != '\0') {
        run_commands_once(thread, message);
    }
    if (vm_options.crash_on_out_of_memory) {
        FATAL("-XX:+CrashOnOutOfMemoryError: java.lang.OutOfMemoryError: %s", message);
    }
    if (vm_options.exit_on_out_of_memory) {
        end_process(stdout, "Terminating due to", message, 3);
    }
    if (strcmp(message, HEAP_IS_FULL) == 0) {
        thread->exception = take_spare_error(thread);
    } else {
        throw_with_trace(thread, JDK_OUT_OF_MEMORY_ERROR, message);
    }
}

void library_throw_stack_overflow(Thread *thread) {
    if (shared_error == NULL) {
        FATAL("the stack is too small for the VM to start: raise -Xss");
    }
    throw_with_trace(thread, JDK_STACK_OVERFLOW_ERROR, NULL);
}

GcRef library_describe_init_failure(Thread *thread, Handle exception) {
    HANDLE_SCOPE(thread);
    GcRef detail = library_exception_message(thread, handle_get(exception));
    char *class_name = class_external_name(class_of(handle_get(exception)));
    char *text = gc_ref_is_null(detail) ? NULL : string_to_utf8(thread, detail);
    char *thread_name = string_to_utf8(thread, JDK_GET_REF(thread, thread->current, thread_name));
    char *message = memory_format("Exception %s%s%s [in thread \"%s\"]", class_name, text != NULL ? ": " : "",
                                  text != NULL ? text : "", thread_name);
    Handle error = new_throwable(thread, JDK_INITIALIZER_ERROR, message);
    free(class_name);
    free(text);
    free(thread_name);
    free(message);
    if (!handle_is_null(error)) {
        JDK_STORE(thread, error, throwable_cause, GC_NULL);
        JDK_STORE(thread, error, throwable_trace, JDK_CALL(thread, JDK_GET_STACK_TRACE, exception).ref);
    }
    return gc_ref_is_null(exception_take(thread)) ? handle_get(error) : GC_NULL;
}
