/* The figures of several logs side by side: the one list behind the table, the JSON and the page.
 * Invariant: a figure that a log lacks is NAN. */
#pragma once

#include "tools/gclog/measure/summary.h"

typedef struct {
    const char *key;   /* in JSON; null for the top level */
    const char *title; /* null if it has no heading */
    bool is_open;      /* its rows are named by the logs, so each log has its own */
} FigureGroup;

typedef struct {
    const FigureGroup *group;
    const char *key;
    const char *label;
    int decimals;   /* enough to show the smallest value */
    double *values; /* one for each log */
} FigureRow;

/* A sentence on what stands out. */
typedef struct {
    bool is_comparison; /* or else a fault of one log */
    uint32_t log;       /* the better one, or the one at fault */
    const char *text;   /* it follows that log's name */
} Finding;

typedef struct {
    Arena arena;
    const Summaries *logs;
    const char **short_names; /* without the folder that all the logs share */
    VECTOR(FigureRow) rows;   /* those of one group are adjacent */
    VECTOR(Finding) findings;
} Figures;

Figures figures_compute(const Summaries *logs);
void figures_add_findings(Figures *figures);
/* The run time and the pauses always show; other rows do if some log has the figure. */
bool figure_row_is_shown(const Figures *figures, const FigureRow *row);
/* As JSON gives it, and --fail-if compares it: milliseconds keep their nanoseconds. */
double figure_rounded(double value);
