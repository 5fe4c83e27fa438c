#include "tools/gclog/read/extent.h"

static void widen(Range *range, int64_t value) {
    if (value != ABSENT) {
        range->lowest = range->lowest == ABSENT ? value : MIN(range->lowest, value);
        range->highest = MAX(range->highest, value);
    }
}

bool extent_begins_collection(const Event *event) {
    return event->kind == EVENT_PAUSE && event->gc_number != ABSENT &&
           (text_is(event->name, "Pause Young") || text_is(event->name, "Pause Init Mark") ||
            (text_is(event->name, "Pause Mark Start") && !event->has_generation));
}

void extent_add(Extent *extent, const Event *event) {
    if (extent->times.highest != ABSENT) {
        extent->longest_silence = MAX(extent->longest_silence, event->decoration.time - extent->times.highest);
    }
    widen(&extent->times, event->decoration.time);
    widen(&extent->dates, event->date);
    widen(&extent->numbers, event->gc_number);
    widen(&extent->new_numbers, extent_begins_collection(event) ? event->gc_number : ABSENT);
}

static bool stays_below(Range range, int64_t limit) {
    return limit == ABSENT || range.highest <= limit;
}

bool extent_precedes(const Extent *head, const Extent *tail) {
    return tail->times.lowest != ABSENT && head->times.highest - CLOCK_SLACK <= tail->times.lowest &&
           stays_below(head->dates, tail->dates.lowest) && stays_below(head->numbers, tail->new_numbers.lowest) &&
           stays_below(head->numbers, tail->numbers.highest);
}

bool extent_leads_into(const Extent *head, const Extent *tail) {
    int64_t silence = tail->times.lowest - head->times.highest;
    return extent_precedes(head, tail) && head->times.highest != ABSENT &&
           head->numbers.highest >= tail->numbers.lowest - 1 &&
           silence / 2 <= MAX(head->longest_silence, tail->longest_silence);
}
