/* The file /tmp/hsperfdata_USER/PID, which jps lists and jstat reads: a header, and then named numbers and texts.
 * A thread copies the figures into it, so that nothing else ever waits for the disk behind it. */
#include "base/os.h"
#include "base/version.h"
#include "inspect/attach/attach.h"
#include "inspect/settings.h"
#include "jdk-stubs/boot.h"
#include "jdk-stubs/management/management.h"
#include "jdk-stubs/management/services.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/load/loader.h"
#include "vm/options/options.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FILE_SIZE = 8192, LONGEST_TEXT = 1024, MICROS_BETWEEN_SAMPLES = 50000, NANOS_PER_SECOND = 1000000000 };
typedef enum { UNIT_NONE = 1, UNIT_BYTES, UNIT_TICKS, UNIT_EVENTS, UNIT_TEXT, UNIT_HERTZ } Unit;
enum { IS_CONSTANT = 1, IS_VARIABLE = 3 };

typedef struct {
    uint8_t magic[4];
    uint8_t is_little_endian, major_version, minor_version, is_ready;
    int32_t used, overflow;
    int64_t changed_at;
    int32_t first_entry, entry_count;
} Header;

/* The offsets count from the entry. */
typedef struct {
    int32_t size, name_offset, text_capacity;
    uint8_t type, is_supported, unit, variability;
    int32_t value_offset;
} Entry;

#define SPACE(X, name, used, capacity)                                    \
    X("sun.gc.generation." name ".maxCapacity", UNIT_BYTES, heap.maximum) \
    X("sun.gc.generation." name ".capacity", UNIT_BYTES, capacity)        \
    X("sun.gc.generation." name ".used", UNIT_BYTES, used)

/* X(name, unit, value). To jstat a cycle that is not young is a full collection, and a pause is a concurrent one. It
 * adds their times, so those of cycles leave the pauses out. */
#define NUMBERS(X)                                                                              \
    X("sun.os.hrt.frequency", UNIT_HERTZ, NANOS_PER_SECOND)                                     \
    X("sun.os.hrt.ticks", UNIT_TICKS, management_uptime_at(os_nanos()) * NANOS_PER_MILLISECOND) \
    X("java.cls.loadedClasses", UNIT_EVENTS, class_counts.loaded)                               \
    X("java.cls.unloadedClasses", UNIT_EVENTS, class_counts.unloaded)                           \
    X("java.cls.sharedLoadedClasses", UNIT_EVENTS, 0)                                           \
    X("java.cls.sharedUnloadedClasses", UNIT_EVENTS, 0)                                         \
    X("java.threads.live", UNIT_NONE, threads.live)                                             \
    X("java.threads.daemon", UNIT_NONE, threads.daemons)                                        \
    X("java.threads.livePeak", UNIT_NONE, threads.peak)                                         \
    X("java.threads.started", UNIT_EVENTS, threads.started)                                     \
    X("sun.gc.generation.0.capacity", UNIT_BYTES, young_capacity)                               \
    SPACE(X, "0.space.0", parts.new, parts.new + parts.room_for_new)                            \
    SPACE(X, "0.space.1", 0, 0)                                                                 \
    SPACE(X, "0.space.2", parts.survivors, parts.survivors)                                     \
    X("sun.gc.generation.1.minCapacity", UNIT_BYTES, heap.initial)                              \
    X("sun.gc.generation.1.maxCapacity", UNIT_BYTES, heap.maximum)                              \
    X("sun.gc.generation.1.capacity", UNIT_BYTES, old_capacity)                                 \
    SPACE(X, "1.space.0", parts.old, old_capacity)                                              \
    X("sun.gc.metaspace.capacity", UNIT_BYTES, class_bytes)                                     \
    X("sun.gc.metaspace.used", UNIT_BYTES, class_bytes)                                         \
    X("sun.gc.collector.0.invocations", UNIT_EVENTS, parts.young_cycles)                        \
    X("sun.gc.collector.0.time", UNIT_TICKS, parts.young_nanos)                                 \
    X("sun.gc.collector.1.invocations", UNIT_EVENTS, heap.cycles - parts.young_cycles)          \
    X("sun.gc.collector.1.time", UNIT_TICKS, MAX(concurrent_nanos - parts.young_nanos, 0))      \
    X("sun.gc.collector.2.invocations", UNIT_EVENTS, heap.pauses)                               \
    X("sun.gc.collector.2.time", UNIT_TICKS, heap.pause_nanos)

static const struct {
    const char *name;
    Unit unit;
} numbers[] = {
#define X(name, unit, value) {name, unit},
    NUMBERS(X)
#undef X
};

static Header *header;
static volatile int64_t *cells[COUNT_OF(numbers)];
static int folder = -1;
static char file_name[16];
static _Atomic pid_t owner; /* while the file exists. A forked child must leave it alone */

static void *add_entry(const char *name, Unit unit, size_t value_size) {
    size_t value_offset = align_up(sizeof(Entry) + strlen(name) + 1, sizeof(int64_t));
    size_t size = value_offset + align_up(value_size, sizeof(int64_t));
    GUARANTEE(header->used + size <= FILE_SIZE);
    bool is_text = unit == UNIT_TEXT;
    Entry *entry = (Entry *)((char *)header + header->used);
    *entry = (Entry){.size = (int32_t)size,
                     .name_offset = sizeof(Entry),
                     .text_capacity = is_text ? (int32_t)value_size : 0,
                     .type = is_text ? 'B' : 'J',
                     .is_supported = true,
                     .unit = unit,
                     .variability = is_text ? IS_CONSTANT : IS_VARIABLE,
                     .value_offset = (int32_t)value_offset};
    memcpy(entry + 1, name, strlen(name));
    header->used += (int32_t)size;
    header->entry_count++;
    return (char *)entry + value_offset;
}

