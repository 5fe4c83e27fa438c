/* Lets compiled code use its constant objects without barriers. While one of them may move, the code is *armed*: its
 * method's entry leads through a stub, and its frames report the constants when their thread catches up.
 * Invariant: from Final Mark on, no code runs before all its constants point to to-space. */
#pragma once

#include "gc/host.h"
#include "jit/runtime/code/code.h"

/* See gc_host_roots_may_move. */
void constants_set_may_move(bool may_move);
/* For a frame of the code. */
void constants_visit(const CompiledCode *code, GcRootVisitor *visitor);

/* These need jit_lock. */

/* Arms code that is about to be installed, if it needs that. */
void constants_examine(CompiledCode *code);
/* What Method.compiled_entry holds while the code is in use. */
void *constants_entry_of(const CompiledCode *code);
/* The code may then be entered directly, until the thread's next safepoint. */
void constants_prepare_entry(Thread *thread, CompiledCode *code);
