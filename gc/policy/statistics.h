/* Where the time goes: in each phase, and in mutators' waits for memory. base/stall.h has their work. */
#pragma once

#include "gc/gc.h"
#include "gc/state/state.h"

/* The names of pauses and concurrent phases are OpenJDK 17's, which log tools know. */
#define GC_TIMERS(X)                                         \
    X(IDLE, "idle")                                          \
    X(RESET, "Concurrent reset")                             \
    X(INIT_MARK, "Pause Init Mark")                          \
    X(MARK_ROOTS, "Concurrent marking roots")                \
    X(MARK, "Concurrent marking")                            \
    X(FINAL_MARK, "Pause Final Mark")                        \
    X(INIT_PARTIAL, "Pause Init Partial")                    \
    X(PARTIAL, "Concurrent partial")                         \
    X(FINAL_PARTIAL, "Pause Final Partial")                  \
    X(THREAD_ROOTS, "Concurrent thread roots")               \
    X(WEAK_REFERENCES, "Concurrent weak references")         \
    X(WEAK_ROOTS, "Concurrent weak roots")                   \
    X(CLEANUP, "Concurrent cleanup")                         \
    X(UNLOADING, "Concurrent class unloading")               \
    X(STRONG_ROOTS, "Concurrent strong roots")               \
    X(EVACUATION, "Concurrent evacuation")                   \
    X(UPDATE_REFS, "Concurrent update references")           \
    X(UPDATE_THREAD_ROOTS, "Concurrent update thread roots") \
    X(CARD_REBUILD, "Concurrent card rebuild")               \
    X(UNCOMMIT, "Concurrent uncommit")                       \
    X(DEGENERATED, "Pause Degenerated GC")                   \
    X(FULL, "Pause Full")                                    \
    X(PACING_STALL, "Pacing stall")                          \
    X(ALLOCATION_STALL, "Allocation stall")

typedef enum {
#define X(name, text) GC_TIMER_##name,
    GC_TIMERS(X)
#undef X
        GC_TIMER_COUNT
} GcTimer;

const char *gc_timer_name(GcTimer timer);
/* Any thread may call these. */
void gc_statistics_add(GcTimer timer, int64_t nanos);
/* Counts and logs the time that a thread was kept from allocating. */
void gc_statistics_add_stall(GcTimer timer, GcThread *thread, int64_t nanos);
int64_t gc_statistics_total(GcTimer timer);

/* Remembers a pause or a cycle, for gc_usage and gc_read_event. */
void gc_statistics_add_event(bool is_pause, GcEvent event);
/* How many cycles of a scope have ended. */
uint64_t gc_statistics_cycles(GcScope scope);
void gc_statistics_log(void);
