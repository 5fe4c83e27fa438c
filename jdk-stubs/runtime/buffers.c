/* Direct byte buffers over native memory, for JNI and for the library's performance counters. */
#include "base/os.h"
#include "jdk-stubs/boot.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"

#include <string.h>

GcRef direct_buffer_new(Thread *thread, void *address, int64_t capacity) {
    HANDLE_SCOPE(thread);
    Handle buffer = handle_new(thread, jdk_new(thread, JDK_DIRECT_BYTE_BUFFER));
    if (!handle_is_null(buffer)) {
        JDK_CALL(thread, JDK_NEW_DIRECT_BUFFER, buffer, (int64_t)address, RELEASE_BUFFER_CAPACITY(capacity));
    }
    return thread_has_exception(thread) ? GC_NULL : handle_get(buffer);
}

static bool is_direct_buffer(GcRef object) {
    return !gc_ref_is_null(object) && jdk_is_subtype(class_of(object), JDK_DIRECT_BUFFER) &&
           jdk_is_subtype(class_of(object), JDK_BUFFER);
}

void *direct_buffer_address(GcRef buffer) {
    return is_direct_buffer(buffer) ? JDK_GET(void *, buffer, buffer_address) : NULL;
}

int64_t direct_buffer_capacity(GcRef buffer) {
    return is_direct_buffer(buffer) ? JDK_GET(int32_t, buffer, buffer_capacity) : -1;
}

/* Counters last as long as the process, and are not shared with other processes. */
static Slot create_long_counter(Thread *thread, Slot *arguments) {
    int64_t *counter = memory_allocate(sizeof(int64_t));
    *counter = arguments[4].j;
    return slot_ref(direct_buffer_new(thread, counter, sizeof(int64_t)));
}

static Slot create_bytes_counter(Thread *thread, Slot *arguments) {
    GcRef initial = arguments[4].ref;
    int32_t capacity = MAX(arguments[5].i, 0);
    if (!entry_require(thread, initial)) {
        return SLOT_VOID;
    }
    void *counter = memory_allocate((size_t)capacity + 1);
    memcpy(counter, array_for_read(initial), (size_t)MIN(capacity, array_length(initial)));
    return slot_ref(direct_buffer_new(thread, counter, capacity));
}

static Slot clock_ticks(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_long(os_nanos());
}

static Slot clock_frequency(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_long(1000000000);
}

const BuiltinEntry perf_builtins[] = {
    {"jdk/internal/perf/Perf", "registerNatives", NULL, builtin_nothing},
    {"jdk/internal/perf/Perf", "createLong", NULL, create_long_counter},
    {"jdk/internal/perf/Perf", "createByteArray", NULL, create_bytes_counter},
    {"jdk/internal/perf/Perf", "highResCounter", NULL, clock_ticks},
    {"jdk/internal/perf/Perf", "highResFrequency", NULL, clock_frequency},
    {"jdk/internal/perf/Perf", NULL, NULL, builtin_unsupported},
    {0},
};
