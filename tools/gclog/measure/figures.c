/* Names every figure, and says when a log lacks it. */
#include "tools/gclog/measure/figures.h"

#include <math.h>

static const FigureGroup top_group = {NULL, NULL, false};
static const FigureGroup pause_group = {"pauses", "Pauses", false};
static const FigureGroup safepoint_group = {"safepoints", "Safepoints, reaching them included", false};
static const FigureGroup reaching_group = {"time_to_safepoint", "Time to safepoint", false};
static const FigureGroup stall_group = {"stalls", "Stalls", false};
static const FigureGroup other_stall_group = {"other_stalls", "Other stalls, of over 1 ms", false};
static const FigureGroup cycle_group = {"cycles", "Cycles", false};
static const FigureGroup heap_group = {"heap", "Heap", false};
static const FigureGroup generation_group = {"generations", "Generations", false};
static const FigureGroup metaspace_group = {"metaspace", "Metaspace", false};
static const FigureGroup utilisation_group = {"mmu_with_stalls_percent", "Minimum mutator utilisation (%)", false};
static const FigureGroup unpaused_group = {"mmu_percent", "Minimum utilisation, ignoring stalls (%)", false};
static const FigureGroup cause_group = {"causes", "Causes of collections", true};
static const FigureGroup phase_group = {"phases", "Time in each phase (ms)", true};

/* Where the next figures go. */
typedef struct {
    Figures *figures;
    uint32_t log;
    const FigureGroup *group;
} Column;

/* More than the usual number, where that would leave a small value with fewer than two digits that it has. */
static int decimals_for(double value, int decimals) {
    double shown = value * pow(10, decimals);
    for (; decimals > 0 && decimals < 6 && shown < 9.5 && fabs(shown - round(shown)) > 0.05 * shown; shown *= 10) {
        decimals++;
    }
    return decimals;
}

static void put(const Column *column, const char *key, const char *label, int decimals, double value) {
    Figures *figures = column->figures;
    decimals = decimals_for(value, decimals);
    VECTOR_EACH (row, &figures->rows) {
        if (row->group == column->group && strcmp(row->key, key) == 0) {
            row->values[column->log] = value;
            row->decimals = MAX(row->decimals, decimals);
            return;
        }
    }
    double *values = ARENA_NEW(&figures->arena, double, figures->logs->count);
    for (uint32_t log = 0; log < figures->logs->count; log++) {
        values[log] = log == column->log ? value : NAN;
    }
    VECTOR_PUSH_IN(&figures->arena, &figures->rows, (FigureRow){column->group, key, label, decimals, values});
}

static double if_known(bool is_known, double value) {
    return is_known ? value : NAN;
}

static void put_millis(const Column *column, const char *key, const char *label, double nanos) {
    put(column, key, label, 3, nanos / NANOS_PER_MILLI);
}

static double percentile(const Distribution *durations, double percent) {
    return durations->count > 0 ? (double)distribution_percentile(durations, percent) : NAN;
}

static void put_distribution(Column *column, const FigureGroup *group, const Distribution *durations) {
    bool is_known = durations->count > 0;
    column->group = group;
    put_millis(column, "total_ms", "Total (ms)", if_known(is_known, durations->total));
    put_millis(column, "max_ms", "Maximum (ms)", if_known(is_known, (double)durations->maximum));
    put_millis(column, "mean_ms", "Mean (ms)", is_known ? durations->total / (double)durations->count : NAN);
    put(column, "count", "Number", 0, if_known(is_known, (double)durations->count));
    put_millis(column, "p50_ms", "p50 (ms)", percentile(durations, 50));
    put_millis(column, "p90_ms", "p90 (ms)", percentile(durations, 90));
    put_millis(column, "p99_ms", "p99 (ms)", percentile(durations, 99));
    put_millis(column, "p999_ms", "p99.9 (ms)", percentile(durations, 99.9));
}

