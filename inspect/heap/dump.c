/* The file of a heap dump, and the three ways to ask for one.
 * Invariant: a dump is for its user alone, as it holds the program's secrets, and half of one is never left behind. */
#include "base/os.h"
#include "gc/gc.h"
#include "inspect/heap/hprof.h"
#include "inspect/heap/reports.h"
#include "inspect/settings.h"
#include "vm/events.h"
#include "vm/thread/safepoint.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

/* Returns null, or a message to free. */
static char *write_dump(Thread *thread, const HeapDump *dump) {
    safepoint_enter_safe(thread);
    int descriptor =
        open(dump->path, O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC | (dump->overwrites ? O_TRUNC : O_EXCL), 0600);
    int error = errno;
    struct stat status;
    bool is_regular = descriptor >= 0 && fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
    if (is_regular) {
        fchmod(descriptor, 0600); /* a file that is overwritten would keep its mode */
    }
    safepoint_leave_safe(thread);
    if (descriptor < 0) {
        return memory_format("Unable to create %s: %s", dump->path, strerror(error));
    }
    if (dump->collects_first) {
        gc_collect_for_tool(&thread->gc);
    }
    HprofFile file;
    HeapView view;
    hprof_open(&file, descriptor, dump->gzip_level);
    heap_view_open(&view, thread, "HeapDumper");
    hprof_write_heap(&file, &view);
    heap_view_close(&view);

    safepoint_enter_safe(thread);
    if ((error = hprof_close(&file)) != 0 && is_regular) {
        unlink(dump->path);
    }
    safepoint_leave_safe(thread);
    return error == 0 ? NULL : memory_format("Unable to write %s: %s", dump->path, strerror(error));
}

char *inspect_dump_heap(Thread *thread, const char *path, bool collects_first) {
    return write_dump(thread, &(HeapDump){.path = path, .collects_first = collects_first});
}

bool heap_dump_and_report(Thread *thread, const HeapDump *dump, FILE *out) {
    fprintf(out, "Dumping heap to %s ...\n", dump->path);
    fflush(out);
    int64_t start = os_nanos();
    char *error = write_dump(thread, dump);
    bool has_succeeded = error == NULL;
    struct stat status = {0};
    if (has_succeeded) {
        stat(dump->path, &status);
        fprintf(out, "Heap dump file created [%zu bytes in %.3f secs]\n", (size_t)status.st_size,
                (double)(os_nanos() - start) / 1e9);
    } else {
        fprintf(out, "%s\n", error);
    }
    fflush(out);
    free(error);
    return has_succeeded;
}

/* From -XX:HeapDumpPath. Free the result. */
static char *choose_path(bool is_compressed) {
    const char *given = inspect_settings.dump_path != NULL ? inspect_settings.dump_path : "";
    const char *pid = strstr(given, "%p");
    struct stat status;
    if (*given == '\0' || (stat(given, &status) == 0 && S_ISDIR(status.st_mode))) {
        return memory_format("%s%sjava_pid%d.hprof%s", given,
                             *given != '\0' && strchr(given, '\0')[-1] != '/' ? "/" : "", getpid(),
                             is_compressed ? ".gz" : "");
    }
    return pid != NULL ? memory_format("%.*s%d%s", (int)(pid - given), given, getpid(), pid + 2)
                       : memory_format("%s", given);
}

/* Others that run out meanwhile wait, so that none lets go of what filled the heap, or ends the process. */
void event_out_of_memory(Thread *thread, const char *message) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static bool has_dumped;
    if (!inspect_settings.dumps_on_out_of_memory || strstr(message, "native thread") != NULL) {
        return;
    }
    safepoint_enter_safe(thread);
    pthread_mutex_lock(&lock);
    safepoint_leave_safe(thread);
    if (!has_dumped) {
        has_dumped = true;
        int level = (int)inspect_settings.dump_gzip_level;
        char *path = choose_path(level > 0);
        printf("java.lang.OutOfMemoryError: %s\n", message);
        heap_dump_and_report(thread, &(HeapDump){.path = path, .gzip_level = level}, stdout);
        free(path);
    }
    pthread_mutex_unlock(&lock);
}
