/* Library methods that the VM implements itself, and so calls without JNI. Each subject has one table of them. */
#pragma once

#include "jdk-stubs/release.h"
#include "vm/thread/handle.h"

/* A table ends with an entry whose class_name is null. */
typedef struct {
    const char *class_name; /* of the boot loader */
    const char *name;       /* null matches any; the first match wins */
    const char *descriptor; /* null matches any */
    Builtin builtin;
} BuiltinEntry;

#define BUILTIN_TABLES(X) \
    X(object)             \
    X(class)              \
    X(unsafe)             \
    X(system)             \
    X(thread)             \
    X(reference)          \
    X(caller)             \
    X(throwable)          \
    X(array)              \
    X(member_name)        \
    X(number)             \
    X(runtime_bean)       \
    X(memory_bean)        \
    X(collector_bean)     \
    X(thread_bean)        \
    X(flag_bean)          \
    X(command_bean)       \
    X(threshold)          \
    X(tool)               \
    X(perf)               \
    X(unsupported)        \
    RELEASE_BUILTIN_TABLES(X)

#define X(subject) extern const BuiltinEntry subject##_builtins[];
BUILTIN_TABLES(X)
#undef X

/* For registerNatives and others that have nothing to do here. */
Slot builtin_nothing(Thread *thread, Slot *arguments);
/* Throws UnsupportedOperationException with the name of the native method that is running. */
Slot builtin_unsupported(Thread *thread, Slot *arguments);

static inline Handle builtin_handle(Slot *arguments, int index) {
    return (Handle){&arguments[index].ref};
}
