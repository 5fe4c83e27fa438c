/* Runs the two halves of the compiler on a task that the flags allow, and installs the outcome.
 * Invariant: whatever goes wrong, the method keeps the code or the interpreter that it had. */
#include "jit/runtime/tiering/compile.h"

#include "jit/backend/backend.h"
#include "jit/options.h"
#include "jit/pipeline.h"
#include "jit/runtime/code/registry.h"
#include "jit/runtime/tiering/policy.h"
#include "jit/runtime/tiering/report.h"

#include <fnmatch.h>
#include <string.h>
#include <time.h>

/* A pattern without "::" names classes. HotSpot's spelling java/lang/String.indexOf is understood too. */
static bool pattern_matches(char *pattern, const char *class_name, const char *method_name) {
    char *separator = strstr(pattern, "::");
    const char *method_pattern = separator != NULL ? separator + 2 : "*";
    if (separator == NULL && strchr(pattern, '/') != NULL && (separator = strchr(pattern, '.')) != NULL) {
        method_pattern = separator + 1;
    }
    if (separator != NULL) {
        *separator = '\0';
    }
    for (char *slash = pattern; (slash = strchr(slash, '/')) != NULL;) {
        *slash = '.';
    }
    return (pattern[0] == '\0' || fnmatch(pattern, class_name, 0) == 0) && fnmatch(method_pattern, method_name, 0) == 0;
}

static bool is_listed(const char *patterns, const Method *method) {
    char *class_name = class_external_name(method->holder);
    char *list = memory_format("%s", patterns);
    bool found = false;
    for (char *rest = list, *pattern; !found && (pattern = strtok_r(rest, ",", &rest)) != NULL;) {
        found = pattern_matches(pattern, class_name, method->name->text);
    }
    free(list);
    free(class_name);
    return found;
}

static bool is_allowed(const Method *method) {
    return (jit_options.only == NULL || is_listed(jit_options.only, method)) &&
           (jit_options.excluded == NULL || !is_listed(jit_options.excluded, method));
}

/* Asking costs a system call, so it is done only for -XX:+CITime. */
static int64_t processor_nanos(void) {
    struct timespec time = {0};
    if (jit_options.print_times) {
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    }
    return time.tv_sec * 1000000000 + time.tv_nsec;
}

static CompiledCode *generate(Thread *thread, CompileTask task, Compilation *report) {
    int64_t start = processor_nanos();
    IrGraph *graph =
        ir_graph_create(&(JitRequest){task.method, task.entry_bci, task.level, thread, policy_counts(task)});
    bool is_built = jit_build_and_optimize(graph);
    int64_t middle = processor_nanos();
    CompiledCode *code = is_built ? backend_generate(graph) : NULL;
    report->failure = graph->failure;
    report->inlined_bytes = graph->inlined_bytes;
    report->front_nanos = middle - start;
    report->back_nanos = processor_nanos() - middle;
    ir_graph_free(graph);
    return code;
}

void compile_task(Thread *thread, CompileTask task) {
    static uint32_t last_id;
    bool is_wanted = is_allowed(task.method);
    last_id += is_wanted;
    if (!is_wanted || last_id < jit_options.first_id || last_id >= jit_options.last_id) {
        policy_refuse(task);
        return;
    }
    Compilation report = {.task = task, .id = last_id};
    CompiledCode *code = generate(thread, task, &report);
    report_compilation(&report, code);
    if (code != NULL) {
        code->id = last_id;
        code->countdown = policy_counts(task) ? (int32_t)jit_options.optimize_threshold : INT32_MAX;
        if (!registry_install(code)) {
            report_retired(code, "out of date");
            code_free(code);
        }
    } else if (report.failure == backend_cache_is_full) {
        policy_postpone(task);
    } else {
        policy_refuse(task);
    }
}
