/* Suspending and stopping threads. Both are requests that keep the thread's poll armed until it has acted on them.
 * It suspends at any poll. It throws only in the interpreter, to which tracing brings it. */
#include "inspect/debug/thread_state.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/events.h"
#include "vm/library.h"
#include "vm/monitor/park.h"

static pthread_cond_t resumed = PTHREAD_COND_INITIALIZER;

jvmtiError inspected_set_suspended(Thread *thread, jthread target, bool is_suspended) {
    InspectedThread *state;
    TRY(inspected_lock(thread, target, &state));
    bool was_suspended = atomic_exchange(&state->is_suspended, is_suspended);
    was_suspended |= !is_suspended && atomic_exchange(&state->is_held, false);
    pthread_cond_broadcast(&resumed);
    inspected_unlock(thread, state);
    REQUIRE(!is_suspended || !was_suspended, THREAD_SUSPENDED);
    REQUIRE(is_suspended || was_suspended, THREAD_NOT_SUSPENDED);
    return JVMTI_ERROR_NONE;
}

void inspected_set_held(Thread *target, bool is_held) {
    pthread_mutex_lock(&jvmti_lock);
    inspected_state(target)->is_held = is_held;
    pthread_cond_broadcast(&resumed);
    pthread_mutex_unlock(&jvmti_lock);
    inspected_update(target);
}

static void do_nothing(UNUSED Thread *target, UNUSED void *context) {}

void inspected_await_polls(Thread *thread) {
    safepoint_handshake(thread, NULL, do_nothing, NULL);
}

bool inspect_is_suspended(const Thread *thread) {
    return thread->inspection != NULL && (thread->inspection->is_suspended || thread->inspection->is_held);
}

void inspected_await_resumption(Thread *thread) {
    pthread_mutex_lock(&jvmti_lock);
    while (inspect_is_suspended(thread)) {
        pthread_cond_wait(&resumed, &jvmti_lock);
    }
    pthread_mutex_unlock(&jvmti_lock);
}

void event_attention(Thread *thread) {
    while (thread->suspension_blocks == 0 && inspect_is_suspended(thread)) {
        safepoint_enter_safe(thread);
        inspected_await_resumption(thread);
        thread->suspension_blocks++; /* this loop looks again, and so the call need not nest */
        safepoint_leave_safe(thread);
        thread->suspension_blocks--;
    }
    if (thread->needs_attention) {
        thread->poll = THREAD_POLL_ARMED;
    }
}

static void rouse(Thread *target) {
    thread_unpark(target);
    thread_wake(target);
}

bool inspected_interrupt(Thread *thread, GcRef object) {
    atomic_store((_Atomic uint8_t *)object_write_address(thread, object, library.thread_interrupted), true);
    return java_thread_if_alive(object, rouse);
}

jvmtiError inspected_stop(Thread *thread, jthread target, jobject exception) {
    InspectedThread *state;
    TRY(inspected_lock(thread, target, &state));
    jni_delete_global(thread, atomic_exchange(&state->stop, jni_new_global(thread, jni_resolve(thread, exception))));
    inspected_unlock(thread, state);
    /* The InterruptedException of a thread that waits gives way to this one. */
    inspected_interrupt(thread, target != NULL ? jni_resolve(thread, target) : thread->object);
    return JVMTI_ERROR_NONE;
}

bool event_may_throw(Thread *thread) {
    InspectedThread *state = thread->inspection;
    if (state == NULL || state->stop == NULL) {
        return false;
    }
    pthread_mutex_lock(&jvmti_lock);
    jobject exception = atomic_exchange(&state->stop, NULL);
    inspected_unlock(thread, state);
    thread->exception = jni_resolve(thread, exception);
    jni_delete_global(thread, exception);
    return true;
}

void inspect_set_suspended(Thread *thread, Handle target, bool is_suspended) {
    if (inspected_set_suspended(thread, (jthread)target.root, is_suspended) == JVMTI_ERROR_NONE && is_suspended) {
        inspected_await_polls(thread);
    }
}

void inspect_stop_thread(Thread *thread, Handle target, Handle exception) {
    inspected_stop(thread, (jthread)target.root, (jobject)exception.root);
}
