/* Java's monitors as an agent sees them: who holds and awaits which, and the events of contention and waiting. */
#include "inspect/jvmti/post.h"
#include "vm/events.h"

/* A thread in Object.wait has given its monitor up, although its lock stack lists it. */
static bool holds(Thread *observer, const Thread *target, const LockEntry *lock) {
    return !gc_ref_equal(&observer->gc, lock->object, target->blocker);
}

static jvmtiError list_owned(Thread *observer, Thread *target, void *monitors) {
    for (const LockEntry *lock = target->locks.base; lock < target->locks.top; lock++) {
        if (!lock->is_recursive && holds(observer, target, lock)) {
            VECTOR_PUSH((References *)monitors, jni_new_local(observer, lock->object));
        }
    }
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_owned_monitors, jthread target, jint *count, jobject **monitors) {
    NEEDS(can_get_owned_monitor_info);
    NOT_NULL(count, monitors);
    ENTER();
    References owned = {0};
    TRY(inspected_examine(thread, target, list_owned, &owned));
    GIVE_VECTOR(&owned, count, monitors);
    return JVMTI_ERROR_NONE;
}

static jvmtiError find_blocker(Thread *observer, Thread *target, void *monitor) {
    *(jobject *)monitor = jni_new_local(observer, target->blocker);
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_contended_monitor, jthread target, jobject *monitor) {
    NEEDS(can_get_current_contended_monitor);
    NOT_NULL(monitor);
    ENTER();
    return inspected_examine(thread, target, find_blocker, monitor);
}

typedef struct {
    Thread *observer;
    jobject object;
    jvmtiMonitorUsage *usage;
    References entering, waiting;
} Census;

static void count_user(Thread *target, void *context) {
    Census *census = context;
    Thread *observer = census->observer;
    GcRef object = jni_resolve(observer, census->object);
    if (gc_ref_equal(&observer->gc, object, target->blocker)) {
        bool waits = target->status == THREAD_STATUS_WAITING || target->status == THREAD_STATUS_TIMED_WAITING;
        VECTOR_PUSH(waits ? &census->waiting : &census->entering, jni_new_local(observer, target->object));
        return;
    }
    for (const LockEntry *lock = target->locks.base; lock < target->locks.top; lock++) {
        if (gc_ref_equal(&observer->gc, object, lock->object) && census->usage->entry_count++ == 0) {
            census->usage->owner = jni_new_local(observer, target->object);
        }
    }
}

FUNCTION(get_monitor_usage, jobject object, jvmtiMonitorUsage *usage) {
    NEEDS(can_get_monitor_info);
    NOT_NULL(usage);
    ENTER();
    REQUIRE(!gc_ref_is_null(jni_resolve(thread, object)), INVALID_OBJECT);
    *usage = (jvmtiMonitorUsage){0};
    Census census = {.observer = thread, .object = object, .usage = usage};
    safepoint_inspect_all(thread, "GetObjectMonitorUsage", count_user, &census);
    GIVE_VECTOR(&census.entering, &usage->waiter_count, &usage->waiters);
    GIVE_VECTOR(&census.waiting, &usage->notify_waiter_count, &usage->notify_waiters);
    return JVMTI_ERROR_NONE;
}

GcRef event_monitor(Thread *thread, MonitorEvent event, GcRef object, int64_t detail) {
    if (gc_ref_is_null(thread->object) ||
        !jvmti_wants(EVENT(MONITOR_CONTENDED_ENTER) | EVENT(MONITOR_CONTENDED_ENTERED) | EVENT(MONITOR_WAIT) |
                     EVENT(MONITOR_WAITED))) {
        return object;
    }
    POST_SCOPE(thread);
    Handle kept = handle_new(thread, object);
    jobject monitor = jni_new_local(thread, object);
    if (event == MONITOR_CONTENDED) {
        POST(thread, MONITOR_CONTENDED_ENTER, MonitorContendedEnter, scope.self, monitor)
    } else if (event == MONITOR_ENTERED) {
        POST(thread, MONITOR_CONTENDED_ENTERED, MonitorContendedEntered, scope.self, monitor)
    } else if (event == MONITOR_WAITING) {
        POST(thread, MONITOR_WAIT, MonitorWait, scope.self, monitor, detail)
    } else {
        POST(thread, MONITOR_WAITED, MonitorWaited, scope.self, monitor, detail != 0)
    }
    return handle_get(kept);
}

void jvmti_add_monitor_functions(JvmtiTable *table) {
    table->GetOwnedMonitorInfo = get_owned_monitors;
    table->GetCurrentContendedMonitor = get_contended_monitor;
    table->GetObjectMonitorUsage = get_monitor_usage;
}
