/* The pools' usage thresholds. A thread looks at the pools now and then, and tells the library's sensors. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/management/management.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/monitor/park.h"

enum { MILLIS_BETWEEN_LOOKS = 20 };

typedef struct {
    _Atomic jobject sensor;
    _Atomic int64_t limit; /* zero turns it off */
    bool is_crossed;
} Threshold;

static Threshold of_usage[HEAP_POOL + 1], of_collections;

/* A usage threshold fires as it is crossed, and a collection's after each collection that ends above it. */
static void compare(Thread *thread, Threshold *threshold, GcUsage usage, size_t used, bool repeats) {
    HANDLE_SCOPE(thread);
    int64_t limit = threshold->limit;
    bool was_crossed = threshold->is_crossed;
    Handle sensor = jni_handle(thread, threshold->sensor);
    threshold->is_crossed = limit > 0 && used >= (size_t)limit && !handle_is_null(sensor);
    if (threshold->is_crossed && (repeats || !was_crossed)) {
        Handle details = handle_new(thread, memory_usage_new(thread, usage, used));
        if (!handle_is_null(details)) {
            call_named(thread, class_of(handle_get(sensor)), "trigger", "(ILjava/lang/management/MemoryUsage;)V",
                       sensor, 1, details);
        }
    } else if (was_crossed && !threshold->is_crossed) {
        call_named(thread, class_of(handle_get(sensor)), "clear", "()V", sensor);
    }
    exception_take(thread); /* a listener that throws must not silence later crossings */
}

static void watch_pools(Thread *thread) {
    static uint64_t cycles_seen;
    for (;;) {
        for (Bean pool = CLASS_POOL; pool <= HEAP_POOL; pool++) {
            GcUsage usage = of_usage[pool].limit > 0 ? memory_pool_measure(pool) : (GcUsage){0};
            compare(thread, &of_usage[pool], usage, usage.used, false);
        }
        GcUsage heap = gc_usage();
        if (heap.cycles != cycles_seen) {
            cycles_seen = heap.cycles;
            compare(thread, &of_collections, heap, heap.used_after_last_cycle, true);
        }
        thread_sleep(thread, thread_deadline_after(MILLIS_BETWEEN_LOOKS, NANOS_PER_MILLISECOND));
        exception_take(thread); /* an interrupt */
    }
}

static Threshold *usage_threshold_of(Thread *thread, GcRef pool) {
    return &of_usage[memory_bean_is(thread, pool, HEAP_POOL) ? HEAP_POOL : CLASS_POOL];
}

static Slot set_sensor(Thread *thread, Threshold *threshold, GcRef sensor) {
    static _Atomic bool has_watcher;
    threshold->sensor = jni_new_global(thread, sensor);
    if (!atomic_exchange(&has_watcher, true) && !java_thread_start_service(thread, "Memory Watcher", watch_pools)) {
        has_watcher = false;
    }
    return SLOT_VOID;
}

static Slot set_usage_sensor(Thread *thread, Slot *arguments) {
    return set_sensor(thread, usage_threshold_of(thread, arguments[0].ref), arguments[1].ref);
}

static Slot set_collection_sensor(Thread *thread, Slot *arguments) {
    return set_sensor(thread, &of_collections, arguments[1].ref);
}

/* The old limit comes before the new one. */
static Slot set_usage_limit(Thread *thread, Slot *arguments) {
    usage_threshold_of(thread, arguments[0].ref)->limit = arguments[3].j;
    return SLOT_VOID;
}

static Slot set_collection_limit(UNUSED Thread *thread, Slot *arguments) {
    of_collections.limit = arguments[3].j;
    return SLOT_VOID;
}

#define POOL "sun/management/MemoryPoolImpl"

const BuiltinEntry threshold_builtins[] = {
    {POOL, "setPoolUsageSensor", NULL, set_usage_sensor},
    {POOL, "setPoolCollectionSensor", NULL, set_collection_sensor},
    {POOL, "setUsageThreshold0", NULL, set_usage_limit},
    {POOL, "setCollectionThreshold0", NULL, set_collection_limit},
    {0},
};
