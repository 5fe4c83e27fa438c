/* Raw monitors, which agents use from native code, attached or not.
 * Invariant: a suspended thread does not come to own one, or the debugger that suspended it would wait for ever. */
#include "base/os.h"
#include "inspect/debug/thread_state.h"
#include "vm/events.h"
#include "vm/monitor/park.h"

enum { MAGIC = 0x52415731, NANOS_PER_MILLI = 1000000, NANOS_PER_SECOND = 1000000000 };

typedef struct Waiter {
    bool is_notified;
    struct Waiter *next;
} Waiter;

typedef struct {
    uint32_t magic;
    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t is_free, has_news;
    const void *owner;
    uint32_t depth;
    Waiter *waiters; /* oldest first */
} RawMonitor;

static _Thread_local char own_identity;

static RawMonitor *monitor_of(jrawMonitorID id) {
    return id != NULL && ((RawMonitor *)id)->magic == MAGIC ? (RawMonitor *)id : NULL;
}

static void unlock_at_exit(RawMonitor *const *monitor) {
    pthread_mutex_unlock(&(*monitor)->mutex);
}

/* Declares `monitor`, and holds its mutex until the function returns. */
#define LOCK(id)                                      \
    REQUIRE(monitor_of(id) != NULL, INVALID_MONITOR); \
    pthread_mutex_lock(&monitor_of(id)->mutex);       \
    __attribute__((cleanup(unlock_at_exit))) RawMonitor *const monitor = monitor_of(id)

#define LOCK_OWN(id) \
    LOCK(id);        \
    REQUIRE(monitor->owner == &own_identity, NOT_MONITOR_OWNER)

static void acquire(RawMonitor *monitor, uint32_t depth) {
    for (;;) {
        if (monitor->owner != NULL) {
            pthread_cond_wait(&monitor->is_free, &monitor->mutex);
        } else if (current_thread != NULL && inspect_is_suspended(current_thread)) {
            pthread_mutex_unlock(&monitor->mutex);
            inspected_await_resumption(current_thread);
            pthread_mutex_lock(&monitor->mutex);
        } else {
            break;
        }
    }
    monitor->owner = &own_identity;
    monitor->depth = depth;
}

static void release(RawMonitor *monitor) {
    monitor->owner = NULL;
    pthread_cond_broadcast(&monitor->is_free);
}

FUNCTION(create, const char *name, jrawMonitorID *id) {
    NOT_NULL(name, id);
    RawMonitor *monitor = memory_allocate(sizeof(RawMonitor));
    *monitor = (RawMonitor){.magic = MAGIC,
                            .mutex = PTHREAD_MUTEX_INITIALIZER,
                            .is_free = PTHREAD_COND_INITIALIZER,
                            .has_news = PTHREAD_COND_INITIALIZER};
    *id = (jrawMonitorID)monitor;
    return JVMTI_ERROR_NONE;
}

static jvmtiError retire(jrawMonitorID id) {
    LOCK(id);
    REQUIRE((monitor->owner == NULL || monitor->owner == &own_identity) && monitor->waiters == NULL, NOT_MONITOR_OWNER);
    monitor->magic = 0;
    return JVMTI_ERROR_NONE;
}

FUNCTION(destroy, jrawMonitorID id) {
    TRY(retire(id));
    free(id);
    return JVMTI_ERROR_NONE;
}

FUNCTION(enter, jrawMonitorID id) {
    LOCK(id);
    if (monitor->owner == &own_identity) {
        monitor->depth++;
    } else {
        acquire(monitor, 1);
    }
    return JVMTI_ERROR_NONE;
}

FUNCTION(leave, jrawMonitorID id) {
    LOCK_OWN(id);
    if (--monitor->depth == 0) {
        release(monitor);
    }
    return JVMTI_ERROR_NONE;
}

static Waiter **link_to(RawMonitor *monitor, const Waiter *waiter) {
    Waiter **link = &monitor->waiters;
    while (*link != waiter) {
        link = &(*link)->next;
    }
    return link;
}

FUNCTION(await, jrawMonitorID id, jlong millis) {
    LOCK_OWN(id);
    int64_t deadline = millis > 0 ? thread_deadline_after(millis, NANOS_PER_MILLI) : OS_FOREVER;
    struct timespec until = {deadline / NANOS_PER_SECOND, deadline % NANOS_PER_SECOND};
    uint32_t depth = monitor->depth;
    Waiter waiter = {0};
    *link_to(monitor, NULL) = &waiter;
    release(monitor);
    while (!waiter.is_notified && os_nanos() < deadline) {
        pthread_cond_clockwait(&monitor->has_news, &monitor->mutex, CLOCK_MONOTONIC, &until);
    }
    if (!waiter.is_notified) {
        *link_to(monitor, &waiter) = waiter.next;
    }
    acquire(monitor, depth);
    return JVMTI_ERROR_NONE;
}

static jvmtiError notify_waiters(jrawMonitorID id, bool all) {
    LOCK_OWN(id);
    for (bool is_wanted = true; is_wanted && monitor->waiters != NULL; is_wanted = all) {
        monitor->waiters->is_notified = true;
        monitor->waiters = monitor->waiters->next;
    }
    pthread_cond_broadcast(&monitor->has_news);
    return JVMTI_ERROR_NONE;
}

FUNCTION(notify, jrawMonitorID id) {
    return notify_waiters(id, false);
}

FUNCTION(notify_all, jrawMonitorID id) {
    return notify_waiters(id, true);
}

void jvmti_add_raw_monitor_functions(JvmtiTable *table) {
    table->CreateRawMonitor = create;
    table->DestroyRawMonitor = destroy;
    table->RawMonitorEnter = enter;
    table->RawMonitorExit = leave;
    table->RawMonitorWait = await;
    table->RawMonitorNotify = notify;
    table->RawMonitorNotifyAll = notify_all;
}
