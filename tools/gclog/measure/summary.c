/* Decides what each event means for the figures. */
#include "tools/gclog/measure/summary.h"

#include <math.h>

enum { MAX_PHASES = 100 };
#define LONGEST_STALL (60 * NANOS_PER_SECOND)

Summary *summary_new(char *name) {
    Summary *summary = memory_allocate(sizeof(Summary));
    summary->name = name;
    summary->first_time = summary->last_time = summary->latest_pause_time = ABSENT;
    heap_begin(&summary->heap);
    cycles_begin(&summary->cycles);
    int64_t window = 10 * NANOS_PER_MILLI;
    for (int i = 0; i < UTILISATION_WINDOWS; i++, window *= 10) {
        summary->outside_pauses[i].window = summary->outside_stops[i].window = window;
    }
    summary->stops.window = LONGEST_STALL;
    return summary;
}

static void add_time(Summary *summary, const Event *event) {
    int64_t time = event->decoration.time;
    bool is_sure = event->kind == EVENT_COLLECTOR || event_happened(event) || event->gc_number != ABSENT;
    if (is_sure) {
        summary->shape = event->decoration.shape;
    }
    /* Any other line may be among the first of the next run, which come before the one that says so. */
    if (time != ABSENT && event->decoration.shape == summary->shape && (is_sure || time >= summary->first_time)) {
        int64_t begin = event_happened(event) ? MAX(0, time - MAX(0, event->duration)) : time;
        summary->first_time = summary->first_time == ABSENT ? begin : MIN(summary->first_time, begin);
        summary->last_time = MAX(summary->last_time, time);
    }
}

static Phase *find_phase(Summary *summary, Text name, bool is_pause) {
    VECTOR_EACH (phase, &summary->phases) {
        if (text_is(name, phase->name)) {
            return phase;
        }
    }
    if (summary->phases.count < MAX_PHASES) {
        name = summary->phases.count == MAX_PHASES - 1 ? text_of("Other phases") : name;
        VECTOR_PUSH(&summary->phases, (Phase){.name = text_copy(name), .is_pause = is_pause});
    }
    return &VECTOR_LAST(&summary->phases);
}

static void add_duration(Series *series, const Event *event) {
    series_add(series, event->decoration.time - event->duration, event->decoration.time, event->duration);
}

static void add_phase(Summary *summary, const Event *event) {
    add_duration(&find_phase(summary, event->name, event->kind != EVENT_CONCURRENT)->durations, event);
}

static void add_stop(Summary *summary, const Event *event) {
    int64_t end = event->decoration.time;
    if (end == ABSENT) {
        return;
    }
    void (*add)(Utilisation *, int64_t, int64_t) =
        event->kind == EVENT_PAUSE ? utilisation_add_pause : utilisation_add_stall;
    add(&summary->stops, end, event->duration);
    for (int i = 0; i < UTILISATION_WINDOWS; i++) {
        add(&summary->outside_stops[i], end, event->duration);
        if (event->kind == EVENT_PAUSE) {
            add(&summary->outside_pauses[i], end, event->duration);
        }
    }
}

static void note_direction(Summary *summary, int64_t time) {
    if (time != ABSENT && summary->latest_pause_time != ABSENT) {
        summary->direction += (time > summary->latest_pause_time) - (time < summary->latest_pause_time);
    }
    summary->latest_pause_time = time;
}

static void add_stall(Summary *summary, const Event *event) {
    summary->logs_stalls = true;
    if (event->kind == EVENT_PACING_STALL) {
        summary->has_pacing = true;
        summary->pacing += (double)event->duration;
    }
    distribution_add(&summary->stalls, event->duration);
}

static void add_cycle(Summary *summary, const Event *event) {
    if (cycles_add(&summary->cycles, event)) {
        summary->heap.latest_old_collection = summary->heap.after.count + 1;
    }
}

