/* Virtual threads that wait for a monitor without a carrier. They keep their places in the monitor's queues, and the
 * library schedules one again when it is told to. Only unmounted_finish is a safepoint. */
#pragma once

#include "vm/thread/thread.h"

typedef struct Waiter Waiter;

/* For the current virtual thread, whose frames are frozen. The second gives the lock up. */
Waiter *unmounted_enter(Thread *thread, GcRef object);
Waiter *unmounted_wait(Thread *thread, GcRef object, int64_t millis);
/* Whenever it is on a carrier again. False if it has joined the queue, and must leave once more. */
bool unmounted_try_lock(Thread *thread, Waiter *waiter);
/* Once it has the lock and its lock stack: ends the monitorenter or the wait, and frees the waiter. May throw. */
void unmounted_finish(Thread *thread, Waiter *waiter);

/* The object that it waits for. */
GcRef unmounted_monitor(Thread *thread, const Waiter *waiter);

/* For another thread, which holds the bucket's lock and has moved the waiter. */
void unmounted_notify(Thread *thread, Waiter *waiter);
void unmounted_wake(Thread *thread, Waiter *waiter);
