/* Draws summaries as SVG. Every log starts at zero seconds, and all time axes have the same length. */
#include "tools/gclog/write/plots.h"

#include "tools/gclog/write/chart.h"
#include "tools/gclog/write/escape.h"

#include <inttypes.h>
#include <math.h>

enum { WIDE = 1200, HALF = 600, LABEL_ROOM = 90, MOST_LABEL_ROOM = 360, PHASE_ROW = 16, CURVE_STEPS = 150 };
#define LETTER_WIDTH 7.5 /* generous, even in bold */
#define SHORTEST_MILLIS 0.001

double plot_seconds(const Summary *log, int64_t time) {
    return (double)(time - summary_start_time(log)) / NANOS_PER_SECOND;
}

static double millis(int64_t nanos) {
    return (double)nanos / NANOS_PER_MILLI;
}

static Axis time_axis(const Figures *figures) {
    Axis axis = {.scale = AXIS_LINEAR, .unit = " s", .is_time = true};
    VECTOR_EACH (log, figures->logs) {
        axis.high = fmax(axis.high, plot_seconds(*log, (*log)->last_time));
    }
    return axis;
}

static int label_width(const char *label) {
    return (int)ceil(LETTER_WIDTH * (double)MIN(escape_count_characters(label), WIDE));
}

/* All plots over time leave room for the longest phase name, so that their axes line up. */
static Chart time_chart(FILE *out, const Figures *figures, Axis y, int height) {
    int room = LABEL_ROOM;
    VECTOR_EACH (log, figures->logs) {
        VECTOR_EACH (phase, &(*log)->phases) {
            room = MAX(room, label_width(phase->name) + 10);
        }
    }
    return (Chart){out, time_axis(figures), y, WIDE, height, MIN(room, MOST_LABEL_ROOM)};
}

static void cover(Axis *axis, const Distribution *durations) {
    if (durations->count > 0) {
        axis->low = fmin(axis->low, fmax(SHORTEST_MILLIS, millis(distribution_percentile(durations, 0))));
        axis->high = fmax(axis->high, millis(durations->maximum));
    }
}

static Axis pause_axis(const Figures *figures, bool with_safepoints) {
    Axis axis = {.scale = AXIS_LOGARITHMIC, .low = 1, .unit = " ms"};
    VECTOR_EACH (log, figures->logs) {
        cover(&axis, &(*log)->pauses);
        if (with_safepoints) {
            cover(&axis, &(*log)->safepoints);
        }
    }
    return axis;
}

/* Closes a chart, and names the logs that had nothing to draw in it. */
static void close_with_note(const Chart *chart, const Figures *figures, bool (*has_data)(const Summary *log)) {
    chart_end_data(chart);
    chart_close(chart);
    for (uint32_t log = 0; log < figures->logs->count; log++) {
        if (!has_data(figures->logs->items[log])) {
            fputs("<p class=note>Not in ", chart->out);
            escape_for_html(chart->out, figures->short_names[log]);
            fputs(".</p>\n", chart->out);
        }
    }
}

static bool has_heap(const Summary *log) {
    return log->heap.used.slots != NULL;
}

static void add_heap_point(const Chart *chart, const Summary *log, SeriesPoint point) {
    fprintf(chart->out, "%.3f,%.2f ", chart_x(chart, plot_seconds(log, point.time)),
            chart_y(chart, (double)point.value / MB));
}

void plot_heap(FILE *out, const Figures *figures) {
    Chart chart = time_chart(out, figures, (Axis){.scale = AXIS_LINEAR, .unit = " MB"}, 200);
    VECTOR_EACH (log, figures->logs) {
        chart.y.high = fmax(chart.y.high, (double)MAX((*log)->heap.used.maximum, (*log)->heap.capacity) / MB);
    }
    chart_open(&chart, "Heap over time");
    for (uint32_t index = 0; index < figures->logs->count; index++) {
        const Summary *log = figures->logs->items[index];
        fprintf(out, "<polyline class=log%u points=\"", index);
        for (const SeriesSlot *slot = NULL; (slot = series_next(&log->heap.used, slot)) != NULL;) {
            bool rises = slot->lowest.time < slot->highest.time;
            add_heap_point(&chart, log, rises ? slot->lowest : slot->highest);
            if (slot->lowest.value != slot->highest.value) {
                add_heap_point(&chart, log, rises ? slot->highest : slot->lowest);
            }
        }
        fputs("\"/>\n", out);
    }
    close_with_note(&chart, figures, has_heap);
}

static bool has_timed_pauses(const Summary *log) {
    return log->pauses_over_time.slots != NULL;
}

/* A line of no length with round ends is a dot that stays round under zoom. */
static void draw_pause(const Chart *chart, const Summary *log, SeriesPoint pause) {
    fprintf(chart->out, "M%.3f,%.2fh0", chart_x(chart, plot_seconds(log, pause.time)),
            chart_y(chart, millis(pause.value)));
}

