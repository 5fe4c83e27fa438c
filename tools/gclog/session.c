#include "tools/gclog/session.h"

#include "tools/gclog/read/archive.h"
#include "tools/gclog/read/reader.h"
#include "tools/gclog/read/rotation.h"
#include "tools/gclog/write/escape.h"
#include "tools/gclog/write/write.h"

#include <inttypes.h>

/* One run of a VM. */
typedef struct {
    Session *session;
    Summary *summary;
    const char *service;
    int number;
} Column;

/* One file, or one rotated set. */
typedef struct {
    Session *session;
    const char *name;
    Arena arena;
    VECTOR(Column *) columns;
} Reading;

void session_warn(const char *subject, const char *problem) {
    fputs("shenvm-gclog: ", stderr);
    escape_for_terminal(stderr, subject);
    fputs(": ", stderr);
    escape_for_terminal(stderr, problem);
    fputc('\n', stderr);
}

void session_fail(Session *session, const char *subject, const char *problem) {
    session_warn(subject, problem);
    session->has_failed = true;
}

static void take_event(void *context, const Event *event) {
    Column *column = context;
    Session *session = column->session;
    summary_add(column->summary, event);
    if (session->prints_events && event_happened(event)) {
        if (!session->has_csv_header) {
            write_csv_header(stdout);
            session->has_csv_header = true;
        }
        write_csv_event(stdout, column->summary->name, event);
    }
}

static char *name_column(const char *file, const char *service, int number) {
    return service[0] == '\0' ? number == 1 ? memory_format("%s", file) : memory_format("%s (run %d)", file, number)
           : number == 1 ? memory_format("%s (%s)", file, service)
                              : memory_format("%s (%s, run %d)", file, service, number);
}

/* The first service goes by the file's name, until the end shows that there were others. */
static EventSink begin_run(void *context, const char *service, int number) {
    Reading *reading = context;
    Column *column = ARENA_NEW(&reading->arena, Column, 1);
    *column = (Column){reading->session, NULL, arena_copy(&reading->arena, service, strlen(service) + 1), number};
    VECTOR_PUSH_IN(&reading->arena, &reading->columns, column);
    bool is_first = strcmp(reading->columns.items[0]->service, service) == 0;
    column->summary = summary_new(name_column(reading->name, is_first ? "" : service, number));
    return (EventSink){take_event, column};
}

static void report_doubts(Session *session, const Summary *log) {
    if (log->unread_count > 0) {
        char *problem = memory_format("%" PRIu64 " %s not understood; the first is: %s", log->unread_count,
                                      log->unread_count == 1 ? "line looks like a GC event but was"
                                                             : "lines look like GC events but were",
                                      log->first_unread);
        session_warn(log->name, problem);
        free(problem);
        session->has_failed |= log->unread_count > log->event_count;
    }
    if (log->direction < -2) {
        session_fail(session, log->name,
                     "its lines run from the newest to the oldest, so its figures over time are wrong; reverse them");
    } else if (log->mixes_jvms) {
        session_fail(session, log->name,
                     "the lines of two JVMs are mixed, with nothing to tell them apart, so its figures cover both");
    }
}

/* Returns whether it had anything to report or to complain of. */
static bool keep_columns(Reading *reading, bool *names_collector) {
    bool has_any = false;
    bool has_several_services = false;
    VECTOR_EACH (column, &reading->columns) {
        has_several_services |=
            (*column)->summary->event_count > 0 && strcmp((*column)->service, reading->columns.items[0]->service) != 0;
    }
    VECTOR_EACH (column, &reading->columns) {
        Summary *log = (*column)->summary;
        if (has_several_services) {
            free(log->name);
            log->name = name_column(reading->name, (*column)->service, (*column)->number);
        }
        summary_finish(log);
        report_doubts(reading->session, log);
        has_any |= log->event_count + log->unread_count > 0;
        *names_collector |= log->collector != NULL;
        if (log->event_count > 0) {
            VECTOR_PUSH(&reading->session->logs, log);
        } else {
            summary_free(log);
        }
    }
    return has_any;
}

/* Returns the complaint that it had no events, or null. */
static const char *read_run(Session *session, const Run *run, const char *name) {
    Reading reading = {.session = session, .name = name};
    Reader reader = {.runs = {begin_run, &reading}};
    bool is_unreadable = false;
    VECTOR_EACH (path, &run->paths) {
        const char *problem = reader_read(&reader, *path);
        if (problem != NULL) {
            session_fail(session, *path, problem);
            is_unreadable = true;
        }
    }
    reader_close(&reader);
    bool names_collector = false;
    bool has_any = keep_columns(&reading, &names_collector);
    arena_free(&reading.arena);
    return has_any || is_unreadable ? NULL
           : names_collector        ? "no GC events: the program ended before its first collection"
                                    : "no GC events; is this a log written with -Xlog:gc or -XX:+PrintGC?";
}

/* A zip file may hold other things beside its logs. */
static void read_archive(Session *session, Arena *arena, const char *path, const Paths *entries) {
    Runs runs = rotation_find_runs(arena, entries->items, (int)entries->count);
    bool has_any = false;
    VECTOR_EACH (run, &runs) {
        has_any |= read_run(session, run, run->name) == NULL;
    }
    if (!has_any) {
        session_fail(session, path, "no GC events in any file of this zip file");
    }
}

void session_read(Session *session, char *const *paths, int count) {
    Arena arena = {0};
    Runs runs = rotation_find_runs(&arena, paths, count);
    VECTOR_EACH (run, &runs) {
        Paths entries = {0};
        const char *name = strcmp(run->name, "-") == 0 ? "standard input" : run->name;
        const char *problem = NULL;
        if (run->paths.count == 1 && archive_list(&arena, run->name, &entries)) {
            read_archive(session, &arena, run->name, &entries);
        } else if ((problem = read_run(session, run, name)) != NULL) {
            session_fail(session, name, problem);
        }
    }
    arena_free(&arena);
}

void session_free(Session *session) {
    VECTOR_EACH (log, &session->logs) {
        summary_free(*log);
    }
    VECTOR_FREE(&session->logs);
}
