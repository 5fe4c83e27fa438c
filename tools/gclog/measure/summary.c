/* Decides what each event means for the figures. */
#include "tools/gclog/measure/summary.h"

#include <math.h>

enum { MAX_PHASES = 100 };
/* A first line later than this is on some other clock than uptime. */
#define LATEST_START (600 * NANOS_PER_SECOND)

/* The event that stands for a whole cycle. The first match counts. */
static const struct {
    const char *name, *detail;
    CycleKind kind;
} cycle_marks[] = {
    {"Pause Final Mark", "(Young)", CYCLE_YOUNG},
    {"Pause Final Mark", NULL, CYCLE_CONCURRENT},
    {"Pause Final Partial", NULL, CYCLE_PARTIAL},
    {"Pause Degenerated GC", NULL, CYCLE_DEGENERATED},
    {"Pause Full", NULL, CYCLE_FULL},
    {"Pause Young", "(Mixed)", CYCLE_MIXED},
    {"Pause Young", NULL, CYCLE_YOUNG},
    {"Pause Mixed", NULL, CYCLE_MIXED},
    {"Pause Remark", NULL, CYCLE_CONCURRENT},
    {"Garbage Collection", NULL, CYCLE_CONCURRENT},
    {"Major Collection", NULL, CYCLE_CONCURRENT},
    {"Minor Collection", NULL, CYCLE_YOUNG},
};

static char *copy_text(Text text) {
    return memory_format("%.*s", (int)text_size(text), text.start);
}

Summary *summary_new(char *name) {
    Summary *summary = memory_allocate(sizeof(Summary));
    summary->name = name;
    summary->first_time = summary->last_time = ABSENT;
    summary->heap.capacity = summary->heap.latest_after = ABSENT;
    summary->heap.earliest.time = summary->heap.latest.time = ABSENT;
    int64_t window = 10 * NANOS_PER_MILLI;
    for (int i = 0; i < UTILISATION_WINDOWS; i++, window *= 10) {
        summary->utilisations[i].window = window;
    }
    return summary;
}

static void add_time(Summary *summary, const Event *event) {
    int64_t time = event->decoration.time;
    if (event->kind == EVENT_COLLECTOR || event_happened(event) || event->gc_number != ABSENT) {
        summary->shape = event->decoration.shape;
    }
    if (time != ABSENT && event->decoration.shape == summary->shape) {
        int64_t begin = event_happened(event) ? MAX(0, time - MAX(0, event->duration)) : time;
        summary->first_time = summary->first_time == ABSENT ? begin : MIN(summary->first_time, begin);
        summary->last_time = MAX(summary->last_time, time);
    }
}

static void count_cycle(Summary *summary, const Event *event) {
    if (text_starts(event->name, "Pause Init Mark") || text_starts(event->name, "Pause Init Partial")) {
        summary->unfinished_cycle = NULL;
    }
    for (size_t i = 0; i < COUNT_OF(cycle_marks); i++) {
        if (text_is(event->name, cycle_marks[i].name) &&
            (cycle_marks[i].detail == NULL || text_find(event->detail, cycle_marks[i].detail) != NULL)) {
            CycleKind kind = cycle_marks[i].kind;
            if (kind == CYCLE_DEGENERATED && summary->unfinished_cycle != NULL &&
                (text_find(event->detail, "(Evacuation") != NULL || text_find(event->detail, "(Update") != NULL)) {
                --*summary->unfinished_cycle;
            }
            summary->cycles[kind]++;
            summary->unfinished_cycle = text_starts(event->name, "Pause Final") ? &summary->cycles[kind] : NULL;
            return;
        }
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
        VECTOR_PUSH(&summary->phases, (Phase){.name = copy_text(name), .is_pause = is_pause});
    }
    return &VECTOR_LAST(&summary->phases);
}

static void add_duration(Series *series, const Event *event) {
    series_add(series, event->decoration.time - event->duration, event->decoration.time, event->duration);
}

static void add_phase(Summary *summary, const Event *event) {
    add_duration(&find_phase(summary, event->name, event->kind != EVENT_CONCURRENT)->durations, event);
}

static void add_pause(Summary *summary, const Event *event) {
    distribution_add(&summary->pauses, event->duration);
    add_duration(&summary->pauses_over_time, event);
    for (int i = 0; i < UTILISATION_WINDOWS && event->decoration.time != ABSENT; i++) {
        utilisation_add_pause(&summary->utilisations[i], event->decoration.time, event->duration);
    }
}

static void finish_collection(HeapSummary *heap) {
    if (heap->latest_after != ABSENT) {
        series_add(&heap->after, ABSENT, ABSENT, heap->latest_after);
    }
}