static void put_times_to_safepoint(Column *column, const Distribution *times) {
    column->group = &reaching_group;
    put_millis(column, "total_ms", "Total (ms)", if_known(times->count > 0, times->total));
    put_millis(column, "max_ms", "Maximum (ms)", percentile(times, 100));
    put_millis(column, "p50_ms", "p50 (ms)", percentile(times, 50));
}

static void put_stalls(Column *column, const Summary *log) {
    column->group = &stall_group;
    put_millis(column, "total_ms", "Total (ms)", if_known(log->logs_stalls, log->stalls.total));
    put_millis(column, "max_ms", "Maximum (ms)", percentile(&log->stalls, 100));
    put(column, "count", "Number", 0, if_known(log->logs_stalls, (double)log->stalls.count));
    put_millis(column, "pacing_ms", "Pacing alone (ms)", if_known(log->has_pacing, log->pacing));
    bool is_known = log->logs_other_stalls || log->other_stalls.count > 0;
    column->group = &other_stall_group;
    put_millis(column, "total_ms", "Total (ms)", if_known(is_known, log->other_stalls.total));
    put_millis(column, "max_ms", "Maximum (ms)", percentile(&log->other_stalls, 100));
    put(column, "count", "Number", 0, if_known(is_known, (double)log->other_stalls.count));
}

static void put_cycles(Column *column, const Summary *log) {
    bool is_known = log->event_count > log->safepoints.count + log->stalls.count + log->other_stalls.count;
    column->group = &cycle_group;
#define X(name, key, label) put(column, key, label, 0, if_known(is_known, (double)log->cycles.counts[CYCLE_##name]));
    CYCLE_KINDS(X)
#undef X
}

static void put_heap(Column *column, const Summary *log) {
    const Series *after = &log->heap.after;
    column->group = &heap_group;
    put(column, "allocation_mb_per_s", "Allocation rate (MB/s)", 1, summary_allocation_rate(log) / MB);
    put(column, "after_mean_mb", "After collection, mean (MB)", 1,
        after->count > 0 ? after->total / (double)after->count / MB : NAN);
    put(column, "after_max_mb", "After collection, maximum (MB)", 1,
        if_known(after->count > 0, (double)after->maximum / MB));
    put(column, "capacity_mb", "Largest capacity (MB)", 1,
        if_known(log->heap.capacity != ABSENT, (double)log->heap.capacity / MB));
}

static void put_megabytes(const Column *column, const char *key, const char *label, bool is_known, double bytes) {
    put(column, key, label, 1, if_known(is_known, bytes / MB));
}

static void put_spaces(Column *column, const Summary *log) {
    const SpaceSummary *young = &log->heap.spaces[SPACE_YOUNG];
    const SpaceSummary *old = &log->heap.spaces[SPACE_OLD];
    const SpaceSummary *metaspace = &log->heap.spaces[SPACE_METASPACE];
    column->group = &generation_group;
    put_megabytes(column, "young_after_mean_mb", "Young after collection, mean (MB)", young->count > 0,
                  young->total_after / (double)MAX(1, young->count));
    put_megabytes(column, "young_max_mb", "Young, maximum (MB)", young->count > 0, (double)young->maximum);
    put_megabytes(column, "old_after_mean_mb", "Old after collection, mean (MB)", old->count > 0,
                  old->total_after / (double)MAX(1, old->count));
    put_megabytes(column, "old_max_mb", "Old, maximum (MB)", old->count > 0, (double)old->maximum);
    put_megabytes(column, "promoted_mb", "Promoted (MB)", old->has_growth, old->growth);
    column->group = &metaspace_group;
    put_megabytes(column, "max_mb", "Maximum (MB)", metaspace->count > 0, (double)metaspace->maximum);
    put_megabytes(column, "last_mb", "At the end (MB)", metaspace->count > 0, (double)metaspace->latest);
}

