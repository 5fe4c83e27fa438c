/* What all heuristics share, and the three simple ones. */
#include "gc/policy/heuristics.h"

#include "base/os.h"
#include "gc/policy/generations.h"
#include "gc/policy/partial.h"
#include "gc/policy/statistics.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"
#include "gc/space/warmer.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

enum { NANOS_PER_MILLI = 1000000, LIVE_TO_GARBAGE_RATIO = 16 };

static struct {
    int64_t began, ended;
    int64_t stalled_before, processor_nanos_before;
    uint64_t allocated_before, allocated_before_previous;
    size_t live, copied;
} last_cycle;

bool gc_trigger(GcTrigger *trigger, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(trigger->text, sizeof trigger->text, format, arguments);
    va_end(arguments);
    return true;
}

bool gc_trigger_on_low_memory(const GcOutlook *outlook, GcTrigger *trigger) {
    size_t threshold = gc_percent_of(outlook->capacity, gc_settings.min_free_threshold);
    /* A heap that is simply full would otherwise be collected over and over. */
    return outlook->available < threshold && outlook->allocated >= gc_heap.region_size &&
           gc_trigger(trigger, "Free (%zuK) is below minimum threshold (%zuK)", outlook->available / KB,
                      threshold / KB);
}

static void set_default(int64_t *flag, int64_t value) {
    if (!flag_was_given(flag)) {
        *flag = value;
    }
}

/* The paper's: start with 75% of the regions taken, and collect those that are at least 60% garbage. */
static void configure_static(void) {
    set_default(&gc_settings.min_free_threshold, 25 - MIN(gc_settings.evacuation_reserve_percent, 20));
    set_default(&gc_settings.garbage_threshold, 60);
}

/* Spends time to keep the footprint small. */
static void configure_compact(void) {
    set_default(&gc_settings.allocation_threshold, 10);
    set_default(&gc_settings.immediate_threshold, 100);
    set_default(&gc_settings.garbage_threshold, 10);
    set_default(&gc_settings.uncommit_delay_millis, 1000);
    set_default(&gc_settings.guaranteed_interval_millis, 30000);
}

/* For testing: cycles follow each other at once, and move all that they can. */
static void configure_aggressive(void) {
    set_default(&gc_settings.immediate_threshold, 100);
    set_default(&gc_settings.garbage_threshold, 0);
}

static bool start_always(UNUSED const GcOutlook *outlook, GcTrigger *trigger) {
    return gc_trigger(trigger, "Start next cycle immediately");
}

static const GcHeuristics *chosen(void) {
    static const GcHeuristics static_heuristics = {"Static", configure_static, gc_trigger_on_low_memory, NULL, NULL};
    static const GcHeuristics compact = {"Compact", configure_compact, gc_trigger_on_low_memory, NULL, NULL};
    static const GcHeuristics aggressive = {"Aggressive", configure_aggressive, start_always, NULL, NULL};
    static const GcHeuristics *const all[] = {
        [GC_HEURISTICS_ADAPTIVE] = &gc_adaptive_heuristics,
        [GC_HEURISTICS_STATIC] = &static_heuristics,
        [GC_HEURISTICS_COMPACT] = &compact,
        [GC_HEURISTICS_AGGRESSIVE] = &aggressive,
    };
    bool sizes_young = gc_has_generations() && gc_settings.heuristics == GC_HEURISTICS_ADAPTIVE;
    return sizes_young ? &gc_young_heuristics : all[gc_settings.heuristics];
}

void gc_heuristics_initialize(void) {
    if (chosen()->configure != NULL) {
        chosen()->configure();
    }
    last_cycle.ended = os_nanos();
}

const char *gc_heuristics_name(void) {
    return gc_settings.mode == GC_MODE_PASSIVE ? "Passive" : chosen()->name;
}

static size_t excess(size_t amount, size_t threshold) {
    return amount > threshold ? amount - threshold : 0;
}

static GcOutlook current_outlook(void) {
    GcSpaceFigures space = gc_space_figures();
    size_t taken = gc_heap.size - space.free;
    size_t capacity = gc_settings.soft_max_heap;
    size_t reserve = (size_t)((double)space.reserve * (double)capacity / (double)gc_heap.size);
    return (GcOutlook){
        .capacity = capacity,
        .available = excess(capacity, taken + reserve),
        .reserve = reserve,
        .before_growth = excess(MAX(excess(space.committed, gc_warmer_lead()), gc_config.initial_heap), taken),
        .allocated = space.allocated - last_cycle.allocated_before,
        .idle_nanos = os_nanos() - last_cycle.ended,
    };
}

int64_t gc_heuristics_deadline(void) {
    bool is_periodic = gc_settings.guaranteed_interval_millis > 0 && gc_settings.mode != GC_MODE_PASSIVE;
    return is_periodic ? last_cycle.ended + gc_settings.guaranteed_interval_millis * NANOS_PER_MILLI : OS_FOREVER;
}

