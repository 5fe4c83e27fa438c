/* What a debugger and a redefinition need of the compiler. All of it may be called under -Xint too. */
#pragma once

#include "vm/frame/frame.h"

/* Before anything is compiled: frames must show every local, and exceptions must be seen where they are thrown. */
void jit_serve_debugger(void);

/* Stops the world, and the compiler between two tasks. The caller is running before and after, and in between may use
 * the heap as if it were. */
void jit_stop_world(Thread *thread, const char *operation);
void jit_resume_world(Thread *thread);

/* These two need that stop. The first makes all code that holds a method of `class` name its copy, if it has one. */
void jit_replace_methods(const Class *class, Method *const *copies);
/* Invalidates the code that holds a method with any MethodInspection, whether inlined or not. */
void jit_withdraw_marked_methods(void);

/* The rest are for the caller's own stack, or that of a thread that stands still. */

/* Each frame deoptimises before it runs again, if the thread is traced by then. */
void jit_trap_frames(Thread *thread);
/* Visits all that the code of its frames holds. A method may have been freed, so the action only compares it. */
void jit_each_method_in_frames(Thread *thread, void (*action)(const Method *method, void *context), void *context);
bool jit_owns_frame(const FrameCursor *cursor);
/* `depth` is as for ActivationKind.describe. False if the value is an object that has not been allocated. */
bool jit_read_local(Thread *observer, const FrameCursor *cursor, uint32_t depth, uint32_t local, Slot *value);
