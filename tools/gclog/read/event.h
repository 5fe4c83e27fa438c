/* What a log says, in the words of unified logging whatever its format.
 * Invariant: a figure that the log lacks is ABSENT, never zero. */
#pragma once

#include "tools/gclog/read/text.h"

#define ABSENT INT64_C(-1)
#define NANOS_PER_MILLI INT64_C(1000000)
#define NANOS_PER_SECOND INT64_C(1000000000)
/* A first line later than this is not near the VM's start, or is on some other clock than uptime. */
#define LATEST_START (600 * NANOS_PER_SECOND)

typedef struct {
    int64_t time;   /* in nanoseconds: uptime if the line has it, or else whichever clock it has */
    uint32_t shape; /* equal for lines with the same decorators; tells the VM's lines from the program's */
    bool is_detail; /* at the debug or trace level */
    bool has_gc_tag_alone;
} Decoration;

#define LEGACY_SHAPE UINT32_MAX

/* In bytes. */
typedef struct {
    int64_t before, after, capacity;
} Change;

#define NO_CHANGE ((Change){ABSENT, ABSENT, ABSENT})

typedef enum { SPACE_YOUNG, SPACE_OLD, SPACE_METASPACE, SPACE_HEAP } Space;

typedef enum {
    EVENT_NONE,
    /* Facts about the run. */
    EVENT_COLLECTOR,
    EVENT_VERSION,
    EVENT_STALLS_ARE_LOGGED,
    EVENT_PACING_THREAD, /* HotSpot's Shenandoah: how long it paced one thread in a cycle, but not when */
    EVENT_PACING_TOTAL,  /* the sum of those */
    EVENT_TRIGGER,       /* its name is the cause of the next cycle */
    EVENT_REGION_SIZE,
    EVENT_SPACE,         /* a generation or metaspace, around a collection */
    EVENT_SPACE_REGIONS, /* G1: the same in regions, on two lines that add up */
    EVENT_TABLE,         /* ZGC: the title that says which space the next rows are about */
    EVENT_TABLE_USED,
    EVENT_TABLE_RECLAIMED,
    EVENT_REGION_MAP, /* shenvm: its name is the phase that has ended, and its detail the cells */
    /* Doubts about the log. */
    EVENT_UNREAD, /* its name is a line that looks like an event */
    EVENT_JVMS_ARE_MIXED,
    /* Things that happened. */
    EVENT_PAUSE,
    EVENT_CONCURRENT,
    EVENT_COLLECTION, /* ZGC: the summary of a cycle */
    EVENT_SAFEPOINT,
    EVENT_ALLOCATION_STALL,
    EVENT_PACING_STALL,
    EVENT_OTHER_STALL, /* shenvm: the VM's work, or a wait for one of its locks */
} EventKind;

typedef struct {
    EventKind kind;
    Decoration decoration; /* its time is when the event ended */
    int64_t date;          /* the legacy format's second clock */
    bool opens_run;        /* a VM says this once, as it starts */
    int64_t gc_number;
    int64_t cycle;       /* equal for the steps of one collection, even in a log without numbers */
    bool has_generation; /* generational ZGC's "y:", "Y:" or "O:" */
    Text name;           /* "Pause Young" */
    Text detail;         /* "(Normal) (G1 Evacuation Pause)" */
    int64_t duration;    /* nanoseconds */
    int64_t time_to_safepoint;
    Space space;
    Change change;      /* of that space */
    bool is_first_part; /* of the two lines of EVENT_SPACE_REGIONS */
    int64_t bytes;      /* reclaimed, or a region's size */
    int64_t first_region, region_count;
} Event;

/* An event's texts last only for the call. */
typedef struct {
    void (*take)(void *context, const Event *event);
    void *context;
} EventSink;

static inline Event event_of(EventKind kind) {
    return (Event){.kind = kind,
                   .decoration.time = ABSENT,
                   .date = ABSENT,
                   .gc_number = ABSENT,
                   .cycle = ABSENT,
                   .name = text_of(""),
                   .detail = text_of(""),
                   .duration = ABSENT,
                   .time_to_safepoint = ABSENT,
                   .space = SPACE_HEAP,
                   .change = NO_CHANGE};
}

static inline bool event_happened(const Event *event) {
    return event->kind >= EVENT_PAUSE;
}
