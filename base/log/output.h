/* The inside of logging. A line goes from line.c (decoration) through queue.c (hand-over to a writer thread) to
 * file.c (writing and rotation); option.c sets all that up from -Xlog.
 * Invariant: an output is complete before it is listed, and lives until the process ends. */
#pragma once

#include "base/log.h"

#include <pthread.h>
#include <stdatomic.h>

/* In the order in which they are printed. */
#define LOG_DECORATORS(X)                  \
    X(TIME, "time", "t")                   \
    X(UTC_TIME, "utctime", "utc")          \
    X(UPTIME, "uptime", "u")               \
    X(TIME_MILLIS, "timemillis", "tm")     \
    X(UPTIME_MILLIS, "uptimemillis", "um") \
    X(TIME_NANOS, "timenanos", "tn")       \
    X(UPTIME_NANOS, "uptimenanos", "un")   \
    X(HOST_NAME, "hostname", "hn")         \
    X(PID, "pid", "p")                     \
    X(TID, "tid", "ti")                    \
    X(LEVEL, "level", "l")                 \
    X(TAGS, "tags", "tg")

typedef enum {
#define X(name, word, abbreviation) LOG_WITH_##name,
    LOG_DECORATORS(X)
#undef X
        LOG_DECORATOR_COUNT
} LogDecorator;

#define LOG_DEFAULT_DECORATORS (1U << LOG_WITH_UPTIME | 1U << LOG_WITH_LEVEL | 1U << LOG_WITH_TAGS)
#define LOG_MAX_DECORATION 1024

/* Touched only by its writer thread, once that runs. */
typedef struct {
    int descriptor;
    char *path;
    uint64_t size;
    uint64_t size_limit;    /* zero: it grows for ever */
    uint32_t archive_count; /* zero: no rotation */
    uint32_t next_archive;
    bool ends_inside_line;
} LogFile;

typedef struct {
    pthread_mutex_t lock; /* never held across a system call that can wait for a device */
    char *pending;        /* null until the writer thread runs */
    size_t pending_size;
    _Atomic uint32_t offered;  /* lines so far; the writer sleeps on it */
    _Atomic uint32_t finished; /* of those, the ones written or counted as dropped */
    _Atomic uint32_t dropped;  /* and not yet reported */
    _Atomic uint32_t progress; /* grows with each write; log_flush sleeps on it */
    _Atomic uint32_t abandoned_at;
} LogQueue;

typedef struct LogOutput {
    struct LogOutput *next;
    const char *name; /* as -Xlog gave it, without "file=" */
    uint8_t levels[LOG_TAG_SET_COUNT];
    uint32_t decorators; /* a bit for each LogDecorator */
    _Atomic int widths[LOG_DECORATOR_COUNT];
    LogQueue queue;
    LogFile file;
} LogOutput;

/* Standard output, standard error, then the files. */
extern LogOutput *const log_outputs;
extern const char *const log_tag_set_names[LOG_TAG_SET_COUNT];
extern const char *const log_level_names[LOG_TRACE + 1];

/* Writes the brackets that open a line, and returns their length. */
size_t log_decorate(LogOutput *output, const char *tags, LogLevel level, char decoration[LOG_MAX_DECORATION]);

/* Hands one line, without its newline, to the writer thread. If there is no room, counts it as dropped. */
void log_queue_offer(LogOutput *output, const char *decoration, size_t decoration_size, const char *text,
                     size_t text_size);

/* Expands %p and %t, and moves an earlier log aside if the file rotates. Returns null, or a message to free. */
char *log_file_open(LogFile *file, const char *pattern);
/* Writes whole lines. Returns how many bytes it wrote; errno says why if that is not all. */
size_t log_file_write(LogFile *file, const char *lines, size_t size);
