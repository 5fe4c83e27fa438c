/* Adaptive heuristics: start a cycle just early enough for it to end before the free memory does. They also collect
 * sooner while that is cheap, since memory that is touched for the first time costs page faults and footprint. */
#include "base/os.h"
#include "gc/policy/heuristics.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"

#include <inttypes.h>
#include <math.h>

#define RATE_SAMPLE_SECONDS 0.01
#define RATE_MEMORY_SECONDS 0.5
#define LEAST_MARGIN 1.25
#define GREATEST_MARGIN 4.0
/* Of the memory that would be allocated between two cycles, the share that may be given up to start sooner. */
#define SLACK 0.2

static struct {
    int64_t cycle_count;
    double cycle_seconds; /* follows a rise at once, and a fall slowly */
    double busy_seconds;  /* of the last cycle, without its waits for a core or a handshake */
    size_t live;
    double copied;   /* follows a rise at once, and a fall slowly */
    double survival; /* by how much the live data grew for each byte that was allocated */
    double margin;   /* widens when a cycle starts too late */

    double rate; /* of allocation, in bytes a second */
    int64_t sampled_at;
    uint64_t sampled_bytes;
} history = {.margin = LEAST_MARGIN};

static void sample_allocation_rate(void) {
    int64_t now = os_nanos();
    uint64_t bytes = gc_space_figures().allocated;
    double seconds = (double)(now - history.sampled_at) / 1e9;
    if (seconds < RATE_SAMPLE_SECONDS) {
        return;
    }
    if (history.sampled_at != 0) {
        double rate = (double)(bytes - history.sampled_bytes) / seconds;
        double memory = rate > history.rate ? RATE_MEMORY_SECONDS / 10 : RATE_MEMORY_SECONDS;
        history.rate += (rate - history.rate) * (1 - exp(-seconds / memory));
    }
    history.sampled_at = now;
    history.sampled_bytes = bytes;
}

/* A factor for a cycle's length, which follows the live data, which may have grown since the last. */
static double expected_growth(const GcOutlook *outlook) {
    double growth = history.survival * (double)outlook->allocated;
    return 1 + growth / (double)MAX(history.live, MB);
}

/* What is kept free beyond the program's expected allocation. A cycle that touches new memory or loses its core can
 * take several times as long as the last, so it gets room for that where that costs little. */
static size_t cushion(const GcOutlook *outlook, double needed) {
    double spike = (double)gc_percent_of(outlook->capacity, gc_settings.allocation_spike_percent);
    double copies = fmax(0, history.copied - (double)outlook->reserve);
    double between_cycles = (double)(outlook->available + outlook->allocated) - 2 * needed - spike - copies;
    return (size_t)(spike + copies + fmin(2 * needed, SLACK * fmax(0, between_cycles)));
}

double gc_allocation_rate(void) {
    return history.rate;
}

bool gc_trigger_on_headroom(const GcOutlook *outlook, double seconds, GcTrigger *trigger) {
    sample_allocation_rate();
    double needed = seconds * history.rate * history.margin;
    size_t headroom = outlook->available - MIN(outlook->available, cushion(outlook, needed));
    return needed > (double)headroom && outlook->allocated >= gc_heap.region_size &&
           gc_trigger(trigger,
                      "Average GC time (%.2f ms) is above the time for average allocation rate (%.0f MB/s) to "
                      "deplete free headroom (%zuK) (margin of error = %.2f)",
                      seconds * 1e3, history.rate / MB, headroom / KB, history.margin);
}

static bool should_start(const GcOutlook *outlook, GcTrigger *trigger) {
    sample_allocation_rate();
    if (gc_trigger_on_low_memory(outlook, trigger)) {
        return true;
    }
    if (outlook->allocated < gc_heap.region_size) {
        return false;
    }
    size_t threshold = gc_percent_of(outlook->capacity, gc_settings.initial_free_threshold);
    bool has_news = history.cycle_count == 0 || outlook->allocated >= outlook->available / 2;
    if (history.cycle_count < gc_settings.learning_steps && outlook->available < threshold && has_news) {
        return gc_trigger(trigger, "Learning %" PRId64 " of %" PRId64 ". Free (%zuK) is below initial threshold (%zuK)",
                          history.cycle_count + 1, gc_settings.learning_steps, outlook->available / KB, threshold / KB);
    }

    double seconds = history.cycle_seconds * expected_growth(outlook);
    if (gc_trigger_on_headroom(outlook, seconds, trigger)) {
        return true;
    }
    double needed = seconds * history.rate * history.margin;
    double cost = history.busy_seconds * expected_growth(outlook);
    bool is_cheap = gc_settings.growth_time_ratio > 0 &&
                    (double)outlook->idle_nanos / 1e9 >= cost * (double)gc_settings.growth_time_ratio;
    return is_cheap && needed >= (double)outlook->before_growth &&
           gc_trigger(trigger, "Heap is about to grow (%zuK left), and a cycle (%.2f ms) is cheap",
                      outlook->before_growth / KB, cost * 1e3);
}

/* Marking and updating cost the same however little a cycle frees, so it should free enough for a rest before the next.
 */
static size_t garbage_needed(const GcOutlook *outlook) {
    size_t target = gc_percent_of(outlook->capacity, 2 * gc_settings.min_free_threshold);
    target = MAX(target, (size_t)(2 * history.cycle_seconds * history.rate * history.margin));
    return target - MIN(target, outlook->available);
}

static void learn(const GcCycleReport *report) {
    double seconds = (double)report->nanos / 1e9;
    history.cycle_seconds = fmax(seconds, 0.7 * history.cycle_seconds + 0.3 * seconds);
    history.copied = fmax((double)report->copied, 0.7 * history.copied + 0.3 * (double)report->copied);
    history.busy_seconds = (double)report->processor_nanos / 1e9;
    double growth = (double)report->live - (double)history.live;
    history.survival = fmin(1, fmax(0, growth / (double)MAX(report->allocated, 1)));
    history.live = report->live;
    history.cycle_count++;

    /* A cycle that followed straight on the last could not have started any sooner. */
    bool could_be_sooner = report->idle_nanos_before > report->nanos / 20;
    double factor = !could_be_sooner ? 0.95 : report->has_degenerated ? 1.5 : report->has_stalled ? 1.2 : 0.95;
    history.margin = fmin(GREATEST_MARGIN, fmax(LEAST_MARGIN, history.margin * factor));
}

const GcHeuristics gc_adaptive_heuristics = {"Adaptive", NULL, should_start, garbage_needed, learn};
