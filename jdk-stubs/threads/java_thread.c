/* The life of a Java thread: starting or attaching, and ending. */
#include "jdk-stubs/threads/java_thread.h"

#include "base/lock.h"
#include "base/os.h"
#include "jdk-stubs/entry.h"
#include "vm/events.h"
#include "vm/monitor/monitor.h"
#include "vm/monitor/park.h"

#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>

enum { NORMAL_PRIORITY = 5, SERVICE_PRIORITY = 9 };

/* Thread.threadStatus holds JVMTI's state bits. */
static const int32_t status_bits[] = {
    [THREAD_STATUS_RUNNABLE] = 0x005,      [THREAD_STATUS_SLEEPING] = 0x0e1,   [THREAD_STATUS_WAITING] = 0x191,
    [THREAD_STATUS_TIMED_WAITING] = 0x1a1, [THREAD_STATUS_PARKED] = 0x291,     [THREAD_STATUS_TIMED_PARKED] = 0x2a1,
    [THREAD_STATUS_BLOCKED] = 0x401,       [THREAD_STATUS_TERMINATED] = 0x002,
};

static jobject system_group, main_group;

static pthread_mutex_t counts_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t thread_ended = PTHREAD_COND_INITIALIZER;
static JavaThreadCounts counts;

/* A thread holds its lock to unlink itself from its object, and others hold it to use the link. Threads share these
 * locks, because a lock inside the Thread would be freed under those who wait for it. */
static struct { _Alignas(64) pthread_mutex_t mutex; } link_locks[61];

static pthread_mutex_t *link_lock(const Thread *thread) {
    return &link_locks[(uintptr_t)thread / sizeof(Thread) % COUNT_OF(link_locks)].mutex;
}

static Thread *linked_thread(GcRef object) {
    return __atomic_load_n((Thread **)object_read_address(object, jdk_offsets.thread_native), __ATOMIC_ACQUIRE);
}

static void set_link(Thread *thread, Thread *value) {
    lock_take(link_lock(thread), LOCK_THREAD_LINKS);
    /* The field is volatile: isAlive reads it. */
    __atomic_store_n((Thread **)object_write_address(thread, thread->object, jdk_offsets.thread_native), value,
                     __ATOMIC_SEQ_CST);
    pthread_mutex_unlock(link_lock(thread));
}

bool java_thread_if_alive(GcRef object, void (*action)(Thread *target)) {
    Thread *target = linked_thread(object);
    if (target == NULL) {
        return false;
    }
    lock_take(link_lock(target), LOCK_THREAD_LINKS);
    bool is_alive = linked_thread(object) == target;
    if (is_alive) {
        action(target);
    }
    pthread_mutex_unlock(link_lock(target));
    return is_alive;
}

void library_publish_status(Thread *thread, ThreadStatus status) {
    library_publish_status_of(thread, thread->object, status);
}

void library_publish_status_of(Thread *thread, GcRef thread_object, ThreadStatus status) {
    GcRef settings = gc_ref_is_null(thread_object) ? GC_NULL : release_thread_settings(thread, thread_object);
    if (!gc_ref_is_null(settings)) {
        __atomic_store_n((int32_t *)object_write_address(thread, settings, jdk_offsets.thread_status),
                         status_bits[status], __ATOMIC_RELEASE);
    }
}

static void count_thread(const Thread *thread, int change) {
    lock_take(&counts_lock, LOCK_THREAD_COUNTS);
    counts.live += change;
    counts.daemons += thread->is_daemon ? change : 0;
    counts.started += change > 0;
    counts.peak = MAX(counts.peak, counts.live);
    if (change < 0) {
        pthread_cond_broadcast(&thread_ended);
    }
    pthread_mutex_unlock(&counts_lock);
}

JavaThreadCounts java_thread_counts(void) {
    lock_take(&counts_lock, LOCK_THREAD_COUNTS);
    JavaThreadCounts copy = counts;
    pthread_mutex_unlock(&counts_lock);
    return copy;
}

void java_thread_reset_peak(void) {
    lock_take(&counts_lock, LOCK_THREAD_COUNTS);
    counts.peak = counts.live;
    pthread_mutex_unlock(&counts_lock);
}

void java_thread_await_others(Thread *thread) {
    safepoint_enter_safe(thread);
    lock_take(&counts_lock, LOCK_THREAD_COUNTS);
    while (counts.live - counts.daemons > (thread->is_daemon ? 0 : 1)) {
        pthread_cond_wait(&thread_ended, &counts_lock);
    }
    pthread_mutex_unlock(&counts_lock);
    safepoint_leave_safe(thread);
}

