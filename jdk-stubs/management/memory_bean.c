/* The memory beans: a pool for the heap and one for classes, and their managers. As in HotSpot, pauses and cycles are
 * separate collectors, because a cycle's time is mostly not spent pausing. Invariant: each bean has one object. */
#include "gc/gc.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/management/management.h"

#include <stdio.h>

typedef enum { CLASS_POOL, HEAP_POOL, CLASS_MANAGER, PAUSES, CYCLES, BEAN_COUNT } Bean;

static const char *const bean_names[BEAN_COUNT] = {"Metaspace", "Shenandoah", "Metaspace Manager", "Shenandoah Pauses",
                                                   "Shenandoah Cycles"};
static _Atomic jobject beans[BEAN_COUNT];

/* The collector's own peak cannot be reset. After a reset, the peak is the most that was seen, or a new record. */
static _Atomic size_t heap_peak_at_reset, peaks_seen[HEAP_POOL + 1];

static GcRef new_bean(Thread *thread, Bean bean, Handle name) {
    const int64_t no_threshold = -1;
    if (bean <= HEAP_POOL) {
        Handle pool = handle_new(thread, jdk_new(thread, JDK_POOL_BEAN));
        if (!handle_is_null(pool)) {
            JDK_CALL(thread, JDK_NEW_POOL_BEAN, pool, name, bean == HEAP_POOL, no_threshold, no_threshold);
        }
        return handle_get(pool);
    }
    Class *class = jdk_class(thread, bean == CLASS_MANAGER ? JDK_MANAGER_BEAN : JDK_EXTENDED_COLLECTOR_BEAN);
    if (class == NULL && bean != CLASS_MANAGER) { /* jdk.management is not among the modules */
        exception_take(thread);
        class = jdk_class(thread, JDK_COLLECTOR_BEAN);
    }
    return class != NULL ? call_constructor(thread, class, "(" J_STRING ")V", name) : GC_NULL;
}

static GcRef bean_object(Thread *thread, Bean bean) {
    if (beans[bean] == NULL) {
        Handle name = handle_new(thread, string_from_text(thread, bean_names[bean]));
        GcRef object = handle_is_null(name) ? GC_NULL : new_bean(thread, bean, name);
        if (thread_has_exception(thread)) {
            return GC_NULL;
        }
        jobject none = NULL, made = jni_new_global(thread, object);
        if (!atomic_compare_exchange_strong(&beans[bean], &none, made)) {
            jni_delete_global(thread, made);
        }
    }
    return jni_resolve(thread, beans[bean]);
}

static bool is_bean(Thread *thread, GcRef object, Bean bean) {
    return gc_ref_equal(&thread->gc, object, jni_resolve(thread, beans[bean]));
}

static Slot bean_array(Thread *thread, Bean first, Bean last) {
    const char *name =
        first <= HEAP_POOL ? "[Ljava/lang/management/MemoryPoolMXBean;" : "[Ljava/lang/management/MemoryManagerMXBean;";
    Class *class = loader_resolve(thread, boot_loader, symbol_of(name));
    Handle array = handle_new(thread, class != NULL ? array_new(thread, class, (int32_t)(last - first) + 1) : GC_NULL);
    for (Bean bean = first; bean <= last && !thread_has_exception(thread); bean++) {
        GcRef object = bean_object(thread, bean);
        array_set_ref(thread, handle_get(array), (int32_t)(bean - first), object);
    }
    return slot_ref(handle_get(array));
}

static Slot get_pools(Thread *thread, UNUSED Slot *arguments) {
    return bean_array(thread, CLASS_POOL, HEAP_POOL);
}

static Slot get_managers(Thread *thread, UNUSED Slot *arguments) {
    return bean_array(thread, CLASS_MANAGER, CYCLES);
}

static Bean pool_of(Thread *thread, GcRef object) {
    return is_bean(thread, object, HEAP_POOL) ? HEAP_POOL : CLASS_POOL;
}

static Slot get_managers_of_pool(Thread *thread, Slot *arguments) {
    return pool_of(thread, arguments[0].ref) == HEAP_POOL ? bean_array(thread, PAUSES, CYCLES)
                                                          : bean_array(thread, CLASS_MANAGER, CLASS_MANAGER);
}

static Slot get_pools_of_manager(Thread *thread, Slot *arguments) {
    Bean pool = is_bean(thread, arguments[0].ref, CLASS_MANAGER) ? CLASS_POOL : HEAP_POOL;
    return bean_array(thread, pool, pool);
}

