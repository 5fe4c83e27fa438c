/* Breakpoints and watched fields. A method that has a breakpoint, or names a watched field, is marked. It is then
 * interpreted, and the interpreter reports each of its instructions. All other code stays compiled. */
#pragma once

#include "inspect/jvmti/environment.h"

/* A breakpoint's place is a Method and a location, and a watch's a Field and zero. Not a safepoint. */
bool breakpoints_has(Environment *environment, jvmtiEvent event, const void *place, jlocation location);

/* For a class that has been linked, or has new code. The caller then withdraws compiled code, if there may be any. */
void breakpoints_mark_class(Class *class);
/* Removes the breakpoints in a class, and if it is being freed the watches of its fields too. Not a safepoint. */
void breakpoints_clear_class(Class *class, bool is_freed);
void breakpoints_clear_environment(Thread *thread, Environment *environment);

void jvmti_add_breakpoint_functions(JvmtiTable *table);
