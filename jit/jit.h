/* The compiler as the rest of the VM sees it. Everything else goes through the hooks of vm/engine.h. */
#pragma once

#include "base/flag.h"

extern const Flag jit_flags[];
extern const Flag jit_pass_flags[];

/* Sets compiler_hooks, unless the options ask for the interpreter alone. Comes after gc_initialize, and before the
 * first class is loaded. Returns null, or a message to free. */
char *jit_initialize(void);
