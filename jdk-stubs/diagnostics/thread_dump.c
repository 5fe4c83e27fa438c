/* The thread dump on SIGQUIT, in the layout that HotSpot's readers know. Objects move, so a lock is named by its
 * identity hash. Invariant: a dump runs no Java and needs no free heap, so it works when the program is stuck or out of
 * memory. */
#include "base/os.h"
#include "gc/gc.h"
#include "jdk-stubs/diagnostics/diagnostics.h"
#include "jdk-stubs/diagnostics/snapshot.h"
#include "jdk-stubs/diagnostics/synchronizers.h"
#include "jdk-stubs/names.h"
#include "vm/events.h"
#include "vm/object/string.h"
#include "vm/options/options.h"
#include "vm/thread/handle.h"
#include "vm/thread/safepoint.h"

#include <inttypes.h>
#include <semaphore.h>
#include <stdio.h>
#include <time.h>

static const struct {
    const char *activity;
    const char *state;
    const char *blocker; /* what it does with its blocker */
} status_words[] = {
    [THREAD_STATUS_RUNNABLE] = {"runnable", "RUNNABLE", "waiting to lock"},
    [THREAD_STATUS_SLEEPING] = {"waiting on condition", "TIMED_WAITING (sleeping)", ""},
    [THREAD_STATUS_WAITING] = {"in Object.wait()", "WAITING (on object monitor)", "waiting on"},
    [THREAD_STATUS_TIMED_WAITING] = {"in Object.wait()", "TIMED_WAITING (on object monitor)", "waiting on"},
    [THREAD_STATUS_PARKED] = {"waiting on condition", "WAITING (parking)", "parking to wait for "},
    [THREAD_STATUS_TIMED_PARKED] = {"waiting on condition", "TIMED_WAITING (parking)", "parking to wait for "},
    [THREAD_STATUS_BLOCKED] = {"waiting for monitor entry", "BLOCKED (on object monitor)", "waiting to lock"},
    [THREAD_STATUS_TERMINATED] = {"terminated", "TERMINATED", ""},
};

static void print_name(Thread *thread, FILE *out, const ThreadSnapshot *entry) {
    GcRef name = JDK_GET_REF(thread, handle_get(entry->object), thread_name);
    char *text = gc_ref_is_null(name) ? NULL : string_to_utf8(thread, name);
    fprintf(out, "\"%s\"", text != NULL ? text : "");
    free(text);
}

static void print_lock(Thread *thread, FILE *out, const char *lead, const char *verb, Handle object) {
    char *class_name = class_external_name(class_of(handle_get(object)));
    fprintf(out, "%s%s <0x%016x> (a %s)\n", lead, verb, object_hash(thread, handle_get(object)), class_name);
    free(class_name);
}

static void print_stack(Thread *thread, FILE *out, const ThreadSnapshot *entry) {
    for (uint32_t depth = 0; depth < entry->frames.count; depth++) {
        char text[1024];
        frame_describe(entry->frames.items[depth], text, sizeof(text));
        fprintf(out, "\tat %s\n", text);
        if (depth == 0 && !handle_is_null(entry->blocker)) {
            print_lock(thread, out, "\t- ", status_words[entry->status].blocker, entry->blocker);
        }
        for (uint32_t index = entry->monitors.count; index-- > 0;) {
            if (MAX(entry->monitors.items[index].depth, 0) == (int32_t)depth) {
                print_lock(thread, out, "\t- ", "locked", entry->monitors.items[index].object);
            }
        }
    }
}

static void print_thread(Thread *thread, FILE *out, const ThreadSnapshot *entry) {
    GcRef object = handle_get(entry->object);
    print_name(thread, out, entry);
    fprintf(out, " #%" PRId64 "%s prio=%d os_prio=0 tid=0x%016" PRIx64 " nid=0x%x %s\n   java.lang.Thread.State: %s\n",
            entry->id, THREAD_GET(uint8_t, thread, object, thread_daemon) ? " daemon" : "",
            THREAD_GET(int32_t, thread, object, thread_priority), entry->id, entry->os_id,
            status_words[entry->status].activity, status_words[entry->status].state);
    print_stack(thread, out, entry);
    fputc('\n', out);
}

