/* Java monitors. The header's LOCKED bit is the lock, and the owner is whichever thread has the object on its lock
 * stack. Threads that must wait queue in a side table, keyed by identity hash; nothing is ever inflated or displaced.
 *
 * The fast paths, which compiled code repeats, act on the copy from gc_for_write:
 *   enter  with room on the lock stack: if the top entry holds the object, push a recursive entry; else set LOCKED
 *          atomically and, if it was clear, push a plain entry.
 *   exit   if the top entry holds the object, pop it; unless it was recursive, clear LOCKED atomically and, if
 *          CONTENDED was set, call monitor_wake_contender. */
#pragma once

#include "vm/engine.h"
#include "vm/thread/thread.h"

/* `object` is not null in any of these. */
void monitor_enter(Thread *thread, GcRef object);
/* For the youngest frame's own bytecode. A virtual thread that must wait leaves its carrier instead of returning, and
 * later goes on with that frame as `mode` says. */
void monitor_enter_for_frame(Thread *thread, GcRef object, ResumeMode mode);
/* Not a safepoint. False if it would have to wait. */
bool monitor_try_enter(Thread *thread, GcRef object);
/* A safepoint only when it fails, with IllegalMonitorStateException. */
bool monitor_exit(Thread *thread, GcRef object);
/* Not safepoints. */
void monitor_wake_contender(Thread *thread, GcRef object);
bool monitor_is_held(Thread *thread, GcRef object);

/* For a builtin, which a virtual thread leaves likewise. Zero waits for ever. */
bool monitor_wait(Thread *thread, GcRef object, int64_t millis);
/* Throws if an interrupt has ended the wait. */
bool monitor_end_wait(Thread *thread, bool was_notified);
bool monitor_notify(Thread *thread, GcRef object, bool all);

void monitor_release_all(Thread *thread);
