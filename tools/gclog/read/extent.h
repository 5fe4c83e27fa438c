/* How far a stretch of a log reaches, in time and in collections. */
#pragma once

#include "tools/gclog/read/event.h"

/* Two threads can write their lines out of order. */
#define CLOCK_SLACK (20 * NANOS_PER_MILLI)

typedef struct {
    int64_t lowest, highest; /* both ABSENT until there is a value */
} Range;

typedef struct {
    Range times, dates, numbers;
    Range new_numbers; /* of the pauses that begin a collection: an older cycle may still be ending between them */
    int64_t longest_silence;
} Extent;

#define NO_EXTENT ((Extent){{ABSENT, ABSENT}, {ABSENT, ABSENT}, {ABSENT, ABSENT}, {ABSENT, ABSENT}, 0})

/* Whether it is a numbered pause of a kind that a collection begins with. */
bool extent_begins_collection(const Event *event);
void extent_add(Extent *extent, const Event *event);
/* Whether `head` has all come before `tail`, so far. */
bool extent_precedes(const Extent *head, const Extent *tail);
/* Whether it also ends where `tail` begins. */
bool extent_leads_into(const Extent *head, const Extent *tail);
