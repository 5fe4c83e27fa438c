/* The DiagnosticCommand bean, and HotSpotDiagnosticMXBean.dumpHeap. */
#include "base/vector.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "vm/events.h"

#define PACKAGE "com/sun/management/internal/"

static Slot dump_heap(Thread *thread, Slot *arguments) {
    if (!entry_require(thread, arguments[1].ref)) {
        return SLOT_VOID;
    }
    char *path = string_to_utf8(thread, arguments[1].ref), *error = inspect_dump_heap(thread, path, arguments[2].i);
    if (error != NULL) {
        throw_new(thread, "java/io/IOException", "%s", error);
    }
    free(error);
    free(path);
    return SLOT_VOID;
}

static Slot list_commands(Thread *thread, UNUSED Slot *arguments) {
    VECTOR(const char *) names = {0};
    for (const CommandManual *manual; (manual = inspect_command_manual(names.count)) != NULL;) {
        VECTOR_PUSH(&names, manual->name);
    }
    GcRef array = jdk_new_strings(thread, names.items, names.count, string_from_text);
    VECTOR_FREE(&names);
    return slot_ref(array);
}

static Handle text(Thread *thread, const char *words) {
    return handle_new(thread, thread_has_exception(thread) ? GC_NULL : string_from_text(thread, words));
}

static Class *boot_class(Thread *thread, const char *name) {
    return thread_has_exception(thread) ? NULL : loader_resolve(thread, boot_loader, symbol_of(name));
}

static Handle describe_options(Thread *thread, const CommandOption *options) {
    Class *class = boot_class(thread, PACKAGE "DiagnosticCommandArgumentInfo");
    Class *lists = boot_class(thread, "java/util/ArrayList");
    Handle list = handle_new(thread, lists != NULL ? call_constructor(thread, lists, "()V") : GC_NULL);
    for (const CommandOption *option = options; option->name != NULL && !thread_has_exception(thread); option++) {
        Handle name = text(thread, option->name), description = text(thread, option->description);
        Handle type = text(thread, "STRING"), info = handle_new(thread, GC_NULL);
        bool is_option = option->name[0] != '<';
        if (!thread_has_exception(thread)) {
            handle_set(info, call_constructor(thread, class, "(" J_STRING J_STRING J_STRING J_STRING "ZZZI)V", name,
                                              description, type, info, false, is_option, false,
                                              is_option ? -1 : (int)(option - options)));
        }
        if (!thread_has_exception(thread)) {
            call_named(thread, lists, "add", "(" J_OBJECT ")Z", list, info);
        }
    }
    return list;
}

/* Releases with a security manager also take the permission that a command needs. */
static GcRef describe_command(Thread *thread, Class *class, const CommandManual *manual) {
    static const char plain[] = "(" J_STRING J_STRING J_STRING "ZLjava/util/List;)V";
    static const char guarded[] = "(" J_STRING J_STRING J_STRING J_STRING J_STRING J_STRING "ZLjava/util/List;)V";
    HANDLE_SCOPE(thread);
    Handle name = text(thread, manual->name), description = text(thread, manual->description);
    Handle impact = text(thread, manual->impact), options = describe_options(thread, manual->options);
    Handle permission = text(thread, "java.lang.management.ManagementPermission"), target = text(thread, "control");
    if (thread_has_exception(thread)) {
        return GC_NULL;
    }
    return class_declared_method(class, SYMBOL("<init>"), symbol_of(plain)) != NULL
               ? call_constructor(thread, class, plain, name, description, impact, true, options)
               : call_constructor(thread, class, guarded, name, description, impact, permission, target,
                                  handle_new(thread, GC_NULL), true, options);
}

/* The library passes the names that list_commands gave it. */
static Slot describe_commands(Thread *thread, Slot *arguments) {
    int32_t count = array_length(arguments[1].ref);
    Class *class = boot_class(thread, PACKAGE "DiagnosticCommandInfo");
    Handle infos = handle_new(thread, class != NULL ? array_new(thread, class_array_of(class), count) : GC_NULL);
    for (int32_t index = 0; index < count && !thread_has_exception(thread); index++) {
        jdk_store_element(thread, infos, index, describe_command(thread, class, inspect_command_manual((size_t)index)));
    }
    return slot_ref(handle_get(infos));
}

static Slot execute_command(Thread *thread, Slot *arguments) {
    char *output;
    size_t length;
    FILE *out = entry_require(thread, arguments[1].ref) ? open_memstream(&output, &length) : NULL;
    if (out == NULL) {
        return SLOT_VOID;
    }
    char *line = string_to_utf8(thread, arguments[1].ref);
    bool has_succeeded = inspect_run_command(thread, line, out);
    fclose(out);
    GcRef result = has_succeeded ? string_from_utf8(thread, output, length) : GC_NULL;
    if (!has_succeeded) {
        throw_new(thread, "java/lang/IllegalArgumentException", "%s", output);
    }
    free(line);
    free(output);
    return slot_ref(result);
}

const BuiltinEntry command_bean_builtins[] = {
    {PACKAGE "HotSpotDiagnostic", "dumpHeap0", NULL, dump_heap},
    {PACKAGE "DiagnosticCommandImpl", "getDiagnosticCommands", NULL, list_commands},
    {PACKAGE "DiagnosticCommandImpl", "getDiagnosticCommandInfo", NULL, describe_commands},
    {PACKAGE "DiagnosticCommandImpl", "executeDiagnosticCommand", NULL, execute_command},
    {PACKAGE "DiagnosticCommandImpl", "setNotificationEnabled", NULL, builtin_nothing}, /* the commands never change */
    {0},
};
