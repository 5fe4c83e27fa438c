/* The heuristics start cycles more often as the program allocates faster. This then shortens them to match. */
#include "gc/policy/staffing.h"

#include "base/os.h"
#include "gc/policy/statistics.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"

#include <math.h>

/* The most that a cycle should take of the time from one to the next, and of the free memory. Pacing begins beyond the
 * second. */
#define SHARE_OF_PERIOD 0.125
#define SHARE_OF_AVAILABLE 0.5

static struct {
    unsigned count;
    int64_t began, stalled_before;
    uint64_t allocated_before;
    double work_seconds[GC_SCOPE_COUNT];
} last;

unsigned gc_staffing_for(const GcDemand *demand) {
    double most = (double)gc_settings.most_concurrent_workers;
    if (!gc_settings.varies_workers) {
        return (unsigned)gc_settings.concurrent_workers;
    }
    if (demand->is_awaited) {
        return (unsigned)most;
    }
    double rate = (double)demand->allocated / demand->period_seconds;
    double seconds =
        fmin(SHARE_OF_PERIOD * demand->period_seconds, SHARE_OF_AVAILABLE * (double)demand->available / fmax(rate, 1));
    double wanted =
        demand->work_seconds > 0 ? demand->work_seconds / fmax(seconds, 1e-9) : (double)gc_settings.concurrent_workers;
    /* Too many cost little, and too few a stall. So the number falls by at most half. */
    double least = demand->last_count * (demand->has_stalled ? 2 : 0.5);
    return (unsigned)fmin(most, ceil(fmax(wanted, least)));
}

unsigned gc_staffing_begin_cycle(GcScope scope, bool is_awaited) {
    /* The old generation is marked in the time that young cycles leave, by their workers. */
    if (scope == GC_SCOPE_OLD) {
        return last.count;
    }
    int64_t now = os_nanos();
    int64_t stalled = gc_statistics_total(GC_TIMER_PACING_STALL) + gc_statistics_total(GC_TIMER_ALLOCATION_STALL);
    uint64_t allocated = gc_space_figures().allocated;
    last.count = gc_staffing_for(&(GcDemand){
        .last_count = last.count,
        .work_seconds = last.work_seconds[scope],
        .period_seconds = (double)MAX(now - last.began, 1) / 1e9,
        .allocated = allocated - last.allocated_before,
        .available = gc_space_available(),
        .has_stalled = stalled > last.stalled_before,
        .is_awaited = is_awaited,
    });
    last.began = now;
    last.stalled_before = stalled;
    last.allocated_before = allocated;
    return last.count;
}

void gc_staffing_end_cycle(void) {
    if (!gc_cycle.is_stopped && gc_cycle.scope != GC_SCOPE_OLD) {
        last.work_seconds[gc_cycle.scope] = (double)(os_nanos() - last.began) / 1e9 * gc_cycle.worker_count;
    }
}
