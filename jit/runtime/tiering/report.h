/* What the compiler tells people and tools: -XX:+PrintCompilation, -XX:+CITime and -XX:+PerfMap. */
#pragma once

#include "jit/runtime/code/code.h"
#include "jit/runtime/tiering/queue.h"

typedef struct {
    CompileTask task;
    uint32_t id;
    uint32_t inlined_bytes;
    int64_t front_nanos, back_nanos;
    const char *failure;
} Compilation;

/* Returns null, or a message to free. */
char *report_initialize(void);
/* `code` is null if the compilation failed. */
void report_compilation(const Compilation *compilation, const CompiledCode *code);
void report_retired(const CompiledCode *code, const char *why);
void report_stubs(const void *start, uint32_t size, const char *name);
void report_text(const char *text);

/* HotSpot's number for the level. */
int report_level(JitLevel level);
/* Free the results. The second is null unless it would be printed. */
char *report_code_name(const CompiledCode *code);
char *report_trap(IrReason reason, const Method *method, uint32_t bci);
