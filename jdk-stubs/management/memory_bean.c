/* The memory beans: a pool for the heap and one for classes, and their managers.
 * Invariant: each bean has one object. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/management/management.h"
#include "vm/load/class_group.h"
#include "vm/options/options.h"

const char *const memory_bean_names[BEAN_COUNT] = {"Metaspace", "Shenandoah", "Metaspace Manager", "Shenandoah Pauses",
                                                   "Shenandoah Cycles"};
static _Atomic jobject beans[BEAN_COUNT];

/* The collector's own peak cannot be reset. After a reset, the peak is the most that was seen, or a new record. */
static _Atomic size_t heap_peak_at_reset, peaks_seen[HEAP_POOL + 1];

static GcRef new_bean(Thread *thread, Bean bean, Handle name) {
    const int64_t off = 0, unsupported = -1; /* the thresholds */
    if (bean <= HEAP_POOL) {
        Handle pool = handle_new(thread, jdk_new(thread, JDK_POOL_BEAN));
        if (!handle_is_null(pool)) {
            JDK_CALL(thread, JDK_NEW_POOL_BEAN, pool, name, bean == HEAP_POOL, off,
                     bean == HEAP_POOL ? off : unsupported);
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

GcRef memory_bean_object(Thread *thread, Bean bean) {
    if (beans[bean] == NULL) {
        Handle name = handle_new(thread, string_from_text(thread, memory_bean_names[bean]));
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

bool memory_bean_is(Thread *thread, GcRef object, Bean bean) {
    return gc_ref_equal(&thread->gc, object, jni_resolve(thread, beans[bean]));
}

static Slot bean_array(Thread *thread, Bean first, Bean last) {
    const char *name =
        first <= HEAP_POOL ? "[Ljava/lang/management/MemoryPoolMXBean;" : "[Ljava/lang/management/MemoryManagerMXBean;";
    Class *class = loader_resolve(thread, boot_loader, symbol_of(name));
    Handle array = handle_new(thread, class != NULL ? array_new(thread, class, (int32_t)(last - first) + 1) : GC_NULL);
    for (Bean bean = first; bean <= last && !thread_has_exception(thread); bean++) {
        GcRef object = memory_bean_object(thread, bean);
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
    return memory_bean_is(thread, object, HEAP_POOL) ? HEAP_POOL : CLASS_POOL;
}

static Slot get_managers_of_pool(Thread *thread, Slot *arguments) {
    return pool_of(thread, arguments[0].ref) == HEAP_POOL ? bean_array(thread, PAUSES, CYCLES)
                                                          : bean_array(thread, CLASS_MANAGER, CLASS_MANAGER);
}

static Slot get_pools_of_manager(Thread *thread, Slot *arguments) {
    Bean pool = memory_bean_is(thread, arguments[0].ref, CLASS_MANAGER) ? CLASS_POOL : HEAP_POOL;
    return bean_array(thread, pool, pool);
}

static void add_class_size(Class *class, void *total) {
    *(size_t *)total += sizeof(Class) + class->dispatch_size * sizeof(Method *) + class->arena.size;
}

GcUsage memory_pool_measure(Bean pool) {
    GcUsage usage = {.maximum = SIZE_MAX}; /* -1: no limit */
    if (pool == HEAP_POOL) {
        usage = gc_usage();
    } else if (vm_options.max_metaspace <= INT64_MAX) {
        usage = (GcUsage){.used = class_metaspace_used(), .maximum = vm_options.max_metaspace};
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
GcRef memory_usage_new(Thread *thread, GcUsage usage, size_t used) {
    Class *class = jdk_class(thread, JDK_MEMORY_USAGE);
    used = MIN(used, usage.maximum);
    size_t committed = MIN(MAX(usage.committed, used), usage.maximum);
    return class == NULL ? GC_NULL
                         : call_constructor(thread, class, "(JJJJ)V", (int64_t)usage.initial, (int64_t)used,
                                            (int64_t)committed, (int64_t)usage.maximum);
}

static Slot get_total_usage(Thread *thread, Slot *arguments) {
    GcUsage usage = memory_pool_measure(arguments[1].i ? HEAP_POOL : CLASS_POOL);
    return slot_ref(memory_usage_new(thread, usage, usage.used));
}

static Slot get_usage(Thread *thread, Slot *arguments) {
    GcUsage usage = memory_pool_measure(pool_of(thread, arguments[0].ref));
    return slot_ref(memory_usage_new(thread, usage, usage.used));
}

static Slot get_peak_usage(Thread *thread, Slot *arguments) {
    GcUsage usage = memory_pool_measure(pool_of(thread, arguments[0].ref));
    return slot_ref(memory_usage_new(thread, usage, usage.peak_used));
}

static Slot get_collection_usage(Thread *thread, Slot *arguments) {
    GcUsage usage = gc_usage();
    return pool_of(thread, arguments[0].ref) == HEAP_POOL
               ? slot_ref(memory_usage_new(thread, usage, usage.used_after_last_cycle))
               : SLOT_VOID;
}

static Slot reset_peak_usage(Thread *thread, Slot *arguments) {
    Bean pool = pool_of(thread, arguments[0].ref);
    if (pool == HEAP_POOL) {
        heap_peak_at_reset = gc_usage().peak_used;
    }
    peaks_seen[pool] = 0;
    memory_pool_measure(pool);
    return SLOT_VOID;
}

#define MEMORY "sun/management/MemoryImpl"
#define POOL "sun/management/MemoryPoolImpl"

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
    {0},
};
