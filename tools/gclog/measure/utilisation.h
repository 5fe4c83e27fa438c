/* Minimum mutator utilisation: the share of the worst window of a given length in which the program ran.
 * Invariant: only the pauses that reach into the latest window are kept. */
#pragma once

#include "base/vector.h"

typedef struct {
    int64_t begin, end;
} UtilisationPause;

typedef struct {
    int64_t window; /* nanoseconds; all else starts zeroed */
    VECTOR(UtilisationPause) pauses;
    uint32_t oldest; /* the pauses before this one have left the window */
    int64_t paused;  /* the sum of the others */
    int64_t worst_paused;
} Utilisation;

void utilisation_add_pause(Utilisation *utilisation, int64_t end, int64_t duration);
double utilisation_minimum_percent(const Utilisation *utilisation);
void utilisation_free(Utilisation *utilisation);
