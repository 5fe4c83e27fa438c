/* Where compiled code leaves off and C takes over. Each exit has a stub of the same name, which has saved all
 * registers. An exit returns the address of a return address: the stub restores the registers, and returns through
 * that. So an exit can go back to where it came from, or on to a handler, an older frame or the interpreter. */
#pragma once

#include "jit/target.h"
#include "vm/types.h"

typedef void **(*ExitHandler)(Thread *thread, SavedRegisters *saved);

/* A guard has failed. */
void **exit_trap(Thread *thread, SavedRegisters *saved);
/* See jit/runtime/stack/frames.h. */
void **exit_return_trap(Thread *thread, SavedRegisters *saved);
/* An exception is pending at the site that the return address belongs to. */
void **exit_unwind(Thread *thread, SavedRegisters *saved);
void **exit_poll(Thread *thread, SavedRegisters *saved);
/* These find a class word, a length and below it a class word, or an object in SCRATCH, and leave a result there. */
void **exit_new_instance(Thread *thread, SavedRegisters *saved);
void **exit_new_array(Thread *thread, SavedRegisters *saved);
void **exit_monitor_enter(Thread *thread, SavedRegisters *saved);
/* These stand in for a callee, and go on into it: one that has no adapter yet, or that selection must find, or whose
 * code is armed. */
void **exit_enter_armed(Thread *thread, SavedRegisters *saved);
void **exit_link_call(Thread *thread, SavedRegisters *saved);
void **exit_select_method(Thread *thread, SavedRegisters *saved);

/* A MethodEntry for a call that has failed a check at the entry of compiled code. */
Slot jit_call_after_check(Thread *thread, Method *method, Slot *arguments);
