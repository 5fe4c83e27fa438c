/* Slots start a nanosecond wide, and double in width whenever the times no longer fit. */
#include "tools/gclog/measure/series.h"

#include <stdlib.h>

static void merge(SeriesSlot *slot, const SeriesSlot *other) {
    if (slot->count == 0) {
        *slot = *other;
        return;
    }
    slot->count += other->count;
    slot->total += other->total;
    slot->begin = MIN(slot->begin, other->begin);
    slot->end = MAX(slot->end, other->end);
    slot->lowest = other->lowest.value < slot->lowest.value ? other->lowest : slot->lowest;
    slot->highest = other->highest.value > slot->highest.value ? other->highest : slot->highest;
}

static void widen_slots(Series *series) {
    SeriesSlot *wider = memory_allocate(SERIES_SLOTS * sizeof(SeriesSlot));
    for (const SeriesSlot *slot = NULL; (slot = series_next(series, slot)) != NULL;) {
        merge(&wider[(slot->end >> (series->width_bits + 1)) % SERIES_SLOTS], slot);
    }
    free(series->slots);
    series->slots = wider;
    series->width_bits++;
    series->first /= 2;
    series->last /= 2;
}

void series_add(Series *series, int64_t begin, int64_t end, int64_t value) {
    series->count++;
    series->total += (double)value;
    series->maximum = MAX(series->maximum, value);
    if (end < 0) {
        return;
    }
    if (series->slots == NULL) {
        series->slots = memory_allocate(SERIES_SLOTS * sizeof(SeriesSlot));
        series->first = series->last = end;
    }
    int64_t number = end >> series->width_bits;
    for (; MAX(series->last, number) - MIN(series->first, number) >= SERIES_SLOTS; number /= 2) {
        widen_slots(series);
    }
    series->first = MIN(series->first, number);
    series->last = MAX(series->last, number);
    SeriesPoint point = {end, value};
    merge(&series->slots[number % SERIES_SLOTS], &(SeriesSlot){1, (double)value, begin, end, point, point});
}

const SeriesSlot *series_next(const Series *series, const SeriesSlot *previous) {
    int64_t number = previous != NULL ? (previous->end >> series->width_bits) + 1 : series->first;
    for (; series->slots != NULL && number <= series->last; number++) {
        if (series->slots[number % SERIES_SLOTS].count > 0) {
            return &series->slots[number % SERIES_SLOTS];
        }
    }
    return NULL;
}

void series_free(Series *series) {
    free(series->slots);
}
