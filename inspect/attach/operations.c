/* The operations of the attach protocol. Most are older spellings of a diagnostic command. */
#include "inspect/attach/attach.h"
#include "inspect/attach/commands.h"
#include "inspect/jvmti/agents.h"
#include "jdk-stubs/management/services.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/options/options.h"

#include <errno.h>
#include <string.h>

#define OPERATION(name) static bool name(UNUSED Thread *thread, UNUSED const char *const *arguments, FILE *out)

OPERATION(run_command) {
    return inspect_run_command(thread, arguments[0], out);
}

OPERATION(print_threads) {
    return inspect_run_command(thread, strchr(arguments[0], 'l') != NULL ? "Thread.print -l" : "Thread.print", out);
}

static const char *scope_option(const char *argument) {
    return strcmp(argument, "-all") == 0 ? "-all=true" : "-all=false";
}

OPERATION(dump_heap) {
    char *path = memory_format("filename=%s", arguments[0]), *level = memory_format("-gz=%s", arguments[2]);
    const char *words[] = {path, scope_option(arguments[1]), level};
    bool has_succeeded = command_run(thread, "GC.heap_dump", words, *arguments[2] != '\0' ? 3 : 2, out);
    free(path);
    free(level);
    return has_succeeded;
}

/* The second argument is a file, or in older tools a number of threads. */
OPERATION(print_histogram) {
    const char *path = arguments[1];
    bool has_file = path[strspn(path, "0123456789")] != '\0';
    FILE *file = has_file ? fopen(path, "we") : out;
    bool has_succeeded = file != NULL && command_run(thread, "GC.class_histogram",
                                                     (const char *[]){scope_option(arguments[0])}, 1, file);
    if (file == NULL || (has_file && fclose(file) != 0)) {
        return command_refuse(out, "Unable to write %s: %s", path, strerror(errno));
    }
    if (has_file) {
        fprintf(out, "Heap inspection file created: %s\n", path);
    }
    return has_succeeded;
}

OPERATION(print_properties) {
    return services_print_properties(thread, false, out);
}

OPERATION(print_agent_properties) {
    return services_print_properties(thread, true, out);
}

OPERATION(print_flag) {
    const Flag *flag = options_find_flag(arguments[0]);
    if (flag == NULL) {
        fprintf(out, "no such flag '%s'", arguments[0]);
    } else {
        services_print_flag(flag, out);
    }
    fputc('\n', out);
    return true;
}

OPERATION(set_flag) {
    return command_run(thread, "VM.set_flag", arguments, 2, out);
}

OPERATION(load_agent) {
    return agents_attach(thread, arguments[0], strcmp(arguments[1], "true") == 0, arguments[2], out);
}

typedef struct {
    const char *name;
    bool (*run)(Thread *thread, const char *const *arguments, FILE *out);
    bool runs_java;
} Operation;

static const Operation operations[] = {
    {"jcmd", run_command, false},
    {"load", load_agent, true},
    {"threaddump", print_threads, false},
    {"dumpheap", dump_heap, false},
    {"inspectheap", print_histogram, false},
    {"properties", print_properties, true},
    {"agentProperties", print_agent_properties, true},
    {"printflag", print_flag, false},
    {"setflag", set_flag, false},
};

static bool serve(const Operation *operation, const char *const *arguments, FILE *out) {
    static const char name[] = "Attach Listener";
    bool runs_java = operation->runs_java || (operation->run == run_command && command_line_runs_java(arguments[0]));
    Thread *thread = runs_java ? java_thread_attach(name, NULL, true) : thread_attach(name, 0);
    if (thread == NULL) {
        return command_refuse(out, "The VM has no memory for a thread.");
    }
    bool has_succeeded = operation->run(thread, arguments, out);
    has_succeeded &= command_report_exception(thread, out);
    (runs_java ? java_thread_detach : thread_detach)(thread);
    return has_succeeded;
}

bool request_serve(const Request *request, FILE *out) {
    for (size_t index = 0; index < COUNT_OF(operations); index++) {
        if (strcmp(operations[index].name, request->name) == 0) {
            return serve(&operations[index], request->arguments, out);
        }
    }
    return command_refuse(out, "Operation %s not recognized!", request->name);
}
