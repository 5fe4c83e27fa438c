/* The maps of the heap that gc+region=debug logs, for the page to play. A zeroed one is empty.
 * Invariant: it keeps whole frames of evenly spaced cycles, within a fixed amount of memory. */
#pragma once

#include "base/vector.h"
#include "tools/gclog/read/event.h"

/* State, tenths used and tenths alive, as docs/logging.md describes them. */
typedef struct {
    char state, used, live;
    int64_t repeats;
} RegionCell;

typedef struct {
    int64_t time, gc_number;
    uint64_t ordinal; /* of its cycle among those with maps */
    char *phase;
    char *cells; /* well-formed, and as many as the heap has regions */
} RegionFrame;

typedef struct {
    VECTOR(RegionFrame) frames;
    size_t size;
    int stride_bits; /* one cycle is kept in 2 to this power */
    uint64_t cycle_count;
    int64_t gc_number;
    int64_t region_count;
    VECTOR(char) cells; /* of the frame whose lines are arriving */
    int64_t cell_count;
} RegionFilm;

/* Takes one cell and the space behind it. */
bool region_cell_take(Text *cells, RegionCell *cell);
void region_film_add(RegionFilm *film, const Event *event);
void region_film_free(RegionFilm *film);