static void become_alive(Thread *thread) {
    thread->is_daemon = THREAD_GET(jboolean, thread, thread->object, thread_daemon);
    count_thread(thread, 1);
    library_publish_status(thread, THREAD_STATUS_RUNNABLE);
    set_link(thread, thread);
}

/* The constructor takes its defaults from the current thread, which here is the very object under construction. */
static bool construct_own_object(Thread *thread, Handle group, const char *name, bool is_daemon) {
    HANDLE_SCOPE(thread);
    Handle text = handle_new(thread, name == NULL ? GC_NULL : string_from_text(thread, name));
    Handle object = handle_new(thread, thread_has_exception(thread) ? GC_NULL : jdk_new(thread, JDK_THREAD));
    if (handle_is_null(object)) {
        return false;
    }
    if (!gc_ref_is_null(release_thread_settings(thread, handle_get(object)))) {
        THREAD_SET(int32_t, thread, handle_get(object), thread_priority, NORMAL_PRIORITY);
    }
    thread_set_object(thread, handle_get(object));
    JDK_CALL(thread, name == NULL ? JDK_NEW_UNNAMED_THREAD : JDK_NEW_NAMED_THREAD, object, group, text);
    if (thread_has_exception(thread)) {
        return false;
    }
    THREAD_SET(jboolean, thread, handle_get(object), thread_daemon, is_daemon);
    return true;
}

bool java_thread_create_main(Thread *thread) {
    HANDLE_SCOPE(thread);
    Handle system = handle_new(thread, jdk_new(thread, JDK_THREAD_GROUP));
    Handle main = handle_new(thread, handle_is_null(system) ? GC_NULL : jdk_new(thread, JDK_THREAD_GROUP));
    Handle name = handle_new(thread, handle_is_null(main) ? GC_NULL : string_from_text(thread, "main"));
    if (!thread_has_exception(thread)) {
        JDK_CALL(thread, JDK_NEW_SYSTEM_GROUP, system);
    }
    if (!thread_has_exception(thread)) {
        release_construct_main_group(thread, main, system, name);
    }
    if (thread_has_exception(thread) || !construct_own_object(thread, main, "main", false)) {
        return false;
    }
    system_group = jni_new_global(thread, handle_get(system));
    main_group = jni_new_global(thread, handle_get(main));
    become_alive(thread); /* the library adds this one to its group itself */
    return true;
}

static bool join_group(Thread *thread, jobject reference, const char *name, bool is_daemon) {
    HANDLE_SCOPE(thread);
    Handle group = jni_handle(thread, reference);
    if (construct_own_object(thread, group, name, is_daemon)) {
        release_join_group(thread, group, (Handle){&thread->object});
    }
    return !thread_has_exception(thread);
}

static void announce_start(Thread *thread) {
    if (UNLIKELY(inspect_has_agents)) {
        event_thread_started(thread);
    }
}

Thread *java_thread_attach(const char *name, jobject group, bool is_daemon) {
    Thread *thread = thread_attach(name != NULL ? name : "attached", THREAD_WHOLE_STACK);
    if (thread == NULL) {
        return NULL;
    }
    if (!join_group(thread, group != NULL ? group : main_group, name, is_daemon)) {
        exception_take(thread);
        thread_detach(thread);
        return NULL;
    }
    become_alive(thread);
    announce_start(thread);
    return thread;
}

static void report_uncaught(Thread *thread) {
    HANDLE_SCOPE(thread);
    JDK_CALL(thread, JDK_THREAD_UNCAUGHT, (Handle){&thread->object}, handle_new(thread, exception_take(thread)));
    if (thread_has_exception(thread)) {
        char *class_name = class_external_name(class_of(exception_take(thread)));
        char *name = string_to_utf8(thread, JDK_GET_REF(thread, thread->object, thread_name));
        fprintf(stderr, "\nException: %s thrown from the UncaughtExceptionHandler in thread \"%s\"\n", class_name,
                name);
        free(class_name);
        free(name);
    }
}

void java_thread_detach(Thread *thread) {
    if (thread_has_exception(thread)) {
        report_uncaught(thread);
    }
    JDK_CALL(thread, JDK_THREAD_EXIT, (Handle){&thread->object});
    exception_take(thread);

    if (UNLIKELY(inspect_has_agents)) {
        event_thread_ending(thread);
    }

    /* Thread.join waits on the object until isAlive is false. */
    monitor_enter(thread, thread->object);
    thread_set_status(thread, THREAD_STATUS_TERMINATED);
    set_link(thread, NULL);
    if (UNLIKELY(thread->inspection != NULL)) {
        event_thread_gone(thread);
    }
    count_thread(thread, -1);
    monitor_notify(thread, thread->object, true);
    monitor_exit(thread, thread->object);
    thread_detach(thread);
}

