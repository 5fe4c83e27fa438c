/* The frame of an SVG chart: axes, their ticks, and the mapping from values to pixels. */
#pragma once

#include "base/base.h"

#include <stdio.h>

typedef enum {
    AXIS_NONE,
    AXIS_LINEAR,
    AXIS_LOGARITHMIC,
    AXIS_NINES, /* percentiles: 0 is 0%, 1 is 90%, 2 is 99% */
} AxisScale;

typedef struct {
    AxisScale scale;
    double low, high;
    const char *unit;
    bool is_time; /* the page's script zooms it */
} Axis;

typedef struct {
    FILE *out;
    Axis x, y;
    int width, height; /* of the whole picture */
    int left;          /* the room for labels */
} Chart;

enum { CHART_TOP = 10, CHART_BOTTOM = 24, CHART_RIGHT = 40 };

/* Widens the axes to round numbers, and draws them. What is drawn next stretches when the reader zooms, so it holds
 * only lines, which keep their width. */
void chart_open(Chart *chart, const char *description);
/* Labels may follow. */
void chart_end_data(const Chart *chart);
void chart_close(const Chart *chart);

/* Values beyond an axis land on its end. */
double chart_x(const Chart *chart, double value);
double chart_y(const Chart *chart, double value);
