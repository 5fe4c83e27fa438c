/* One thread's entry in HotSpotDiagnosticMXBean.dumpThreads. Only that thread is stopped, so that a dump of a million
 * pauses nobody. A look at it may be taken by another thread, so it passes its objects on as global references. */
#include "jdk-stubs/diagnostics/snapshot.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/jdk25/virtual_threads.h"
#include "vm/continuation/continuation.h"
#include "vm/continuation/frozen.h"
#include "vm/monitor/unmounted.h"

#include <sched.h>

/* Thread.threadStatus: one for each state, as sums of JVMTI's flags. */
enum {
    STATUS_NEW = 0,
    STATUS_RUNNABLE = 0x005,
    STATUS_BLOCKED = 0x401,
    STATUS_WAITING = 0x191,
    STATUS_TIMED_WAITING = 0x1a1,
};

/* ThreadSnapshot.BlockerLockType. */
typedef enum { BLOCKER_OF_PARK, BLOCKER_TO_LOCK, BLOCKER_TO_WAIT_ON } BlockerKind;

typedef struct {
    int64_t id; /* a Thread's address may be reused by the time of a handshake; its id is not */
    bool is_taken;
    int32_t status;
    JavaFrames frames;
    VECTOR(jobject) monitors; /* oldest first */
    jobject blocker, carrier;
    BlockerKind blocker_kind;
} Look;

static void note_blocker(Thread *thread, Look *look, GcRef object, GcRef monitor) {
    bool is_parked = gc_ref_is_null(monitor);
    look->blocker = jni_new_global(thread, is_parked ? JDK_GET_REF(thread, object, thread_park_blocker) : monitor);
    look->blocker_kind = is_parked                        ? BLOCKER_OF_PARK
                         : look->status == STATUS_BLOCKED ? BLOCKER_TO_LOCK
                                                          : BLOCKER_TO_WAIT_ON;
}

static bool carries_virtual_thread(const Thread *target) {
    const Continuation *continuation = target->continuation;
    while (continuation != NULL && !continuation->is_virtual_thread) {
        continuation = continuation->outer;
    }
    return continuation != NULL;
}

static void look_at_running(Thread *target, void *context) {
    Look *look = context;
    bool carries = carries_virtual_thread(target);
    GcRef object = carries ? target->current : target->object;
    if (gc_ref_is_null(object)) {
        return;
    }
    if (JDK_GET(int64_t, object, thread_id) == look->id) {
        look->is_taken = true;
        look->status = THREAD_GET(int32_t, target, target->object, thread_status);
        look->carrier = jni_new_global(target, carries ? target->object : GC_NULL);
        backtrace_capture(stack_walk(target), UINT32_MAX, &look->frames);
        for (const LockEntry *lock = target->locks.base; lock < target->locks.top; lock++) {
            VECTOR_PUSH(&look->monitors, jni_new_global(target, lock->object));
        }
        note_blocker(target, look, object, target->blocker);
    } else if (JDK_GET(int64_t, target->object, thread_id) == look->id) {
        look->is_taken = true;
        look->status = STATUS_WAITING; /* for the thread that it carries */
        backtrace_capture(stack_walk_of_carrier(target), UINT32_MAX, &look->frames);
    }
}

static int32_t status_of(VirtualState state) {
    return state == VIRTUAL_PARKED || state == VIRTUAL_WAIT               ? STATUS_WAITING
           : state == VIRTUAL_TIMED_PARKED || state == VIRTUAL_TIMED_WAIT ? STATUS_TIMED_WAITING
           : state == VIRTUAL_BLOCKED                                     ? STATUS_BLOCKED
           : state == VIRTUAL_NEW                                         ? STATUS_NEW
                                                                          : STATUS_RUNNABLE;
}

/* Returns the continuation's own frames, which come after those of any that it was running. */
static Handle capture_parked_frames(Thread *thread, GcRef continuation, JavaFrames *frames) {
    GcRef child = JDK_GET_REF(thread, continuation, continuation_child);
    if (!gc_ref_is_null(child)) {
        capture_parked_frames(thread, child, frames);
    }
    Continuation entry;
    Handle frozen = handle_new(thread, JDK_GET_REF(thread, continuation, continuation_frames));
    backtrace_capture(continuation_walk_parked(thread, &entry, frozen), UINT32_MAX, frames);
    return frozen;
}

static void look_at_parked(Thread *thread, Look *look, GcRef object) {
    Handle frozen = capture_parked_frames(thread, JDK_GET_REF(thread, object, virtual_continuation), &look->frames);
    const FrozenHead *head = frozen_head(thread, frozen);
    for (uint32_t i = 0; i < head->lock_count; i++) {
        GcRef monitor = array_get_ref(thread, handle_get(frozen), (int32_t)(head->first_object + i));
        VECTOR_PUSH(&look->monitors, jni_new_global(thread, monitor));
    }
    bool waits = head->waiter != NULL && look->status != STATUS_RUNNABLE;
    note_blocker(thread, look, object, waits ? unmounted_monitor(thread, head->waiter) : GC_NULL);
}

