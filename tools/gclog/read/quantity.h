/* The sizes, dates and times that both formats spell alike. Invariant: a step that fails changes nothing. */
#pragma once

#include "tools/gclog/read/event.h"

/* "23M", "7168.0K" or "11,5G" */
bool quantity_take_bytes(Text *text, int64_t *bytes);
/* "23M->12M(64M)". Either size may have a capacity or a percentage behind it. */
bool quantity_take_change(Text *text, Change *change);

/* "2026-03-01T12:30:59.123+0100", as nanoseconds since 1970. */
bool quantity_take_date(Text *text, int64_t *nanos);

static inline bool quantity_may_be_date(Text text) {
    return text_size(text) > strlen("2026-03-01T") && text.start[strlen("2026-03-01")] == 'T';
}

/* "Total time for which application threads were stopped: ...", which fills in a safepoint. */
bool quantity_take_stopped_time(Text *text, Event *event);
