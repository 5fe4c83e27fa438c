/* Makes the exceptions that the VM throws. */
#include "vm/exception.h"

#include "vm/call.h"
#include "vm/frame/frame.h"
#include "vm/library.h"
#include "vm/load/module.h"
#include "vm/object/string.h"
#include "vm/thread/handle.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

GcRef exception_take(Thread *thread) {
    GcRef exception = thread->exception;
    thread->exception = GC_NULL;
    return exception;
}

bool exception_is(Thread *thread, const char *class_name) {
    Class *class = loader_find_loaded(boot_loader, symbol_of(class_name));
    return class != NULL && thread_has_exception(thread) && class_is_subtype(class_of(thread->exception), class);
}

void throw_instance_of(Thread *thread, Class *class, const char *message) {
    HANDLE_SCOPE(thread);
    thread->exception = GC_NULL;
    GcRef exception;
    if (message == NULL) {
        exception = call_constructor(thread, class, "()V");
    } else {
        Handle text = handle_new(thread, string_from_text(thread, message));
        exception = handle_is_null(text) ? GC_NULL : call_constructor(thread, class, "(Ljava/lang/String;)V", text);
    }
    if (!thread_has_exception(thread)) {
        thread->exception = exception;
    }
}

static Class *exception_class(Thread *thread, const char *class_name, const char *message) {
    /* A failure this early would recurse for ever, since making any exception needs what has just failed. */
    if (library.string == NULL || !class_is_initialized(library.string)) {
        FATAL("%s while starting the class library: %s", class_name, message != NULL ? message : "");
    }
    Class *class = loader_try_boot(thread, symbol_of(class_name));
    if (class == NULL && !thread_has_exception(thread)) {
        FATAL("the class library lacks %s", class_name);
    }
    return class;
}

static void throw_named(Thread *thread, const char *class_name, const char *message) {
    thread->exception = GC_NULL;
    Class *class = exception_class(thread, class_name, message);
    if (class != NULL) {
        throw_instance_of(thread, class, message);
    }
}

void throw_new(Thread *thread, const char *class_name, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *message;
    GUARANTEE(vasprintf(&message, format, arguments) >= 0);
    va_end(arguments);
    throw_named(thread, class_name, message);
    free(message);
}

void throw_without_message(Thread *thread, const char *class_name) {
    throw_named(thread, class_name, NULL);
}

void throw_wrapping(Thread *thread, const char *class_name, const char *message) {
    HANDLE_SCOPE(thread);
    Handle cause = handle_new(thread, exception_take(thread));
    Class *class = exception_class(thread, class_name, message);
    if (class == NULL) {
        return;
    }
    /* Some classes take their cause only in a constructor, and others have no such constructor. */
    const Symbol *from_cause = SYMBOL("(Ljava/lang/Throwable;)V");
    GcRef wrapper;
    if (message == NULL && class_declared_method(class, SYMBOL("<init>"), from_cause) != NULL) {
        wrapper = call_constructor(thread, class, from_cause->text, cause);
    } else {
        throw_instance_of(thread, class, message);
        if (class_of(thread->exception) != class) {
            return;
        }
        Handle made = handle_new(thread, exception_take(thread));
        wrapper =
            call_named(thread, class, "initCause", "(Ljava/lang/Throwable;)Ljava/lang/Throwable;", made, cause).ref;
    }
    if (!thread_has_exception(thread)) {
        thread->exception = wrapper;
    }
}

void throw_null_pointer(Thread *thread) {
    throw_without_message(thread, "java/lang/NullPointerException");
}

void throw_division_by_zero(Thread *thread) {
    throw_named(thread, "java/lang/ArithmeticException", "/ by zero");
}

void throw_array_index(Thread *thread, int32_t index, int32_t length) {
    throw_new(thread, "java/lang/ArrayIndexOutOfBoundsException", "Index %d out of bounds for length %d", index,
              length);
}

void throw_array_store(Thread *thread, Class *value_class) {
    char *name = class_external_name(value_class);
    throw_named(thread, "java/lang/ArrayStoreException", name);
    free(name);
}

void throw_class_cast(Thread *thread, Class *from, Class *to) {
    char *from_name = class_external_name(from);
    char *to_name = class_external_name(to);
    char *places = module_describe_classes(from, to);
    throw_new(thread, "java/lang/ClassCastException", "class %s cannot be cast to class %s (%s)", from_name, to_name,
              places);
    free(from_name);
    free(to_name);
    free(places);
}

void throw_not_implementing(Thread *thread, Class *receiver, Class *interface) {
    char *receiver_name = class_external_name(receiver);
    char *interface_name = class_external_name(interface);
    throw_new(thread, "java/lang/IncompatibleClassChangeError",
              "Class %s does not implement the requested interface %s", receiver_name, interface_name);
    free(receiver_name);
    free(interface_name);
}

void throw_stack_overflow(Thread *thread) {
    thread->exception = GC_NULL;
    library_throw_stack_overflow(thread);
}

bool exception_check_reserve(Thread *thread, size_t excess) {
    bool may_go_on = frame_may_use_reserve(thread, excess);
    if (!may_go_on) {
        throw_stack_overflow(thread);
    }
    return may_go_on;
}
