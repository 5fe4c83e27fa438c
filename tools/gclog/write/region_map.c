/* The map of the heap. One frame is drawn here, for a reader without scripts, and regions.js plays them all.
 * Invariant: a region's look follows from its classes alone, in page.css. */
#include "tools/gclog/write/escape.h"
#include "tools/gclog/write/plots.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>

static const char legend[] =
    "<p class=legend><span><i class=\"f u0 l0\"></i> free</span> <span><i class=\"r uX l5\"></i> regular</span> "
    "<span><i class=\"r old uX l5\"></i> old</span> <span><i class=\"h uX lX\"></i> humongous</span> "
    "<span><i class=\"c uX l3\"></i> chosen for evacuation</span> <span><i class=\"e uX l3\"></i> evacuated</span> "
    "<small>Dark is marked alive or new; light is garbage, or not marked yet. A blue frame is old.</small></p>\n";

static int64_t count_chosen(const RegionFrame *frame) {
    int64_t count = 0;
    RegionCell cell;
    for (Text rest = text_of(frame->cells); region_cell_take(&rest, &cell);) {
        count += tolower(cell.state) == 'c' ? cell.repeats : 0;
    }
    return count;
}

/* The most telling one has the largest collection set. */
static const RegionFrame *choose_still(const RegionFilm *film) {
    const RegionFrame *still = film->frames.items;
    int64_t most = 0;
    VECTOR_EACH (frame, &film->frames) {
        int64_t count = count_chosen(frame);
        still = count > most || most == 0 ? frame : still;
        most = MAX(most, count);
    }
    return still;
}

static void draw_cells(FILE *out, const RegionFilm *film, const RegionFrame *frame) {
    int columns = 32;
    while (columns < 256 && film->region_count > columns * columns / 4) {
        columns *= 2;
    }
    fprintf(out, "<div class=map role=img aria-label=\"Map of the heap\" style=\"--columns: %d\">", columns);
    RegionCell cell;
    for (Text rest = text_of(frame->cells); region_cell_take(&rest, &cell);) {
        for (int64_t i = 0; i < cell.repeats; i++) {
            fprintf(out, "<i class=\"%c%s u%c l%c\"></i>", tolower(cell.state), isupper(cell.state) ? " old" : "",
                    cell.used, cell.live);
        }
    }
    fputs("</div>\n", out);
}

/* A line for each: seconds, cycle, phase and cells, between tabs. Cells that did not change are left out. */
static void list_frames(FILE *out, const Summary *log) {
    const RegionFilm *film = &log->regions;
    fputs("<pre hidden>", out);
    VECTOR_EACH (frame, &film->frames) {
        bool is_first = frame == film->frames.items;
        fprintf(out, "%s%.6f\t%" PRId64 "\t", is_first ? "" : "\n",
                frame->time != ABSENT ? plot_seconds(log, frame->time) : NAN, frame->gc_number);
        escape_for_html(out, frame->phase);
        fprintf(out, "\t%s", is_first || strcmp(frame->cells, frame[-1].cells) != 0 ? frame->cells : "");
    }
    fputs("</pre>\n", out);
}

static void plot_film(FILE *out, const Figures *figures, uint32_t index) {
    const Summary *log = figures->logs->items[index];
    const RegionFilm *film = &log->regions;
    const RegionFrame *still = choose_still(film);
    fprintf(out, "<section class=\"regions log%u\"><h2>Regions <small>%" PRId64 " in ", index, film->region_count);
    escape_for_html(out, figures->short_names[index]);
    if (film->stride_bits > 0) {
        fprintf(out, ", one cycle in %" PRIu64, UINT64_C(1) << film->stride_bits);
    }
    fprintf(out,
            "</small></h2>\n<p class=controls><span class=scripted><button>Play</button> <input type=range "
            "aria-label=Phase min=0 max=%u value=%td></span> <output>GC(%" PRId64 ") after ",
            film->frames.count - 1, still - film->frames.items, still->gc_number);
    escape_for_html(out, still->phase);
    fputs("</output></p>\n", out);
    draw_cells(out, film, still);
    fputs(legend, out);
    list_frames(out, log);
    fputs("</section>\n", out);
}

void plot_regions(FILE *out, const Figures *figures) {
    for (uint32_t index = 0; index < figures->logs->count; index++) {
        if (figures->logs->items[index]->regions.frames.count > 0) {
            plot_film(out, figures, index);
        }
    }
}
