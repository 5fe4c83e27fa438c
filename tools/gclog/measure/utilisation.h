/* Minimum mutator utilisation: the share of the worst window of a given length in which the program ran.
 * Invariant: only the stops that reach into the latest window are kept, merged so that none overlap. */
#pragma once

#include "base/vector.h"

typedef struct {
    int64_t begin, end;
} UtilisationStop;

typedef struct {
    int64_t window; /* nanoseconds; all else starts zeroed */
    VECTOR(UtilisationStop) stops;
    uint32_t oldest; /* the stops before this one have left the window */
    int64_t stopped; /* the sum of the others */
    int64_t worst_stopped;
    int64_t latest_pause_end;
    double total; /* the time that some stop covered. Exact if none was longer than the window */
} Utilisation;

void utilisation_add_pause(Utilisation *utilisation, int64_t end, int64_t duration);
/* Stalls may overlap pauses and each other. */
void utilisation_add_stall(Utilisation *utilisation, int64_t end, int64_t duration);
double utilisation_minimum_percent(const Utilisation *utilisation);
void utilisation_free(Utilisation *utilisation);
