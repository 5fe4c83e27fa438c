/* Some worst window ends where a stop ends, so those are the only windows to look at. */
#include "tools/gclog/measure/utilisation.h"

#include <string.h>

/* Most clocks of a log count whole milliseconds, so pauses can seem to overlap by twice that. */
#define CLOCK_SLACK INT64_C(2000000)
/* A thread may wait for a processor between reading the clock and writing its line. */
#define LATEST_LINE INT64_C(100000000)

static void forget_old_stops(Utilisation *utilisation) {
    if (utilisation->oldest > utilisation->stops.count / 2) {
        utilisation->stops.count -= utilisation->oldest;
        memmove(utilisation->stops.items, utilisation->stops.items + utilisation->oldest,
                utilisation->stops.count * sizeof(UtilisationStop));
        utilisation->oldest = 0;
    }
}

static void merge_stop(Utilisation *utilisation, UtilisationStop stop) {
    int64_t earlier = utilisation->stopped;
    while (utilisation->stops.count > utilisation->oldest && VECTOR_LAST(&utilisation->stops).end >= stop.begin) {
        UtilisationStop covered = VECTOR_POP(&utilisation->stops);
        utilisation->stopped -= covered.end - covered.begin;
        stop.begin = MIN(stop.begin, covered.begin);
    }
    VECTOR_PUSH(&utilisation->stops, stop);
    utilisation->stopped += stop.end - stop.begin;
    utilisation->total += (double)(utilisation->stopped - earlier);
}

/* For when files were joined out of order. */
static void start_afresh(Utilisation *utilisation) {
    utilisation->stops.count = utilisation->oldest = 0;
    utilisation->stopped = 0;
}

void utilisation_add_stall(Utilisation *utilisation, int64_t end, int64_t duration) {
    int64_t previous_end = utilisation->stops.count > 0 ? VECTOR_LAST(&utilisation->stops).end : 0;
    if (end + LATEST_LINE < previous_end) {
        start_afresh(utilisation);
    } else {
        end = MAX(end, previous_end);
    }
    merge_stop(utilisation, (UtilisationStop){end - duration, end});

    int64_t window_begin = end - utilisation->window;
    const UtilisationStop *oldest = &utilisation->stops.items[utilisation->oldest];
    for (; oldest->end <= window_begin; oldest++, utilisation->oldest++) {
        utilisation->stopped -= oldest->end - oldest->begin;
    }
    int64_t stopped = utilisation->stopped - MAX(0, window_begin - oldest->begin);
    utilisation->worst_stopped = MAX(utilisation->worst_stopped, stopped);
    forget_old_stops(utilisation);
}

void utilisation_add_pause(Utilisation *utilisation, int64_t end, int64_t duration) {
    if (end + CLOCK_SLACK < utilisation->latest_pause_end) { /* pauses do not overtake one another */
        start_afresh(utilisation);
    }
    int64_t overlap = utilisation->latest_pause_end - (end - duration);
    if (utilisation->stops.count > 0 && overlap > 0 && overlap <= CLOCK_SLACK) {
        end = MIN(end + overlap, INT64_MAX / 2);
    }
    utilisation->latest_pause_end = end;
    utilisation_add_stall(utilisation, end, duration);
}

double utilisation_minimum_percent(const Utilisation *utilisation) {
    return 100.0 * (double)(utilisation->window - utilisation->worst_stopped) / (double)utilisation->window;
}

void utilisation_free(Utilisation *utilisation) {
    VECTOR_FREE(&utilisation->stops);
}
