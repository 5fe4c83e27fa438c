/* shenvm-gclog: reads GC logs (read/), keeps a summary of each (measure/), and compares them (write/).
 * Invariant: a log that cannot be used gets a message and exit code 1, and the others are still reported. */
#include "tools/gclog/read/input.h"
#include "tools/gclog/read/rotation.h"
#include "tools/gclog/write/escape.h"
#include "tools/gclog/write/write.h"

#include <errno.h>
#include <getopt.h>
#include <sys/stat.h>
#include <unistd.h>

static const char usage[] =
    "Usage: shenvm-gclog [--json | --csv] [--html FILE] LOG...\n"
    "Compares the GC logs of shenvm and HotSpot (JDK 9 and later), in a table with a column for each.\n\n"
    "  --json       print the figures as an array with an object for each log\n"
    "  --csv        print the events\n"
    "  --html FILE  also write a page with plots\n"
    "  LOG          a file, gzipped or not; the files of a rotated set; or - for standard input\n\n"
    "To get a log with every figure, run the program with -Xlog:gc*,safepoint:file=gc.log\n";

typedef enum { FORMAT_TABLE, FORMAT_JSON = 'j', FORMAT_CSV = 'c' } Format;

typedef struct {
    Format format;
    const char *page_path;
    Summaries logs;
    bool has_failed;
    bool has_csv_header;
} Session;

/* One run's files on their way into a summary. */
typedef struct {
    const char *name;
    Summary *summary;
    int run_count;
    bool looks_like_jdk8;
    bool is_unreadable;
} Reading;

static void complain(Session *session, const char *subject, const char *problem) {
    fputs("shenvm-gclog: ", stderr);
    escape_for_terminal(stderr, subject);
    fprintf(stderr, ": %s\n", problem);
    session->has_failed = true;
}

static void finish_summary(Session *session, Summary *summary) {
    summary_finish(summary);
    if (summary->event_count > 0) {
        VECTOR_PUSH(&session->logs, summary);
    } else {
        summary_free(summary);
    }
}

static void read_line(Session *session, Reading *reading, Text line) {
    Event event;
    event_read(line, &event);
    /* A service that restarts appends its next run to the same output. */
    if (event.kind == EVENT_COLLECTOR && reading->summary->collector != NULL) {
        finish_summary(session, reading->summary);
        reading->summary = summary_new(memory_format("%s (run %d)", reading->name, ++reading->run_count));
    }
    if (reading->summary->event_count == reading->summary->safepoints.count && reading->summary->collector == NULL) {
        reading->looks_like_jdk8 |= event.decoration.time == ABSENT && event_is_in_jdk8_format(line);
    }
    summary_add(reading->summary, &event);
    if (session->format == FORMAT_CSV && event_happened(&event)) {
        if (!session->has_csv_header) {
            write_csv_header(stdout);
            session->has_csv_header = true;
        }
        write_csv_event(stdout, reading->summary->name, &event);
    }
}

static void read_file(Session *session, Reading *reading, const char *path) {
    Input *input = input_open(path);
    const char *problem = input == NULL ? strerror(errno) : NULL;
    if (input != NULL) {
        for (Text line; input_next_line(input, &line);) {
            read_line(session, reading, line);
        }
        problem = input_problem(input);
        input_close(input);
    }
    if (problem != NULL) {
        complain(session, path, problem);
        reading->is_unreadable = true;
    }
}

static void read_run(Session *session, const Run *run) {
    Reading reading = {.name = strcmp(run->name, "-") == 0 ? "standard input" : run->name, .run_count = 1};
    reading.summary = summary_new(memory_format("%s", reading.name));
    uint32_t earlier_logs = session->logs.count;
    VECTOR_EACH (path, &run->paths) {
        read_file(session, &reading, *path);
    }
    bool names_collector = reading.summary->collector != NULL;
    finish_summary(session, reading.summary);
    if (session->logs.count == earlier_logs && !reading.is_unreadable) {
        complain(session, reading.name,
                 reading.looks_like_jdk8
                     ? "this is the JDK 8 format; only unified logs (-Xlog:gc, JDK 9 and later) can be read"
                 : names_collector ? "no GC events: the program ended before its first collection"
                                   : "no GC events; is this a log written with -Xlog:gc?");
    }
}

/* `--html a.log b.log`, with the page's name forgotten, must not destroy a.log. */
static bool may_overwrite(const char *path) {
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "r") : NULL;
    if (file == NULL) {
        return true;
    }
    int first = fgetc(file);
    fclose(file);
    return first == '<' || first == EOF || text_ends(text_of(path), ".html");
}

static void save_page(Session *session, const Figures *figures) {
    FILE *page = fopen(session->page_path, "w");
    if (page != NULL) {
        write_page(page, figures);
    }
    if (page == NULL || (ferror(page) | fclose(page)) != 0) {
        complain(session, session->page_path, strerror(errno));
    }
}

static void report(Session *session) {
    Figures figures = figures_compute(&session->logs);
    if (session->page_path != NULL) {
        save_page(session, &figures);
    }
    if (session->format != FORMAT_CSV) {
        (session->format == FORMAT_JSON ? write_json : write_table)(stdout, &figures);
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        complain(session, "standard output", strerror(errno));
    }
    arena_free(&figures.arena);
}

static void read_options(Session *session, int count, char **arguments) {
    static const struct option options[] = {{"json", no_argument, NULL, FORMAT_JSON},
                                            {"csv", no_argument, NULL, FORMAT_CSV},
                                            {"html", required_argument, NULL, 'p'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    for (int option; (option = getopt_long(count, arguments, "h", options, NULL)) != -1;) {
        if (option == 'h') {
            fputs(usage, stdout);
            exit(EXIT_SUCCESS);
        } else if (option == 'p') {
            session->page_path = optarg;
        } else if (option == '?') {
            session->has_failed = true;
        } else if (session->format != FORMAT_TABLE && session->format != (Format)option) {
            complain(session, "--json and --csv", "choose one");
        } else {
            session->format = option;
        }
    }
    if (session->page_path != NULL && !may_overwrite(session->page_path)) {
        complain(session, session->page_path, "it is not a page, so it will not be overwritten");
    }
    if (session->has_failed || (optind == count && isatty(STDIN_FILENO))) {
        fputs(usage, stderr);
        exit(EXIT_FAILURE);
    }
}

int main(int count, char **arguments) {
    Session session = {0};
    read_options(&session, count, arguments);
    Arena arena = {0};
    Runs runs = optind < count ? rotation_find_runs(&arena, arguments + optind, count - optind)
                               : rotation_find_runs(&arena, (char *[]){"-"}, 1);
    VECTOR_EACH (run, &runs) {
        read_run(&session, run);
    }
    if (session.logs.count > 0) {
        report(&session);
    }
    VECTOR_EACH (log, &session.logs) {
        summary_free(*log);
    }
    VECTOR_FREE(&session.logs);
    arena_free(&arena);
    return session.has_failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