void plot_pauses(FILE *out, const Figures *figures) {
    Chart chart = time_chart(out, figures, pause_axis(figures, false), 200);
    chart_open(&chart, "Pauses over time");
    for (uint32_t index = 0; index < figures->logs->count; index++) {
        const Summary *log = figures->logs->items[index];
        SeriesPoint longest = {summary_start_time(log), 0};
        fprintf(out, "<path class=\"dots log%u\" d=\"", index);
        for (const SeriesSlot *slot = NULL; (slot = series_next(&log->pauses_over_time, slot)) != NULL;) {
            draw_pause(&chart, log, slot->highest);
            if (slot->lowest.value != slot->highest.value) {
                draw_pause(&chart, log, slot->lowest);
            }
            longest = slot->highest.value > longest.value ? slot->highest : longest;
        }
        fprintf(out, "\"><title>The longest is %.3f ms at %.3f s</title></path>\n", millis(longest.value),
                plot_seconds(log, longest.time));
    }
    close_with_note(&chart, figures, has_timed_pauses);
}

static bool has_stops(const Summary *log) {
    return log->pauses.count + log->safepoints.count > 0;
}

/* The curve ends at the maximum: N values say nothing about rarer ones than one in N. */
static double nines_of(const Distribution *durations) {
    return log10((double)durations->count + 1);
}

static void draw_percentiles(const Chart *chart, const Distribution *durations, uint32_t log, const char *style) {
    fprintf(chart->out, "<polyline class=\"log%u %s\" points=\"", log, style);
    for (int step = 0; step <= CURVE_STEPS && durations->count > 0; step++) {
        double nines = nines_of(durations) * step / CURVE_STEPS;
        int64_t nanos = distribution_percentile(durations, 100 - 100 / pow(10, nines));
        fprintf(chart->out, "%.2f,%.2f ", chart_x(chart, nines), chart_y(chart, millis(nanos)));
    }
    fputs("\"/>\n", chart->out);
}

void plot_percentiles(FILE *out, const Figures *figures) {
    Chart chart = {out, {.scale = AXIS_NINES, .unit = "%"}, pause_axis(figures, true), HALF, 280, LABEL_ROOM};
    VECTOR_EACH (log, figures->logs) {
        chart.x.high = fmax(chart.x.high, fmax(nines_of(&(*log)->pauses), nines_of(&(*log)->safepoints)));
    }
    chart_open(&chart, "Pause percentiles");
    for (uint32_t log = 0; log < figures->logs->count; log++) {
        draw_percentiles(&chart, &figures->logs->items[log]->pauses, log, "bold");
        draw_percentiles(&chart, &figures->logs->items[log]->safepoints, log, "dashed");
    }
    close_with_note(&chart, figures, has_stops);
}

/* A bar that stands for several events is as long as they were together. */
static void draw_phase(const Chart *chart, const Summary *log, const Phase *phase, int top) {
    fprintf(chart->out, "<path class=bars transform=\"matrix(1 0 0 %d 0 %d)\" d=\"", PHASE_ROW - 4, top + 2);
    for (const SeriesSlot *slot = NULL; (slot = series_next(&phase->durations, slot)) != NULL;) {
        double seconds = fmin(slot->total, (double)(slot->end - slot->begin)) / NANOS_PER_SECOND;
        fprintf(chart->out, "M%.3f,0v1h%.3gV0z", chart_x(chart, plot_seconds(log, slot->begin)),
                chart_x(chart, seconds) - chart->left);
    }
    fprintf(chart->out, "\"><title>%" PRIu64 " times, %.3f ms in all, at most %.3f ms</title></path>\n",
            phase->durations.count, phase->durations.total / NANOS_PER_MILLI, millis(phase->durations.maximum));
}

static void label_phase(const Chart *chart, const Phase *phase, int top) {
    int right = chart->left - 6;
    fprintf(chart->out, "<text x=%d y=%d text-anchor=end class=\"phase%s\"", right, top + PHASE_ROW - 4,
            phase->is_pause ? " pause" : "");
    if (label_width(phase->name) > right) {
        fprintf(chart->out, " textLength=%d lengthAdjust=spacingAndGlyphs", right - 2);
    }
    fputc('>', chart->out);
    escape_for_html(chart->out, phase->name);
    fputs("</text>\n", chart->out);
}

void plot_phases(FILE *out, const Figures *figures) {
    for (uint32_t index = 0; index < figures->logs->count; index++) {
        const Summary *log = figures->logs->items[index];
        fprintf(out, "<div class=log%u><h3>", index);
        escape_for_html(out, figures->short_names[index]);
        fputs("</h3>\n", out);
        if (log->phases.count == 0 || log->last_time == ABSENT) {
            fputs("<p class=note>This log has no phases with times.</p></div>\n", out);
            continue;
        }
        int height = CHART_TOP + (int)log->phases.count * PHASE_ROW + CHART_BOTTOM;
        Chart chart = time_chart(out, figures, (Axis){.scale = AXIS_NONE}, height);
        chart_open(&chart, "Phase timeline");
        for (uint32_t row = 0; row < log->phases.count; row++) {
            draw_phase(&chart, log, &log->phases.items[row], CHART_TOP + (int)row * PHASE_ROW);
        }
        chart_end_data(&chart);
        for (uint32_t row = 0; row < log->phases.count; row++) {
            label_phase(&chart, &log->phases.items[row], CHART_TOP + (int)row * PHASE_ROW);
        }
        chart_close(&chart);
        fputs("</div>\n", out);
    }
}
