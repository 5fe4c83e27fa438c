/* The conditions of --fail-if, such as "pauses.p99_ms>1": a field of the JSON, a comparison and a number. */
#pragma once

#include "tools/gclog/measure/figures.h"

typedef struct {
    const char *wording;
    Text field;
    bool if_below, if_equal, if_above;
    double limit;
} Threshold;

/* Returns what is wrong with the wording, or null. */
const char *threshold_parse(Threshold *threshold, const char *wording);
/* NAN if the log lacks the figure. */
double threshold_figure(const Threshold *threshold, const Figures *figures, uint32_t log);
bool threshold_is_crossed(const Threshold *threshold, double figure);
