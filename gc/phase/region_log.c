#include "gc/phase/region_log.h"

#include "base/log.h"
#include "gc/heap/heap.h"
#include "gc/settings/settings.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { CELLS_PER_LINE = 128, LONGEST_CELL = 16 };

typedef struct {
    char text[4];
} Cell;

/* Rounds up, so that only nothing shows as nothing. */
static char tenths(size_t bytes) {
    return "0123456789X"[(10 * MIN(bytes, gc_heap.region_size) + gc_heap.region_size - 1) / gc_heap.region_size];
}

/* What was allocated since marking began is alive without a mark. */
static size_t bytes_alive(const GcRegion *region) {
    size_t used = region->used, limit = region->marked_limit;
    return region->live + used - MIN(used, limit);
}

static Cell cell_of(const GcRegion *region) {
    static const char letters[GC_REGION_STATE_COUNT] = {
        [GC_REGION_FREE] = 'f',           [GC_REGION_REGULAR] = 'r', [GC_REGION_HUMONGOUS_START] = 'h',
        [GC_REGION_HUMONGOUS_TAIL] = 'h', [GC_REGION_CHOSEN] = 'c',  [GC_REGION_EVACUATED] = 'e'};
    char letter = letters[region->state];
    if (letter == 'f') {
        return (Cell){"f"};
    }
    size_t used = region->used;
    size_t alive = letter != 'h' ? bytes_alive(region) : bytes_alive(gc_first_region_of(region)) > 0 ? used : 0;
    return (Cell){{gc_region_is_old(region) ? (char)toupper(letter) : letter, tenths(used), tenths(MIN(alive, used))}};
}

/* Writes the cells from `index` on, with equal neighbours as one. Returns the index of the first that is left. */
static size_t write_cells(char *line, size_t index) {
    for (int count = 0; count < CELLS_PER_LINE && index < gc_heap.region_count; count++) {
        Cell cell = cell_of(&gc_heap.regions[index]);
        size_t first = index++;
        while (index < gc_heap.region_count && strcmp(cell_of(&gc_heap.regions[index]).text, cell.text) == 0) {
            index++;
        }
        line += index - first == 1 ? snprintf(line, LONGEST_CELL, " %s", cell.text)
                                   : snprintf(line, LONGEST_CELL, " %s*%u", cell.text, (unsigned)(index - first));
    }
    return index;
}

void gc_region_log(unsigned cycle, const char *phase) {
    for (size_t first = 0; first < gc_heap.region_count && log_is_enabled(LOG_GC_REGION, LOG_DEBUG);) {
        char cells[CELLS_PER_LINE * LONGEST_CELL];
        size_t next = write_cells(cells, first);
        log_debug(LOG_GC_REGION, "GC(%u) Regions from %zu of %zu after %s:%s", cycle, first, gc_heap.region_count,
                  phase, cells);
        first = next;
    }
}

/* In JDK 25's words. */
void gc_region_log_generations(unsigned cycle) {
    if (!gc_has_generations() || !log_is_enabled(LOG_GC_HEAP, LOG_INFO)) {
        return;
    }
    size_t young = 0, old = 0;
    GC_EACH_REGION(region) {
        *(gc_region_is_old(region) ? &old : &young) += region->state != GC_REGION_FREE ? region->used : 0;
    }
    log_info(LOG_GC_HEAP, "GC(%u) At end of GC: Young generation used: %zuK", cycle, young / KB);
    log_info(LOG_GC_HEAP, "GC(%u) At end of GC: Old generation used: %zuK", cycle, old / KB);
}