static void add_class_size(Class *class, void *total) {
    *(size_t *)total += sizeof(Class) + class->dispatch_size * sizeof(Method *) + class->arena.size;
}

static GcUsage measure(Bean pool) {
    GcUsage usage = {.maximum = SIZE_MAX}; /* -1: no limit */
    if (pool == HEAP_POOL) {
        usage = gc_usage();
    } else {
        class_each(add_class_size, &usage.used);
    }
    size_t seen = peaks_seen[pool];
    while (seen < usage.used && !atomic_compare_exchange_weak(&peaks_seen[pool], &seen, usage.used)) {
    }
    usage.peak_used = MAX(usage.peak_used > heap_peak_at_reset ? usage.peak_used : 0, peaks_seen[pool]);
    return usage;
}

/* The figures are read one by one while the heap changes, and MemoryUsage refuses ones that disagree. */
static Slot new_usage(Thread *thread, GcUsage usage, size_t used) {
    Class *class = jdk_class(thread, JDK_MEMORY_USAGE);
    used = MIN(used, usage.maximum);
    size_t committed = MIN(MAX(usage.committed, used), usage.maximum);
    return class == NULL ? SLOT_VOID
                         : slot_ref(call_constructor(thread, class, "(JJJJ)V", (int64_t)usage.initial, (int64_t)used,
                                                     (int64_t)committed, (int64_t)usage.maximum));
}

static Slot get_total_usage(Thread *thread, Slot *arguments) {
    GcUsage usage = measure(arguments[1].i ? HEAP_POOL : CLASS_POOL);
    return new_usage(thread, usage, usage.used);
}

static Slot get_usage(Thread *thread, Slot *arguments) {
    GcUsage usage = measure(pool_of(thread, arguments[0].ref));
    return new_usage(thread, usage, usage.used);
}

static Slot get_peak_usage(Thread *thread, Slot *arguments) {
    GcUsage usage = measure(pool_of(thread, arguments[0].ref));
    return new_usage(thread, usage, usage.peak_used);
}

static Slot get_collection_usage(Thread *thread, Slot *arguments) {
    GcUsage usage = gc_usage();
    return pool_of(thread, arguments[0].ref) == HEAP_POOL ? new_usage(thread, usage, usage.used_after_last_cycle)
                                                          : SLOT_VOID;
}

static Slot reset_peak_usage(Thread *thread, Slot *arguments) {
    Bean pool = pool_of(thread, arguments[0].ref);
    if (pool == HEAP_POOL) {
        heap_peak_at_reset = gc_usage().peak_used;
    }
    peaks_seen[pool] = 0;
    measure(pool);
    return SLOT_VOID;
}

static Slot get_collection_count(Thread *thread, Slot *arguments) {
    GcUsage usage = gc_usage();
    return slot_long((int64_t)(is_bean(thread, arguments[0].ref, PAUSES) ? usage.pauses : usage.cycles));
}

static Slot get_collection_time(Thread *thread, Slot *arguments) {
    GcUsage usage = gc_usage();
    return slot_long((is_bean(thread, arguments[0].ref, PAUSES) ? usage.pause_nanos : usage.cycle_nanos) /
                     NANOS_PER_MILLISECOND);
}

#define MEMORY "sun/management/MemoryImpl"
#define POOL "sun/management/MemoryPoolImpl"
#define COLLECTOR "sun/management/GarbageCollectorImpl"

const BuiltinEntry memory_bean_builtins[] = {
    {MEMORY, "getMemoryPools0", NULL, get_pools},
    {MEMORY, "getMemoryManagers0", NULL, get_managers},
    {MEMORY, "getMemoryUsage0", NULL, get_total_usage},
    {POOL, "getMemoryManagers0", NULL, get_managers_of_pool},
    {POOL, "getUsage0", NULL, get_usage},
    {POOL, "getPeakUsage0", NULL, get_peak_usage},
    {POOL, "getCollectionUsage0", NULL, get_collection_usage},
    {POOL, "resetPeakUsage0", NULL, reset_peak_usage},
    {"sun/management/MemoryManagerImpl", "getMemoryPools0", NULL, get_pools_of_manager},
    {COLLECTOR, "getCollectionCount", NULL, get_collection_count},
    {COLLECTOR, "getCollectionTime", NULL, get_collection_time},
    {0},
};
