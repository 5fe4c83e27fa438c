/* Calls the library's classes that serve tools. */
#include "jdk-stubs/management/services.h"

#include "jdk-stubs/entry.h"
#include "jdk-stubs/runtime/runtime.h"
#include "vm/events.h"
#include "vm/options/options.h"

/* A static method of a boot class, which takes `text` if its descriptor has a parameter. */
static Slot call_static(Thread *thread, const char *class_name, const char *name, const char *descriptor,
                        const char *text) {
    HANDLE_SCOPE(thread);
    Handle argument = handle_new(thread, text != NULL ? native_platform_string(thread, text) : GC_NULL);
    Class *class = thread_has_exception(thread) ? NULL : loader_resolve(thread, boot_loader, symbol_of(class_name));
    Slot result = class != NULL ? call_named(thread, class, name, descriptor, argument) : SLOT_VOID;
    return thread_has_exception(thread) ? SLOT_VOID : result;
}

static bool print_bytes(GcRef bytes, FILE *out) {
    if (!gc_ref_is_null(bytes)) {
        fwrite(array_for_read(bytes), 1, (size_t)array_length(bytes), out);
    }
    return !gc_ref_is_null(bytes);
}

bool services_print_properties(Thread *thread, bool of_agents, FILE *out) {
    const char *name = of_agents ? "serializeAgentPropertiesToByteArray" : "serializePropertiesToByteArray";
    return print_bytes(call_static(thread, "jdk/internal/vm/VMSupport", name, "()[B", NULL).ref, out);
}

bool services_dump_threads(Thread *thread, const char *path, bool as_json, bool overwrites, FILE *out) {
    HANDLE_SCOPE(thread);
    Class *dumper = loader_try_boot(thread, SYMBOL("jdk/internal/vm/ThreadDumper"));
    if (dumper == NULL) {
        fputs(thread_has_exception(thread) ? "" : "This JDK has no virtual threads. Use Thread.print.\n", out);
        return false;
    }
    Handle file = handle_new(thread, native_platform_string(thread, path));
    if (handle_is_null(file)) {
        return false;
    }
    Slot answer = call_named(thread, dumper, as_json ? "dumpThreadsToJson" : "dumpThreads", "(" J_STRING "Z)[B", file,
                             (int)overwrites);
    return !thread_has_exception(thread) && print_bytes(answer.ref, out);
}

char *services_system_property(Thread *thread, const char *key) {
    GcRef value = call_static(thread, "java/lang/System", "getProperty", "(" J_STRING ")" J_STRING, key).ref;
    return gc_ref_is_null(value) ? NULL : string_to_utf8(thread, value);
}

bool services_run_finalization(Thread *thread) {
    call_static(thread, "java/lang/System", "runFinalization", "()V", NULL);
    return !thread_has_exception(thread);
}

bool services_load_module(Thread *thread, const char *name) {
    call_static(thread, "jdk/internal/module/Modules", "loadModule", "(" J_STRING ")Ljava/lang/Module;", name);
    return !thread_has_exception(thread);
}

bool services_call_jmx_agent(Thread *thread, JmxRequest request, const char *settings) {
    static const char *const names[] = {[JMX_START_AS_CONFIGURED] = "startAgent",
                                        [JMX_START_LOCAL] = "startLocalManagementAgent",
                                        [JMX_START_REMOTE] = "startRemoteManagementAgent",
                                        [JMX_STOP_REMOTE] = "stopRemoteManagementAgent"};
    if (services_load_module(thread, "jdk.management.agent")) {
        call_static(thread, "jdk/internal/agent/Agent", names[request], settings != NULL ? "(" J_STRING ")V" : "()V",
                    settings);
    }
    return !thread_has_exception(thread);
}

char *services_vm_arguments(void) {
    char *all = memory_format("%s", "");
    VECTOR_EACH (argument, &vm_options.arguments) {
        char *before = all;
        all = memory_format("%s%s%s", before, *before != '\0' ? " " : "", *argument);
        free(before);
    }
    return all;
}

static void put_property(Thread *thread, jobject properties, const char *key, const char *value) {
    HANDLE_SCOPE(thread);
    if (value == NULL || thread_has_exception(thread)) {
        return;
    }
    Handle table = jni_handle(thread, properties), name = handle_new(thread, string_from_text(thread, key));
    Handle text = handle_new(thread, handle_is_null(name) ? GC_NULL : native_platform_string(thread, value));
    if (!handle_is_null(text)) {
        call_named(thread, class_of(handle_get(table)), "put", "(" J_OBJECT J_OBJECT ")" J_OBJECT, table, name, text);
    }
}

JVM_ENTRY(jobject, JVM_InitAgentProperties, JNIEnv *env, jobject properties) {
    JNI_ENTER(env);
    char *arguments = services_vm_arguments();
    put_property(thread, properties, "sun.java.command", options_property("sun.java.command"));
    put_property(thread, properties, "sun.jvm.flags", "");
    put_property(thread, properties, "sun.jvm.args", arguments);
    free(arguments);
    return properties;
}

void services_print_flag(const Flag *flag, FILE *out) {
    char *value = flag_format_value(flag);
    if (flag->type == FLAG_BOOL) {
        fprintf(out, "-XX:%c%s", *(bool *)flag->value ? '+' : '-', flag->name);
    } else {
        fprintf(out, "-XX:%s=%s", flag->name, value);
    }
    free(value);
}

char *services_set_flag(const char *name, const char *value) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    const Flag *flag = flag_find((const Flag *[]){inspect_manageable_flags, NULL}, name);
    if (flag == NULL) {
        return memory_format("flag '%s' cannot be changed", name);
    }
    if (flag->type == FLAG_BOOL) { /* jinfo spells a switch with a digit */
        value = strcmp(value, "1") == 0 ? "true" : strcmp(value, "0") == 0 ? "false" : value;
    }
    pthread_mutex_lock(&lock);
    /* A reader may hold the old text, so none is ever freed. */
    char *error = flag_set(flag, flag->type == FLAG_STRING ? symbol_of(value)->text : value);
    pthread_mutex_unlock(&lock);
    return error;
}
