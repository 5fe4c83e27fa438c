/* Switches the barriers of optimised code off between the collector's cycles. All functions are thread-safe. */
#pragma once

#include "jit/runtime/code/code.h"

/* Whether code should record its barriers' patches. */
bool idle_barriers_are_patched(void);
/* For code that has not run yet, with its barriers on. */
void idle_barriers_add(CompiledCode *code);
void idle_barriers_remove(CompiledCode *code);
/* See CompilerHooks.barriers_are_idle. */
void idle_barriers_set(bool are_idle);
