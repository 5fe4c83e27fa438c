/* The compiler's second half, from a finished graph to machine code. */
#pragma once

#include "jit/runtime/code/code.h"

/* The code lies in the code cache, but is not installed. Null, with graph->failure set, if it cannot be made. */
CompiledCode *backend_generate(IrGraph *graph);

extern const char backend_cache_is_full[]; /* a failure that may pass */
