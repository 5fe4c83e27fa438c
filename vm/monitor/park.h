/* Sleeping, parking and interrupts. Deadlines are in os_nanos, or OS_FOREVER. */
#pragma once

#include "vm/thread/thread.h"

/* Fails with InterruptedException. */
bool thread_sleep(Thread *thread, int64_t deadline);
void thread_park(Thread *thread, int64_t deadline);
/* The deadline this far from now, saturating. */
int64_t thread_deadline_after(int64_t amount, int64_t nanos_per_unit);

/* The caller makes sure that `target` does not detach meanwhile. Neither is a safepoint. */
void thread_unpark(Thread *target);
/* Makes `target` look again at whatever it waits for: call it after setting the interrupt flag. */
void thread_wake(Thread *target);

/* Not safepoints. */
bool thread_is_interrupted(Thread *thread, bool clear);
void thread_set_status(Thread *thread, ThreadStatus status);
/* With the present wait counted so far. The thread is the caller or is stopped. */
WaitTimes thread_wait_times(const Thread *thread);
extern _Atomic bool thread_measures_waits;

/* Blocks, in the safe state, until thread_wake or the deadline. May return early, so callers loop on their condition.
 */
void thread_await_wakeup(Thread *thread, int64_t deadline);