static void put_utilisation(Column *column, const FigureGroup *group, const Utilisation *windows, double run_time) {
    static const char *const keys[UTILISATION_WINDOWS] = {"10ms", "100ms", "1s"};
    static const char *const labels[UTILISATION_WINDOWS] = {"In any 10 ms", "In any 100 ms", "In any second"};
    column->group = group;
    for (int i = 0; i < UTILISATION_WINDOWS; i++) {
        bool is_known = windows[i].stops.count > 0 && run_time >= (double)windows[i].window;
        put(column, keys[i], labels[i], 1, if_known(is_known, utilisation_minimum_percent(&windows[i])));
    }
}

static void put_log(Column *column, const Summary *log) {
    double run_time = summary_run_time(log);
    put(column, "run_time_s", "Run time (s)", 3, run_time / NANOS_PER_SECOND);
    double running = summary_running_percent(log);
    put(column, "running_percent", "The program ran (%)", decimals_for(100 - running, 1), running);
    put(column, "unread_lines", "Lines not understood", 0, (double)log->unread_count);
    put_distribution(column, &pause_group, &log->pauses);
    put_distribution(column, &safepoint_group, &log->safepoints);
    put_times_to_safepoint(column, &log->times_to_safepoint);
    put_stalls(column, log);
    put_cycles(column, log);
    put_heap(column, log);
    put_spaces(column, log);
    /* Stalls without times cannot be placed in a window. */
    put_utilisation(column, &utilisation_group, log->outside_stops, if_known(log->untimed_stalls == 0, run_time));
    put_utilisation(column, &unpaused_group, log->outside_pauses, run_time);
}

/* All logs fill one open group before the next begins, so that its rows are adjacent. */
static void put_open_groups(Figures *figures) {
    const Summaries *logs = figures->logs;
    for (uint32_t log = 0; log < logs->count; log++) {
        VECTOR_EACH (cause, &logs->items[log]->cycles.causes) {
            put(&(Column){figures, log, &cause_group}, cause->name, cause->name, 0, (double)cause->count);
        }
    }
    for (uint32_t log = 0; log < logs->count; log++) {
        VECTOR_EACH (phase, &logs->items[log]->phases) {
            put_millis(&(Column){figures, log, &phase_group}, phase->name, phase->name, phase->durations.total);
        }
    }
}

static size_t shared_folder_length(const Summaries *logs) {
    const char *first = logs->items[0]->name;
    size_t length = strlen(first);
    VECTOR_EACH (log, logs) {
        while (length > 0 && (first[length - 1] != '/' || strncmp(first, (*log)->name, length) != 0)) {
            length--;
        }
    }
    return length;
}

Figures figures_compute(const Summaries *logs) {
    Figures figures = {.logs = logs};
    figures.short_names = ARENA_NEW(&figures.arena, const char *, logs->count);
    size_t folder_length = shared_folder_length(logs);
    for (uint32_t log = 0; log < logs->count; log++) {
        figures.short_names[log] = logs->items[log]->name + folder_length;
        put_log(&(Column){&figures, log, &top_group}, logs->items[log]);
    }
    put_open_groups(&figures);
    figures_add_findings(&figures);
    return figures;
}

bool figure_row_is_shown(const Figures *figures, const FigureRow *row) {
    bool is_shown = row == figures->rows.items || row->group == &pause_group;
    for (uint32_t log = 0; log < figures->logs->count; log++) {
        const Summary *summary = figures->logs->items[log];
        bool adds_nothing = (row->group == &unpaused_group &&
                             summary->stalls.count + summary->other_stalls.count == 0 && summary->pacing == 0) ||
                            (row->group == &other_stall_group && summary->other_stalls.count == 0) ||
                            (strcmp(row->key, "unread_lines") == 0 && summary->unread_count == 0);
        is_shown |= !isnan(row->values[log]) && !adds_nothing;
    }
    return is_shown;
}

double figure_rounded(double value) {
    return round(value * 1e6) / 1e6;
}
