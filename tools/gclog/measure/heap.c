#include "tools/gclog/measure/heap.h"

#include <math.h>

void heap_begin(HeapSummary *heap) {
    *heap = (HeapSummary){.capacity = ABSENT,
                          .latest_after = ABSENT,
                          .earliest.time = ABSENT,
                          .latest.time = ABSENT,
                          .table = SPACE_HEAP,
                          .region_size = ABSENT,
                          .first_regions = NO_CHANGE};
}

void heap_finish(HeapSummary *heap) {
    if (heap->latest_after != ABSENT) {
        series_add(&heap->after, (int64_t)heap->after.count, (int64_t)heap->after.count, heap->latest_after);
    }
}

static void add_heap_change(HeapSummary *heap, const Event *event) {
    Change change = event->change;
    if (event->cycle != ABSENT && !text_is(event->name, "Concurrent uncommit")) {
        if (event->cycle != heap->latest_cycle) {
            heap_finish(heap);
        }
        heap->latest_cycle = event->cycle;
        heap->latest_after = change.after;
    }
    heap->capacity = MAX(heap->capacity, change.capacity);
    heap->changes_span_cycles |= event->kind == EVENT_COLLECTION;
    int64_t freed = change.before - change.after;
    heap->freed += (double)(event->kind == EVENT_PAUSE ? freed : MAX(0, freed));

    int64_t end = event->decoration.time;
    if (end != ABSENT) {
        int64_t begin = MAX(0, end - MAX(1, event->duration));
        series_add(&heap->used, begin, begin, change.before);
        series_add(&heap->used, end, end, change.after);
        if (heap->earliest.time == ABSENT || begin < heap->earliest.time) {
            heap->earliest = (SeriesPoint){begin, change.before};
        }
        heap->latest = end >= heap->latest.time ? (SeriesPoint){end, change.after} : heap->latest;
    }
}

static void add_space_change(SpaceSummary *space, Change change) {
    space->count++;
    space->total_after += (double)change.after;
    space->maximum = MAX(space->maximum, MAX(change.before, change.after));
    space->latest = change.after;
    if (change.before != ABSENT) {
        space->growth += (double)MAX(0, change.after - change.before);
        space->has_growth = true;
    }
}

static void add_regions(HeapSummary *heap, const Event *event) {
    Change first = heap->first_regions;
    Change sum = NO_CHANGE;
    heap->first_regions = event->is_first_part ? event->change : NO_CHANGE;
    if (!event->is_first_part && first.after != ABSENT && heap->region_size != ABSENT &&
        !__builtin_mul_overflow(first.before + event->change.before, heap->region_size, &sum.before) &&
        !__builtin_mul_overflow(first.after + event->change.after, heap->region_size, &sum.after)) {
        add_space_change(&heap->spaces[event->space], sum);
    }
}

void heap_add(HeapSummary *heap, const Event *event) {
    if (event->kind == EVENT_SPACE) {
        add_space_change(&heap->spaces[event->space], event->change);
    } else if (event->kind == EVENT_SPACE_REGIONS) {
        add_regions(heap, event);
    } else if (event->kind == EVENT_REGION_SIZE) {
        heap->region_size = event->bytes;
    } else if (event->kind == EVENT_TABLE) {
        heap->table = event->space;
        heap->awaits_reclaimed |= event->space == SPACE_HEAP;
    } else if (event->kind == EVENT_TABLE_USED && heap->table != SPACE_HEAP) {
        /* The old generation grows between its collections, so what it had before says nothing of promotion. */
        Change change = {heap->table == SPACE_OLD ? ABSENT : event->change.before, event->change.after, ABSENT};
        add_space_change(&heap->spaces[heap->table], change);
    } else if (event->kind == EVENT_TABLE_RECLAIMED && (heap->awaits_reclaimed || !event->has_generation)) {
        heap->awaits_reclaimed = false;
        heap->reclaimed += (double)event->bytes;
        heap->has_reclaimed = true;
    } else if (event_happened(event) && event->change.after != ABSENT) {
        add_heap_change(heap, event);
    }
}

/* What was allocated is what was freed, plus the growth of the heap. */
double heap_allocation_rate(const HeapSummary *heap, int64_t start) {
    SeriesPoint first = start != ABSENT ? (SeriesPoint){start, 0} : heap->earliest;
    if (heap->latest.time <= first.time || (heap->changes_span_cycles && !heap->has_reclaimed) ||
        (start == ABSENT && heap->after.count < 2)) {
        return NAN;
    }
    double allocated =
        (heap->has_reclaimed ? heap->reclaimed : heap->freed) + (double)(heap->latest.value - first.value);
    return fmax(0, allocated) * NANOS_PER_SECOND / (double)(heap->latest.time - first.time);
}

void heap_free(HeapSummary *heap) {
    series_free(&heap->used);
    series_free(&heap->after);
}