/* Lies on the starter's stack, which waits until the new thread is alive or has failed. */
typedef struct {
    jobject object;
    char *name;
    size_t stack_size;
    void (*body)(Thread *thread);
    bool is_alive;
    sem_t done;
} Start;

static void *thread_main(void *argument) {
    Start *start = argument;
    void (*body)(Thread *) = start->body;
    Thread *thread = thread_attach(start->name, start->stack_size);
    if (thread != NULL) {
        java_thread_name_pthread(start->name);
        thread_set_object(thread, jni_resolve(thread, start->object));
        become_alive(thread);
        start->is_alive = true;
    }
    sem_post(&start->done);
    if (thread != NULL) {
        announce_start(thread);
        body(thread);
        java_thread_detach(thread);
    }
    return NULL;
}

void java_thread_name_pthread(const char *name) {
    char short_name[16]; /* the kernel's limit */
    snprintf(short_name, sizeof(short_name), "%s", name);
    pthread_setname_np(pthread_self(), short_name);
}

static void spawn_and_wait(Start *start) {
    sem_init(&start->done, 0, 0);
    if (os_start_thread(thread_main, start, thread_native_stack_size(start->stack_size))) {
        while (sem_wait(&start->done) != 0) {
        }
    }
    sem_destroy(&start->done);
}

static bool start_running(Thread *thread, Handle handle, void (*body)(Thread *thread)) {
    GcRef object = handle_get(handle);
    Start start = {.object = jni_new_global(thread, object),
                   .name = string_to_utf8(thread, JDK_GET_REF(thread, object, thread_name)),
                   .stack_size = (size_t)MAX(THREAD_GET(int64_t, thread, object, thread_stack_size), 0),
                   .body = body};
    safepoint_enter_safe(thread);
    spawn_and_wait(&start);
    safepoint_leave_safe(thread);
    jni_delete_global(thread, start.object);
    free(start.name);
    if (!start.is_alive) {
        library_throw_out_of_memory(
            thread, "unable to create native thread: possibly out of memory or process/resource limits reached");
    }
    return start.is_alive;
}

bool java_thread_start(Thread *thread, Handle object) {
    return start_running(thread, object, release_run_thread);
}

bool java_thread_start_daemon(Thread *thread, Handle object, int32_t priority, void (*body)(Thread *thread)) {
    THREAD_SET(int32_t, thread, handle_get(object), thread_priority, priority);
    THREAD_SET(jboolean, thread, handle_get(object), thread_daemon, true);
    return start_running(thread, object, body);
}

GcRef java_thread_system_group(Thread *thread) {
    return jni_resolve(thread, system_group);
}

bool java_thread_start_service(Thread *thread, const char *name, void (*body)(Thread *thread)) {
    HANDLE_SCOPE(thread);
    Handle group = jni_handle(thread, system_group);
    Handle text = handle_new(thread, string_from_text(thread, name));
    Handle object = handle_new(thread, handle_is_null(text) ? GC_NULL : jdk_new(thread, JDK_THREAD));
    if (!thread_has_exception(thread)) {
        JDK_CALL(thread, JDK_NEW_NAMED_THREAD, object, group, text);
    }
    if (!thread_has_exception(thread)) {
        THREAD_SET(jboolean, thread, handle_get(object), thread_daemon, true);
        release_join_group(thread, group, object);
    }
    return !thread_has_exception(thread) && java_thread_start_daemon(thread, object, SERVICE_PRIORITY, body);
}

static void collect_object(Thread *each, void *context) {
    Thread *thread = context;
    GcRef object = each->shared_object == NULL ? GC_NULL : gc_load(&thread->gc, each->shared_object);
    if (!gc_ref_is_null(object) && linked_thread(object) != NULL) {
        handle_new(thread, object);
    }
}

GcRef java_thread_all(Thread *thread) {
    HANDLE_SCOPE(thread);
    GcRef *objects = thread->handle_top;
    thread_each(collect_object, thread);
    int32_t count = (int32_t)(thread->handle_top - objects);
    GcRef array = jdk_new_array(thread, JDK_THREAD, count);
    for (int32_t index = 0; !gc_ref_is_null(array) && index < count; index++) {
        array_set_ref(thread, array, index, objects[index]);
    }
    return array;
}
