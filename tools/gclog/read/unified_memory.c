/* The wording of the lines that say how full a part of memory is. */
#include "tools/gclog/read/quantity.h"
#include "tools/gclog/read/unified.h"

static const struct {
    const char *wording;
    EventKind kind;
    Space space;
    bool is_first_part;
} openings[] = {
    {"DefNew: ", EVENT_SPACE, SPACE_YOUNG, false},
    {"ParNew: ", EVENT_SPACE, SPACE_YOUNG, false},
    {"PSYoungGen: ", EVENT_SPACE, SPACE_YOUNG, false},
    {"Tenured: ", EVENT_SPACE, SPACE_OLD, false},
    {"CMS: ", EVENT_SPACE, SPACE_OLD, false},
    {"ParOldGen: ", EVENT_SPACE, SPACE_OLD, false},
    {"PSOldGen: ", EVENT_SPACE, SPACE_OLD, false},
    {"Metaspace: ", EVENT_SPACE, SPACE_METASPACE, false},
    {"Metaspace       used ", EVENT_SPACE, SPACE_METASPACE, false},
    {"Young generation used: ", EVENT_SPACE, SPACE_YOUNG, false},
    {"Old generation used: ", EVENT_SPACE, SPACE_OLD, false},
    {"Eden regions: ", EVENT_SPACE_REGIONS, SPACE_YOUNG, true},
    {"Survivor regions: ", EVENT_SPACE_REGIONS, SPACE_YOUNG, false},
    {"Old regions: ", EVENT_SPACE_REGIONS, SPACE_OLD, true},
    {"Humongous regions: ", EVENT_SPACE_REGIONS, SPACE_OLD, false},
    {"Heap Region Size: ", EVENT_REGION_SIZE, SPACE_HEAP, false},
    {"Heap region size: ", EVENT_REGION_SIZE, SPACE_HEAP, false},
    {"Heap Statistics:", EVENT_TABLE, SPACE_HEAP, false},
    {"Young Generation Statistics:", EVENT_TABLE, SPACE_YOUNG, false},
    {"Old Generation Statistics:", EVENT_TABLE, SPACE_OLD, false},
    {"Used: ", EVENT_TABLE_USED, SPACE_HEAP, false},
    {"Reclaimed: ", EVENT_TABLE_RECLAIMED, SPACE_HEAP, false},
    {"Regions from ", EVENT_REGION_MAP, SPACE_HEAP, false},
};

/* "-   -   3M (5%)   28M (44%)" */
static bool read_last_of_row(Text row, int64_t *bytes) {
    const char *open = memrchr(row.start, '(', text_size(row));
    if (open == NULL || !text_has((Text){open, row.end}, "%)")) {
        return false;
    }
    Text size = text_last_word(text_trim((Text){row.start, open}));
    return quantity_take_bytes(&size, bytes);
}

/* "0 of 2048 after Concurrent marking: rX3 f*9" */
static bool read_region_map(Text rest, Event *event) {
    if (!text_take_integer(&rest, 1, &event->first_region) || !text_take(&rest, " of ") ||
        !text_take_integer(&rest, 1, &event->region_count) || !text_take(&rest, " after ")) {
        return false;
    }
    event->name = text_before(rest, ": ");
    event->detail = rest;
    return text_take_through(&event->detail, ": ");
}

static bool read_figures(Text rest, EventKind kind, Event *event) {
    Change *change = &event->change;
    switch (kind) {
    case EVENT_SPACE:
        return quantity_take_change(&rest, change) || quantity_take_bytes(&rest, &change->after);
    case EVENT_SPACE_REGIONS:
        return text_take_integer(&rest, 1, &change->before) && text_take(&rest, "->") &&
               text_take_integer(&rest, 1, &change->after);
    case EVENT_REGION_SIZE:
        return quantity_take_bytes(&rest, &event->bytes);
    case EVENT_TABLE_USED:
        return read_last_of_row(rest, &change->after) && quantity_take_bytes(&rest, &change->before);
    case EVENT_TABLE_RECLAIMED:
        return read_last_of_row(rest, &event->bytes);
    case EVENT_REGION_MAP:
        return read_region_map(rest, event);
    default:
        return true;
    }
}

EventKind unified_read_memory(Text message, Event *event) {
    if (text_starts(message, "At end of ") && !text_starts(message, "At end of Interrupted")) {
        text_take_through(&message, ": ");
    }
    for (size_t i = 0; i < COUNT_OF(openings) && text_size(message) > 0; i++) {
        if (*message.start == *openings[i].wording && text_take(&message, openings[i].wording)) {
            event->space = openings[i].space;
            event->is_first_part = openings[i].is_first_part;
            /* Without a number or decorators, these words could be the program's. */
            bool is_sure =
                event->gc_number != ABSENT || event->decoration.shape != 0 || event->space == SPACE_METASPACE;
            return is_sure && read_figures(text_trim(message), openings[i].kind, event) ? openings[i].kind : EVENT_NONE;
        }
    }
    return EVENT_NONE;
}
