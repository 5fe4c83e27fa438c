/* The interpreter loop with Brooks pointers. */
#define LOOP_NAME interpreter_loop_brooks
#define BARRIERS GC_BROOKS_BARRIERS
#define IS_TRACEABLE false
#include "interp/loop.inc"
