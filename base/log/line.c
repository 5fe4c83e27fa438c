/* Turns a message into decorated lines, for each output that wants it.
 * Invariant: a decoration is padded to the widest that its output has shown, so columns stay aligned. */
#include "base/log/output.h"
#include "base/os.h"

#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { MAX_FIELD = 72, NANOS_PER_MILLI = 1000000, NANOS_PER_SECOND = 1000000000 };

#define ALL_AT_WARNING \
    { [0 ... LOG_TAG_SET_COUNT - 1] = LOG_WARNING }
#define STANDARD_OUTPUT(output_name, output_descriptor)                                                   \
    .name = (output_name), .decorators = LOG_DEFAULT_DECORATORS, .queue.lock = PTHREAD_MUTEX_INITIALIZER, \
    .file.descriptor = (output_descriptor)

static LogOutput standard_error = {STANDARD_OUTPUT("stderr", STDERR_FILENO)};
static LogOutput standard_output = {STANDARD_OUTPUT("stdout", STDOUT_FILENO), .levels = ALL_AT_WARNING,
                                    .next = &standard_error};
LogOutput *const log_outputs = &standard_output;
uint8_t log_levels[LOG_TAG_SET_COUNT] = ALL_AT_WARNING;

const char *const log_level_names[LOG_TRACE + 1] = {"off", "error", "warning", "info", "debug", "trace"};
const char *const log_tag_set_names[LOG_TAG_SET_COUNT] = {
#define X(name, tags) tags,
    LOG_TAG_SETS(X)
#undef X
};

static int64_t start_nanos;

__attribute__((constructor)) static void start_uptime(void) {
    start_nanos = os_nanos();
}

static void format_date(char field[MAX_FIELD], bool in_utc) {
    int64_t nanos = os_wall_nanos();
    time_t seconds = nanos / NANOS_PER_SECOND;
    struct tm date;
    (in_utc ? gmtime_r : localtime_r)(&seconds, &date);
    size_t size = strftime(field, MAX_FIELD, "%Y-%m-%dT%H:%M:%S", &date);
    size += snprintf(field + size, MAX_FIELD - size, ".%03d", (int)(nanos % NANOS_PER_SECOND / NANOS_PER_MILLI));
    strftime(field + size, MAX_FIELD - size, "%z", &date);
}

static void format_field(char field[MAX_FIELD], LogDecorator decorator, const char *tags, LogLevel level) {
    int64_t uptime = os_nanos() - start_nanos;
    switch (decorator) {
    case LOG_WITH_TIME:
    case LOG_WITH_UTC_TIME:
        format_date(field, decorator == LOG_WITH_UTC_TIME);
        break;
    case LOG_WITH_UPTIME: /* not with %f: the library sets the locale, which may want a decimal comma */
        snprintf(field, MAX_FIELD, "%" PRId64 ".%03" PRId64 "s", uptime / NANOS_PER_SECOND,
                 uptime % NANOS_PER_SECOND / NANOS_PER_MILLI);
        break;
    case LOG_WITH_TIME_MILLIS:
        snprintf(field, MAX_FIELD, "%" PRId64 "ms", os_wall_nanos() / NANOS_PER_MILLI);
        break;
    case LOG_WITH_UPTIME_MILLIS:
        snprintf(field, MAX_FIELD, "%" PRId64 "ms", uptime / NANOS_PER_MILLI);
        break;
    case LOG_WITH_TIME_NANOS:
        snprintf(field, MAX_FIELD, "%" PRId64 "ns", os_nanos());
        break;
    case LOG_WITH_UPTIME_NANOS:
        snprintf(field, MAX_FIELD, "%" PRId64 "ns", uptime);
        break;
    case LOG_WITH_HOST_NAME:
        gethostname(field, MAX_FIELD - 1);
        break;
    case LOG_WITH_PID:
    case LOG_WITH_TID:
        snprintf(field, MAX_FIELD, "%d", decorator == LOG_WITH_PID ? getpid() : gettid());
        break;
    default:
        snprintf(field, MAX_FIELD, "%s", decorator == LOG_WITH_LEVEL ? log_level_names[level] : tags);
    }
}

size_t log_decorate(LogOutput *output, const char *tags, LogLevel level, char decoration[LOG_MAX_DECORATION]) {
    _Static_assert(LOG_DECORATOR_COUNT * (MAX_FIELD + 2) < LOG_MAX_DECORATION, "every decorator fits");
    size_t size = 0;
    for (LogDecorator decorator = 0; decorator < LOG_DECORATOR_COUNT; decorator++) {
        if (output->decorators & 1U << decorator) {
            char field[MAX_FIELD] = "";
            format_field(field, decorator, tags, level);
            /* A race between two threads costs one line its alignment, no more. */
            int width = MAX(output->widths[decorator], (int)strlen(field));
            output->widths[decorator] = width;
            size += snprintf(decoration + size, LOG_MAX_DECORATION - size, "[%-*s]", width, field);
        }
    }
    if (size > 0) {
        decoration[size++] = ' ';
    }
    return size;
}

static void offer_lines(LogOutput *output, LogTags tags, LogLevel level, const char *message) {
    char decoration[LOG_MAX_DECORATION];
    size_t decoration_size = log_decorate(output, log_tag_set_names[tags], level, decoration);
    do {
        size_t size = strcspn(message, "\n");
        log_queue_offer(output, decoration, decoration_size, message, size);
        message += size + (message[size] == '\n');
    } while (*message != '\0');
}

/* Formats in the C locale, so that a duration has a decimal point whatever locale the library has set. */
static char *format_message(const char *format, va_list arguments) {
    locale_t c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0); /* a constant of the C library: no allocation */
    locale_t previous = uselocale(c_locale);
    char *message = NULL;
    int size = vasprintf(&message, format, arguments);
    uselocale(previous);
    freelocale(c_locale);
    return size < 0 ? NULL : message;
}

void log_write(LogTags tags, LogLevel level, const char *format, ...) {
    int saved_errno = errno;
    va_list arguments;
    va_start(arguments, format);
    char *message = format_message(format, arguments);
    va_end(arguments);
    for (LogOutput *output = log_outputs; output != NULL; output = output->next) {
        if (level <= output->levels[tags]) {
            offer_lines(output, tags, level, message != NULL ? message : format);
        }
    }
    free(message);
    errno = saved_errno;
}
