/* Makes, finds and frees the state that agents keep for a thread. */
#include "inspect/debug/thread_state.h"

#include "jdk-stubs/management/services.h"
#include "jdk-stubs/threads/java_thread.h"
#include "jit/runtime/tooling.h"
#include "vm/events.h"

InspectedThread *inspected_state(Thread *target) {
    if (target->inspection == NULL) {
        InspectedThread *state = memory_allocate(sizeof(InspectedThread));
        state->thread = target;
        target->inspection = state;
    }
    return target->inspection;
}

static _Thread_local InspectedThread *found_state;

static void find_state(Thread *target) {
    found_state = inspected_state(target);
}

jvmtiError inspected_lock(Thread *thread, jthread target, InspectedThread **state) {
    GcRef object = target != NULL ? jni_resolve(thread, target) : thread->object;
    REQUIRE(services_is_a(object, KIND_THREAD), INVALID_THREAD);
    pthread_mutex_lock(&jvmti_lock);
    found_state = NULL;
    java_thread_if_alive(object, find_state);
    if ((*state = found_state) == NULL) {
        pthread_mutex_unlock(&jvmti_lock);
        return JVMTI_ERROR_THREAD_NOT_ALIVE;
    }
    return JVMTI_ERROR_NONE;
}

ThreadView *inspected_view(InspectedThread *state, Environment *environment) {
    VECTOR_EACH (view, &state->views) {
        if (view->environment == environment) {
            return view;
        }
    }
    VECTOR_PUSH(&state->views, (ThreadView){.environment = environment});
    return &VECTOR_LAST(&state->views);
}

/* Needs the lock. Returns whether the thread has become traced. */
static bool update(Thread *target) {
    InspectedThread *state = target->inspection;
    EventSet events = 0;
    EACH_ENVIRONMENT(environment) {
        events |= environment->enabled;
        if (state != NULL && environment->enabled_for_some != 0) {
            events |= inspected_view(state, environment)->enabled;
        }
    }
    bool awaits_pop = state != NULL && state->pops.count > 0 && (events & EVENT(FRAME_POP));
    bool is_traced =
        (events & TRACED_EVENTS) || awaits_pop || (state != NULL && (state->writes.count > 0 || state->stop != NULL));
    target->needs_attention = state != NULL && (inspect_is_suspended(target) || state->stop != NULL);
    if (target->needs_attention) {
        target->poll = THREAD_POLL_ARMED;
    }
    return !atomic_exchange(&target->is_traced, is_traced) && is_traced;
}

static void leave_compiled_code(Thread *target, UNUSED void *context) {
    if (target->is_traced) {
        jit_trap_frames(target);
    }
}

void inspected_unlock(Thread *thread, InspectedThread *state) {
    bool has_become_traced = update(state->thread);
    pthread_mutex_unlock(&jvmti_lock);
    if (has_become_traced) {
        safepoint_inspect_all(thread, "EnterInterpOnlyMode", leave_compiled_code, NULL);
    }
}

static void update_stopped(Thread *target, void *context) {
    pthread_mutex_lock(&jvmti_lock);
    update(target);
    pthread_mutex_unlock(&jvmti_lock);
    leave_compiled_code(target, context);
}

void inspected_update_all(Thread *thread) {
    if (inspect_is_debugging) {
        safepoint_inspect_all(thread, "EnterInterpOnlyMode", update_stopped, NULL);
    }
}

void inspected_update(Thread *thread) {
    update_stopped(thread, NULL);
}

bool inspected_wants(Thread *thread, Environment *environment, EventSet event) {
    if (jvmti_phase != JVMTI_PHASE_LIVE && jvmti_phase != JVMTI_PHASE_START) {
        return false;
    }
    bool is_wanted = environment->enabled & event;
    if (!is_wanted && (environment->enabled_for_some & event) && thread->inspection != NULL) {
        pthread_mutex_lock(&jvmti_lock);
        is_wanted = inspected_view(thread->inspection, environment)->enabled & event;
        pthread_mutex_unlock(&jvmti_lock);
    }
    return is_wanted;
}

typedef struct {
    Thread *observer;
    jthread wanted;
    Examination examine;
    void *context;
    jvmtiError result;
} Visit;

static void examine_if_wanted(Thread *target, void *context) {
    Visit *visit = context;
    if (gc_ref_equal(&visit->observer->gc, target->object, jni_resolve(visit->observer, visit->wanted))) {
        visit->result = visit->examine(visit->observer, target, visit->context);
    }
}

jvmtiError inspected_examine(Thread *thread, jthread target, Examination examine, void *context) {
    if (target == NULL || gc_ref_equal(&thread->gc, thread->object, jni_resolve(thread, target))) {
        return examine(thread, thread, context);
    }
    REQUIRE(services_is_a(jni_resolve(thread, target), KIND_THREAD), INVALID_THREAD);
    Visit visit = {thread, target, examine, context, JVMTI_ERROR_THREAD_NOT_ALIVE};
    safepoint_inspect_all(thread, "ExamineThread", examine_if_wanted, &visit);
    return visit.result;
}

void event_thread_gone(Thread *thread) {
    pthread_mutex_lock(&jvmti_lock);
    InspectedThread *state = atomic_exchange(&thread->inspection, NULL);
    thread->needs_attention = thread->is_traced = false;
    pthread_mutex_unlock(&jvmti_lock);
    VECTOR_EACH (write, &state->writes) {
        jni_delete_global(thread, write->type == TYPE_REFERENCE ? write->value.l : NULL);
    }
    jni_delete_global(thread, state->stop);
    jni_delete_global(thread, state->unwinding);
    VECTOR_FREE(&state->views);
    VECTOR_FREE(&state->pops);
    VECTOR_FREE(&state->writes);
    free(state);
}
