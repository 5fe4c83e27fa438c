/* The security manager's questions about the stack. */
#pragma once

#include "vm/types.h"

/* Stand in for AccessController.executePrivileged, whose arguments a later walk of the stack must find. */
Slot privileged_execute(Thread *thread, Slot *arguments);
Slot privileged_execute_throwing(Thread *thread, Slot *arguments);