bool gc_heuristics_should_start(GcTrigger *trigger) {
    if (gc_settings.mode == GC_MODE_PASSIVE) {
        return false;
    }
    GcOutlook outlook = current_outlook();
    if ((gc_partial_has_own_trigger() ? gc_partial_should_start : chosen()->should_start)(&outlook, trigger)) {
        return true;
    }
    size_t threshold = gc_percent_of(outlook.capacity, gc_settings.allocation_threshold);
    if (threshold > 0 && outlook.allocated > threshold) {
        return gc_trigger(trigger, "Allocated since last cycle (%zuK) is larger than allocation threshold (%zuK)",
                          outlook.allocated / KB, threshold / KB);
    }
    return os_nanos() >= gc_heuristics_deadline() &&
           gc_trigger(trigger,
                      "Time since last GC (%" PRId64 " ms) is larger than guaranteed interval (%" PRId64 " ms)",
                      outlook.idle_nanos / NANOS_PER_MILLI, gc_settings.guaranteed_interval_millis);
}

GcScope gc_heuristics_next_scope(void) {
    return gc_has_generations()   ? gc_generations_next_scope()
           : gc_partial_is_next() ? GC_SCOPE_PARTIAL
                                  : GC_SCOPE_WHOLE;
}

/* Copies can count on the reserve. Of the rest, running mutators need their share until the cycle ends. */
static size_t evacuation_budget(size_t immediate_garbage, bool is_stopped) {
    GcSpaceFigures space = gc_space_figures();
    size_t free = space.free + immediate_garbage;
    size_t room = is_stopped ? free : MIN(free, space.reserve) + excess(free, space.reserve) / 2;
    return (size_t)((double)room / gc_settings.evacuation_waste);
}

size_t gc_heuristics_choose(const GcSurvey *survey, bool is_stopped) {
    GcOutlook outlook = current_outlook();
    size_t budget = evacuation_budget(survey->immediate_garbage, is_stopped);
    size_t needed = chosen()->garbage_needed == NULL ? 0 : chosen()->garbage_needed(&outlook);
    size_t threshold = gc_percent_of(gc_heap.region_size, gc_settings.garbage_threshold);
    size_t least_worth_moving = MIN(threshold, gc_heap.region_size / 16);

    size_t count = 0;
    size_t live = 0;
    size_t garbage = 0;
    VECTOR_EACH (candidate, &survey->candidates) {
        bool is_needed = survey->immediate_garbage + garbage < needed;
        if (live + candidate->live > budget || candidate->garbage < (is_needed ? least_worth_moving : threshold)) {
            break;
        }
        live += candidate->live;
        garbage += candidate->garbage;
        count++;
    }
    /* However small the collection set, updating references goes through all that is alive. When memory is
     * short a little garbage will do, unless the time is better spent on a whole cycle. */
    size_t stake = gc_cycle.scope == GC_SCOPE_YOUNG ? survey->live : MIN(survey->live, outlook.available);
    bool is_worth_updating = garbage >= stake / LIVE_TO_GARBAGE_RATIO;
    if (!is_worth_updating && !is_stopped && gc_settings.immediate_threshold != 100) {
        return 0;
    }
    last_cycle.copied = live;
    return count;
}

int64_t gc_processor_nanos(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec * 1000 * NANOS_PER_MILLI + time.tv_nsec;
}

void gc_heuristics_begin_cycle(void) {
    last_cycle.processor_nanos_before = gc_processor_nanos(CLOCK_THREAD_CPUTIME_ID);
    last_cycle.began = os_nanos();
    last_cycle.copied = 0;
    last_cycle.stalled_before = gc_statistics_total(GC_TIMER_PACING_STALL);
    last_cycle.allocated_before_previous = last_cycle.allocated_before;
    last_cycle.allocated_before = gc_space_figures().allocated;
}

void gc_heuristics_end_cycle(size_t live) {
    if (gc_cycle.scope == GC_SCOPE_OLD) {
        gc_generations_end_cycle(&(GcCycleReport){.scope = GC_SCOPE_OLD});
        return;
    }
    int64_t now = os_nanos();
    GcCycleReport report = {
        .scope = gc_cycle.scope,
        .live = live,
        .copied = last_cycle.copied,
        .allocated = last_cycle.allocated_before - last_cycle.allocated_before_previous,
        .idle_nanos_before = last_cycle.began - last_cycle.ended,
        .nanos = now - last_cycle.began,
        .processor_nanos = gc_processor_nanos(CLOCK_THREAD_CPUTIME_ID) - last_cycle.processor_nanos_before,
        .has_stalled = gc_statistics_total(GC_TIMER_PACING_STALL) > last_cycle.stalled_before,
        .has_degenerated = gc_cycle.is_stopped,
    };
    last_cycle.ended = now;
    last_cycle.live = live;
    gc_partial_end_cycle(report.scope == GC_SCOPE_PARTIAL, report.nanos);
    if (gc_has_generations()) {
        gc_generations_end_cycle(&report);
    }
    if (chosen()->learn != NULL && report.scope != GC_SCOPE_PARTIAL) {
        chosen()->learn(&report);
    }
}

size_t gc_heuristics_expected_live(void) {
    size_t live = gc_has_generations() ? gc_generations_expected_live(gc_cycle.scope) : last_cycle.live;
    return last_cycle.live > 0 ? live + live / 8 : gc_space_figures().used / 2;
}
