/* The table for a terminal: a column for each log, and a dash for a figure that a log lacks. */
#include "tools/gclog/write/escape.h"
#include "tools/gclog/write/write.h"

#include <math.h>

enum { INDENT = 2, GAP = 2, NUMBER_WIDTH = 12 };

static const char *or_dash(const char *string) {
    return string != NULL ? string : "-";
}

static int column_width(const Figures *figures, uint32_t log) {
    size_t width = MAX(NUMBER_WIDTH, escape_count_characters(figures->short_names[log]));
    size_t version_width = escape_count_characters(or_dash(figures->logs->items[log]->version));
    return GAP + (int)MAX(width, version_width);
}

static void pad(FILE *out, const char *string, int width) {
    fprintf(out, "%*s", MAX(0, width - (int)escape_count_characters(string)), "");
}

static void write_heading(FILE *out, const Figures *figures, int label_width) {
    static const char *const labels[] = {"", "Collector", "Version"};
    for (size_t line = 0; line < COUNT_OF(labels); line++) {
        fprintf(out, "%-*s", label_width, labels[line]);
        for (uint32_t log = 0; log < figures->logs->count; log++) {
            const Summary *summary = figures->logs->items[log];
            const char *cells[] = {figures->short_names[log], or_dash(summary->collector), or_dash(summary->version)};
            pad(out, cells[line], column_width(figures, log));
            escape_for_terminal(out, cells[line]);
        }
        fputc('\n', out);
    }
}

static void write_row(FILE *out, const Figures *figures, const FigureRow *row, int label_width) {
    int indent = row->group->title != NULL ? INDENT : 0;
    pad(out, "", indent);
    escape_for_terminal(out, row->label);
    pad(out, row->label, label_width - indent);
    for (uint32_t log = 0; log < figures->logs->count; log++) {
        if (isnan(row->values[log])) {
            fprintf(out, "%*s", column_width(figures, log), "-");
        } else {
            fprintf(out, " %*.*f", column_width(figures, log) - 1, row->decimals, row->values[log]);
        }
    }
    fputc('\n', out);
}

static void write_findings(FILE *out, const Figures *figures) {
    VECTOR_EACH (finding, &figures->findings) {
        escape_for_terminal(out, figures->short_names[finding->log]);
        fputc(' ', out);
        escape_for_terminal(out, finding->text);
        fputs(finding == &VECTOR_LAST(&figures->findings) ? "\n\n" : "\n", out);
    }
}

void write_table(FILE *out, const Figures *figures) {
    write_findings(out, figures);
    int label_width = 0;
    VECTOR_EACH (row, &figures->rows) {
        int width = INDENT + (int)escape_count_characters(row->label);
        label_width = figure_row_is_shown(figures, row) ? MAX(label_width, width) : label_width;
    }
    write_heading(out, figures, label_width);
    const FigureGroup *group = NULL;
    VECTOR_EACH (row, &figures->rows) {
        if (figure_row_is_shown(figures, row)) {
            if (row->group != group && row->group->title != NULL) {
                fprintf(out, "%s\n", row->group->title);
            }
            group = row->group;
            write_row(out, figures, row, label_width);
        }
    }
}
