/* The control thread: decides when to collect and how, and answers mutators that wait for it. */
#pragma once

#include "gc/thread.h"

bool gc_control_start(void);
/* No cycle starts afterwards. */
void gc_control_stop(void);

/* Lets the heuristics look at the heap now and then. Not a safepoint. */
void gc_control_note_allocation(void);
/* Waits for a collection, after `size` bytes could not be allocated. Returns whether to try again: false means that a
 * full collection, which began after the call and cleared soft references, did not help. A safepoint. */
bool gc_control_await_memory(GcThread *thread, size_t size);
