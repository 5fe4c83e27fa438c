/* How full the heap, its generations and metaspace were. */
#pragma once

#include "tools/gclog/measure/series.h"
#include "tools/gclog/read/event.h"

typedef struct {
    uint64_t count;
    double total_after;
    int64_t maximum, latest;
    double growth; /* during collections */
    bool has_growth;
} SpaceSummary;

typedef struct {
    Series used;  /* before and after each change */
    Series after; /* what each collection left, with its ordinal for a time */
    int64_t capacity;
    int64_t latest_cycle, latest_after; /* a cycle may free memory in several steps: the last one counts */
    uint64_t latest_old_collection;     /* the ordinal of the last that could free old objects */
    SeriesPoint earliest, latest;
    double freed;     /* by the lines that show a change */
    double reclaimed; /* by ZGC's tables, which also count what was allocated during a cycle */
    bool has_reclaimed, changes_span_cycles;
    Space table;           /* what ZGC's rows are about */
    bool awaits_reclaimed; /* a collection's first such row is the one that counts */

    SpaceSummary spaces[SPACE_HEAP];
    int64_t region_size;
    Change first_regions; /* G1's eden or old regions, to which the next line adds */
} HeapSummary;

void heap_begin(HeapSummary *heap);
/* Takes any event, and keeps what it says about memory. */
void heap_add(HeapSummary *heap, const Event *event);
void heap_finish(HeapSummary *heap);
/* Bytes a second, or NAN. `start` is when the VM started with an empty heap, or ABSENT. */
double heap_allocation_rate(const HeapSummary *heap, int64_t start);
void heap_free(HeapSummary *heap);
