/* How many workers a concurrent cycle gets. Each one takes a core from the program, so they are as few as keep up with
 * its allocation. Only the control thread calls these. */
#pragma once

#include "gc/state/state.h"

typedef struct {
    unsigned last_count;
    double work_seconds;   /* of all workers together, in the last cycle of this scope; zero if there was none */
    double period_seconds; /* since the last cycle began */
    size_t allocated;      /* in that time */
    size_t available;
    bool has_stalled; /* a thread waited for memory in that time */
    bool is_awaited;  /* a thread has asked for this cycle, and waits for it */
} GcDemand;

unsigned gc_staffing_for(const GcDemand *demand);

/* Returns the number of workers for a cycle that begins now. */
unsigned gc_staffing_begin_cycle(GcScope scope, bool is_awaited);
void gc_staffing_end_cycle(void);
