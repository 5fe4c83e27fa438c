/* What one line of a unified log says. Invariant: a figure that the line lacks is ABSENT, never zero. */
#pragma once

#include "tools/gclog/read/text.h"

#define ABSENT INT64_C(-1)
#define NANOS_PER_MILLI INT64_C(1000000)
#define NANOS_PER_SECOND INT64_C(1000000000)

typedef struct {
    int64_t time;   /* in nanoseconds: uptime if the line has it, or else whichever clock it has */
    uint32_t shape; /* equal for lines with the same decorators; tells the VM's lines from the program's */
    bool is_detail; /* at the debug or trace level */
    bool has_gc_tag_alone;
} Decoration;

typedef enum {
    EVENT_NONE,
    /* Facts about the run. */
    EVENT_COLLECTOR, /* opens every run's log */
    EVENT_VERSION,
    EVENT_STALLS_ARE_LOGGED,
    EVENT_PACING_TOTAL, /* HotSpot's Shenandoah: the sum for one cycle */
    EVENT_RECLAIMED,    /* ZGC: a row of its heap table */
    EVENT_HEAP_TABLE,   /* generational ZGC: the title of the table that is about the whole heap */
    /* Things that happened. */
    EVENT_PAUSE,
    EVENT_CONCURRENT,
    EVENT_COLLECTION, /* ZGC: the summary of a cycle */
    EVENT_SAFEPOINT,
    EVENT_ALLOCATION_STALL,
    EVENT_PACING_STALL,
} EventKind;

typedef struct {
    EventKind kind;
    Decoration decoration; /* its time is when the event ended */
    int64_t gc_number;
    bool has_generation; /* generational ZGC's "y:", "Y:" or "O:" */
    Text name;           /* "Pause Young" */
    Text detail;         /* "(Normal) (G1 Evacuation Pause)" */
    int64_t duration;    /* nanoseconds */
    int64_t time_to_safepoint;
    int64_t heap_before, heap_after, heap_capacity, reclaimed; /* bytes */
} Event;

static inline bool event_happened(const Event *event) {
    return event->kind >= EVENT_PAUSE;
}

/* Reads the brackets that open a log line, passing over any program output before them. Returns the message. */
Text decoration_read(Text line, Decoration *decoration);
/* The event's texts point into the line. */
void event_read(Text line, Event *event);
bool event_is_in_jdk8_format(Text line);
