/* Throwing from C. An exception is pending in thread->exception until something takes it. If making one fails, that
 * failure is pending instead. */
#pragma once

#include "vm/thread/thread.h"

/* `class_name` is a class of the boot loader, such as "java/lang/InternalError". Replaces a pending exception. */
void throw_new(Thread *thread, const char *class_name, const char *format, ...) PRINTF_LIKE(3);
void throw_without_message(Thread *thread, const char *class_name);
/* Throws a new exception whose cause is the pending one. `message` may be null. */
void throw_wrapping(Thread *thread, const char *class_name, const char *message);
/* Through the class's (String) constructor, or its () one if `message` is null. */
void throw_instance_of(Thread *thread, Class *class, const char *message);

/* What instructions throw, in HotSpot's words. */
void throw_null_pointer(Thread *thread);
void throw_division_by_zero(Thread *thread);
void throw_array_index(Thread *thread, int32_t index, int32_t length);
void throw_array_store(Thread *thread, Class *value_class);
void throw_class_cast(Thread *thread, Class *from, Class *to);
void throw_not_implementing(Thread *thread, Class *receiver, Class *interface);
void throw_stack_overflow(Thread *thread);

/* Not safepoints. */
GcRef exception_take(Thread *thread);
/* Whether the pending exception is an instance of this boot class. */
bool exception_is(Thread *thread, const char *class_name);

/* For a thread that is `excess` bytes past the limit of its native stack. False if it has thrown. */
bool exception_check_reserve(Thread *thread, size_t excess);

/* Throws StackOverflowError unless Java code may still use the native stack. For C code that recurses. */
static inline bool exception_check_stack(Thread *thread) {
    uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    return LIKELY(here >= thread->stack_limit) || exception_check_reserve(thread, thread->stack_limit - here);
}
