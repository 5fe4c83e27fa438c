/* Deoptimisation: continuing a compiled frame in the interpreter. */
#pragma once

#include "jit/runtime/stack/frames.h"

/* Ends an exit of jit/runtime/stack/exits.h. `frame` is the thread's youngest. It is dropped, and its caller goes on as
 * if it had called the interpreter. With RESUME_AFTER, the site's result is taken from `saved`. */
void **deoptimize(Thread *thread, SavedRegisters *saved, const CompiledFrame *frame, ResumeMode mode);
