/* The output of one service: its lines in either format, cut into runs wherever its VM started again. */
#pragma once

#include "tools/gclog/read/backlog.h"
#include "tools/gclog/read/envelope.h"
#include "tools/gclog/read/extent.h"
#include "tools/gclog/read/legacy/legacy.h"

/* Where the runs go. */
typedef struct {
    /* `number` counts the service's runs from 1. Returns what takes the run's events. */
    EventSink (*begin_run)(void *context, const char *service, int number);
    void *context;
} RunSink;

/* What is known of the run that is being read. */
typedef struct {
    EventSink sink;    /* without a function until the run has said something */
    unsigned openings; /* a bit for each kind of event that has opened it */
    bool has_events, has_new_header;
    int64_t time, date; /* of its latest event */
    int64_t gc_number;  /* of its latest collection */
    Extent extent;
    int steps_back;
    bool follows_silent_run;
} ServiceRun;

typedef struct {
    char name[SERVICE_NAME_SIZE];
    RunSink runs;
    int run_count;
    ServiceRun run;
    /* After a log that lacks its start, what looks like a new run may be that start. Its events wait until it is clear.
     */
    bool may_lead_into_tail;
    ServiceRun tail;
    Backlog backlog;
    Legacy legacy;
    uint64_t event_count;
    /* A full pause waits for the next event, which may be a young pause that it was a part of. */
    bool holds_full_pause;
    Event full_pause;
    char full_pause_detail[LEGACY_QUOTE_SIZE];
} Service;

Service *service_new(const char *name, RunSink runs);
/* `event` is what the line means in a unified log. */
void service_read(Service *service, Text line, const Event *event);
/* Passes on what was held back, and frees the service. */
void service_close(Service *service);
