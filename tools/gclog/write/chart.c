/* Chooses round ticks and draws the grid. */
#include "tools/gclog/write/chart.h"

#include <math.h>

enum { DOT_ROOM = 3 };

/* One, two or five times a power of ten. */
static double linear_step(const Axis *axis) {
    double rough = (axis->high - axis->low) / 7;
    double power = pow(10, floor(log10(rough)));
    return power * (rough <= power ? 1 : rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10);
}

static void round_axis(Axis *axis) {
    if (axis->scale == AXIS_LOGARITHMIC) {
        axis->low = pow(10, floor(log10(axis->low)));
        axis->high = fmax(10 * axis->low, pow(10, ceil(log10(axis->high))));
    } else if (axis->scale == AXIS_NINES) {
        axis->high = fmax(1, ceil(axis->high));
    } else if (axis->high <= axis->low) {
        axis->high = axis->low + 1;
    }
}

static double fraction_of(const Axis *axis, double value) {
    value = fmin(fmax(value, axis->low), axis->high);
    return axis->scale == AXIS_LOGARITHMIC ? log(value / axis->low) / log(axis->high / axis->low)
                                           : (value - axis->low) / (axis->high - axis->low);
}

double chart_x(const Chart *chart, double value) {
    return chart->left + fraction_of(&chart->x, value) * (chart->width - chart->left - CHART_RIGHT);
}

double chart_y(const Chart *chart, double value) {
    return CHART_TOP + (1 - fraction_of(&chart->y, value)) * (chart->height - CHART_TOP - CHART_BOTTOM);
}

static double tick_value(const Axis *axis, int index) {
    return axis->scale == AXIS_LOGARITHMIC ? axis->low * pow(10, index)
                                           : axis->low + index * (axis->scale == AXIS_NINES ? 1 : linear_step(axis));
}

static void draw_ticks(const Chart *chart, const Axis *axis) {
    fprintf(chart->out, "<g class=%s>", axis == &chart->x ? "across" : "up");
    for (int index = 0; axis->scale != AXIS_NONE && tick_value(axis, index) <= axis->high * 1.000001; index++) {
        double value = tick_value(axis, index);
        if (axis == &chart->x) {
            double x = chart_x(chart, value);
            fprintf(chart->out, "<path class=grid d=\"M%.1f %dV%d\"/><text x=%.1f y=%d text-anchor=middle>", x,
                    CHART_TOP, chart->height - CHART_BOTTOM, x, chart->height - 7);
        } else {
            double y = chart_y(chart, value);
            fprintf(chart->out, "<path class=grid d=\"M%d %.1fH%d\"/><text x=%d y=%.1f text-anchor=end>", chart->left,
                    y, chart->width - CHART_RIGHT, chart->left - 6, y + 4);
        }
        fprintf(chart->out, "%.10g%s</text>\n", axis->scale == AXIS_NINES ? 100 - 100 / pow(10, value) : value,
                axis->unit);
    }
    fputs("</g>\n", chart->out);
}

/* For the script, which turns pixels back into values. */
static void describe_axis(const Chart *chart, const char *name, const Axis *axis) {
    static const char *const scales[] = {
        [AXIS_NONE] = "none", [AXIS_LINEAR] = "linear", [AXIS_LOGARITHMIC] = "log", [AXIS_NINES] = "nines"};
    fprintf(chart->out, " data-%s=\"%s,%.15g,%.15g,%s\"", name, scales[axis->scale], axis->low, axis->high,
            axis->unit != NULL ? axis->unit : "");
}

void chart_open(Chart *chart, const char *description) {
    round_axis(&chart->x);
    round_axis(&chart->y);
    fprintf(chart->out, "<svg viewBox=\"0 0 %d %d\" role=img aria-label=\"%s\" class=\"chart%s\"", chart->width,
            chart->height, description, chart->x.is_time ? " timed" : "");
    describe_axis(chart, "x", &chart->x);
    describe_axis(chart, "y", &chart->y);
    fprintf(chart->out, " data-box=\"%d,%d,%d,%d\">\n", chart->left, CHART_TOP, chart->width - CHART_RIGHT,
            chart->height - CHART_BOTTOM);
    draw_ticks(chart, &chart->x);
    draw_ticks(chart, &chart->y);
    /* An inner picture clips what it holds. The margin leaves room for a dot on the edge. */
    int left = chart->left - DOT_ROOM;
    int width = chart->width - CHART_RIGHT + DOT_ROOM - left;
    fprintf(chart->out, "<svg x=%d width=%d height=%d viewBox=\"%d 0 %d %d\"><g class=data>\n", left, width,
            chart->height, left, width, chart->height);
}

void chart_end_data(const Chart *chart) {
    fputs("</g></svg>\n", chart->out);
}

void chart_close(const Chart *chart) {
    fputs("</svg>\n", chart->out);
}
