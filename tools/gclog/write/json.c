/* An array with one object for each log. Invariant: all objects have the same fields, null where a log lacks one. */
#include "tools/gclog/write/escape.h"
#include "tools/gclog/write/write.h"

#include <inttypes.h>
#include <math.h>

static void write_member(FILE *out, const FigureRow *row, uint32_t log) {
    double value = row->values[log];
    fprintf(out, "\"%s\": ", row->key);
    if (isnan(value)) {
        fputs("null", out);
    } else {
        fprintf(out, "%.15g", figure_rounded(value));
    }
}

static void write_groups(FILE *out, const Figures *figures, uint32_t log) {
    const FigureRow *end = figures->rows.items + figures->rows.count;
    for (const FigureRow *row = figures->rows.items; row < end && !row->group->is_open; row++) {
        const FigureGroup *group = row->group;
        if (group->key == NULL) {
            fputs(",\n    ", out);
        } else if (row[-1].group != group) {
            fprintf(out, ",\n    \"%s\": {", group->key);
        }
        write_member(out, row, log);
        if (group->key != NULL) {
            fputs(row + 1 < end && row[1].group == group ? ", " : "}", out);
        }
    }
}

static void write_causes(FILE *out, const Cycles *cycles) {
    fputs(",\n    \"causes\": {", out);
    VECTOR_EACH (cause, &cycles->causes) {
        fputs(cause == cycles->causes.items ? "" : ", ", out);
        escape_for_json(out, cause->name);
        fprintf(out, ": %" PRIu64, cause->count);
    }
    fputc('}', out);
}

static void write_findings(FILE *out, const Figures *figures, uint32_t log) {
    const char *separator = "";
    fputs(",\n    \"findings\": [", out);
    VECTOR_EACH (finding, &figures->findings) {
        if (finding->log == log && !finding->is_comparison) {
            fputs(separator, out);
            escape_for_json(out, finding->text);
            separator = ", ";
        }
    }
    fputc(']', out);
}

static void write_phases(FILE *out, const Summary *summary) {
    fputs(",\n    \"phases\": {", out);
    VECTOR_EACH (phase, &summary->phases) {
        const Series *durations = &phase->durations;
        fputs(phase == summary->phases.items ? "\n      " : ",\n      ", out);
        escape_for_json(out, phase->name);
        fprintf(out, ": {\"count\": %" PRIu64 ", \"total_ms\": %.15g, \"max_ms\": %.15g}", durations->count,
                durations->total / NANOS_PER_MILLI, (double)durations->maximum / NANOS_PER_MILLI);
    }
    fputs("\n    }", out);
}

void write_json(FILE *out, const Figures *figures) {
    for (uint32_t log = 0; log < figures->logs->count; log++) {
        const Summary *summary = figures->logs->items[log];
        fputs(log == 0 ? "[\n  {\n    \"log\": " : ",\n  {\n    \"log\": ", out);
        escape_for_json(out, summary->name);
        fputs(",\n    \"collector\": ", out);
        escape_for_json(out, summary->collector);
        fputs(",\n    \"version\": ", out);
        escape_for_json(out, summary->version);
        write_groups(out, figures, log);
        write_causes(out, &summary->cycles);
        write_phases(out, summary);
        write_findings(out, figures, log);
        fputs("\n  }", out);
    }
    fputs("\n]\n", out);
}