static void print_deadlock(Thread *thread, FILE *out, const ThreadSnapshot *first) {
    fputs("Found one Java-level deadlock:\n=============================\n", out);
    const ThreadSnapshot *entry = first;
    do {
        print_name(thread, out, entry);
        print_lock(thread, out, ":\n  ",
                   snapshot_is_parked(entry) ? "waiting for ownable synchronizer" : "waiting to lock monitor",
                   entry->blocker);
        entry = entry->waits_for;
        fputs("  which is held by ", out);
        print_name(thread, out, entry);
        fputs("\n\n", out);
    } while (entry != first);
}

static void print_synchronizers(Thread *thread, FILE *out, Handle owner, const OwnedSynchronizers *all) {
    fputs("   Locked ownable synchronizers:\n", out);
    bool has_any = false;
    VECTOR_EACH (owned, all) {
        if (gc_ref_equal(&thread->gc, handle_get(owned->owner), handle_get(owner))) {
            print_lock(thread, out, "\t", "-", owned->lock);
            has_any = true;
        }
    }
    fputs(has_any ? "\n" : "\t- None\n\n", out);
}

void thread_dump_print(Thread *thread, FILE *out, bool lists_synchronizers) {
    HANDLE_SCOPE(thread);
    char date[32];
    strftime(date, sizeof(date), "%F %T", localtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    fprintf(out, "%s\nFull thread dump shenvm:\n\n", date);
    OwnedSynchronizers synchronizers = lists_synchronizers ? synchronizers_find(thread) : (OwnedSynchronizers){0};
    Snapshot snapshot =
        snapshot_take(thread, vm_options.max_stack_trace_depth > 0 ? vm_options.max_stack_trace_depth : UINT32_MAX);
    VECTOR_EACH (entry, &snapshot) {
        print_thread(thread, out, entry);
        if (lists_synchronizers) {
            print_synchronizers(thread, out, entry->object, &synchronizers);
        }
        safepoint_poll(thread);
    }
    VECTOR_FREE(&synchronizers);
    snapshot_find_deadlocks(&snapshot, false);
    int deadlocks = 0;
    VECTOR_EACH (entry, &snapshot) {
        if (entry->deadlock == entry) {
            print_deadlock(thread, out, entry);
            deadlocks++;
        }
    }
    if (deadlocks > 0) {
        fprintf(out, "Found %d deadlock%s.\n\n", deadlocks, deadlocks == 1 ? "" : "s");
    }
    snapshot_free(&snapshot);
}

/* The text is written only after the thread has left the VM, as standard output may block. */
static void dump_threads(void) {
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    if (out == NULL) {
        return;
    }
    Thread *thread = thread_attach("Thread Dump", 0);
    if (thread != NULL) {
        thread_dump_print(thread, out, false);
        thread_detach(thread);
    }
    GcUsage usage = gc_usage();
    fprintf(out, "Heap\n %zuK max, %zuK committed, %zuK used\n GC phase: %s\n\n", usage.maximum / KB,
            usage.committed / KB, usage.used / KB, gc_phase_name());
    fclose(out);
    fwrite(text, 1, length, stdout);
    fflush(stdout);
    free(text);
}

static sem_t requests;

static void request_dump(UNUSED int signal_number) {
    sem_post(&requests);
}

static void *serve_requests(UNUSED void *argument) {
    pthread_setname_np(pthread_self(), "Thread Dump");
    /* A parent may have left the signal blocked, as `java` does for its children. */
    sigset_t quit;
    sigemptyset(&quit);
    sigaddset(&quit, SIGQUIT);
    pthread_sigmask(SIG_UNBLOCK, &quit, NULL);
    for (;;) {
        if (sem_wait(&requests) == 0 && !event_quit_signal()) {
            dump_threads();
        }
    }
    return NULL;
}

void thread_dump_on_quit_signal(void) {
    sem_init(&requests, false, 0);
    sigaction(SIGQUIT, &(struct sigaction){.sa_handler = request_dump, .sa_flags = SA_RESTART}, NULL);
    os_start_thread(serve_requests, NULL, 512 * KB);
}
