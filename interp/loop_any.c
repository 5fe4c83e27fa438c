/* The interpreter loop for any set of barriers, and for debugging. */
#define LOOP_NAME interpreter_loop_any
#define BARRIERS gc_config.barriers
#define IS_TRACEABLE true
#include "interp/loop.inc"
