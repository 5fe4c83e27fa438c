/* The collector beans. As in HotSpot, pauses and cycles are separate collectors, because little of a cycle is a pause.
 * Invariant: the collector never waits for a listener. One that falls far behind misses events. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/management/management.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/monitor/park.h"

#include <string.h>

enum { MILLIS_BETWEEN_LOOKS = 20 };

/* The number of the next event that a bean's listeners are to hear of; zero while it has none. */
static _Atomic uint64_t next_to_notify[BEAN_COUNT];

static Bean collector_of(Thread *thread, GcRef object) {
    return memory_bean_is(thread, object, PAUSES) ? PAUSES : CYCLES;
}

static uint64_t count_of(Bean collector) {
    return collector == PAUSES ? gc_usage().pauses : gc_usage().cycles;
}

static Slot get_count(Thread *thread, Slot *arguments) {
    return slot_long((int64_t)count_of(collector_of(thread, arguments[0].ref)));
}

static Slot get_time(Thread *thread, Slot *arguments) {
    GcUsage usage = gc_usage();
    return slot_long((collector_of(thread, arguments[0].ref) == PAUSES ? usage.pause_nanos : usage.cycle_nanos) /
                     NANOS_PER_MILLISECOND);
}

/* One MemoryUsage for each pool. Events record only the heap, so the other pool is given as it is now. */
static Handle new_usages(Thread *thread, const GcEvent *event, size_t heap_used) {
    Handle usages = handle_new(
        thread, thread_has_exception(thread) ? GC_NULL : jdk_new_array(thread, JDK_MEMORY_USAGE, HEAP_POOL + 1));
    for (Bean pool = CLASS_POOL; pool <= HEAP_POOL && !thread_has_exception(thread); pool++) {
        GcUsage usage = memory_pool_measure(pool);
        if (pool == HEAP_POOL) {
            usage.used = heap_used;
            usage.committed = event->committed;
        }
        jdk_store_element(thread, usages, pool, memory_usage_new(thread, usage, usage.used));
    }
    return usages;
}

static GcRef new_info(Thread *thread, Handle builder, uint64_t number, const GcEvent *event) {
    Handle before = new_usages(thread, event, event->used_before), after = new_usages(thread, event, event->used_after);
    Handle extras = handle_new(thread, thread_has_exception(thread) ? GC_NULL : jdk_new_array(thread, JDK_OBJECT, 0));
    Handle info = handle_new(thread, handle_is_null(extras) ? GC_NULL : jdk_new(thread, JDK_GC_INFO));
    if (!handle_is_null(info)) {
        JDK_CALL(thread, JDK_NEW_GC_INFO, info, builder, (int64_t)number, management_uptime_at(event->start_nanos),
                 management_uptime_at(event->end_nanos), before, after, extras);
    }
    return handle_get(info);
}

static Slot get_last_info(Thread *thread, Slot *arguments) {
    Bean collector = collector_of(thread, arguments[1].ref);
    uint64_t number = count_of(collector);
    GcEvent event;
    if (!gc_read_event(collector == PAUSES, number, &event)) {
        return slot_ref(GC_NULL);
    }
    return slot_ref(new_info(thread, builtin_handle(arguments, 0), number, &event));
}

static Slot count_extra_attributes(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_int(0);
}

static Handle new_text(Thread *thread, const char *text) {
    return handle_new(thread, thread_has_exception(thread) ? GC_NULL : string_from_text(thread, text));
}

/* The log's "Pause Init Mark" is a notification's "Init Mark". */
static const char *pause_action(const char *name) {
    static const char prefix[] = "Pause ";
    return strncmp(name, prefix, strlen(prefix)) == 0 ? name + strlen(prefix) : name;
}

static void notify(Thread *thread, Bean collector, uint64_t number, const GcEvent *event) {
    HANDLE_SCOPE(thread);
    Handle bean = handle_new(thread, memory_bean_object(thread, collector));
    Handle builder = handle_new(thread, JDK_CALL(thread, JDK_GC_INFO_BUILDER, bean).ref);
    Handle info = handle_new(thread, new_info(thread, builder, number, event));
    Handle name = new_text(thread, memory_bean_names[collector]), cause = new_text(thread, event->cause);
    Handle action = new_text(thread, collector == PAUSES ? pause_action(event->name) : "end of GC cycle");
    if (!thread_has_exception(thread)) {
        JDK_CALL(thread, JDK_NOTIFY_OF_GC, bean, management_uptime_at(event->end_nanos), name, action, cause, info);
    }
    exception_take(thread); /* a listener that throws, or a full heap, must not silence later events */
}

static void notify_of_new_events(Thread *thread, Bean collector) {
    uint64_t number = next_to_notify[collector];
    for (uint64_t count = count_of(collector); number != 0 && number <= count; number = next_to_notify[collector]) {
        GcEvent event;
        if (atomic_compare_exchange_strong(&next_to_notify[collector], &number, number + 1) &&
            gc_read_event(collector == PAUSES, number, &event)) {
            notify(thread, collector, number, &event);
        }
    }
}

static void serve_listeners(Thread *thread) {
    for (;;) {
        notify_of_new_events(thread, PAUSES);
        notify_of_new_events(thread, CYCLES);
        thread_sleep(thread, thread_deadline_after(MILLIS_BETWEEN_LOOKS, NANOS_PER_MILLISECOND));
        exception_take(thread); /* an interrupt */
    }
}

static Slot set_notifying(Thread *thread, Slot *arguments) {
    static _Atomic bool has_server;
    Bean collector = collector_of(thread, arguments[0].ref);
    next_to_notify[collector] = arguments[2].i ? count_of(collector) + 1 : 0;
    if (!atomic_exchange(&has_server, true) &&
        !java_thread_start_service(thread, "Notification Thread", serve_listeners)) {
        has_server = false;
    }
    return SLOT_VOID;
}

#define COLLECTOR "sun/management/GarbageCollectorImpl"
#define INFO_BUILDER "com/sun/management/internal/GcInfoBuilder"

const BuiltinEntry collector_bean_builtins[] = {
    {COLLECTOR, "getCollectionCount", NULL, get_count},
    {COLLECTOR, "getCollectionTime", NULL, get_time},
    {"com/sun/management/internal/GarbageCollectorExtImpl", "setNotificationEnabled", NULL, set_notifying},
    {INFO_BUILDER, "getNumGcExtAttributes", NULL, count_extra_attributes},
    {INFO_BUILDER, "fillGcAttributeInfo", NULL, builtin_nothing},
    {INFO_BUILDER, "getLastGcInfo0", NULL, get_last_info},
    {0},
};