static void look_at_mounted(Thread *thread, Look *look, GcRef object) {
    GcRef carrier = virtual_thread_carrier(thread, object);
    Thread *target = gc_ref_is_null(carrier) ? NULL : JDK_GET(Thread *, carrier, thread_native);
    if (target != NULL) {
        safepoint_handshake(thread, target, look_at_running, look);
    }
}

/* One that is between a carrier and the heap is soon on one side. */
static void look_at_virtual(Thread *thread, Look *look, Handle object) {
    for (VirtualState state = VIRTUAL_NEW; !look->is_taken && state != VIRTUAL_TERMINATED;) {
        bool is_held = virtual_thread_hold(thread, handle_get(object), &state);
        look->is_taken = is_held || state == VIRTUAL_NEW || state == VIRTUAL_STARTED;
        look->status = status_of(state);
        if (is_held) {
            look_at_parked(thread, look, handle_get(object));
            virtual_thread_let_go(thread, object, state);
        } else if (!look->is_taken) {
            safepoint_enter_safe(thread);
            sched_yield();
            safepoint_leave_safe(thread);
            look_at_mounted(thread, look, handle_get(object));
        }
    }
}

static GcRef describe_monitors(Thread *thread, const Look *look) {
    Handle locks = handle_new(thread, jdk_new_array(thread, JDK_THREAD_LOCK, (int32_t)look->monitors.count));
    MonitorPlacer placer = monitor_placer(&look->frames);
    /* The library lists the youngest first. */
    for (uint32_t i = 0; i < look->monitors.count && !thread_has_exception(thread); i++) {
        GcRef lock = jdk_new(thread, JDK_THREAD_LOCK);
        if (jdk_store_element(thread, locks, (int32_t)(look->monitors.count - 1 - i), lock)) {
            JDK_SET(int32_t, thread, lock, lock_depth, monitor_placer_next(&placer));
            JDK_SET_REF(thread, lock, lock_object, jni_resolve(thread, look->monitors.items[i]));
        }
    }
    return handle_get(locks);
}

static GcRef describe_frames(Thread *thread, const Look *look) {
    uint32_t depth = MIN(look->frames.count, backtrace_limit());
    Handle trace = handle_new(thread, backtrace_to_elements(thread, look->frames.items, depth));
    return handle_is_null(trace) ? GC_NULL : JDK_CALL(thread, JDK_FORMAT_TRACE, trace).ref;
}

static GcRef describe(Thread *thread, const Look *look, Handle object) {
    Handle snapshot = handle_new(thread, jdk_new(thread, JDK_THREAD_SNAPSHOT));
    if (handle_is_null(snapshot) || !JDK_STORE(thread, snapshot, snapshot_trace, describe_frames(thread, look)) ||
        !JDK_STORE(thread, snapshot, snapshot_locks, describe_monitors(thread, look))) {
        return GC_NULL;
    }
    JDK_SET(int32_t, thread, handle_get(snapshot), snapshot_status, look->status);
    JDK_SET(int32_t, thread, handle_get(snapshot), snapshot_blocker_kind, look->blocker_kind);
    JDK_STORE(thread, snapshot, snapshot_name, JDK_GET_REF(thread, handle_get(object), thread_name));
    JDK_STORE(thread, snapshot, snapshot_blocker, jni_resolve(thread, look->blocker));
    JDK_STORE(thread, snapshot, snapshot_carrier, jni_resolve(thread, look->carrier));
    return handle_get(snapshot);
}

static void release(Thread *thread, Look *look) {
    VECTOR_EACH (monitor, &look->monitors) {
        jni_delete_global(thread, *monitor);
    }
    jni_delete_global(thread, look->blocker);
    jni_delete_global(thread, look->carrier);
    VECTOR_FREE(&look->monitors);
    VECTOR_FREE(&look->frames);
}

/* Null if the thread has ended. */
JVM_ENTRY(jobject, JVM_CreateThreadSnapshot, JNIEnv *env, jobject reference) {
    JNI_ENTER(env);
    Handle object = jni_handle(thread, reference);
    Look look = {.id = JDK_GET(int64_t, handle_get(object), thread_id)};
    class_metadata_pin();
    if (class_of(handle_get(object)) == jdk_classes[JDK_VIRTUAL_THREAD]) {
        look_at_virtual(thread, &look, object);
    } else {
        look_at_mounted(thread, &look, handle_get(object));
    }
    GcRef snapshot = look.is_taken && !thread_has_exception(thread) ? describe(thread, &look, object) : GC_NULL;
    class_metadata_unpin();
    release(thread, &look);
    return jni_new_local(thread, snapshot);
}
