/* Touches fresh memory ahead of the allocator, on a thread of its own. The first touch of a huge page takes up to
 * milliseconds, in which the thread that makes it neither works nor reaches a safepoint. */
#pragma once

#include "gc/heap/heap.h"

/* The most that may be committed only because it was touched ahead. */
size_t gc_warmer_lead(void);
/* The allocator has taken a region that it never used before, or not since it was uncommitted. */
void gc_warmer_note_growth(const GcRegion *region);
/* Takes the fault of a page, if it has one coming. Changes nothing, whoever owns the memory. */
void gc_warmer_touch(char *address);
