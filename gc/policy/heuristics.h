/* Heuristics: when a cycle starts, and which regions it evacuates. Only the control thread calls these. */
#pragma once

#include "base/vector.h"
#include "gc/state/state.h"

#include <time.h>

typedef struct {
    size_t index;
    size_t live, garbage;
} GcCandidate;

/* What marking has found in the traced regions. */
typedef struct {
    VECTOR(GcCandidate) candidates;
    size_t live;
    size_t immediate_garbage; /* in regions that need no evacuation */
    size_t other_garbage;
    bool has_overdue; /* a candidate would stay young for ever if no young cycle evacuated it */
} GcSurvey;

typedef struct {
    char text[200];
} GcTrigger;

/* The heap as a trigger sees it. */
typedef struct {
    size_t capacity;      /* the soft maximum */
    size_t available;     /* of the capacity, what mutators can still take */
    size_t reserve;       /* of the capacity, what is kept for copies */
    size_t before_growth; /* what they can take before the heap must grow */
    size_t allocated;     /* since the last cycle began */
    int64_t idle_nanos;   /* since it ended */
} GcOutlook;

typedef struct {
    GcScope scope;
    size_t live, copied;
    size_t allocated; /* since the cycle before began */
    int64_t idle_nanos_before, nanos;
    int64_t processor_nanos; /* of the control thread, which works in every phase */
    bool has_stalled, has_degenerated;
} GcCycleReport;

/* One policy. All but the name and `should_start` may be null. */
typedef struct {
    const char *name;
    /* Changes the defaults of flags. */
    void (*configure)(void);
    bool (*should_start)(const GcOutlook *outlook, GcTrigger *trigger);
    /* The garbage that a cycle must collect, even from regions that are under the garbage threshold. */
    size_t (*garbage_needed)(const GcOutlook *outlook);
    void (*learn)(const GcCycleReport *report);
} GcHeuristics;

extern const GcHeuristics gc_adaptive_heuristics, gc_young_heuristics;

void gc_heuristics_initialize(void);
const char *gc_heuristics_name(void);
bool gc_heuristics_should_start(GcTrigger *trigger);
/* Of the cycle that they would start. */
GcScope gc_heuristics_next_scope(void);
/* When gc_heuristics_should_start will say yes even if nothing is allocated. */
int64_t gc_heuristics_deadline(void);
/* How many of the candidates to evacuate, from the first on. They come with the most garbage first. */
size_t gc_heuristics_choose(const GcSurvey *survey, bool is_stopped);

void gc_heuristics_begin_cycle(void);
void gc_heuristics_end_cycle(size_t live);
/* A guess at what the next marking will find. */
size_t gc_heuristics_expected_live(void);

/* For the policies. */
bool gc_trigger(GcTrigger *trigger, const char *format, ...) PRINTF_LIKE(2);
bool gc_trigger_on_low_memory(const GcOutlook *outlook, GcTrigger *trigger);
/* For a cycle that takes this long, and would end too late if it started any later. */
bool gc_trigger_on_headroom(const GcOutlook *outlook, double seconds, GcTrigger *trigger);
/* In bytes a second, as adaptive heuristics have sampled it. */
double gc_allocation_rate(void);
/* `clock` is the thread's or the process's. */
int64_t gc_processor_nanos(clockid_t clock);

static inline size_t gc_percent_of(size_t size, int64_t percent) {
    return size / 100 * (size_t)percent;
}
