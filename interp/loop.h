/* The interpreter loop, compiled from loop.inc once for each barrier model. */
#pragma once

#include "interp/frame.h"

/* With a callee, calls it: its arguments lie at the activation's base. With none, continues the activation's youngest
 * frame at its saved pc, or throws there if an exception is pending. Returns when the oldest frame does. */
typedef Slot (*InterpreterLoop)(Thread *thread, InterpreterActivation *activation, Method *callee);

Slot interpreter_loop_brooks(Thread *thread, InterpreterActivation *activation, Method *callee);
Slot interpreter_loop_lrb(Thread *thread, InterpreterActivation *activation, Method *callee);
/* Asks at run time whether there is a read barrier, for the switches that remove it, and whether a debugger
 * wants to hear of each instruction. */
Slot interpreter_loop_any(Thread *thread, InterpreterActivation *activation, Method *callee);

/* The MethodEntry of interpreted methods. */
Slot interpreter_enter(Thread *thread, Method *method, Slot *arguments);
