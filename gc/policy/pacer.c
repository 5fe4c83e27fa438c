/* Keeps a floor under the free memory, which sinks as the cycle advances. Half of what was free at the start may be
 * taken at once, so a cycle that began in time paces nobody. Between cycles the same floor holds back threads that
 * would fill the heap before the control thread has had a core to notice it. */
#include "gc/policy/pacer.h"

#include "base/os.h"
#include "gc/host.h"
#include "gc/policy/statistics.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"

#include <limits.h>

enum { NANOS_PER_MILLI = 1000000, NAP_NANOS = 250000 };
#define FLOOR_AT_START 0.5
#define FLOOR_AT_END 0.05

static struct {
    _Atomic size_t available_at_start; /* zero if nobody is to be paced */
    _Atomic double from, to;
    _Atomic size_t work, done;
    _Atomic uint32_t idle_count;
    _Atomic uint32_t stalled_count;
} pacer;

void gc_pacer_begin_stage(double from, double to, size_t work) {
    pacer.done = 0;
    pacer.work = MAX(work, 1);
    pacer.from = from;
    pacer.to = to;
    if (from == 0 && gc_settings.pacing) {
        pacer.available_at_start = gc_space_available();
    }
}

void gc_pacer_begin_idle(void) {
    gc_pacer_begin_stage(0, 0, 0);
    pacer.idle_count++;
    if (pacer.stalled_count > 0) {
        os_futex_wake(&pacer.idle_count, INT_MAX);
    }
}

void gc_pacer_report(size_t work) {
    pacer.done += work;
}

static bool must_wait(size_t size) {
    size_t available_at_start = pacer.available_at_start;
    if (available_at_start == 0) {
        return false;
    }
    double stage = (double)pacer.done / (double)pacer.work;
    double progress = pacer.from + (pacer.to - pacer.from) * MIN(stage, 1);
    double floor = (double)available_at_start * (FLOOR_AT_START + (FLOOR_AT_END - FLOOR_AT_START) * progress);
    return (double)gc_space_available() < floor + (pacer.to > 0 ? (double)size : 0);
}

void gc_pacer_pace(GcThread *thread, size_t size) {
    if (!must_wait(size)) {
        return;
    }
    int64_t start = os_nanos();
    int64_t deadline = start + gc_settings.pacing_max_delay_millis * NANOS_PER_MILLI;
    uint32_t seen = pacer.idle_count;
    pacer.stalled_count++;
    gc_host_enter_safe(thread);
    for (int64_t now = start; now < deadline && pacer.idle_count == seen && must_wait(size); now = os_nanos()) {
        os_futex_wait(&pacer.idle_count, seen, MIN(deadline, now + NAP_NANOS));
    }
    gc_host_leave_safe(thread);
    pacer.stalled_count--;
    gc_statistics_add_stall(GC_TIMER_PACING_STALL, thread, os_nanos() - start);
}
