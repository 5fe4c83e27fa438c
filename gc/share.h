/* Shares a loop among the workers of the cycle under way. For the control thread, and so also for the host inside the
 * calls of gc/host.h. */
#pragma once

#include "base/base.h"

/* For a loop that serves threads which stand still. */
enum { GC_THREADS_FOR_EACH_HELPER = 64 };

typedef void (*GcItemAction)(unsigned worker, size_t index, void *context);

/* Runs `action` for each index below `count`, and returns when all are done. Waking a worker costs microseconds, so the
 * caller says how many `helpers` the work is worth: about one for each 50 microseconds. */
void gc_share_out(size_t count, size_t helpers, GcItemAction action, void *context);
