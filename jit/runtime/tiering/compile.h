/* One compilation, from bytecode to installed code. */
#pragma once

#include "jit/runtime/tiering/queue.h"

/* For the compiler's thread, which is safe and has pinned class metadata. */
void compile_task(Thread *thread, CompileTask task);
