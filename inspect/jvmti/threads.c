/* JVMTI's functions about threads and their groups. */
#include "inspect/debug/thread_state.h"
#include "jdk-stubs/management/services.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/events.h"
#include "vm/frame/frame.h"
#include "vm/library.h"
#include "vm/object/array.h"
#include "vm/object/string.h"

/* Declares `object`. Null stands for the calling thread. */
#define ENTER_THREAD(reference)                                                         \
    ENTER();                                                                            \
    GcRef object = reference != NULL ? jni_resolve(thread, reference) : thread->object; \
    REQUIRE(services_is_a(object, KIND_THREAD), INVALID_THREAD)

#define ENTER_GROUP(reference)                    \
    ENTER();                                      \
    GcRef group = jni_resolve(thread, reference); \
    REQUIRE(services_is_a(group, KIND_GROUP), INVALID_THREAD_GROUP)

FUNCTION(get_current_thread, jthread *result) {
    NOT_NULL(result);
    ENTER();
    *result = jni_new_local(thread, thread->object);
    return JVMTI_ERROR_NONE;
}

/* Those of one group, or with null all. */
static References list_threads(Thread *thread, jthreadGroup group) {
    References threads = {0};
    GcRef all = java_thread_all(thread);
    for (int32_t index = 0; !gc_ref_is_null(all) && index < array_length(all); index++) {
        GcRef object = array_get_ref(thread, all, index);
        if (group == NULL ||
            gc_ref_equal(&thread->gc, services_thread_facts(thread, object).group, jni_resolve(thread, group))) {
            VECTOR_PUSH(&threads, jni_new_local(thread, object));
        }
    }
    return threads;
}

FUNCTION(get_all_threads, jint *count, jthread **threads) {
    NOT_NULL(count, threads);
    ENTER();
    References all = list_threads(thread, NULL);
    GIVE_VECTOR(&all, count, threads);
    return thread_has_exception(thread) ? JVMTI_ERROR_OUT_OF_MEMORY : JVMTI_ERROR_NONE;
}

static char *name_or_empty(Thread *thread, GcRef name) {
    return gc_ref_is_null(name) ? memory_format("%s", "") : string_to_utf8(thread, name);
}

FUNCTION(get_thread_info, jthread target, jvmtiThreadInfo *info) {
    NOT_NULL(info);
    ENTER_THREAD(target);
    ThreadFacts facts = services_thread_facts(thread, object);
    *info = (jvmtiThreadInfo){name_or_empty(thread, facts.name), facts.priority, facts.is_daemon,
                              jni_new_local(thread, facts.group), jni_new_local(thread, facts.context_loader)};
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_thread_state, jthread target, jint *result) {
    NOT_NULL(result);
    ENTER_THREAD(target);
    ThreadFacts facts = services_thread_facts(thread, object);
    *result = facts.status;
    InspectedThread *state;
    if (inspected_lock(thread, target, &state) == JVMTI_ERROR_NONE) {
        *result |= (state->is_suspended || state->is_held ? JVMTI_THREAD_STATE_SUSPENDED : 0) |
                   (facts.is_interrupted ? JVMTI_THREAD_STATE_INTERRUPTED : 0);
        inspected_unlock(thread, state);
    }
    return JVMTI_ERROR_NONE;
}

FUNCTION(set_thread_storage, jthread target, const void *storage) {
    ENTER();
    InspectedThread *state;
    TRY(inspected_lock(thread, target, &state));
    inspected_view(state, environment_of(env))->storage = storage;
    inspected_unlock(thread, state);
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_thread_storage, jthread target, void **storage) {
    NOT_NULL(storage);
    ENTER();
    InspectedThread *state;
    TRY(inspected_lock(thread, target, &state));
    *storage = (void *)inspected_view(state, environment_of(env))->storage;
    inspected_unlock(thread, state);
    return JVMTI_ERROR_NONE;
}

static jvmtiError change_suspension(jvmtiEnv *env, jint count, const jthread *targets, jvmtiError *results,
                                    bool suspends) {
    NEEDS(can_suspend);
    REQUIRE(count >= 0, ILLEGAL_ARGUMENT);
    NOT_NULL(targets, results);
    ENTER();
    for (jint index = 0; index < count; index++) {
        results[index] = inspected_set_suspended(thread, targets[index], suspends);
    }
    if (suspends) {
        inspected_await_polls(thread);
    }
    return JVMTI_ERROR_NONE;
}

FUNCTION(suspend_threads, jint count, const jthread *targets, jvmtiError *results) {
    return change_suspension(env, count, targets, results, true);
}

FUNCTION(resume_threads, jint count, const jthread *targets, jvmtiError *results) {
    return change_suspension(env, count, targets, results, false);
}

FUNCTION(suspend_thread, jthread target) {
    jvmtiError result;
    TRY(suspend_threads(env, 1, &target, &result));
    return result;
}

FUNCTION(resume_thread, jthread target) {
    jvmtiError result;
    TRY(resume_threads(env, 1, &target, &result));
    return result;
}

