/* shenvm-gclog: reads GC logs (read/), keeps a summary of each (measure/), and compares them (write/). */
#include "tools/gclog/measure/threshold.h"
#include "tools/gclog/session.h"
#include "tools/gclog/write/write.h"

#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <sys/stat.h>
#include <unistd.h>

static const char usage[] =
    "Usage: shenvm-gclog [--json | --csv] [--html FILE] [--fail-if CONDITION]... LOG...\n"
    "Compares the GC logs of shenvm and HotSpot, in a table with a column for each.\n\n"
    "  --json               print the figures as an array with an object for each log\n"
    "  --csv                print the events\n"
    "  --html FILE          also write a page with plots\n"
    "  --fail-if CONDITION  exit with 2 if a figure of some log meets it, as in 'pauses.p99_ms>1'\n"
    "  LOG                  a file, which may be gzipped or zipped; a rotated set; or - for standard input\n\n"
    "To get a log with every figure, run the program with -Xlog:gc*,safepoint:file=gc.log\n"
    "On shenvm, add gc+region=debug for a map of the heap in the page.\n";

typedef enum { FORMAT_TABLE, FORMAT_JSON = 'j', FORMAT_CSV = 'c' } Format;

enum { EXIT_THRESHOLD_CROSSED = 2 };

typedef struct {
    Format format;
    const char *page_path;
    VECTOR(Threshold) thresholds;
} Options;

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

static void save_page(Session *session, const char *path, const Figures *figures) {
    FILE *page = fopen(path, "w");
    if (page != NULL) {
        write_page(page, figures);
    }
    if (page == NULL || (ferror(page) | fclose(page)) != 0) {
        session_fail(session, path, strerror(errno));
    }
}

/* A condition that cannot be judged must not pass for one that was met. */
static bool crosses(Session *session, const Threshold *threshold, const Figures *figures, uint32_t log) {
    double figure = threshold_figure(threshold, figures, log);
    if (!isnan(figure) && !threshold_is_crossed(threshold, figure)) {
        return false;
    }
    int length = (int)text_size(threshold->field);
    char *problem = isnan(figure) ? memory_format("it lacks the figure for '%s'", threshold->wording)
                                  : memory_format("%.*s is %.15g, which meets '%s'", length, threshold->field.start,
                                                  figure, threshold->wording);
    session_warn(figures->logs->items[log]->name, problem);
    free(problem);
    session->has_failed |= isnan(figure);
    return !isnan(figure);
}

/* Returns whether some threshold was crossed. */
static bool report(Session *session, const Options *options) {
    Figures figures = figures_compute(&session->logs);
    if (options->page_path != NULL) {
        save_page(session, options->page_path, &figures);
    }
    if (options->format != FORMAT_CSV) {
        (options->format == FORMAT_JSON ? write_json : write_table)(stdout, &figures);
    }
    if (fflush(stdout) != 0 || ferror(stdout)) {
        session_fail(session, "standard output", strerror(errno));
    }
    bool is_crossed = false;
    for (uint32_t log = 0; log < session->logs.count; log++) {
        VECTOR_EACH (threshold, &options->thresholds) {
            is_crossed |= crosses(session, threshold, &figures, log);
        }
    }
    arena_free(&figures.arena);
    return is_crossed;
}

static void add_threshold(Session *session, Options *options, const char *wording) {
    Threshold threshold;
    const char *problem = threshold_parse(&threshold, wording);
    if (problem != NULL) {
        session_fail(session, wording, problem);
    }
    VECTOR_PUSH(&options->thresholds, threshold);
}

static void read_options(Session *session, Options *options, int count, char **arguments) {
    static const struct option known[] = {
        {"json", no_argument, NULL, FORMAT_JSON}, {"csv", no_argument, NULL, FORMAT_CSV},
        {"html", required_argument, NULL, 'p'},   {"fail-if", required_argument, NULL, 'f'},
        {"help", no_argument, NULL, 'h'},         {0}};
    for (int option; (option = getopt_long(count, arguments, "h", known, NULL)) != -1;) {
        if (option == 'h') {
            fputs(usage, stdout);
            exit(EXIT_SUCCESS);
        } else if (option == 'p') {
            options->page_path = optarg;
        } else if (option == 'f') {
            add_threshold(session, options, optarg);
        } else if (option == '?') {
            session->has_failed = true;
        } else if (options->format != FORMAT_TABLE && options->format != (Format)option) {
            session_fail(session, "--json and --csv", "choose one");
        } else {
            options->format = option;
        }
    }
    if (options->page_path != NULL && !may_overwrite(options->page_path)) {
        session_fail(session, options->page_path, "it is not a page, so it will not be overwritten");
    }
    if (session->has_failed || (optind == count && isatty(STDIN_FILENO))) {
        fputs(usage, stderr);
        exit(EXIT_FAILURE);
    }
}

int main(int count, char **arguments) {
    Session session = {0};
    Options options = {0};
    read_options(&session, &options, count, arguments);
    session.prints_events = options.format == FORMAT_CSV;
    session_read(&session, optind < count ? arguments + optind : (char *[]){"-"}, MAX(1, count - optind));
    bool is_crossed = session.logs.count > 0 && report(&session, &options);
    session_free(&session);
    VECTOR_FREE(&options.thresholds);
    return session.has_failed ? EXIT_FAILURE : is_crossed ? EXIT_THRESHOLD_CROSSED : EXIT_SUCCESS;
}
