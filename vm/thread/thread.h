/* A thread that may touch the heap: one for each Java thread, and for the compiler.
 * Invariant: only the thread itself, or whoever holds it stopped, touches its roots and frames. */
#pragma once

#include "gc/thread.h"
#include "vm/thread/lock_stack.h"
#include "vm/types.h"

#include <pthread.h>

typedef struct HandshakeRequest HandshakeRequest;

typedef enum {
    THREAD_RUNNING, /* may hold raw references, and must poll. Also any Thread that is not listed */
    THREAD_SAFE,    /* blocked or in native code: counts as stopped */
    THREAD_HELD,    /* safe, and another thread is working on it */
    THREAD_HELD_AND_AWAITED,
} ThreadState;

/* What Thread.getState and thread dumps report. */
typedef enum {
    THREAD_STATUS_RUNNABLE,
    THREAD_STATUS_SLEEPING,
    THREAD_STATUS_WAITING,
    THREAD_STATUS_TIMED_WAITING,
    THREAD_STATUS_PARKED,
    THREAD_STATUS_TIMED_PARKED,
    THREAD_STATUS_BLOCKED,
    THREAD_STATUS_TERMINATED,
} ThreadStatus;

/* Measured only while the thread bean asks for it. */
typedef struct {
    int64_t blocked_nanos, waited_nanos;
    int64_t blocked_since, waiting_since; /* zero if it is not. After a notify it is both */
} WaitTimes;

/* The addresses that are kept for a thread's stacks: see vm/thread/stacks.c. */
typedef struct {
    char *start;
    size_t size;
} StackPlace;

#define THREAD_POLL_ARMED UINTPTR_MAX
/* As a stack size: all that the pthread has. */
#define THREAD_WHOLE_STACK SIZE_MAX

struct Thread {
    GcThread gc;
    /* stack_limit, or THREAD_POLL_ARMED. So `stack pointer < poll` is both the safepoint poll and the overflow check.
     */
    _Atomic uintptr_t poll;
    GcRef exception;        /* pending, or null */
    GcRef object;           /* the java.lang.Thread, or null */
    GcRef current;          /* what Thread.currentThread gives: `object`, or the virtual thread that it carries */
    Activation *activation; /* the youngest */
    LockStack locks;
    GcRef *handle_top, *handle_end, *handle_base;
    _Atomic uint32_t state; /* ThreadState */
    uint32_t hash_seed;

    /* For inspect/: see vm/events.h. */
    _Atomic bool is_traced; /* it runs nothing but the interpreter */
    _Atomic bool needs_attention;
    uint16_t suspension_blocks; /* it holds something that others need, and so must not be suspended */
    struct InspectedThread *_Atomic inspection;

    /* Java code may use the native stack down to stack_limit. What lies below is kept for the VM and native code. */
    uintptr_t stack_limit;
    uintptr_t stack_end;
    /* Interpreter frames have a stack of their own, which grows upwards. Its end can be moved on to its limit. */
    Slot *interpreter_base, *interpreter_end;
    struct InterpreterActivation *interpreter_activation; /* the youngest */

    Continuation *continuation; /* the innermost that is running, or null */
    uint32_t calls_from_c;      /* into Java, that have not returned */
    uint32_t running_loops;     /* likewise from the interpreter into compiled loops */

    const void *jni_functions; /* a JNIEnv is the address of this field */
    void *jni_state;           /* the JNI layer's; freed with free() */
    void *compiler_state;      /* likewise the compiler's */

    HandshakeRequest *_Atomic handshake_requests;
    struct Watermark *watermark;
    Activation *guarded_activation; /* see vm/frame/frame.h */

    _Atomic uint32_t wakeups; /* the futex that every wait of this thread sleeps on */
    _Atomic bool has_permit;  /* LockSupport's */
    ThreadStatus status;
    /* The monitor that it is blocked or waiting on. It does not own that one, even if its lock stack says so. */
    GcRef blocker;
    GcSlot *shared_blocker;
    uint64_t blocked_count, waited_count;
    WaitTimes wait_times;

    GcRef scoped_values;   /* the library's cache of them, or null */
    ClassGroup *new_group; /* kept alive until its first class has a mirror */

    GcSlot *shared_object; /* the java.lang.Thread, for other threads to read */
    StackPlace place;
    Slot *interpreter_mapped, *interpreter_limit;
    clockid_t cpu_clock; /* unlike a pthread_t, harmless if an attached thread ends without detaching */
    int os_id;
    bool is_daemon;
    char name[32];
    bool is_listed;
    Thread *next, *previous;
};

extern _Thread_local Thread *current_thread;

/* Makes the calling pthread a Thread, in the running state, as yet without a java.lang.Thread. Java code gets at most
 * `stack_size` bytes of its stack; zero means -Xss. Null if there is no memory for its stacks. */
Thread *thread_attach(const char *name, size_t stack_size);
/* Releases its monitors and frees it. Whoever else may hold the Thread must have been made to forget it. */
void thread_detach(Thread *thread);
/* Not a safepoint. */
void thread_set_object(Thread *thread, GcRef object);
/* The size of pthread stack that gives Java code `stack_size` bytes; zero means -Xss. */
size_t thread_native_stack_size(size_t stack_size);

/* What the threads that have detached had allocated. */
extern _Atomic uint64_t thread_departed_bytes;

/* Visits all threads. None attaches or detaches meanwhile. The action must not reach a safepoint or block. */
void thread_each(void (*action)(Thread *thread, void *context), void *context);
/* Likewise visits one, unless it has detached. By then it may have been reused for another. */
void thread_if_listed(Thread *thread, void (*action)(Thread *thread, void *context), void *context);

static inline bool thread_has_exception(const Thread *thread) {
    return !gc_ref_is_null(thread->exception);
}

static inline Thread *thread_of_gc(GcThread *gc) {
    return CONTAINER_OF(gc, Thread, gc);
}
