/* The plots of the page. Invariant: all that belongs to log N is in an element of the class "logN". */
#pragma once

#include "tools/gclog/measure/figures.h"

#include <stdio.h>

/* Where a time of the log stands on the shared axis. */
double plot_seconds(const Summary *log, int64_t time);

void plot_heap(FILE *out, const Figures *figures);
void plot_pauses(FILE *out, const Figures *figures);
void plot_percentiles(FILE *out, const Figures *figures);
void plot_phases(FILE *out, const Figures *figures);
/* Writes nothing for a log without gc+region lines. */
void plot_regions(FILE *out, const Figures *figures);
