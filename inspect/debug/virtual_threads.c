/* Agents see a virtual thread only as its carrier. So to suspend all virtual threads is to hold every carrier, those
 * that start later too. A hold is apart from a thread's own suspension, but resuming a carrier ends both: that is how
 * a debugger runs the one virtual thread that it has stopped in. */
#include "inspect/debug/thread_state.h"
#include "jdk-stubs/management/services.h"
#include "jdk-stubs/release.h"

static _Atomic bool are_held;

typedef struct {
    Thread *observer;
    const jthread *excepted;
    jint count;
    bool holds;
} Request;

static bool is_excepted(const Request *request, const Thread *target) {
    for (jint index = 0; index < request->count; index++) {
        if (jni_is_same(request->observer, request->excepted[index], (jobject)&target->current)) {
            return true;
        }
    }
    return false;
}

static void apply(Thread *target, void *context) {
    const Request *request = context;
    are_held = request->holds;
    if (services_is_a(target->object, KIND_CARRIER) && target->status != THREAD_STATUS_TERMINATED &&
        !is_excepted(request, target)) {
        inspected_set_held(target, request->holds);
    }
}

void virtual_threads_hold_if_due(Thread *thread) {
    if (are_held && services_is_a(thread->object, KIND_CARRIER)) {
        inspected_set_held(thread, true);
    }
}

static jvmtiError change_all(jvmtiEnv *env, jint count, const jthread *excepted, bool holds) {
    NEEDS(can_suspend);
    REQUIRE(jvmti_supports_virtual_threads(environment_of(env)), MUST_POSSESS_CAPABILITY);
    REQUIRE(count >= 0, ILLEGAL_ARGUMENT);
    REQUIRE(count == 0 || excepted != NULL, NULL_POINTER);
    ENTER();
    for (jint index = 0; index < count; index++) {
        REQUIRE(release_is_virtual_thread(jni_resolve(thread, excepted[index])), INVALID_THREAD);
    }
    safepoint_inspect_all(thread, "ChangeVirtualThreads", apply, &(Request){thread, excepted, count, holds});
    return JVMTI_ERROR_NONE;
}

FUNCTION(suspend_all, jint count, const jthread *excepted) {
    return change_all(env, count, excepted, true);
}

FUNCTION(resume_all, jint count, const jthread *excepted) {
    return change_all(env, count, excepted, false);
}

void jvmti_add_virtual_thread_functions(JvmtiTable *table) {
    jvmti_add_by_position(table, POSITION_SUSPEND_ALL_VIRTUAL_THREADS, (void *)suspend_all);
    jvmti_add_by_position(table, POSITION_RESUME_ALL_VIRTUAL_THREADS, (void *)resume_all);
}
