/* VirtualThread's side of waiting for a monitor. The library's own thread, the unblocker, reschedules those that are
 * woken, because whoever unlocks may be in no state to run Java. Every field here is volatile. */
#include "jdk-stubs/jdk25/virtual_threads.h"

#include "base/lock.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"

#define FIELD(Type, thread, object, id) ((_Atomic Type *)object_write_address(thread, object, jdk_offsets.id))

/* Never held across a safepoint. */
static pthread_mutex_t woken_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t woken_changed = PTHREAD_COND_INITIALIZER;
static jobject first_woken; /* null, or a global reference to the head of a list */

void library_virtual_thread_blocks(Thread *thread, GcRef virtual_thread) {
    *FIELD(int32_t, thread, virtual_thread, virtual_state) = VIRTUAL_BLOCKING;
}

void library_virtual_thread_waits(Thread *thread, GcRef virtual_thread, int64_t millis) {
    *FIELD(bool, thread, virtual_thread, virtual_notified) = false;
    *FIELD(int64_t, thread, virtual_thread, virtual_timeout) = millis;
    *FIELD(int32_t, thread, virtual_thread, virtual_state) = millis == 0 ? VIRTUAL_WAITING : VIRTUAL_TIMED_WAITING;
}

/* If the thread is still on its way to VIRTUAL_WAIT, the library sees the flag when it gets there. */
void library_virtual_thread_notified(Thread *thread, GcRef virtual_thread) {
    *FIELD(bool, thread, virtual_thread, virtual_notified) = true;
    _Atomic int32_t *state = FIELD(int32_t, thread, virtual_thread, virtual_state);
    int32_t seen = *state;
    if (seen == VIRTUAL_WAIT || seen == VIRTUAL_TIMED_WAIT) {
        atomic_compare_exchange_strong(state, &seen, VIRTUAL_BLOCKED);
    }
}

void library_virtual_thread_unblocks(Thread *thread, GcRef virtual_thread) {
    if (atomic_exchange(FIELD(bool, thread, virtual_thread, virtual_is_listed), true)) {
        return;
    }
    lock_take(&woken_lock, LOCK_VIRTUAL_THREADS);
    JDK_SET_REF(thread, virtual_thread, virtual_next, jni_resolve(thread, first_woken));
    if (first_woken != NULL) {
        jni_delete_global(thread, first_woken);
    }
    first_woken = jni_new_global(thread, virtual_thread);
    pthread_mutex_unlock(&woken_lock);
    pthread_cond_signal(&woken_changed);
}

GcRef virtual_thread_carrier(Thread *thread, GcRef object) {
    return class_of(object) == jdk_classes[JDK_VIRTUAL_THREAD] ? JDK_GET_REF(thread, object, virtual_carrier) : object;
}

bool virtual_thread_hold(Thread *thread, GcRef virtual_thread, VirtualState *state) {
    _Atomic int32_t *field = FIELD(int32_t, thread, virtual_thread, virtual_state);
    int32_t seen = *field;
    *state = (VirtualState)seen;
    switch (seen) {
    case VIRTUAL_PARKED:
    case VIRTUAL_TIMED_PARKED:
    case VIRTUAL_UNPARKED:
    case VIRTUAL_YIELDED:
    case VIRTUAL_BLOCKED:
    case VIRTUAL_UNBLOCKED:
    case VIRTUAL_WAIT:
    case VIRTUAL_TIMED_WAIT:
        return atomic_compare_exchange_strong(field, &seen, seen | VIRTUAL_HELD);
    default:
        return false;
    }
}

/* Whoever woke it or came to run it meanwhile has found a state that it does not know, and has left only a flag. */
void virtual_thread_let_go(Thread *thread, Handle virtual_thread, VirtualState state) {
    GcRef object = handle_get(virtual_thread);
    _Atomic int32_t *field = FIELD(int32_t, thread, object, virtual_state);
    int32_t seen = (int32_t)state;
    *field = seen;
    bool is_due = true;
    if (state == VIRTUAL_PARKED || state == VIRTUAL_TIMED_PARKED) {
        is_due = *FIELD(bool, thread, object, virtual_may_unpark) &&
                 atomic_compare_exchange_strong(field, &seen, VIRTUAL_UNPARKED);
    } else if (state == VIRTUAL_BLOCKED) {
        is_due = *FIELD(bool, thread, object, virtual_may_unblock) &&
                 atomic_compare_exchange_strong(field, &seen, VIRTUAL_UNBLOCKED);
    } else if (state == VIRTUAL_WAIT || state == VIRTUAL_TIMED_WAIT) {
        is_due = (*FIELD(bool, thread, object, virtual_notified) || *FIELD(bool, thread, object, thread_interrupted)) &&
                 atomic_compare_exchange_strong(field, &seen, VIRTUAL_UNBLOCKED);
    }
    if (is_due) {
        JDK_CALL(thread, JDK_SUBMIT_VIRTUAL_THREAD, virtual_thread);
    }
}

JVM_ENTRY(jobject, JVM_TakeVirtualThreadListToUnblock, JNIEnv *env, UNUSED jclass unused) {
    lock_take(&woken_lock, LOCK_VIRTUAL_THREADS);
    while (first_woken == NULL) {
        pthread_cond_wait(&woken_changed, &woken_lock);
    }
    jobject first = first_woken;
    first_woken = NULL;
    pthread_mutex_unlock(&woken_lock);

    JNI_ENTER(env);
    jobject list = jni_new_local(thread, jni_resolve(thread, first));
    jni_delete_global(thread, first);
    return list;
}

/* These tell debuggers and recordings, of which there are none. */
#define IGNORED(name) \
    JVM_ENTRY(void, name, UNUSED JNIEnv *env) {}
IGNORED(JVM_VirtualThreadStart)
IGNORED(JVM_VirtualThreadEnd)
IGNORED(JVM_VirtualThreadMount)
IGNORED(JVM_VirtualThreadUnmount)
IGNORED(JVM_VirtualThreadDisableSuspend)
IGNORED(JVM_VirtualThreadPinnedEvent)

const BuiltinEntry virtual_thread_builtins[] = {
    {"java/lang/VirtualThread", "notifyJvmtiMount", NULL, builtin_nothing},
    {"java/lang/VirtualThread", "notifyJvmtiUnmount", NULL, builtin_nothing},
    {0},
};
