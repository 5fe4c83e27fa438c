/* The interpreter loop with load-reference barriers. */
#define LOOP_NAME interpreter_loop_lrb
#define BARRIERS GC_LRB_BARRIERS
#define IS_TRACEABLE false
#include "interp/loop.inc"
