/* The HTML page. Invariant: it is one file that runs no script and fetches nothing. */
#include "tools/gclog/write/escape.h"
#include "tools/gclog/write/plots.h"
#include "tools/gclog/write/write.h"

#include <math.h>

/* The first ones can be told apart with the common kinds of colour blindness. */
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#8c6d31", "#777777"};

static const char opening[] =
    "<!DOCTYPE html>\n<html lang=en><meta charset=utf-8><title>GC logs</title>\n"
    "<meta name=viewport content=\"width=device-width\">\n"
    "<meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    "<style>\n"
    ":root { color-scheme: light dark }\n"
    "body { font: 14px system-ui, sans-serif; max-width: 1200px; margin: 0 auto 3em; padding: 0 1em }\n"
    "header { position: sticky; top: 0; background: Canvas; padding: .8em 0; border-bottom: 1px solid #8884 }\n"
    "h1 { display: inline; font-size: 1.3em; margin-right: 1em }\n"
    "h2 { font-size: 1.1em; margin: 1.1em 0 .3em } h3 { font-size: 1em; margin: .6em 0 0 }\n"
    "label { display: inline-block; margin-right: 1.2em; font-weight: bold; cursor: pointer }\n"
    "input { accent-color: currentColor; color: inherit }\n"
    ".pair { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)) }\n"
    ".note, small { color: #888; font-weight: normal; margin: 0 }\n"
    "svg { width: 100%; display: block } svg, svg g { fill: currentColor } circle { opacity: .7 }\n"
    "text { font-size: 12px; fill: CanvasText } text.pause { font-weight: bold } .grid { stroke: #8884 }\n"
    "polyline { fill: none; stroke: currentColor; stroke-width: 1.3; stroke-linejoin: round }\n"
    ".bold { stroke-width: 2 } .dashed { stroke-dasharray: 4 3 }\n"
    ".figures { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }\n"
    "td, th { padding: .15em 1em; text-align: right } tr > :first-child { text-align: left }\n"
    "th[colspan] { padding: .7em 0 .15em; border-bottom: 1px solid #8884 } tr:hover td { background: #8882 }\n";

static void write_header(FILE *out, const Figures *figures) {
    fputs(opening, out);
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
    fputs("</header>\n", out);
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
    fputs("<main>\n<h2>Heap over time</h2>\n", out);
    plot_heap(out, figures);
    fputs("<div class=pair><div><h2>Pauses over time</h2>\n", out);
    plot_pauses(out, figures);
    fputs("</div><div><h2>Pause percentiles <small>dashed: whole safepoints</small></h2>\n", out);
    plot_percentiles(out, figures);
    fputs("</div></div>\n<h2>Phase timeline <small>bold: the program waits</small></h2>\n", out);
    plot_phases(out, figures);
    fputs("<h2>Figures</h2>\n", out);
    write_figures(out, figures);
    fputs("</main></html>\n", out);
}
