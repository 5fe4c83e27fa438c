/* The thread bean: counts, each thread's use of time and memory, dumps and deadlocks. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/diagnostics/snapshot.h"
#include "jdk-stubs/diagnostics/synchronizers.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/management/management.h"
#include "jdk-stubs/threads/java_thread.h"
#include "jdk-stubs/threads/thread_ids.h"
#include "vm/monitor/park.h"

#include <time.h>

#define COUNT(name, slot, field)                                      \
    static Slot name(UNUSED Thread *thread, UNUSED Slot *arguments) { \
        return slot(java_thread_counts().field);                      \
    }
COUNT(get_started_count, slot_long, started)
COUNT(get_live_count, slot_int, live)
COUNT(get_peak_count, slot_int, peak)
COUNT(get_daemon_count, slot_int, daemons)

static Slot reset_peak_count(UNUSED Thread *thread, UNUSED Slot *arguments) {
    java_thread_reset_peak();
    return SLOT_VOID;
}

/* Measuring costs nothing until someone asks, so these switches only change what the bean answers. */
#define SWITCH(name)                                                        \
    static _Atomic bool name = true;                                        \
    static Slot get_##name(UNUSED Thread *thread, UNUSED Slot *arguments) { \
        return slot_int(name);                                              \
    }                                                                       \
    static Slot set_##name(UNUSED Thread *thread, Slot *arguments) {        \
        name = arguments[0].i;                                              \
        return SLOT_VOID;                                                   \
    }
SWITCH(measures_cpu_time)
SWITCH(measures_allocation)

typedef int64_t (*Meter)(Thread *target);

static int64_t read_clock(clockid_t clock) {
    struct timespec time;
    return clock_gettime(clock, &time) == 0 ? time.tv_sec * INT64_C(1000000000) + time.tv_nsec : -1;
}

static int64_t cpu_time(Thread *target) {
    return read_clock(target->cpu_clock);
}

/* In Linux's id of a CPU clock, the low two bits say what it counts. User time advances by whole ticks, so it can run
 * ahead of the exact total. */
static int64_t user_time(Thread *target) {
    enum { CLOCK_KIND_MASK = 3, CLOCK_KIND_USER = 1 };
    clockid_t clock = target->cpu_clock;
    int64_t user = read_clock((clock & ~CLOCK_KIND_MASK) | CLOCK_KIND_USER), total = read_clock(clock);
    return MIN(user, total);
}

static int64_t allocated_bytes(Thread *target) {
    return (int64_t)gc_thread_allocated_bytes(&target->gc);
}

typedef struct {
    Meter meter;
    int64_t result;
} Reading;

static void read_meter(Thread *target, void *context) {
    Reading *reading = context;
    reading->result = reading->meter(target);
}

/* Id zero is the caller. -1 if no live thread has the id. */
static int64_t measure(Thread *thread, int64_t id, Meter meter) {
    if (id == 0) {
        return meter(thread);
    }
    Reading reading = {meter, -1};
    thread_with_id(thread, id, read_meter, &reading);
    return reading.result;
}

static int64_t id_at(Handle ids, int32_t index) {
    return ((int64_t *)array_for_read(handle_get(ids)))[index];
}

static Slot measure_each(Thread *thread, Handle ids, Handle results, Meter meter) {
    for (int32_t index = 0; index < array_length(handle_get(ids)); index++) {
        int64_t result = measure(thread, id_at(ids, index), meter);
        ((int64_t *)array_for_write(thread, handle_get(results)))[index] = result;
        safepoint_poll(thread);
    }
    return SLOT_VOID;
}

#define METER(meter)                                                                                    \
    static Slot get_##meter(Thread *thread, Slot *arguments) {                                          \
        return slot_long(measure(thread, arguments[0].j, meter));                                       \
    }                                                                                                   \
    static Slot get_each_##meter(Thread *thread, Slot *arguments) {                                     \
        return measure_each(thread, builtin_handle(arguments, 0), builtin_handle(arguments, 1), meter); \
    }
METER(cpu_time)
METER(user_time)
METER(allocated_bytes)

static void add_allocated_bytes(Thread *target, void *total) {
    *(int64_t *)total += allocated_bytes(target);
}

/* A thread that is just leaving is counted in neither part, so the figure is kept from falling. */
static Slot get_total_allocated_bytes(UNUSED Thread *thread, UNUSED Slot *arguments) {
    static _Atomic int64_t highest;
    int64_t total = (int64_t)thread_departed_bytes, seen = highest;
    thread_each(add_allocated_bytes, &total);
    while (seen < total && !atomic_compare_exchange_weak(&highest, &seen, total)) {
    }
    return slot_long(MAX(seen, total));
}

static void add_if_compiler(Thread *target, void *total) {
    bool is_compiler = gc_slot_is_null(target->shared_object) && strcmp(target->name, "Compiler") == 0;
    *(int64_t *)total += is_compiler ? cpu_time(target) : 0;
}

