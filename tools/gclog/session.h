/* One command's logs on their way from the reader into summaries, and the complaints about them.
 * Invariant: a log that cannot be used gets a message and exit code 1, and the others are still reported. */
#pragma once

#include "tools/gclog/measure/summary.h"

typedef struct {
    bool prints_events; /* as CSV, while reading */
    bool has_csv_header;
    bool has_failed;
    Summaries logs; /* each has events */
} Session;

/* Each path is a file, one of a rotated set, a zip file, or "-". */
void session_read(Session *session, char *const *paths, int count);
void session_warn(const char *subject, const char *problem);
void session_fail(Session *session, const char *subject, const char *problem);
void session_free(Session *session);
