/* Finds the builtin for a native method. Each method asks once, at its first call. */
#include "jdk-stubs/builtin.h"

#include "vm/exception.h"
#include "vm/frame/frame.h"
#include "vm/library.h"

#include <stdlib.h>
#include <string.h>

static const BuiltinEntry *const tables[] = {
#define X(subject) subject##_builtins,
    BUILTIN_TABLES(X)
#undef X
};

static bool matches(const BuiltinEntry *entry, const Method *method) {
    return (entry->name == NULL || strcmp(entry->name, method->name->text) == 0) &&
           strcmp(entry->class_name, method->holder->name->text) == 0 &&
           (entry->descriptor == NULL || strcmp(entry->descriptor, method->descriptor->text) == 0);
}

Builtin library_find_builtin(const Method *method) {
    if (method->holder->loader != boot_loader) {
        return NULL;
    }
    for (size_t table = 0; table < COUNT_OF(tables); table++) {
        for (const BuiltinEntry *entry = tables[table]; entry->class_name != NULL; entry++) {
            if (matches(entry, method)) {
                return entry->builtin;
            }
        }
    }
    return NULL;
}

Slot builtin_nothing(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return SLOT_VOID;
}

Slot builtin_unsupported(Thread *thread, UNUSED Slot *arguments) {
    StackWalk walk = stack_walk(thread);
    GUARANTEE(stack_walk_next(&walk));
    char *name = method_external_name(walk.frame.method);
    throw_new(thread, "java/lang/UnsupportedOperationException", "shenvm does not support %s", name);
    free(name);
    return SLOT_VOID;
}
