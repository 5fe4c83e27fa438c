/* What the image's own tools need of the VM that they run on: jps and jstat map other VMs' counters, and jfr reads
 * their recordings. */
#include "jdk-stubs/boot.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"

#include <fcntl.h>
#include <glob.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* Null unless the folder is no link, and holds a file for `pid` that belongs to the folder's owner. */
static void *map_counters_in(const char *path, int32_t pid, size_t *size) {
    char name[16];
    snprintf(name, sizeof name, "%d", pid);
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (folder < 0) {
        return NULL;
    }
    int file = openat(folder, name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    void *counters = MAP_FAILED;
    struct stat of_folder, of_file;
    if (file >= 0) {
        if (fstat(folder, &of_folder) == 0 && fstat(file, &of_file) == 0 && S_ISREG(of_file.st_mode) &&
            of_file.st_uid == of_folder.st_uid && of_file.st_size <= INT32_MAX) {
            *size = (size_t)of_file.st_size;
            counters = mmap(NULL, *size, PROT_READ, MAP_SHARED, file, 0);
        }
        close(file);
    }
    close(folder);
    return counters != MAP_FAILED ? counters : NULL;
}

/* Zero is this process. */
static Slot map_counters(Thread *thread, int32_t pid) {
    glob_t folders = {0};
    void *counters = NULL;
    size_t size = 0;
    safepoint_enter_safe(thread);
    glob("/tmp/hsperfdata_*", 0, NULL, &folders);
    for (size_t index = 0; index < folders.gl_pathc && counters == NULL; index++) {
        counters = map_counters_in(folders.gl_pathv[index], pid != 0 ? pid : getpid(), &size);
    }
    globfree(&folders);
    safepoint_leave_safe(thread);
    if (counters == NULL) {
        throw_new(thread, "java/lang/IllegalArgumentException", "Process not found");
        return SLOT_VOID;
    }
    return slot_ref(direct_buffer_new(thread, counters, (int64_t)size));
}

static Slot attach_for_user(Thread *thread, Slot *arguments) {
    return map_counters(thread, arguments[2].i);
}

static Slot attach(Thread *thread, Slot *arguments) {
    return map_counters(thread, arguments[1].i);
}

static Slot detach(UNUSED Thread *thread, Slot *arguments) {
    munmap(direct_buffer_address(arguments[1].ref), (size_t)direct_buffer_capacity(arguments[1].ref));
    return SLOT_VOID;
}

/* A recording has ids of its own, so these need only differ from each other. They last as long as their symbols. */
static Slot type_id(Thread *thread, GcRef type) {
    if (!entry_require(thread, type)) {
        return SLOT_VOID;
    }
    char *name =
        class_of(type) == library.class ? class_external_name(class_of_mirror(type)) : string_to_utf8(thread, type);
    Slot id = slot_long((intptr_t)symbol_of(name));
    free(name);
    return id;
}

/* Static in some releases, and not in others. */
static Slot get_type_id(Thread *thread, Slot *arguments) {
    bool is_static = gc_ref_is_null(arguments[0].ref) || class_of(arguments[0].ref) == library.class ||
                     class_of(arguments[0].ref) == library.string;
    return type_id(thread, arguments[!is_static].ref);
}

static Slot answer_yes(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_int(true);
}

#define PERF "jdk/internal/perf/Perf"
#define RECORDER "jdk/jfr/internal/JVM"

/* The recorder's class sets its defaults as it is initialised. All else of it throws, and so it counts as absent. */
const BuiltinEntry tool_builtins[] = {
    {PERF, "attach", NULL, attach_for_user},
    {PERF, "attach0", NULL, attach},
    {PERF, "detach", NULL, detach},
    {RECORDER, "getTypeId", NULL, get_type_id},
    {RECORDER, "isProduct", NULL, answer_yes},
    {RECORDER, "registerNatives", NULL, builtin_nothing},
    {RECORDER, "subscribeLogLevel", NULL, builtin_nothing},
    {RECORDER, "log", NULL, builtin_nothing},
    {RECORDER, "setFileNotification", NULL, builtin_nothing},
    {RECORDER, "setGlobalBufferCount", NULL, builtin_nothing},
    {RECORDER, "setGlobalBufferSize", NULL, builtin_nothing},
    {RECORDER, "setMemorySize", NULL, builtin_nothing},
    {RECORDER, "setSampleThreads", NULL, builtin_nothing},
    {RECORDER, "setStackDepth", NULL, builtin_nothing},
    {RECORDER, "setThreadBufferSize", NULL, builtin_nothing},
    {RECORDER, "setDumpPath", NULL, builtin_nothing},
    {0},
};
