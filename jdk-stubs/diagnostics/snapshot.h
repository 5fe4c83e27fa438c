/* A view of all Java threads at one instant: their stacks, the locks they hold and the ones they wait for.
 * Invariant: its objects are handles of the thread that took it, and its classes stay until snapshot_free. */
#pragma once

#include "jdk-stubs/stack/backtrace.h"

typedef struct {
    Handle object;
    int32_t depth; /* of the frame that locked it, or -1 if no frame did */
} HeldMonitor;

/* Gives HeldMonitor.depth for each entry of a lock stack in turn, oldest first. */
typedef struct {
    const JavaFrame *frames;
    int32_t depth;
    uint32_t left_in_frame;
} MonitorPlacer;

static inline MonitorPlacer monitor_placer(const JavaFrames *all_frames) {
    return (MonitorPlacer){all_frames->items, (int32_t)all_frames->count, 0};
}
int32_t monitor_placer_next(MonitorPlacer *placer);

typedef struct ThreadSnapshot ThreadSnapshot;
struct ThreadSnapshot {
    Handle object;
    int64_t id;
    int os_id;
    int32_t library_status; /* Thread.threadStatus */
    ThreadStatus status;
    bool is_in_native;
    uint64_t blocked_count, waited_count;
    WaitTimes wait_times;
    JavaFrames frames;
    VECTOR(HeldMonitor) monitors; /* oldest first */
    Handle blocker;               /* holds the monitor or the parking object that it waits for, or null */
    Handle owner;                 /* holds the java.lang.Thread that has the blocker, or null */
    ThreadSnapshot *waits_for;    /* the owner, if this thread needs the blocker to go on */
    ThreadSnapshot *deadlock;     /* null, or the first thread of the cycle that it is in */
};

typedef VECTOR(ThreadSnapshot) Snapshot;

/* Stops the world briefly, and allocates nothing in the heap. Threads come in order of id, with at most `depth` frames.
 * The caller provides the handle scope. */
Snapshot snapshot_take(Thread *thread, uint32_t depth);
/* Likewise, but walks only the stacks of the threads whose ids are in the long[], unless that is null. */
Snapshot snapshot_take_chosen(Thread *thread, Handle ids, uint32_t depth);
/* Has the thread with this id, if there is one, with neither its monitors nor `waits_for`. Stops only that thread,
 * unless it waits for a monitor that is held: only the lock stacks of all can tell by whom. */
Snapshot snapshot_take_one(Thread *thread, int64_t id, uint32_t depth);
void snapshot_free(Snapshot *snapshot);
/* Fills in `deadlock`. With `monitors_only`, cycles through java.util.concurrent's locks are left out. */
void snapshot_find_deadlocks(Snapshot *snapshot, bool monitors_only);

static inline bool snapshot_is_parked(const ThreadSnapshot *entry) {
    return entry->status == THREAD_STATUS_PARKED || entry->status == THREAD_STATUS_TIMED_PARKED;
}
