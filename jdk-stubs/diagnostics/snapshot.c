/* Takes thread snapshots, and finds who waits for whom in them. */
#include "jdk-stubs/diagnostics/snapshot.h"

#include "base/hash_map.h"
#include "classfile/code/bytecode.h"
#include "jdk-stubs/names.h"
#include "jdk-stubs/threads/thread_ids.h"
#include "vm/jni/reference.h"
#include "vm/monitor/park.h"
#include "vm/object/array.h"
#include "vm/thread/handle.h"
#include "vm/thread/safepoint.h"

typedef struct {
    Thread *observer;
    uint32_t depth;
    HashMap chosen; /* the ids of the threads whose stacks are wanted. If it is empty, all are */
    bool skips_monitors;
    Snapshot snapshot;
} Capture;

/* Compilers end a synchronized block with a handler that catches everything, reloads the object and unlocks it. */
static bool is_unlocking_handler(const Code *code, const ExceptionHandler *handler) {
    uint32_t bci = handler->handler;
    for (int step = 0; step < 3 && handler->catch_type == 0 && bci < code->length; step++) {
        if (code->bytes[bci] == OP_MONITOREXIT) {
            return true;
        }
        bci += bytecode_length(code->bytes, bci);
    }
    return false;
}

/* Locking keeps no record of frames, as that would cost every lock for the sake of a rare dump. The code tells. */
static uint32_t monitors_held_by(JavaFrame frame) {
    uint32_t count = (frame.method->access_flags & ACC_SYNCHRONIZED) != 0;
    const MethodBody *body = frame.method->body;
    for (uint32_t index = 0; body != NULL && index < body->code->handler_count; index++) {
        const ExceptionHandler *handler = &body->code->handlers[index];
        count += handler->start <= frame.bci && frame.bci < handler->end && is_unlocking_handler(body->code, handler);
    }
    return count;
}

int32_t monitor_placer_next(MonitorPlacer *placer) {
    while (placer->left_in_frame == 0 && placer->depth >= 0) {
        placer->left_in_frame = --placer->depth >= 0 ? monitors_held_by(placer->frames[placer->depth]) : UINT32_MAX;
    }
    placer->left_in_frame--;
    return placer->depth;
}

static void capture_monitors(Thread *observer, Thread *target, ThreadSnapshot *entry) {
    MonitorPlacer placer = monitor_placer(&entry->frames);
    for (const LockEntry *lock = target->locks.base; lock < target->locks.top; lock++) {
        int32_t depth = monitor_placer_next(&placer);
        /* A thread in Object.wait has given its monitor up. */
        if (!gc_ref_equal(&observer->gc, lock->object, target->blocker)) {
            VECTOR_PUSH(&entry->monitors, (HeldMonitor){handle_new(observer, lock->object), depth});
        }
    }
}

static void capture_blocker(Thread *observer, Thread *target, ThreadSnapshot *entry) {
    GcRef blocker =
        snapshot_is_parked(entry) ? JDK_GET_REF(observer, target->object, thread_park_blocker) : target->blocker;
    bool has_owner =
        snapshot_is_parked(entry) && !gc_ref_is_null(blocker) && jdk_is_subtype(class_of(blocker), JDK_SYNCHRONIZER);
    entry->blocker = handle_new(observer, blocker);
    entry->owner = handle_new(observer, has_owner ? JDK_GET_REF(observer, blocker, synchronizer_owner) : GC_NULL);
}

/* The observer runs this for each thread in turn. All have caught up with the collector, which cannot change phase
 * while the world is stopped, so a reference may pass from one thread's roots to another's. */
static void capture_thread(Thread *target, void *context) {
    Capture *capture = context;
    if (gc_ref_is_null(target->object) || gc_ref_is_null(release_thread_settings(capture->observer, target->object))) {
        return;
    }
    ThreadSnapshot entry = {
        .object = handle_new(capture->observer, target->object),
        .id = JDK_GET(int64_t, target->object, thread_id),
        .os_id = target->os_id,
        .library_status = THREAD_GET(int32_t, capture->observer, target->object, thread_status),
        .status = target->status,
        .blocked_count = target->blocked_count,
        .waited_count = target->waited_count,
        .wait_times = thread_wait_times(target),
    };
    if (capture->chosen.count == 0 || hash_map_get(&capture->chosen, (void *)entry.id) != NULL) {
        /* Monitors are matched with frames from the old end. */
        bool needs_all = capture->depth > 0 && !capture->skips_monitors && target->locks.top != target->locks.base;
        StackWalk walk = stack_walk(target);
        walk.enters_carrier = true; /* a virtual thread's frames and monitors count as its carrier's */
        backtrace_capture(walk, needs_all ? UINT32_MAX : MAX(capture->depth, 1), &entry.frames);
    }
    entry.is_in_native = entry.frames.count > 0 && entry.frames.items[0].method->kind == METHOD_JNI &&
                         entry.status == THREAD_STATUS_RUNNABLE;
    if (!capture->skips_monitors) {
        capture_monitors(capture->observer, target, &entry);
    }
    capture_blocker(capture->observer, target, &entry);
    entry.frames.count = MIN(entry.frames.count, capture->depth);
    VECTOR_PUSH(&capture->snapshot, entry);
}

/* An address that names the object until the next safepoint, whichever copy the handle holds. */
static void *identity(Thread *thread, Handle object) {
    return gc_for_write(&thread->gc, handle_get(object)).address;
}

