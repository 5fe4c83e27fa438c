/* The worker pool. The control thread is worker 0, so a job for one worker wakes nobody. The others start when a job
 * first needs them. Invariant: one job runs at a time. */
#pragma once

#include "base/base.h"

enum { GC_MAX_WORKERS = 256 };

typedef void (*GcJob)(unsigned worker, void *context);

/* Starts workers until there are `count`. Returns how many of them there are, since the system may refuse. */
unsigned gc_workers_prepare(unsigned count);
/* Runs `job` on `count` prepared workers, and returns when all are done. */
void gc_workers_run(unsigned count, GcJob job, void *context);

/* Starts a thread of the collector, with signals blocked. */
bool gc_start_thread(const char *name, void *(*main)(void *argument), void *argument);
/* Whether the caller is such a thread. */
bool gc_is_collector_thread(void);
