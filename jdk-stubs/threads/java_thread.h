/* The tie between a Thread and its java.lang.Thread.
 * Invariant: the object points at the Thread exactly while Thread.isAlive is true. */
#pragma once

#include "vm/thread/thread.h"

#include <jni.h>

/* Makes the system and main thread groups, and the object of the thread that boots. */
bool java_thread_create_main(Thread *thread);
/* Makes the calling pthread a Java thread, in the running state. `name` may be null; so may `group`, which is a global
 * reference, for the main group. Null if that fails. */
Thread *java_thread_attach(const char *name, jobject group, bool is_daemon);
/* Reports a pending exception as uncaught, runs Thread.exit, wakes those who join it, and frees the Thread. */
void java_thread_detach(Thread *thread);

/* Starts a daemon in the system thread group that runs C code. */
bool java_thread_start_service(Thread *thread, const char *name, void (*body)(Thread *thread));
/* The same for a java.lang.Thread that the caller has made. */
bool java_thread_start_daemon(Thread *thread, Handle object, int32_t priority, void (*body)(Thread *thread));
GcRef java_thread_system_group(Thread *thread);
/* Gives the java.lang.Thread a pthread that calls its run method. */
bool java_thread_start(Thread *thread, Handle object);
/* Names the calling pthread, for ps and debuggers. */
void java_thread_name_pthread(const char *name);
/* Waits until no non-daemon thread but the caller is left. */
void java_thread_await_others(Thread *thread);

/* Runs `action` on the object's Thread, which cannot end meanwhile. False if it is not alive. Neither this nor the
 * action may reach a safepoint. For Unsafe.unpark, pass thread_unpark. */
bool java_thread_if_alive(GcRef object, void (*action)(Thread *target));
/* A StackTraceElement[], or null for a thread that is not alive, or not on `carrier`. A platform thread is its own. */
GcRef java_thread_trace(Thread *thread, GcRef object, GcRef carrier);
/* A Thread[] of the live threads. */
GcRef java_thread_all(Thread *thread);

typedef struct {
    int32_t live, daemons, peak;
    int64_t started;
} JavaThreadCounts;
JavaThreadCounts java_thread_counts(void);
void java_thread_reset_peak(void);
