/* From files to the events of each run of a VM. The steps, in order:
 *
 *   input.c       bytes to lines
 *   envelope.c    takes off what a log collector put around a line
 *   reader.c      sorts the lines of interleaved services
 *   unified.c     lines to events, or legacy/ for JDK 8 and older
 *   service.c     events to runs */
#pragma once

#include "tools/gclog/read/service.h"

typedef struct {
    RunSink runs; /* all else starts zeroed */
    VECTOR(Service *) services;
    Service *latest; /* the last one that had an event */
    bool is_plain;   /* an event came with no name in front of it, so later prefixes are the program's output */
    bool must_stop;  /* a sink sets this when it has seen enough */
    Envelope envelope;
} Reader;

/* Goes on where the last file ended. Returns why the file could not be read whole, or null. */
const char *reader_read(Reader *reader, const char *path);
void reader_close(Reader *reader);
