/* The collector as its host sees it: start-up, allocation, requests and figures. Heap access is in gc/access.h. */
#pragma once

#include "gc/config.h"
#include "gc/thread.h"

/* Checks the flags, reserves the heap and starts the collector's threads. Returns null, or a message to free.
 * After flags have been refused, it may be called again with others. */
char *gc_initialize(void);
/* Logs the closing statistics. No cycle starts afterwards. The caller is safe, or no mutator. */
void gc_shut_down(void);

/* Where the fields of soft, weak, final and phantom references lie. Set before the first of them is allocated. */
typedef struct {
    uint32_t referent;
    uint32_t next;       /* not null: the reference is inactive. The collector points a final reference at itself */
    uint32_t discovered; /* links the pending list */
    uint32_t timestamp;  /* soft references: the clock's value at their last use */
    int64_t *soft_clock; /* in milliseconds; the collector advances it after each cycle */
} GcReferenceFields;
void gc_set_reference_fields(const GcReferenceFields *given);
/* Detaches the list of references that were cleared or became due for finalization. While a cycle is clearing
 * references it gives null, even if there are some. */
GcRef gc_take_pending_references(GcThread *thread);
bool gc_can_take_pending_references(void);
bool gc_has_pending_references(void);

/* A safepoint. Null means that the heap is full even after collecting. `length` is ignored for instances. */
GcRef gc_allocate_slow(GcThread *thread, const GcLayout *layout, size_t size, int32_t length);
/* Not a safepoint. For a small object that the host cannot do without, when the heap is full: takes the memory from the
 * reserve for evacuation. Null if that is used up too. */
GcRef gc_allocate_in_emergency(GcThread *thread, const GcLayout *layout, size_t size, int32_t length);

/* Makes an object in zeroed memory that starts at `start`. */
ALWAYS_INLINE GcRef gc_object_initialize(char *start, const GcLayout *layout, int32_t length) {
    GcRef object = {start + gc_config.prefix_size};
    *(uint64_t *)object.address = (uint64_t)(uintptr_t)layout << 32;
    gc_forwarding_initialize(object);
    if (layout->kind != GC_LAYOUT_INSTANCE) {
        *(int32_t *)(object.address + gc_config.header_size) = length;
    }
    return object;
}

/* Not a safepoint. Null if the TLAB has no room. */
ALWAYS_INLINE GcRef gc_try_allocate(GcThread *thread, const GcLayout *layout, size_t size, int32_t length) {
    char *start = thread->tlab_top;
    if (UNLIKELY(size + gc_config.prefix_size > (size_t)(thread->tlab_end - start))) {
        return GC_NULL;
    }
    thread->tlab_top = start + size + gc_config.prefix_size;
    return gc_object_initialize(start, layout, length);
}

ALWAYS_INLINE GcRef gc_allocate(GcThread *thread, const GcLayout *layout, size_t size, int32_t length) {
    GcRef object = gc_try_allocate(thread, layout, size, length);
    return LIKELY(!gc_ref_is_null(object)) ? object : gc_allocate_slow(thread, layout, size, length);
}

/* System.gc(): runs a cycle that starts after the call, and waits for it. A safepoint. */
void gc_collect(GcThread *thread);
/* The same, even under -XX:+DisableExplicitGC. */
void gc_collect_for_tool(GcThread *thread);
/* For a host that is out of something else: frees all that a full heap would, soft references too. A safepoint. */
void gc_collect_as_last_resort(GcThread *thread);

/* Asks for a cycle and returns at once. Any thread may call it. */
void gc_request_cycle(const char *cause);

/* Keeps an object where it is until gc_unpin, without holding up any cycle. Returns its current copy. */
GcRef gc_pin(GcThread *thread, GcRef object);
void gc_unpin(GcThread *thread, GcRef object);

typedef struct {
    size_t used, committed, initial, maximum, peak_used, used_after_last_cycle;
    uint64_t cycles, pauses;
    int64_t cycle_nanos, pause_nanos, last_cycle_end_nanos;
} GcUsage;
GcUsage gc_usage(void);

/* The parts of GcUsage.used, and of its cycles. Without generations all is old, and no cycle is young. */
typedef struct {
    size_t new, survivors, old;
    size_t room_for_new; /* half of what is committed and free, as either generation may take any of it */
    uint64_t young_cycles;
    int64_t young_nanos; /* outside their pauses */
} GcGenerationUsage;
GcGenerationUsage gc_generation_usage(GcUsage usage);

typedef struct {
    int64_t start_nanos, end_nanos; /* by os_nanos */
    size_t used_before, used_after, committed;
    const char *name, *cause; /* static text */
} GcEvent;
/* Reads pause or cycle `number`, counted from 1 as in GcUsage. False unless it is one of the last 64. */
bool gc_read_event(bool is_pause, uint64_t number, GcEvent *event);

/* For crash reports: safe in a signal handler. */
const char *gc_phase_name(void);
/* Likewise. If -XX:+ShenandoahProtectFromSpace caused the fault at `address`, says so on stderr and returns true. */
bool gc_handle_fault(void *address);
/* The processors that the process may use, given its affinity, its cgroup and -XX:ActiveProcessorCount. */
int gc_active_processor_count(void);
/* -XX:+UseTransparentHugePages. */
bool gc_uses_huge_pages(void);
/* -XX:+UseContainerSupport. */
bool gc_heeds_container(void);
