/* Adaptive heuristics in generational mode, which size the young generation by choosing when to collect it. A small one
 * stays in the cache and keeps the footprint down; a large one gives objects time to die. So it is as small as the
 * collector's share of the time allows, and that share may be larger the more the heap would otherwise grow. */
#include "base/os.h"
#include "gc/policy/generations.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"

#include <math.h>

#define LEAST_YOUNG_SIZE (16 * MB)
/* Touching this much fresh memory takes a small part of a second, even in a virtual machine. */
#define FREE_GROWTH_IN_A_SECOND (100.0 * MB)

static struct {
    double size; /* allocated for the last cycle; follows a rise at once, and a fall slowly */
    double seconds, busy_seconds;
    int64_t process_nanos; /* when it ended */
} last;

static size_t least_size(const GcOutlook *outlook) {
    return MIN(MAX(LEAST_YOUNG_SIZE, 4 * gc_heap.region_size), outlook->capacity / 4);
}

/* The initial heap costs only its page faults, which a long run makes up for. */
static double earned_size(void) {
    double earned = gc_settings.pre_touch ? INFINITY : FREE_GROWTH_IN_A_SECOND * (double)last.process_nanos / 1e9;
    return fmin((double)gc_config.initial_heap, earned);
}

/* What the program can take before the heap grows at a cost. */
static double room_for_free(void) {
    GcSpaceFigures space = gc_space_figures();
    /* Aiming at the peak itself would raise it with every cycle that ran late. */
    return fmax(0.75 * (double)MIN(space.peak_used, space.committed), earned_size()) - (double)space.used;
}

/* How many times as long as a cycle takes the program must have run. */
static double time_ratio(const GcOutlook *outlook, double seconds) {
    double ratio = (double)gc_settings.growth_time_ratio;
    if (room_for_free() > seconds * gc_allocation_rate()) {
        return 3 * ratio;
    }
    size_t live = gc_generations_expected_live(GC_SCOPE_WHOLE);
    /* For a while, a busy collector costs the program less than the page faults would. */
    if (earned_size() < (double)gc_config.initial_heap && outlook->allocated > 2 * MAX(live, least_size(outlook))) {
        return ratio / 9;
    }
    return outlook->allocated < MAX(live / 2, 2 * least_size(outlook)) ? ratio : ratio / 3;
}

/* Time in which the program had no core, or no work, does not pay for a cycle. */
static bool has_run_for(const GcOutlook *outlook, double seconds) {
    return (double)outlook->idle_nanos / 1e9 >= seconds &&
           (double)(gc_processor_nanos(CLOCK_PROCESS_CPUTIME_ID) - last.process_nanos) / 1e9 >= seconds;
}

static bool is_due(const GcOutlook *outlook, double seconds) {
    /* What survives may be the start of something lasting, or not. Doubling finds out without filling the heap. */
    if ((double)outlook->allocated >= 2 * last.size) {
        return true;
    }
    /* A whole cycle that the old generation needs takes the place of a young one. */
    GcScope scope = gc_generations_old_is_due() ? GC_SCOPE_YOUNG : gc_generations_next_scope();
    double busy_seconds = last.busy_seconds * gc_generations_relative_work(scope, 1);
    return has_run_for(outlook, busy_seconds * time_ratio(outlook, seconds));
}

static bool has_trigger(const GcOutlook *outlook, GcTrigger *trigger) {
    double growth = fmax(1, (double)outlook->allocated / fmax(last.size, (double)least_size(outlook)));
    double seconds = last.seconds * gc_generations_relative_work(gc_generations_next_scope(), growth);
    if (gc_trigger_on_headroom(outlook, seconds, trigger) || gc_trigger_on_low_memory(outlook, trigger)) {
        return true;
    }
    return gc_settings.growth_time_ratio > 0 && outlook->allocated >= least_size(outlook) && is_due(outlook, seconds) &&
           gc_trigger(trigger, "Young regions (%zuK) are due, with %zuK free", outlook->allocated / KB,
                      outlook->available / KB);
}

static bool should_start(const GcOutlook *outlook, GcTrigger *trigger) {
    if (!has_trigger(outlook, trigger)) {
        return false;
    }
    gc_generations_reconsider();
    return has_trigger(outlook, trigger);
}

static size_t garbage_needed(const GcOutlook *outlook) {
    return gc_adaptive_heuristics.garbage_needed(outlook);
}

static void learn(const GcCycleReport *report) {
    gc_adaptive_heuristics.learn(report);
    last.size = fmax((double)report->allocated, 0.7 * last.size);
    /* A cycle that found nothing to free ended early, and the one that does will take twice as long. */
    bool ended_early = report->copied == 0 && gc_generations_found_little_garbage();
    last.seconds = (double)report->nanos / 1e9 * (ended_early ? 2 : 1);
    last.busy_seconds = (double)report->processor_nanos / 1e9;
    last.process_nanos = gc_processor_nanos(CLOCK_PROCESS_CPUTIME_ID);
}

const GcHeuristics gc_young_heuristics = {"Adaptive", NULL, should_start, garbage_needed, learn};
