/* A thread's stacks: the native one, the one for signal handlers, its handles, and the interpreter's frames.
 * Invariant: the last two grow in place, so an address in them stays good. Nothing here is a safepoint. */
#pragma once

#include "vm/thread/thread.h"

/* For the calling pthread. `stack_size` is as for thread_attach. False if there is no memory. */
bool stacks_create(Thread *thread, size_t stack_size);
void stacks_destroy(Thread *thread);

/* Makes room for `count` more handles. False if there is none. */
bool stacks_reserve_handles(Thread *thread, size_t count);
/* Makes room for one more handle, or stops the VM. */
__attribute__((cold)) void stacks_grow_handles(Thread *thread);

/* Moves interpreter_end to `end` or beyond. False means a stack overflow. */
__attribute__((cold)) bool stacks_grow_interpreter(Thread *thread, const Slot *end);
/* Makes the slots up to `end` usable even past the stack's limit: calls that have begun cannot overflow. */
__attribute__((cold)) void stacks_force_interpreter(Thread *thread, const Slot *end);
