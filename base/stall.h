/* What the VM makes the program's threads do or wait for. -Xlog:gc+stats counts it, and gc+stall names whatever took
 * over a millisecond. With both off, nothing is measured.
 * Invariant: where one stall lies inside another, its time is counted once and logged once. */
#pragma once

#include "base/base.h"

#include <stdatomic.h>

/* The name in the statistics, and the name of the stall. */
#define STALL_KINDS(X)                                             \
    X(WATERMARK, "Mutator at stack watermark", "Watermark")        \
    X(CATCH_UP, "Mutator catching up", "Catch-up")                 \
    X(MARK_HANDSHAKE, "Mutator in mark handshake", "Root marking") \
    X(HANDSHAKE, "Mutator in other handshake", "Handshake")        \
    X(COPY, "Mutator copying in barrier", "Barrier copy")          \
    X(BULK, "Mutator in bulk barrier", "Bulk barrier")             \
    X(MARK_BUFFER, "Mutator with full mark buffer", "Mark buffer") \
    X(FRESH_MEMORY, "Mutator preparing memory", "Fresh memory")    \
    X(WAKE_UP, "Mutator waking from pause", "Wake-up")             \
    X(INITIALIZER, "Mutator awaiting initialiser", "Class initialiser")

typedef enum {
#define X(name, counted_as, logged_as) STALL_##name,
    STALL_KINDS(X)
#undef X
        STALL_KIND_COUNT
} StallKind;

typedef struct {
    _Atomic int64_t count, nanos, longest;
} TimeTotal;

void time_total_add(TimeTotal *total, int64_t nanos);
/* One line of gc+stats, unless the count is zero. */
void time_total_log(const TimeTotal *total, const char *name);

typedef struct {
    bool is_timed;
    int64_t began;
    int64_t counted_before, logged_before;
} Stall;

/* Only the program's threads are timed. Such a thread gives its name, and null when it is done. */
void stall_name_thread(const char *name);
bool stall_is_timed(void);

Stall stall_begin(void);
void stall_end_timed(StallKind kind, Stall stall);

static inline void stall_end(StallKind kind, Stall stall) {
    if (UNLIKELY(stall.is_timed)) {
        stall_end_timed(kind, stall);
    }
}

/* For a wait with no other stall inside it, on a thread that is timed. */
void stall_add_wait(TimeTotal *total, const char *logged_as, int64_t nanos);

void stall_log_statistics(void);
