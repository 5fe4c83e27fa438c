/* The figures of several logs side by side: the one list behind the table, the JSON and the page.
 * Invariant: a figure that a log lacks is NAN. */
#pragma once

#include "tools/gclog/measure/summary.h"

typedef struct {
    const char *key;   /* in JSON; null for the top level */
    const char *title; /* null if it has no heading */
    bool is_phases;
} FigureGroup;

typedef struct {
    const FigureGroup *group;
    const char *key;
    const char *label;
    int decimals;
    double *values; /* one for each log */
} FigureRow;

typedef struct {
    Arena arena;
    const Summaries *logs;
    const char **short_names; /* without the folder that all the logs share */
    VECTOR(FigureRow) rows;   /* those of one group are adjacent */
} Figures;

Figures figures_compute(const Summaries *logs);
/* The run time and the pauses always show; other rows do if some log has the figure. */
bool figure_row_is_shown(const Figures *figures, const FigureRow *row);
