/* Shares a loop among the workers of the cycle under way. For the control thread, and so also for the host inside the
 * calls of gc/host.h. */
#pragma once

#include "base/base.h"

/* For a loop that serves threads which stand still. */
enum { GC_THREADS_FOR_EACH_HELPER = 64 };

typedef void (*GcItemAction)(unsigned worker, size_t index, void *context);

/* Runs `action` for each index below `count`, and returns when all are done. Waking a worker costs microseconds, so the
 * caller says how many `helpers` the work is worth: about one for each 50 microseconds. It holds no
 * lock that a running thread may need, since the workers give way between items. */
void gc_share_out(size_t count, size_t helpers, GcItemAction action, void *context);

/* For a worker, between pieces of work and with no lock held: lets a thread run that waits for this core. */
void gc_give_way(void);
