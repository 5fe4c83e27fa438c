/* When to compile what, and at which level. */
#pragma once

#include "jit/runtime/stack/frames.h"
#include "jit/runtime/tiering/queue.h"

/* From the interpreter: see CompilerHooks. */
void policy_method_is_hot(Thread *thread, Method *method);
LoopEntry policy_loop_is_hot(Thread *thread, Method *method, uint32_t bci);

/* From quick code whose countdown may have run out; both are safepoints. The second returns whether the frame should
 * deoptimise, because the interpreter will pass its loop on to better code. */
void policy_check_quick_method(Thread *thread, Method *method);
bool policy_quick_loop_is_hot(Thread *thread, const CompiledFrame *frame);

/* The frame is about to deoptimise for the reason that its site gives. */
void policy_note_trap(const CompiledFrame *frame);
/* The code has been taken out of use, with nothing to replace it. Needs jit_lock. */
void policy_note_discard(const CompiledCode *code);
/* The code is about to be discarded because a class was unloaded. Needs jit_lock. */
void policy_note_lost_class(const CompiledCode *code);
/* The method's optimised code has taken enough samples. Needs jit_lock; not a safepoint. */
void policy_optimize_again(Method *method);

/* From the compiler's thread. */
bool policy_counts(CompileTask task);
void policy_refuse(CompileTask task);
void policy_postpone(CompileTask task);