FUNCTION(stop_thread, jthread target, jobject exception) {
    NEEDS(can_signal_thread);
    ENTER();
    REQUIRE(object_is_instance(jni_resolve(thread, exception), library.throwable), INVALID_OBJECT);
    return inspected_stop(thread, target, exception);
}

FUNCTION(interrupt_thread, jthread target) {
    NEEDS(can_signal_thread);
    ENTER_THREAD(target);
    return inspected_interrupt(thread, object) ? JVMTI_ERROR_NONE : JVMTI_ERROR_THREAD_NOT_ALIVE;
}

/* An agent's thread that has been started, and has not yet looked for its work. */
typedef struct AgentStart {
    jobject object;
    jvmtiEnv *env;
    jvmtiStartFunction function;
    void *argument;
    struct AgentStart *next;
} AgentStart;

static AgentStart *starts;

static AgentStart take_start(Thread *thread, GcRef object) {
    pthread_mutex_lock(&jvmti_lock);
    AgentStart **link = &starts;
    while (!gc_ref_equal(&thread->gc, jni_resolve(thread, (*link)->object), object)) {
        link = &(*link)->next;
    }
    AgentStart start = **link;
    free(*link);
    *link = start.next;
    pthread_mutex_unlock(&jvmti_lock);
    jni_delete_global(thread, start.object);
    return start;
}

static void run_agent(Thread *thread) {
    AgentStart start = take_start(thread, thread->object);
    safepoint_enter_safe(thread);
    start.function(start.env, jni_env(thread), start.argument);
    safepoint_leave_safe(thread);
}

FUNCTION(run_agent_thread, jthread target, jvmtiStartFunction function, const void *argument, jint priority) {
    NOT_NULL(function);
    REQUIRE(priority >= JVMTI_THREAD_MIN_PRIORITY && priority <= JVMTI_THREAD_MAX_PRIORITY, INVALID_PRIORITY);
    ENTER_THREAD(target);
    REQUIRE(services_thread_facts(thread, object).status == 0, INVALID_THREAD);
    AgentStart *start = memory_allocate(sizeof(AgentStart));
    pthread_mutex_lock(&jvmti_lock);
    *start = (AgentStart){jni_new_global(thread, object), env, function, (void *)argument, starts};
    starts = start;
    pthread_mutex_unlock(&jvmti_lock);
    HANDLE_SCOPE(thread);
    if (!java_thread_start_daemon(thread, handle_new(thread, object), priority, run_agent)) {
        take_start(thread, jni_resolve(thread, target));
        return JVMTI_ERROR_OUT_OF_MEMORY;
    }
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_top_groups, jint *count, jthreadGroup **groups) {
    NOT_NULL(count, groups);
    ENTER();
    *count = 1;
    *groups = jvmti_copy(&(jobject){jni_new_local(thread, java_thread_system_group(thread))}, sizeof(jobject));
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_group_info, jthreadGroup reference, jvmtiThreadGroupInfo *info) {
    NOT_NULL(info);
    ENTER_GROUP(reference);
    ThreadFacts facts = services_group_facts(thread, group);
    *info = (jvmtiThreadGroupInfo){jni_new_local(thread, facts.group), name_or_empty(thread, facts.name),
                                   facts.priority, facts.is_daemon};
    return JVMTI_ERROR_NONE;
}

static void add_subgroup(Thread *thread, GcRef group, void *groups) {
    VECTOR_PUSH((References *)groups, jni_new_local(thread, group));
}

FUNCTION(get_group_children, jthreadGroup reference, jint *thread_count, jthread **threads, jint *group_count,
         jthreadGroup **groups) {
    NOT_NULL(thread_count, threads, group_count, groups);
    ENTER_GROUP(reference);
    References subgroups = {0};
    services_each_subgroup(thread, group, add_subgroup, &subgroups);
    References members = list_threads(thread, reference);
    GIVE_VECTOR(&members, thread_count, threads);
    GIVE_VECTOR(&subgroups, group_count, groups);
    return JVMTI_ERROR_NONE;
}

void jvmti_add_thread_functions(JvmtiTable *table) {
    table->GetCurrentThread = get_current_thread;
    table->GetAllThreads = get_all_threads;
    table->GetThreadInfo = get_thread_info;
    table->GetThreadState = get_thread_state;
    table->SetThreadLocalStorage = set_thread_storage;
    table->GetThreadLocalStorage = get_thread_storage;
    table->SuspendThread = suspend_thread;
    table->SuspendThreadList = suspend_threads;
    table->ResumeThread = resume_thread;
    table->ResumeThreadList = resume_threads;
    table->StopThread = stop_thread;
    table->InterruptThread = interrupt_thread;
    table->RunAgentThread = run_agent_thread;
    table->GetTopThreadGroups = get_top_groups;
    table->GetThreadGroupInfo = get_group_info;
    table->GetThreadGroupChildren = get_group_children;
}