static void add_fact(Summary *summary, const Event *event) {
    if (event->kind == EVENT_COLLECTOR) {
        free(summary->collector);
        summary->collector = text_copy(event->name);
        summary->has_start |= event->opens_run;
        summary->logs_stalls |= text_is(event->name, "ZGC");
    } else if (event->kind == EVENT_VERSION && summary->version == NULL) {
        summary->version = text_copy(event->name);
        summary->has_start |= event->opens_run && event->decoration.shape == LEGACY_SHAPE;
    } else if (event->kind == EVENT_STALLS_ARE_LOGGED) {
        summary->logs_stalls = summary->logs_other_stalls = summary->has_pacing = true;
    } else if (event->kind == EVENT_PACING_THREAD) {
        summary->most_paced = MAX(summary->most_paced, event->duration);
    } else if (event->kind == EVENT_PACING_TOTAL) {
        summary->untimed_stalls += (double)(summary->most_paced > 0 ? summary->most_paced : event->duration);
        summary->most_paced = 0;
        summary->has_pacing = true;
        summary->pacing += (double)event->duration;
    } else if (event->kind == EVENT_TRIGGER) {
        add_cycle(summary, event);
    } else if (event->kind == EVENT_REGION_MAP) {
        region_film_add(&summary->regions, event);
    } else if (event->kind == EVENT_UNREAD && summary->unread_count++ == 0) {
        TEXT_STORE(summary->first_unread, event->name);
    }
    summary->mixes_jvms |= event->kind == EVENT_JVMS_ARE_MIXED;
}

void summary_add(Summary *summary, const Event *event) {
    add_time(summary, event);
    heap_add(&summary->heap, event);
    summary->event_count += event_happened(event);
    switch (event->kind) {
    case EVENT_PAUSE:
        note_direction(summary, event->decoration.time);
        distribution_add(&summary->pauses, event->duration);
        add_duration(&summary->pauses_over_time, event);
        add_stop(summary, event);
        add_phase(summary, event);
        add_cycle(summary, event);
        break;
    case EVENT_CONCURRENT:
        add_phase(summary, event);
        break;
    case EVENT_COLLECTION:
        add_cycle(summary, event);
        break;
    case EVENT_SAFEPOINT:
        distribution_add(&summary->safepoints, event->duration);
        if (event->time_to_safepoint != ABSENT) {
            distribution_add(&summary->times_to_safepoint, event->time_to_safepoint);
        }
        break;
    case EVENT_PACING_STALL:
    case EVENT_ALLOCATION_STALL:
        add_stall(summary, event);
        add_stop(summary, event);
        add_phase(summary, event);
        break;
    case EVENT_OTHER_STALL: /* time lost, but not one of `stalls`, which are waits for memory */
        distribution_add(&summary->other_stalls, event->duration);
        add_stop(summary, event);
        add_phase(summary, event);
        break;
    default:
        add_fact(summary, event);
    }
}

void summary_finish(Summary *summary) {
    heap_finish(&summary->heap);
}

int64_t summary_start_time(const Summary *summary) {
    return summary->has_start && summary->first_time != ABSENT && summary->first_time < LATEST_START
               ? 0
               : summary->first_time;
}

double summary_run_time(const Summary *summary) {
    return summary->last_time != ABSENT ? (double)(summary->last_time - summary_start_time(summary)) : NAN;
}

/* A log of one pause and nothing else would say that the program never ran. */
double summary_running_percent(const Summary *summary) {
    uint64_t stop_count = summary->pauses.count + summary->stalls.count + summary->other_stalls.count;
    double run_time = summary_run_time(summary);
    bool is_known = run_time > 0 && summary->stops.stops.count > 0 && (summary->has_start || stop_count > 1);
    return is_known ? fmax(0, 100 - 100 * (summary->stops.total + summary->untimed_stalls) / run_time) : NAN;
}

double summary_allocation_rate(const Summary *summary) {
    /* A unified log's first line is the start on any clock; a legacy log's header has no time. */
    int64_t start = summary_start_time(summary);
    return heap_allocation_rate(&summary->heap,
                                summary->has_start && (start == 0 || summary->shape != LEGACY_SHAPE) ? start : ABSENT);
}

void summary_free(Summary *summary) {
    distribution_free(&summary->pauses);
    distribution_free(&summary->safepoints);
    distribution_free(&summary->times_to_safepoint);
    distribution_free(&summary->stalls);
    distribution_free(&summary->other_stalls);
    series_free(&summary->pauses_over_time);
    heap_free(&summary->heap);
    cycles_free(&summary->cycles);
    region_film_free(&summary->regions);
    utilisation_free(&summary->stops);
    for (int i = 0; i < UTILISATION_WINDOWS; i++) {
        utilisation_free(&summary->outside_pauses[i]);
        utilisation_free(&summary->outside_stops[i]);
    }
    VECTOR_EACH (phase, &summary->phases) {
        free(phase->name);
        series_free(&phase->durations);
    }
    VECTOR_FREE(&summary->phases);
    free(summary->name);
    free(summary->collector);
    free(summary->version);
    free(summary);
}
