/* The runtime and class-loading beans, and what the library asks before it makes any bean. */
#include "base/log.h"
#include "base/os.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/management/management.h"

#include <stdlib.h>
#include <unistd.h>

static int64_t start_nanos, start_wall_nanos;

void management_note_start(void) {
    start_nanos = os_nanos();
    start_wall_nanos = os_wall_nanos();
}

int64_t management_uptime_at(int64_t nanos) {
    return (nanos - start_nanos) / NANOS_PER_MILLISECOND;
}

static jint interface_version(UNUSED JNIEnv *env) {
    return RELEASE_MANAGEMENT_VERSION;
}

static jlong refuse_call(JNIEnv *env) {
    JNI_ENTER(env);
    builtin_unsupported(thread, NULL);
    return 0;
}

/* The library asks this table for its version when it loads. Each native method that calls through another entry is
 * either replaced by a Builtin, or asks for something that only HotSpot has, and so throws. */
JVM_ENTRY(void *, JVM_GetManagement, UNUSED jint version) {
    enum { VERSION_ENTRY = 2, ENTRY_COUNT = 64 };
    static void *const entries[ENTRY_COUNT] = {
        [0 ... VERSION_ENTRY - 1] = refuse_call,
        [VERSION_ENTRY] = interface_version,
        [VERSION_ENTRY + 1 ... ENTRY_COUNT - 1] = refuse_call,
    };
    return (void *)entries;
}

static Slot declare_support(UNUSED Thread *thread, UNUSED Slot *arguments) {
    void *const supported[] = {
        jdk_statics.measures_own_cpu_time, jdk_statics.measures_cpu_time, jdk_statics.measures_allocation,
        jdk_statics.notifies_of_gc,        jdk_statics.lists_monitors,    jdk_statics.lists_synchronizers,
        jdk_statics.runs_commands,         jdk_statics.measures_waits,    jdk_statics.measures_compilation};
    for (size_t index = 0; index < COUNT_OF(supported); index++) {
        *(jboolean *)supported[index] = true;
    }
    return SLOT_VOID;
}

static Slot get_process_id(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_int(getpid());
}

static Slot get_start_time(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_long(start_wall_nanos / NANOS_PER_MILLISECOND);
}

static Slot get_uptime(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_long(management_uptime_at(os_nanos()));
}

static Slot get_loaded_count(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_long((int64_t)class_counts.loaded);
}

static Slot get_unloaded_count(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_long((int64_t)class_counts.unloaded);
}

static Slot is_logging_classes(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_int(log_is_enabled(LOG_CLASS_LOAD, LOG_INFO));
}

static Slot is_logging_collections(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_int(log_is_enabled(LOG_GC, LOG_INFO));
}

static Slot configure_log(const char *specification) {
    free(log_configure(specification));
    return SLOT_VOID;
}

static Slot set_logging_classes(UNUSED Thread *thread, Slot *arguments) {
    return configure_log(arguments[0].i ? ":class+load,class+unload" : ":class+load=warning,class+unload=warning");
}

static Slot set_logging_collections(UNUSED Thread *thread, Slot *arguments) {
    return configure_log(arguments[1].i ? ":gc" : ":gc=warning");
}

#define VM_MANAGEMENT "sun/management/VMManagementImpl"

const BuiltinEntry runtime_bean_builtins[] = {
    {VM_MANAGEMENT, "initOptionalSupportFields", NULL, declare_support},
    {VM_MANAGEMENT, "getProcessId", NULL, get_process_id},
    {VM_MANAGEMENT, "getStartupTime", NULL, get_start_time},
    {VM_MANAGEMENT, "getUptime0", NULL, get_uptime},
    {VM_MANAGEMENT, "getTotalClassCount", NULL, get_loaded_count},
    {VM_MANAGEMENT, "getUnloadedClassCount", NULL, get_unloaded_count},
    {VM_MANAGEMENT, "getVerboseClass", NULL, is_logging_classes},
    {VM_MANAGEMENT, "getVerboseGC", NULL, is_logging_collections},
    {"sun/management/ClassLoadingImpl", "setVerboseClass", NULL, set_logging_classes},
    {"sun/management/MemoryImpl", "setVerboseGC", NULL, set_logging_collections},
    {0},
};
