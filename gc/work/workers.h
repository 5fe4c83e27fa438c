/* The worker pool. The control thread is worker 0, so a job for one worker wakes nobody. The others start when a job
 * first needs them. Invariant: one job runs at a time. */
#pragma once

#include "gc/share.h"

enum { GC_MAX_WORKERS = 256 };

typedef void (*GcJob)(unsigned worker, void *context);

/* Starts workers until there are `count`. Returns how many of them there are, since the system may refuse. */
unsigned gc_workers_prepare(unsigned count);
/* Runs `job` on `count` prepared workers, and returns when all are done. */
void gc_workers_run(unsigned count, GcJob job, void *context);
/* How many workers gc_share_out would use. A brief pause is over before another could wake, so it has one. */
unsigned gc_workers_for(size_t helpers);
/* For a worker of a job that `count` run: tries the others until one gives it work, those on its own node first. */
bool gc_workers_steal(unsigned thief, unsigned count, bool (*try_victim)(unsigned victim, void *loot), void *loot);

typedef struct {
    int64_t serial_nanos; /* of the control thread, outside jobs for several workers */
    int64_t shared_nanos; /* of all workers, inside them */
} GcWorkTime;

/* Processor time so far, for the control thread. Zero without -Xlog:gc+stats. */
GcWorkTime gc_workers_time(void);

/* Starts a thread of the collector, with signals blocked. */
bool gc_start_thread(const char *name, void *(*main)(void *argument), void *argument);
/* Whether the caller is such a thread. */
bool gc_is_collector_thread(void);
