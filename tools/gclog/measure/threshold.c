#include "tools/gclog/measure/threshold.h"

#include <math.h>

/* A phase or a cause that never came up counts as zero, so that a condition can forbid it. */
static bool find_phase_figure(const Summary *log, Text field, double *value) {
    const char *dot = memrchr(field.start, '.', text_size(field));
    if (dot == NULL) {
        return false;
    }
    Series durations = {0};
    VECTOR_EACH (phase, &log->phases) {
        durations = text_is((Text){field.start, dot}, phase->name) ? phase->durations : durations;
    }
    Text member = {dot + 1, field.end};
    *value = text_is(member, "count")      ? (double)durations.count
             : text_is(member, "total_ms") ? durations.total / NANOS_PER_MILLI
             : text_is(member, "max_ms")   ? (double)durations.maximum / NANOS_PER_MILLI
                                           : NAN;
    return !isnan(*value);
}

/* False if there is no such field. */
static bool find_figure(const Figures *figures, uint32_t log, Text field, double *value) {
    if (text_take(&field, "phases.")) {
        return find_phase_figure(figures->logs->items[log], field, value);
    }
    if (text_take(&field, "causes.")) {
        char cause[CAUSE_SIZE];
        TEXT_STORE(cause, field);
        *value = (double)cycles_caused_by(&figures->logs->items[log]->cycles, cause);
        return true;
    }
    VECTOR_EACH (row, &figures->rows) {
        Text rest = field;
        if ((row->group->key == NULL || (text_take(&rest, row->group->key) && text_take(&rest, "."))) &&
            text_is(rest, row->key)) {
            *value = row->values[log];
            return true;
        }
    }
    return false;
}

/* Every log has the same fields, so an empty one can tell before any is read. */
static bool is_field(Text field) {
    Summary *empty = summary_new(text_copy(text_of("")));
    Summaries logs = {&empty, 1, 1};
    Figures figures = figures_compute(&logs);
    double value = 0;
    bool exists = find_figure(&figures, 0, field, &value);
    arena_free(&figures.arena);
    summary_free(empty);
    return exists;
}

const char *threshold_parse(Threshold *threshold, const char *wording) {
    const char *sign = wording + strcspn(wording, "<>=!");
    Text rest = text_of(sign);
    *threshold = (Threshold){.wording = wording, .field = text_trim((Text){wording, sign})};
    if (text_take(&rest, "!=")) {
        threshold->if_below = threshold->if_above = true;
    } else {
        threshold->if_below = text_take(&rest, "<");
        threshold->if_above = !threshold->if_below && text_take(&rest, ">");
        threshold->if_equal = text_take(&rest, "==") || text_take(&rest, "=");
    }
    char *end = NULL;
    threshold->limit = strtod(rest.start, &end);
    if (rest.start == sign || end == rest.start || text_size(text_trim(text_of(end))) > 0 ||
        !isfinite(threshold->limit)) {
        return "--fail-if takes a field, a comparison and a number, in quotes: 'pauses.p99_ms>1'";
    }
    return is_field(threshold->field) ? NULL : "no such figure; --json shows the fields, such as pauses.p99_ms";
}

double threshold_figure(const Threshold *threshold, const Figures *figures, uint32_t log) {
    double value = NAN;
    find_figure(figures, log, threshold->field, &value);
    return figure_rounded(value);
}

bool threshold_is_crossed(const Threshold *threshold, double figure) {
    return figure < threshold->limit   ? threshold->if_below
           : figure > threshold->limit ? threshold->if_above
                                       : threshold->if_equal;
}
