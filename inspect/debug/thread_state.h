/* What agents have asked of one thread: its events, its suspension, and work that is due in its frames.
 * Invariant: a thread is traced, and so runs only in the interpreter, exactly while some of this needs that. */
#pragma once

#include "inspect/jvmti/environment.h"

#define TRACED_EVENTS (EVENT(SINGLE_STEP) | EVENT(METHOD_ENTRY) | EVENT(METHOD_EXIT))

typedef struct {
    Environment *environment;
    _Atomic EventSet enabled;
    const void *storage;
} ThreadView;

/* Names a frame whichever engine runs it, and across a redefinition. The oldest has height one. */
typedef struct {
    const MethodBody *body;
    uint32_t height;
} FrameName;

typedef struct {
    FrameName frame;
    Environment *environment;
} FramePop;

/* The thread itself does the write, when that frame next runs. By then the frame is interpreted, and the collector is
 * done with it. */
typedef struct {
    FrameName frame;
    uint32_t slot;
    BasicType type;
    jvalue value; /* a reference is global */
} LocalWrite;

/* Thread.inspection. jvmti_lock guards it, and only its own thread frees it. */
typedef struct InspectedThread {
    Thread *thread;
    VECTOR(ThreadView) views;
    VECTOR(FramePop) pops;
    VECTOR(LocalWrite) writes;
    _Atomic bool is_suspended;
    _Atomic bool is_held; /* see virtual_threads.c */
    _Atomic jobject stop; /* what it must throw, or null */
    jweak unwinding;      /* the exception whose throw has been reported, and its catch not yet */
} InspectedThread;

/* Takes jvmti_lock, unless it fails. A null target is the caller. Unlocking acts on the changes, and is a safepoint
 * if they make the thread traced. */
jvmtiError inspected_lock(Thread *thread, jthread target, InspectedThread **state);
void inspected_unlock(Thread *thread, InspectedThread *state);
/* These need the lock. The first is for a thread that cannot end meanwhile. */
InspectedThread *inspected_state(Thread *target);
ThreadView *inspected_view(InspectedThread *state, Environment *environment);

/* After a change of the events that are enabled for all threads. */
void inspected_update_all(Thread *thread);
/* For the thread itself, or one that is stopped. */
void inspected_update(Thread *thread);
bool inspected_wants(Thread *thread, Environment *environment, EventSet event);

/* Runs `examine` on a live thread that stands still. The observer may make local references meanwhile. */
typedef jvmtiError (*Examination)(Thread *observer, Thread *target, void *context);
jvmtiError inspected_examine(Thread *thread, jthread target, Examination examine, void *context);

/* suspension.c */
jvmtiError inspected_set_suspended(Thread *thread, jthread target, bool is_suspended);
/* For the thread itself, or one that is stopped. */
void inspected_set_held(Thread *target, bool is_held);
/* Once this returns, no suspended thread runs. If the caller is one, it has been resumed. */
void inspected_await_polls(Thread *thread);
/* For the thread itself, while it is safe. */
void inspected_await_resumption(Thread *thread);
jvmtiError inspected_stop(Thread *thread, jthread target, jobject exception);
bool inspected_interrupt(Thread *thread, GcRef object);

/* virtual_threads.c: as a thread starts. */
void virtual_threads_hold_if_due(Thread *thread);
