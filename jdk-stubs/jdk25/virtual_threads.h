/* The life of a java.lang.VirtualThread, as far as the VM takes part in it. */
#pragma once

#include "vm/thread/handle.h"

/* VirtualThread.state. After a yield the library turns BLOCKING into BLOCKED, and WAITING into WAIT. */
typedef enum {
    VIRTUAL_NEW = 0,
    VIRTUAL_STARTED = 1,
    VIRTUAL_PARKED = 4,
    VIRTUAL_TIMED_PARKED = 7,
    VIRTUAL_UNPARKED = 9,
    VIRTUAL_YIELDED = 11,
    VIRTUAL_BLOCKING = 12,
    VIRTUAL_BLOCKED = 13,
    VIRTUAL_UNBLOCKED = 14,
    VIRTUAL_WAITING = 15,
    VIRTUAL_WAIT = 16,
    VIRTUAL_TIMED_WAITING = 17,
    VIRTUAL_TIMED_WAIT = 18,
    VIRTUAL_TERMINATED = 99,
    VIRTUAL_HELD = 1 << 8, /* added to a state */
} VirtualState;

/* The thread itself, unless it is a virtual one. Null if that is not mounted. Not a safepoint. */
GcRef virtual_thread_carrier(Thread *thread, GcRef object);

/* Gives its state. If its frames are parked and nobody else holds it, keeps it from running and returns true. Not a
 * safepoint. */
bool virtual_thread_hold(Thread *thread, GcRef virtual_thread, VirtualState *state);
/* Ends that. May run Java, and throw. */
void virtual_thread_let_go(Thread *thread, Handle virtual_thread, VirtualState state);
