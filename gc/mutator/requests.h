/* What mutators ask of the control thread, and how it answers. gc_collect and gc_request_cycle are here too. */
#pragma once

#include "gc/heap/region.h"
#include "gc/state/state.h"

/* An allocation that has failed. */
typedef struct {
    size_t size;       /* zero if the failure was injected */
    unsigned failures; /* so far */
    GcRegion *regions; /* null, or what gc_space_take_humongous has set aside for it */
} GcNeed;

/* Lets the heuristics look at the heap now and then. Not a safepoint. */
void gc_note_allocation(void);
/* Waits for a collection. Returns whether to try again: false means that a full collection,
 * which began after the call and cleared soft references, did not help. A safepoint. */
bool gc_await_memory(GcThread *thread, GcNeed *need);

/* As gc_request_cycle, which asks for the whole heap. The old generation's marking begins with a young cycle. */
void gc_request_scope(const char *cause, GcScope scope);

/* No cycle starts afterwards, and nobody waits for one that System.gc() asked for. */
void gc_requests_close(void);

/* The rest is for the control thread. */

bool gc_requests_are_closed(void);
/* Sleeps until the deadline, unless there is a request after the `seen` that gc_requests_count had counted. */
uint32_t gc_requests_count(void);
void gc_requests_wait(uint32_t seen, int64_t deadline);
/* The allocation of `size` more bytes is to count as a request. */
void gc_requests_wake_after(size_t size);

/* Null, or what gc_request_cycle was given. */
const char *gc_requests_cause(void);
GcScope gc_requests_scope(void);
void gc_requests_forget_cause(void);

/* Zero, or a ticket for the calls of gc_collect so far. */
uint64_t gc_requests_explicit_ticket(void);
void gc_requests_answer_explicit(uint64_t ticket);

/* `size` is that of a GcNeed. */
typedef bool (*GcCanServe)(size_t size);
bool gc_requests_can_serve_waiters(GcCanServe can_serve);
/* Those that can be served try again. The others go on waiting, or after the last resort are out of memory. */
void gc_requests_answer_waiters(GcCanServe can_serve, bool was_last_resort);
