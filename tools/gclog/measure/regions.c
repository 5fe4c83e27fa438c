#include "tools/gclog/measure/regions.h"

#define FILM_SIZE (2 * MB)
enum { MOST_REGIONS = 1 << 16 };

static bool take_one_of(Text *text, const char *set, char *found) {
    if (text_size(*text) == 0 || *text->start == '\0' || strchr(set, *text->start) == NULL) {
        return false;
    }
    *found = *text->start++;
    return true;
}

bool region_cell_take(Text *cells, RegionCell *cell) {
    static const char tenths[] = "0123456789X";
    *cell = (RegionCell){'f', '0', '0', 1};
    if (!text_take(cells, "f") &&
        !(take_one_of(cells, "rhceRHCE", &cell->state) && take_one_of(cells, tenths, &cell->used) &&
          take_one_of(cells, tenths, &cell->live))) {
        return false;
    }
    return (!text_take(cells, "*") || text_take_integer(cells, 1, &cell->repeats)) && cell->repeats <= MOST_REGIONS &&
           (text_take(cells, " ") || text_size(*cells) == 0);
}

static size_t frame_size(const RegionFrame *frame) {
    return sizeof(RegionFrame) + strlen(frame->phase) + strlen(frame->cells);
}

static bool is_kept(const RegionFilm *film, uint64_t ordinal) {
    return ordinal % (UINT64_C(1) << film->stride_bits) == 0;
}

static void free_frame(RegionFrame *frame) {
    free(frame->phase);
    free(frame->cells);
}

static void drop_every_other_cycle(RegionFilm *film) {
    film->stride_bits++;
    uint32_t kept = 0;
    VECTOR_EACH (frame, &film->frames) {
        if (is_kept(film, frame->ordinal)) {
            film->frames.items[kept++] = *frame;
        } else {
            film->size -= frame_size(frame);
            free_frame(frame);
        }
    }
    film->frames.count = kept;
}

static void finish_frame(RegionFilm *film, const Event *event) {
    film->cycle_count += film->cycle_count == 0 || event->gc_number != film->gc_number;
    film->gc_number = event->gc_number;
    uint64_t ordinal = film->cycle_count - 1;
    if (film->size > FILM_SIZE && ordinal > 0 && VECTOR_LAST(&film->frames).ordinal > 0) {
        drop_every_other_cycle(film);
    }
    if (is_kept(film, ordinal) && film->size <= 2 * FILM_SIZE) {
        Text cells = {film->cells.items, film->cells.items + film->cells.count - 1};
        RegionFrame frame = {event->decoration.time, event->gc_number, ordinal, text_copy(event->name),
                             text_copy(cells)};
        VECTOR_PUSH(&film->frames, frame);
        film->size += frame_size(&frame);
    }
}

/* A frame that lacks a line, because the VM dropped it or the log is cut, never reaches its count. */
void region_film_add(RegionFilm *film, const Event *event) {
    if (event->first_region == 0) {
        film->cell_count = film->cells.count = 0;
    }
    if (event->first_region != film->cell_count || event->region_count > MOST_REGIONS ||
        (film->cycle_count > 0 && event->region_count != film->region_count)) {
        return;
    }
    film->region_count = event->region_count;
    int64_t count = film->cell_count;
    for (Text rest = event->detail; rest.start < rest.end;) {
        RegionCell cell;
        if (!region_cell_take(&rest, &cell) || cell.repeats == 0) {
            return;
        }
        count += cell.repeats;
    }
    if (count == film->cell_count || count > film->region_count) {
        return;
    }
    film->cell_count = count;
    for (const char *at = event->detail.start; at < event->detail.end; at++) {
        VECTOR_PUSH(&film->cells, *at);
    }
    VECTOR_PUSH(&film->cells, ' ');
    if (count == film->region_count) {
        finish_frame(film, event);
    }
}

void region_film_free(RegionFilm *film) {
    VECTOR_EACH (frame, &film->frames) {
        free_frame(frame);
    }
    VECTOR_FREE(&film->frames);
    VECTOR_FREE(&film->cells);
}
