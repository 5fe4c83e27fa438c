/* Some worst window ends where a pause ends, so those are the only windows to look at. */
#include "tools/gclog/measure/utilisation.h"

#include <string.h>

/* Most clocks of a log count whole milliseconds, so pauses can seem to overlap by that much. */
#define CLOCK_STEP INT64_C(1000000)

static void forget_old_pauses(Utilisation *utilisation) {
    if (utilisation->oldest > utilisation->pauses.count / 2) {
        utilisation->pauses.count -= utilisation->oldest;
        memmove(utilisation->pauses.items, utilisation->pauses.items + utilisation->oldest,
                utilisation->pauses.count * sizeof(UtilisationPause));
        utilisation->oldest = 0;
    }
}

void utilisation_add_pause(Utilisation *utilisation, int64_t end, int64_t duration) {
    if (utilisation->pauses.count > 0) {
        int64_t previous_end = VECTOR_LAST(&utilisation->pauses).end;
        if (end + 2 * CLOCK_STEP < previous_end) { /* files were joined out of order */
            utilisation->pauses.count = utilisation->oldest = 0;
            utilisation->paused = 0;
        } else if (end - duration + 2 * CLOCK_STEP >= previous_end) {
            end = MAX(end, previous_end + duration);
        } else { /* one pause inside another, as when a young collection turns into a full one */
            end = MAX(end, previous_end);
            duration = end - previous_end;
        }
    }
    VECTOR_PUSH(&utilisation->pauses, (UtilisationPause){end - duration, end});
    utilisation->paused += duration;

    int64_t window_begin = end - utilisation->window;
    const UtilisationPause *oldest = &utilisation->pauses.items[utilisation->oldest];
    for (; oldest->end <= window_begin; oldest++, utilisation->oldest++) {
        utilisation->paused -= oldest->end - oldest->begin;
    }
    int64_t paused = utilisation->paused - MAX(0, window_begin - oldest->begin);
    utilisation->worst_paused = MAX(utilisation->worst_paused, paused);
    forget_old_pauses(utilisation);
}

double utilisation_minimum_percent(const Utilisation *utilisation) {
    return 100.0 * (double)(utilisation->window - utilisation->worst_paused) / (double)utilisation->window;
}

void utilisation_free(Utilisation *utilisation) {
    VECTOR_FREE(&utilisation->pauses);
}
