/* The methods that wait to be compiled, and the thread that compiles them. Every function needs jit_lock. */
#pragma once

#include "jit/ir/ir.h"

typedef struct {
    Method *method;
    int32_t entry_bci;
    JitLevel level;
} CompileTask;

/* Queues the task, or adds `heat` to it if it is queued already. */
void queue_add(CompileTask task, uint32_t heat);
/* Without background compilation this also waits for the outcome, which releases the lock and is a safepoint. */
void queue_request(Thread *thread, CompileTask task, uint32_t heat);
void queue_request_sweep(void);
void queue_forget_class(const Class *class);

/* Between these the compiler takes no task. The first waits for the present one, so its caller is safe. Neither is
 * called with jit_lock. */
void queue_hold(void);
void queue_release(void);
