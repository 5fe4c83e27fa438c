/* The HTML page. Invariant: it is one file that fetches nothing, and its scripts only add to what it shows. */
#include "tools/gclog/write/escape.h"
#include "tools/gclog/write/plots.h"
#include "tools/gclog/write/write.h"

#include <math.h>

/* The first ones can be told apart with the common kinds of colour blindness. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#8c6d31", "#777777"};

/* Declares a string with the contents of a file of this folder. make/gclog.mk knows of the dependency. */
#define EMBED(name, file)                                                                                     \
    __asm__(".pushsection .rodata\n" #name ": .incbin \"tools/gclog/write/" file "\"\n.byte 0\n.popsection"); \
    extern const char name[] __attribute__((visibility("hidden")))

EMBED(page_style, "page.css");
EMBED(chart_script, "charts.js");
EMBED(region_script, "regions.js");

static const char opening[] = "<!DOCTYPE html>\n<html lang=en><meta charset=utf-8><title>GC logs</title>\n"
                              "<meta name=viewport content=\"width=device-width\">\n"
                              "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; "
                              "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n<style>\n";

static void write_header(FILE *out, const Figures *figures) {
    fputs(opening, out);
    fputs(page_style, out);
    for (uint32_t log = 0; log < figures->logs->count; log++) {
        fprintf(out, ".log%u { color: %s } body:has(#show%u:not(:checked)) main .log%u { display: none }\n", log,
                colours[log % COUNT_OF(colours)], log, log);
    }
    fputs("</style>\n<header><h1>GC logs</h1>\n", out);
    for (uint32_t log = 0; log < figures->logs->count; log++) {
        fprintf(out, "<label class=log%u><input type=checkbox id=show%u checked> ", log, log);
        escape_for_html(out, figures->short_names[log]);
        fputs("</label>\n", out);
    }
    fputs("<span class=scripted><small>Drag across a plot to zoom.</small> "
          "<button id=whole disabled>Show the whole run</button></span></header>\n",
          out);
}

static void write_findings(FILE *out, const Figures *figures) {
    VECTOR_EACH (finding, &figures->findings) {
        fprintf(out, "<p class=\"finding%s\"><b class=log%u>", finding->is_comparison ? "" : " fault", finding->log);
        escape_for_html(out, figures->short_names[finding->log]);
        fputs("</b> ", out);
        escape_for_html(out, finding->text);
        fputs("</p>\n", out);
    }
}

static void write_column_titles(FILE *out, const Figures *figures) {
    fputs("<tr><th>", out);
    for (uint32_t log = 0; log < figures->logs->count; log++) {
        const Summary *summary = figures->logs->items[log];
        fprintf(out, "<th class=log%u>", log);
        escape_for_html(out, figures->short_names[log]);
        fputs("<br><small>", out);
        escape_for_html(out, summary->collector != NULL ? summary->collector : "");
        fputs("<br>", out);
        escape_for_html(out, summary->version != NULL ? summary->version : "");
        fputs("</small>", out);
    }
}

static void write_figures(FILE *out, const Figures *figures) {
    fputs("<div class=figures><table>\n", out);
    write_column_titles(out, figures);
    const FigureGroup *group = NULL;
    VECTOR_EACH (row, &figures->rows) {
        if (!figure_row_is_shown(figures, row)) {
            continue;
        }
        if (row->group != group && row->group->title != NULL) {
            fprintf(out, "\n<tr><th colspan=%u>%s", figures->logs->count + 1, row->group->title);
        }
        group = row->group;
        fputs("\n<tr><td>", out);
        escape_for_html(out, row->label);
        for (uint32_t log = 0; log < figures->logs->count; log++) {
            double value = row->values[log];
            fprintf(out, isnan(value) ? "<td class=log%u>&ndash;" : "<td class=log%u>%.*f", log, row->decimals, value);
        }
    }
    fputs("\n</table></div>\n", out);
}

void write_page(FILE *out, const Figures *figures) {
    write_header(out, figures);
    write_findings(out, figures);
    fputs("<main>\n", out);
    plot_regions(out, figures);
    fputs("<h2>Heap over time</h2>\n", out);
    plot_heap(out, figures);
    fputs("<h2>Pauses over time</h2>\n", out);
    plot_pauses(out, figures);
    fputs("<h2>Phase timeline <small>bold: the program waits</small></h2>\n", out);
    plot_phases(out, figures);
    fputs("<div class=pair><div><h2>Figures</h2>\n", out);
    write_figures(out, figures);
    fputs("</div><div><h2>Pause percentiles <small>dashed: whole safepoints</small></h2>\n", out);
    plot_percentiles(out, figures);
    fprintf(out, "</div></div></main>\n<output id=tip hidden></output>\n<script>\n%s%s</script></html>\n", chart_script,
            region_script);
}
