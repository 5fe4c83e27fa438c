/* The interpreter loop with load-reference barriers. */
#define LOOP_NAME interpreter_loop_lrb
#define BARRIERS GC_LRB_BARRIERS
#include "interp/loop.inc"
