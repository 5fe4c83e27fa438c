/* Events that wait until it is known whose they are. All but the latest wait in a temporary file, if there can be one.
 */
#pragma once

#include "base/vector.h"
#include "tools/gclog/read/event.h"

#include <stdio.h>

/* A zeroed one is empty. */
typedef struct {
    FILE *file;
    size_t filed; /* the bytes that reached it */
    bool cannot_file;
    VECTOR(char) latest;
} Backlog;

EventSink backlog_sink(Backlog *backlog);
/* Passes them all on, and leaves it empty. */
void backlog_drain(Backlog *backlog, EventSink sink);
