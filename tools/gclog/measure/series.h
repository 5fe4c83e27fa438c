/* Values over time, thinned to a few slots for each pixel of a plot. A zeroed one is empty.
 * Invariant: a slot keeps its lowest and highest point, so thinning never hides a spike. */
#pragma once

#include "base/base.h"

enum { SERIES_SLOTS = 4096 };

typedef struct {
    int64_t time;
    int64_t value;
} SeriesPoint;

typedef struct {
    uint64_t count;
    double total;
    int64_t begin, end; /* of the times that its values cover */
    SeriesPoint lowest, highest;
} SeriesSlot;

typedef struct {
    SeriesSlot *slots;   /* a ring: slot number N is at N modulo SERIES_SLOTS */
    int width_bits;      /* a time's slot number is time >> width_bits */
    int64_t first, last; /* the slot numbers in use */
    uint64_t count;
    double total;
    int64_t maximum;
} Series;

/* Adds a value that covers the time from `begin` to `end`. Values may come in any order. One whose `end` is negative,
 * for lack of a clock, only joins the count, total and maximum. */
void series_add(Series *series, int64_t begin, int64_t end, int64_t value);
/* The slot in use after `previous`, or the first one if that is null. */
const SeriesSlot *series_next(const Series *series, const SeriesSlot *previous);
void series_free(Series *series);