static Slot get_compile_time(UNUSED Thread *thread, UNUSED Slot *arguments) {
    int64_t nanos = 0;
    thread_each(add_if_compiler, &nanos);
    return slot_long(nanos / NANOS_PER_MILLISECOND);
}

static Slot is_measuring_waits(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_int(thread_measures_waits);
}

static Slot set_measuring_waits(UNUSED Thread *thread, Slot *arguments) {
    thread_measures_waits = arguments[0].i;
    return SLOT_VOID;
}

static void forget_waits(Thread *target, UNUSED void *context) {
    target->wait_times = (WaitTimes){0};
}

/* The library asks this only for all threads. */
static Slot reset_wait_times(Thread *thread, UNUSED Slot *arguments) {
    safepoint_handshake(thread, NULL, forget_waits, NULL);
    return SLOT_VOID;
}

typedef struct {
    bool monitors, synchronizers;
    OwnedSynchronizers owned;
} LocksWanted;

static bool list_monitors(Thread *thread, const ThreadSnapshot *entry, Handle objects, Handle depths) {
    VECTOR(HeldMonitor) shown = {0};
    for (uint32_t index = entry->monitors.count; index-- > 0;) {
        if (entry->monitors.items[index].depth < (int32_t)entry->frames.count) {
            VECTOR_PUSH(&shown, entry->monitors.items[index]);
        }
    }
    handle_set(objects, jdk_new_array(thread, JDK_OBJECT, (int32_t)shown.count));
    handle_set(depths, handle_is_null(objects) ? GC_NULL : array_new_primitive(thread, TYPE_INT, (int32_t)shown.count));
    for (uint32_t index = 0; index < shown.count && !handle_is_null(depths); index++) {
        array_set_ref(thread, handle_get(objects), (int32_t)index, handle_get(shown.items[index].object));
        ((int32_t *)array_for_write(thread, handle_get(depths)))[index] = shown.items[index].depth;
    }
    VECTOR_FREE(&shown);
    return !handle_is_null(depths);
}

static bool list_synchronizers(Thread *thread, const OwnedSynchronizers *all, Handle owner, Handle objects) {
    VECTOR(Handle) held = {0};
    VECTOR_EACH (owned, all) {
        if (gc_ref_equal(&thread->gc, handle_get(owned->owner), handle_get(owner))) {
            VECTOR_PUSH(&held, owned->lock);
        }
    }
    handle_set(objects, jdk_new_array(thread, JDK_OBJECT, (int32_t)held.count));
    for (uint32_t index = 0; index < held.count && !handle_is_null(objects); index++) {
        array_set_ref(thread, handle_get(objects), (int32_t)index, handle_get(held.items[index]));
    }
    VECTOR_FREE(&held);
    return !handle_is_null(objects);
}

static int64_t as_millis(int64_t nanos) {
    return thread_measures_waits ? nanos / NANOS_PER_MILLISECOND : -1;
}

static GcRef new_thread_info(Thread *thread, const ThreadSnapshot *entry, LocksWanted wanted) {
    enum { STATE_IN_NATIVE = 0x400000 };
    HANDLE_SCOPE(thread);
    Handle monitors = handle_new(thread, GC_NULL), depths = handle_new(thread, GC_NULL);
    Handle synchronizers = handle_new(thread, GC_NULL);
    Handle trace = handle_new(thread, backtrace_to_elements(thread, entry->frames.items, entry->frames.count));
    if (handle_is_null(trace) || (wanted.monitors && !list_monitors(thread, entry, monitors, depths)) ||
        (wanted.synchronizers && !list_synchronizers(thread, &wanted.owned, entry->object, synchronizers))) {
        return GC_NULL;
    }
    Handle info = handle_new(thread, jdk_new(thread, JDK_THREAD_INFO));
    if (!handle_is_null(info)) {
        JDK_CALL(thread, JDK_NEW_THREAD_INFO, info, entry->object,
                 entry->library_status | (entry->is_in_native ? STATE_IN_NATIVE : 0), entry->blocker, entry->owner,
                 (int64_t)entry->blocked_count, as_millis(entry->wait_times.blocked_nanos),
                 (int64_t)entry->waited_count, as_millis(entry->wait_times.waited_nanos), trace, monitors, depths,
                 synchronizers);
    }
    return handle_get(info);
}

static int compare_id(const void *id, const void *entry) {
    int64_t wanted = *(const int64_t *)id, found = ((const ThreadSnapshot *)entry)->id;
    return (wanted > found) - (wanted < found);
}

/* Without `ids`, all threads are described. An id that no live thread has gets null. */
static void fill_infos(Thread *thread, Snapshot *snapshot, Handle ids, Handle infos, LocksWanted wanted) {
    for (int32_t index = 0; !thread_has_exception(thread) && index < array_length(handle_get(infos)); index++) {
        int64_t id = handle_is_null(ids) ? snapshot->items[index].id : id_at(ids, index);
        const ThreadSnapshot *entry =
            snapshot->count == 0 ? NULL
                                 : bsearch(&id, snapshot->items, snapshot->count, sizeof(ThreadSnapshot), compare_id);
        GcRef info = entry != NULL ? new_thread_info(thread, entry, wanted) : GC_NULL;
        array_set_ref(thread, handle_get(infos), index, info);
    }
}