static void add_text(const char *name, const char *text) {
    size_t length = strnlen(text, LONGEST_TEXT);
    memcpy(add_entry(name, UNIT_TEXT, length + 1), text, length);
}

static void add_texts(void) {
    char *arguments = services_vm_arguments();
    const char *command = options_property("sun.java.command");
    add_text("sun.rt.javaCommand", command != NULL ? command : "");
    add_text("java.rt.vmArgs", arguments);
    add_text("java.rt.vmFlags", "");
    add_text("sun.rt.jvmCapabilities", inspect_settings.disables_attach ? "0" : "1");
    add_text("java.property.java.home", boot_java_home());
    add_text("java.property.java.vm.name", BOOT_VM_NAME);
    add_text("java.property.java.vm.vendor", BOOT_VM_VENDOR);
    add_text("java.property.java.vm.version", SHENVM_VERSION);
    free(arguments);
}

/* Measuring visits every class, so it is done only when they have changed. */
static size_t measure_classes(void) {
    static uint64_t changes_seen;
    static size_t bytes;
    uint64_t changes = class_counts.loaded + class_counts.unloaded;
    if (changes != changes_seen) {
        changes_seen = changes;
        bytes = memory_pool_measure(CLASS_POOL).used;
    }
    return bytes;
}

static void sample(size_t class_bytes) {
    GcUsage heap = gc_usage();
    GcGenerationUsage parts = gc_generation_usage(heap);
    size_t young_capacity = parts.new + parts.room_for_new + parts.survivors;
    size_t old_capacity = MAX(heap.committed, heap.used) - young_capacity;
    int64_t concurrent_nanos = heap.cycle_nanos - heap.pause_nanos;
    JavaThreadCounts threads = java_thread_counts();
    size_t index = 0;
#define X(name, unit, value) *cells[index++] = (int64_t)(value);
    NUMBERS(X)
#undef X
}

/* Those of killed VMs. One in another pid namespace looks dead, but holds the lock on its file. */
static void remove_stale_files(void) {
    DIR *listing = fdopendir(openat(folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (listing == NULL) {
        return;
    }
    for (const struct dirent *entry; (entry = readdir(listing)) != NULL;) {
        char *end;
        long pid = strtol(entry->d_name, &end, 10);
        bool is_dead = pid > 0 && pid <= INT32_MAX && *end == '\0' && kill((pid_t)pid, 0) != 0 && errno == ESRCH;
        int file = is_dead ? openat(folder, entry->d_name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC) : -1;
        if (file >= 0) {
            if (flock(file, LOCK_EX | LOCK_NB) == 0) {
                unlinkat(folder, entry->d_name, 0);
            }
            close(file);
        }
    }
    closedir(listing);
}

static void *keep_sampling(UNUSED void *argument) {
    java_thread_name_pthread("Counters");
    usleep(MICROS_BETWEEN_SAMPLES);
    remove_stale_files();
    while (owner != 0) {
        sample(measure_classes());
        usleep(MICROS_BETWEEN_SAMPLES);
    }
    return NULL;
}

/* Everything after this goes through the descriptor, so the folder cannot be swapped once it has been checked. */
static bool open_folder(void) {
    struct passwd user, *found;
    char strings[4096];
    if (getpwuid_r(geteuid(), &user, strings, sizeof strings, &found) != 0 || found == NULL) {
        return false;
    }
    char *path = memory_format(ATTACH_FOLDER "/hsperfdata_%s", user.pw_name);
    mkdir(path, 0755);
    folder = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    free(path);
    struct stat status;
    return folder >= 0 && fstat(folder, &status) == 0 && status.st_uid == geteuid() &&
           (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

/* False if a VM with the same pid, in another namespace, is using the name. */
static bool free_name(void) {
    int earlier = openat(folder, file_name, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);
    bool is_free = earlier < 0 || flock(earlier, LOCK_EX | LOCK_NB) == 0;
    if (is_free) {
        unlinkat(folder, file_name, 0);
    }
    if (earlier >= 0) {
        close(earlier);
    }
    return is_free;
}

/* The space is taken now, or a full disk would be a SIGBUS later. The mapping keeps the lock. */
static bool map_file(void) {
    snprintf(file_name, sizeof file_name, "%d", getpid());
    int file = free_name() ? openat(folder, file_name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600) : -1;
    if (file < 0) {
        return false;
    }
    owner = getpid();
    flock(file, LOCK_EX | LOCK_NB);
    header = posix_fallocate(file, 0, FILE_SIZE) == 0
                 ? mmap(NULL, FILE_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                 : MAP_FAILED;
    close(file);
    return header != MAP_FAILED;
}

void counters_publish(void) {
    if (!open_folder() || !map_file()) {
        counters_remove_file();
        return;
    }
    *header = (Header){.magic = {0xca, 0xfe, 0xc0, 0xc0},
                       .is_little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
                       .major_version = 2,
                       .used = sizeof(Header),
                       .first_entry = sizeof(Header)};
    add_texts();
    for (size_t index = 0; index < COUNT_OF(numbers); index++) {
        cells[index] = add_entry(numbers[index].name, numbers[index].unit, sizeof(int64_t));
    }
    sample(0);
    __atomic_store_n(&header->is_ready, true, __ATOMIC_RELEASE);
    os_start_thread(keep_sampling, NULL, 256 * KB);
}

void counters_remove_file(void) {
    if (atomic_exchange(&owner, 0) == getpid()) {
        unlinkat(folder, file_name, 0);
    }
}
