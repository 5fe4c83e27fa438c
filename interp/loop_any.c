/* The interpreter loop for any set of barriers. */
#define LOOP_NAME interpreter_loop_any
#define BARRIERS gc_config.barriers
#include "interp/loop.inc"
