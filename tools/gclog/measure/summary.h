/* All that is kept of one run of a VM, gathered event by event.
 * Invariant: its size does not depend on the length of the log. */
#pragma once

#include "tools/gclog/measure/cycles.h"
#include "tools/gclog/measure/distribution.h"
#include "tools/gclog/measure/heap.h"
#include "tools/gclog/measure/regions.h"
#include "tools/gclog/measure/utilisation.h"

enum { UTILISATION_WINDOWS = 3 };

typedef struct {
    char *name;
    bool is_pause;
    Series durations;
} Phase;

typedef struct {
    char *name;
    char *collector; /* null if the log does not say, as is `version` */
    char *version;
    bool has_start; /* the log reaches back to the VM's start */
    uint32_t shape; /* of the decoration of the VM's lines */
    int64_t first_time, last_time;
    uint64_t event_count;

    Distribution pauses, safepoints, times_to_safepoint;
    Distribution stalls, other_stalls; /* for memory, and for anything else */
    Series pauses_over_time;
    Utilisation outside_pauses[UTILISATION_WINDOWS], outside_stops[UTILISATION_WINDOWS];
    Utilisation stops; /* pauses and stalls, with a long window, for their total */
    bool logs_stalls, logs_other_stalls, has_pacing;
    double pacing;
    int64_t most_paced;    /* thread's time, in the cycle whose table is being read */
    double untimed_stalls; /* the sum of those */

    Cycles cycles;
    VECTOR(Phase) phases;
    HeapSummary heap;
    RegionFilm regions;

    uint64_t unread_count;
    char first_unread[200];
    bool mixes_jvms;
    int64_t latest_pause_time;
    int64_t direction; /* the pauses that came after the one before them, less those that came earlier */
} Summary;

typedef VECTOR(Summary *) Summaries;

/* Takes over `name`. */
Summary *summary_new(char *name);
void summary_add(Summary *summary, const Event *event);
void summary_finish(Summary *summary);
void summary_free(Summary *summary);

/* When the VM started or, if the log does not reach back that far, its first line. ABSENT without a clock. */
int64_t summary_start_time(const Summary *summary);
/* These are NAN if the log lacks them. In nanoseconds: */
double summary_run_time(const Summary *summary);
/* The share of the run in which there was no pause and no thread stalled. */
double summary_running_percent(const Summary *summary);
/* In bytes a second. */
double summary_allocation_rate(const Summary *summary);
