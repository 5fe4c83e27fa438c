/* Prints what the compiler does, in HotSpot's format where there is one. Invariant: each line is written whole. */
#include "jit/runtime/tiering/report.h"

#include "base/os.h"
#include "jit/options.h"
#include "jit/pipeline.h"
#include "jit/runtime/code/code_cache.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    _Atomic uint64_t methods, failures, bytecode_bytes, code_bytes, front_nanos, back_nanos, discards;
} LevelTotals;

static struct {
    int64_t start_nanos;
    int perf_map;
    LevelTotals totals[JIT_LEVEL_OPTIMIZING + 1];
} report = {.perf_map = -1};

int report_level(JitLevel level) {
    return level == JIT_LEVEL_QUICK ? 1 : 4;
}

void report_text(const char *text) {
    fputs(text, stdout);
    fflush(stdout);
}

static void print_totals(void) {
    jit_print_pass_statistics();
    if (!jit_options.print_times) {
        return;
    }
    printf("Level  Compiled  Failed  Discarded  Bytecode KB  Code KB  Front end ms  Back end ms\n");
    for (JitLevel level = JIT_LEVEL_QUICK; level <= JIT_LEVEL_OPTIMIZING; level++) {
        const LevelTotals *totals = &report.totals[level];
        printf("%5d %9lu %7lu %10lu %12lu %8lu %13.1f %12.1f\n", report_level(level), totals->methods, totals->failures,
               totals->discards, totals->bytecode_bytes / KB, totals->code_bytes / KB,
               (double)totals->front_nanos / 1e6, (double)totals->back_nanos / 1e6);
    }
    printf("Code cache: %zu KB in use\n", code_cache_used() / KB);
    fflush(stdout);
}

char *report_initialize(void) {
    report.start_nanos = os_nanos();
    atexit(print_totals);
    if (jit_options.perf_map) {
        char path[64];
        snprintf(path, sizeof path, "/tmp/perf-%d.map", getpid());
        report.perf_map = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0600);
        if (report.perf_map < 0) {
            return memory_format("Could not write %s for -XX:+PerfMap: %s", path, strerror(errno));
        }
    }
    return NULL;
}

static char *entry_name(const Method *method, int32_t bci) {
    char *class_name = class_external_name(method->holder);
    char *name = bci == JIT_METHOD_ENTRY ? memory_format("%s::%s", class_name, method->name->text)
                                         : memory_format("%s::%s @ %d", class_name, method->name->text, bci);
    free(class_name);
    return name;
}

char *report_code_name(const CompiledCode *code) {
    return entry_name(code->method, code->entry_bci);
}

char *report_trap(IrReason reason, const Method *method, uint32_t bci) {
    if (!jit_options.print_compilation) {
        return NULL;
    }
    char *place = entry_name(method, (int32_t)bci);
    char *text = memory_format("%s in %s", ir_reason_names[reason], place);
    free(place);
    return text;
}

static void print_line(uint32_t id, CompileTask task, const char *event, const char *detail) {
    const Code *code = method_body(task.method)->code;
    char *name = entry_name(task.method, task.entry_bci);
    printf("%7ld %4u %c%c%c     %d       %s (%u bytes)%s%s\n", (os_nanos() - report.start_nanos) / 1000000, id,
           task.entry_bci != JIT_METHOD_ENTRY ? '%' : ' ', task.method->access_flags & ACC_SYNCHRONIZED ? 's' : ' ',
           code->handler_count > 0 ? '!' : ' ', report_level(task.level), name, code->length, event, detail);
    fflush(stdout);
    free(name);
}

void report_stubs(const void *start, uint32_t size, const char *name) {
    if (report.perf_map >= 0) {
        dprintf(report.perf_map, "%lx %x %s\n", (uintptr_t)start, size, name);
    }
}

void report_compilation(const Compilation *compilation, const CompiledCode *code) {
    LevelTotals *totals = &report.totals[compilation->task.level];
    totals->methods += code != NULL;
    totals->failures += code == NULL;
    totals->bytecode_bytes += method_body(compilation->task.method)->code->length + compilation->inlined_bytes;
    totals->code_bytes += code != NULL ? code->size : 0;
    totals->front_nanos += (uint64_t)compilation->front_nanos;
    totals->back_nanos += (uint64_t)compilation->back_nanos;
    if (jit_options.print_compilation) {
        print_line(compilation->id, compilation->task,
                   code != NULL ? "" : "   COMPILE SKIPPED: ", code != NULL ? "" : compilation->failure);
    }
    if (code != NULL && report.perf_map >= 0) {
        char *name = report_code_name(code);
        dprintf(report.perf_map, "%lx %x %s [%d]\n", (uintptr_t)code->start, code->size, name,
                report_level(code->level));
        free(name);
    }
}

void report_retired(const CompiledCode *code, const char *why) {
    report.totals[code->level].discards++;
    if (jit_options.print_compilation) {
        print_line(code->id, (CompileTask){code->method, code->entry_bci, code->level}, "   made not entrant: ", why);
    }
}
