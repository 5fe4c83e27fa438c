/* Pacing: makes threads that allocate faster than the cycle advances wait a little, before the heap is full and the
 * whole program has to stop. */
#pragma once

#include "gc/thread.h"

/* Of one thread. A zeroed one is ready. */
typedef struct {
    uint32_t period;
    uint64_t allocated_before;
} GcPacerAccount;

/* For the control thread. Until the next call, `work` bytes take the cycle from `from` to `to`, on a scale of 0 to 1.
 */
void gc_pacer_begin_stage(double from, double to, size_t work);
/* No cycle runs, and the control thread has just seen how much is free. */
void gc_pacer_begin_idle(void);
/* For workers, which hold no lock. Other threads may get the core meanwhile. */
void gc_pacer_report(size_t work);

/* For a mutator that is about to take `size` bytes from the heap. A safepoint. */
void gc_pacer_pace(GcThread *thread, GcPacerAccount *account, size_t size);