static Slot get_thread_infos(Thread *thread, Slot *arguments) {
    Handle ids = builtin_handle(arguments, 0);
    uint32_t depth = (uint32_t)arguments[1].i; /* -1 asks for every frame */
    Snapshot snapshot = array_length(handle_get(ids)) == 1 ? snapshot_take_one(thread, id_at(ids, 0), depth)
                                                           : snapshot_take_chosen(thread, ids, depth);
    fill_infos(thread, &snapshot, ids, builtin_handle(arguments, 2), (LocksWanted){0});
    snapshot_free(&snapshot);
    return SLOT_VOID;
}

static Slot dump_threads(Thread *thread, Slot *arguments) {
    Handle ids = builtin_handle(arguments, 0);
    Snapshot snapshot = snapshot_take_chosen(thread, ids, (uint32_t)arguments[3].i);
    int32_t count = handle_is_null(ids) ? (int32_t)snapshot.count : array_length(handle_get(ids));
    Handle infos = handle_new(thread, jdk_new_array(thread, JDK_THREAD_INFO, count));
    LocksWanted wanted = {arguments[1].i, arguments[2].i,
                          arguments[2].i ? synchronizers_find(thread) : (OwnedSynchronizers){0}};
    fill_infos(thread, &snapshot, ids, infos, wanted);
    VECTOR_FREE(&wanted.owned);
    snapshot_free(&snapshot);
    return slot_ref(handle_get(infos));
}

/* Null if there are none. */
static Slot find_deadlocked(Thread *thread, bool monitors_only) {
    Snapshot snapshot = snapshot_take(thread, 0);
    snapshot_find_deadlocks(&snapshot, monitors_only);
    int32_t count = 0, filled = 0;
    VECTOR_EACH (entry, &snapshot) {
        count += entry->deadlock != NULL;
    }
    GcRef threads = count > 0 ? jdk_new_array(thread, JDK_THREAD, count) : GC_NULL;
    VECTOR_EACH (entry, &snapshot) {
        if (entry->deadlock != NULL && !gc_ref_is_null(threads)) {
            array_set_ref(thread, threads, filled++, handle_get(entry->object));
        }
    }
    snapshot_free(&snapshot);
    return slot_ref(threads);
}

static Slot find_monitor_deadlocks(Thread *thread, UNUSED Slot *arguments) {
    return find_deadlocked(thread, true);
}

static Slot find_all_deadlocks(Thread *thread, UNUSED Slot *arguments) {
    return find_deadlocked(thread, false);
}

#define VM_MANAGEMENT "sun/management/VMManagementImpl"
#define THREADS "sun/management/ThreadImpl"

const BuiltinEntry thread_bean_builtins[] = {
    {VM_MANAGEMENT, "getTotalThreadCount", NULL, get_started_count},
    {VM_MANAGEMENT, "getLiveThreadCount", NULL, get_live_count},
    {VM_MANAGEMENT, "getPeakThreadCount", NULL, get_peak_count},
    {VM_MANAGEMENT, "getDaemonThreadCount", NULL, get_daemon_count},
    {VM_MANAGEMENT, "isThreadCpuTimeEnabled", NULL, get_measures_cpu_time},
    {VM_MANAGEMENT, "isThreadAllocatedMemoryEnabled", NULL, get_measures_allocation},
    {VM_MANAGEMENT, "isThreadContentionMonitoringEnabled", NULL, is_measuring_waits},
    {THREADS, "setThreadContentionMonitoringEnabled0", NULL, set_measuring_waits},
    {VM_MANAGEMENT, "getTotalCompileTime", NULL, get_compile_time},
    {THREADS, "resetContentionTimes0", NULL, reset_wait_times},
    {THREADS, "getTotalThreadAllocatedMemory", NULL, get_total_allocated_bytes},
    {THREADS, "resetPeakThreadCount0", NULL, reset_peak_count},
    {THREADS, "setThreadCpuTimeEnabled0", NULL, set_measures_cpu_time},
    {THREADS, "setThreadAllocatedMemoryEnabled0", NULL, set_measures_allocation},
    {THREADS, "getThreadTotalCpuTime0", NULL, get_cpu_time},
    {THREADS, "getThreadTotalCpuTime1", NULL, get_each_cpu_time},
    {THREADS, "getThreadUserCpuTime0", NULL, get_user_time},
    {THREADS, "getThreadUserCpuTime1", NULL, get_each_user_time},
    {THREADS, "getThreadAllocatedMemory0", NULL, get_allocated_bytes},
    {THREADS, "getThreadAllocatedMemory1", NULL, get_each_allocated_bytes},
    {THREADS, "getThreadInfo1", NULL, get_thread_infos},
    {THREADS, "dumpThreads0", NULL, dump_threads},
    {THREADS, "findMonitorDeadlockedThreads0", NULL, find_monitor_deadlocks},
    {THREADS, "findDeadlockedThreads0", NULL, find_all_deadlocks},
    {0},
};