static void link_owners(Thread *thread, Snapshot *snapshot) {
    HashMap by_monitor = {0}, by_thread = {0};
    VECTOR_EACH (entry, snapshot) {
        hash_map_put(&by_thread, identity(thread, entry->object), entry);
        VECTOR_EACH (monitor, &entry->monitors) {
            hash_map_put(&by_monitor, identity(thread, monitor->object), entry);
        }
    }
    VECTOR_EACH (entry, snapshot) {
        if (!handle_is_null(entry->owner)) {
            entry->waits_for = hash_map_get(&by_thread, identity(thread, entry->owner));
        } else if (!handle_is_null(entry->blocker) && !snapshot_is_parked(entry)) {
            ThreadSnapshot *owner = hash_map_get(&by_monitor, identity(thread, entry->blocker));
            handle_set(entry->owner, owner != NULL ? handle_get(owner->object) : GC_NULL);
            entry->waits_for = entry->status == THREAD_STATUS_BLOCKED ? owner : NULL;
        }
    }
    hash_map_free(&by_monitor);
    hash_map_free(&by_thread);
}

static int compare_ids(const void *a, const void *b) {
    int64_t first = ((const ThreadSnapshot *)a)->id, second = ((const ThreadSnapshot *)b)->id;
    return (first > second) - (first < second);
}

static Snapshot capture_all(Capture *capture) {
    class_metadata_pin();
    safepoint_inspect_all(capture->observer, "ThreadDump", capture_thread, capture);
    hash_map_free(&capture->chosen);
    if (capture->snapshot.count > 0) {
        qsort(capture->snapshot.items, capture->snapshot.count, sizeof(ThreadSnapshot), compare_ids);
    }
    link_owners(capture->observer, &capture->snapshot);
    return capture->snapshot;
}

Snapshot snapshot_take(Thread *thread, uint32_t depth) {
    return capture_all(&(Capture){.observer = thread, .depth = depth});
}

Snapshot snapshot_take_chosen(Thread *thread, Handle ids, uint32_t depth) {
    Capture capture = {.observer = thread, .depth = depth};
    for (int32_t index = 0; !handle_is_null(ids) && index < array_length(handle_get(ids)); index++) {
        hash_map_put(&capture.chosen, (void *)((int64_t *)array_for_read(handle_get(ids)))[index], &capture);
    }
    return capture_all(&capture);
}

/* The world runs, so the two threads may be in different phases, and references pass between them as global ones. */
typedef struct {
    Capture capture;
    jobject object, blocker, owner;
    bool lacks_owner;
} Visit;

static void visit_thread(Thread *target, void *context) {
    Visit *visit = context;
    HANDLE_SCOPE(target);
    visit->capture.observer = target;
    capture_thread(target, &visit->capture);
    VECTOR_EACH (entry, &visit->capture.snapshot) {
        visit->object = jni_new_global(target, handle_get(entry->object));
        visit->blocker = jni_new_global(target, handle_get(entry->blocker));
        visit->owner = jni_new_global(target, handle_get(entry->owner));
    }
    visit->lacks_owner = !gc_ref_is_null(target->blocker) &&
                         (atomic_load((_Atomic uint32_t *)object_read_address(target->blocker, 0)) & HEADER_LOCKED);
}

static Handle receive(Thread *thread, jobject reference) {
    Handle handle = handle_new(thread, jni_resolve(thread, reference));
    jni_delete_global(thread, reference);
    return handle;
}

static void note_thread(Thread *target, void *result) {
    *(Thread **)result = target;
}

Snapshot snapshot_take_one(Thread *thread, int64_t id, uint32_t depth) {
    Visit visit = {.capture = {.depth = depth, .skips_monitors = true}};
    Thread *target;
    class_metadata_pin();
    if (thread_with_id(thread, id, note_thread, &target)) {
        /* If the Thread is reused first, the snapshot has another id, and so not the one that is asked for. */
        safepoint_handshake(thread, target, visit_thread, &visit);
    }
    VECTOR_EACH (entry, &visit.capture.snapshot) {
        entry->object = receive(thread, visit.object);
        entry->blocker = receive(thread, visit.blocker);
        entry->owner = receive(thread, visit.owner);
    }
    if (!visit.lacks_owner) {
        return visit.capture.snapshot;
    }
    snapshot_free(&visit.capture.snapshot);
    Capture capture = {.observer = thread, .depth = depth};
    hash_map_put(&capture.chosen, (void *)id, &capture);
    return capture_all(&capture);
}

void snapshot_free(Snapshot *snapshot) {
    VECTOR_EACH (entry, snapshot) {
        VECTOR_FREE(&entry->frames);
        VECTOR_FREE(&entry->monitors);
    }
    VECTOR_FREE(snapshot);
    class_metadata_unpin();
}

void snapshot_find_deadlocks(Snapshot *snapshot, bool monitors_only) {
    HashMap reached_from = {0};
    VECTOR_EACH (start, snapshot) {
        ThreadSnapshot *entry = start;
        while (entry != NULL && hash_map_get(&reached_from, entry) == NULL) {
            hash_map_put(&reached_from, entry, start);
            entry = monitors_only && snapshot_is_parked(entry) ? NULL : entry->waits_for;
        }
        /* A walk that meets its own trail has found a new cycle. */
        if (entry != NULL && hash_map_get(&reached_from, entry) == start) {
            for (ThreadSnapshot *member = entry; member->deadlock == NULL; member = member->waits_for) {
                member->deadlock = entry;
            }
        }
    }
    hash_map_free(&reached_from);
}