static void add_heap_change(HeapSummary *heap, const Event *event) {
    if (event->gc_number != ABSENT && !text_is(event->name, "Concurrent uncommit")) {
        if (event->gc_number != heap->latest_gc_number) {
            finish_collection(heap);
        }
        heap->latest_gc_number = event->gc_number;
        heap->latest_after = event->heap_after;
    }
    heap->capacity = MAX(heap->capacity, event->heap_capacity);
    heap->changes_span_cycles |= event->kind == EVENT_COLLECTION;
    int64_t freed = event->heap_before - event->heap_after;
    heap->freed += (double)(event->kind == EVENT_PAUSE ? freed : MAX(0, freed));

    int64_t end = event->decoration.time;
    if (end != ABSENT) {
        int64_t begin = MAX(0, end - MAX(1, event->duration));
        series_add(&heap->used, begin, begin, event->heap_before);
        series_add(&heap->used, end, end, event->heap_after);
        if (heap->earliest.time == ABSENT || begin < heap->earliest.time) {
            heap->earliest = (SeriesPoint){begin, event->heap_before};
        }
        heap->latest = end >= heap->latest.time ? (SeriesPoint){end, event->heap_after} : heap->latest;
    }
}

static void add_fact(Summary *summary, const Event *event) {
    HeapSummary *heap = &summary->heap;
    if (event->kind == EVENT_COLLECTOR && summary->collector == NULL) {
        summary->collector = copy_text(event->name);
        summary->logs_stalls |= text_is(event->name, "ZGC");
    } else if (event->kind == EVENT_VERSION && summary->version == NULL) {
        summary->version = copy_text(event->name);
    } else if (event->kind == EVENT_STALLS_ARE_LOGGED) {
        summary->logs_stalls = summary->has_pacing = true;
    } else if (event->kind == EVENT_PACING_TOTAL) {
        summary->has_pacing = true;
        summary->pacing += (double)event->duration;
    } else if (event->kind == EVENT_HEAP_TABLE) {
        heap->is_in_heap_table = true;
    } else if (event->kind == EVENT_RECLAIMED && (heap->is_in_heap_table || !event->has_generation)) {
        heap->reclaimed += (double)event->reclaimed;
        heap->has_reclaimed = true;
        heap->is_in_heap_table = false;
    }
}

void summary_add(Summary *summary, const Event *event) {
    add_time(summary, event);
    switch (event->kind) {
    case EVENT_PAUSE:
        add_pause(summary, event);
        add_phase(summary, event);
        count_cycle(summary, event);
        break;
    case EVENT_CONCURRENT:
        add_phase(summary, event);
        break;
    case EVENT_COLLECTION:
        count_cycle(summary, event);
        break;
    case EVENT_SAFEPOINT:
        distribution_add(&summary->safepoints, event->duration);
        distribution_add(&summary->times_to_safepoint, event->time_to_safepoint);
        break;
    case EVENT_PACING_STALL:
    case EVENT_ALLOCATION_STALL:
        summary->logs_stalls = true;
        summary->has_pacing |= event->kind == EVENT_PACING_STALL;
        summary->pacing += event->kind == EVENT_PACING_STALL ? (double)event->duration : 0;
        distribution_add(&summary->stalls, event->duration);
        add_phase(summary, event);
        break;
    default:
        add_fact(summary, event);
        return;
    }
    summary->event_count++;
    if (event->heap_after != ABSENT) {
        add_heap_change(&summary->heap, event);
    }
}

void summary_finish(Summary *summary) {
    finish_collection(&summary->heap);
}

int64_t summary_start_time(const Summary *summary) {
    bool has_start = summary->collector != NULL && summary->first_time != ABSENT && summary->first_time < LATEST_START;
    return has_start ? 0 : summary->first_time;
}

/* What was allocated is what was freed, plus the growth of the heap. */
double summary_allocation_rate(const Summary *summary) {
    const HeapSummary *heap = &summary->heap;
    SeriesPoint start = summary->collector != NULL ? (SeriesPoint){summary_start_time(summary), 0} : heap->earliest;
    if (heap->latest.time <= start.time || (heap->changes_span_cycles && !heap->has_reclaimed) ||
        (summary->collector == NULL && heap->after.count < 2)) {
        return NAN;
    }
    double allocated =
        (heap->has_reclaimed ? heap->reclaimed : heap->freed) + (double)(heap->latest.value - start.value);
    return fmax(0, allocated) * NANOS_PER_SECOND / (double)(heap->latest.time - start.time);
}

void summary_free(Summary *summary) {
    distribution_free(&summary->pauses);
    distribution_free(&summary->safepoints);
    distribution_free(&summary->times_to_safepoint);
    distribution_free(&summary->stalls);
    series_free(&summary->pauses_over_time);
    series_free(&summary->heap.used);
    for (int i = 0; i < UTILISATION_WINDOWS; i++) {
        utilisation_free(&summary->utilisations[i]);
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
