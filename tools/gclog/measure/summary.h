/* All that is kept of one run of a VM, gathered event by event.
 * Invariant: its size does not depend on the length of the log. */
#pragma once

#include "tools/gclog/measure/distribution.h"
#include "tools/gclog/measure/series.h"
#include "tools/gclog/measure/utilisation.h"
#include "tools/gclog/read/event.h"

#define CYCLE_KINDS(X)                           \
    X(CONCURRENT, "concurrent", "Concurrent")    \
    X(PARTIAL, "partial", "Partial")             \
    X(YOUNG, "young", "Young")                   \
    X(MIXED, "mixed", "Mixed")                   \
    X(DEGENERATED, "degenerated", "Degenerated") \
    X(FULL, "full", "Full")

typedef enum {
#define X(name, key, label) CYCLE_##name,
    CYCLE_KINDS(X)
#undef X
        CYCLE_KIND_COUNT
} CycleKind;

enum { UTILISATION_WINDOWS = 3 };

typedef struct {
    char *name;
    bool is_pause;
    Series durations;
} Phase;

typedef struct {
    Series used;  /* before and after each change */
    Series after; /* what each collection left */
    int64_t capacity;
    int64_t latest_gc_number, latest_after; /* a cycle may free memory in several steps: the last one counts */
    SeriesPoint earliest, latest;
    double freed;     /* by the lines that show a change */
    double reclaimed; /* by ZGC's tables, which also count what was allocated during a cycle */
    bool has_reclaimed, changes_span_cycles, is_in_heap_table;
} HeapSummary;

typedef struct {
    char *name;
    char *collector; /* null if the log does not say, as is `version` */
    char *version;
    uint32_t shape; /* of the decoration of the VM's lines */
    int64_t first_time, last_time;
    uint64_t event_count;

    Distribution pauses, safepoints, times_to_safepoint, stalls;
    Series pauses_over_time;
    Utilisation utilisations[UTILISATION_WINDOWS];
    bool logs_stalls, has_pacing;
    double pacing;

    uint64_t cycles[CYCLE_KIND_COUNT];
    uint64_t *unfinished_cycle; /* the count that holds a cycle which could still degenerate */
    VECTOR(Phase) phases;
    HeapSummary heap;
} Summary;

typedef VECTOR(Summary *) Summaries;

/* Takes over `name`. */
Summary *summary_new(char *name);
void summary_add(Summary *summary, const Event *event);
void summary_finish(Summary *summary);
void summary_free(Summary *summary);

/* When the VM started or, if the log does not reach back that far, its first line. ABSENT without a clock. */
int64_t summary_start_time(const Summary *summary);
/* Bytes a second, or NAN. */
double summary_allocation_rate(const Summary *summary);
