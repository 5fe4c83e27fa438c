/* The totals for each phase, and their table. */
#include "gc/phase/serial_share.h"

#include "base/log.h"

#include <inttypes.h>

static struct { _Atomic int64_t serial_nanos, shared_nanos; } totals[GC_TIMER_COUNT];

void gc_serial_share_add(GcTimer timer, GcWorkTime before) {
    GcWorkTime now = gc_workers_time();
    totals[timer].serial_nanos += now.serial_nanos - before.serial_nanos;
    totals[timer].shared_nanos += now.shared_nanos - before.shared_nanos;
}

void gc_serial_share_log(void) {
    log_info(LOG_GC_STATS, "WORK: processor time of the control thread alone, and of workers side by side");
    for (GcTimer timer = 0; timer < GC_TIMER_COUNT; timer++) {
        int64_t serial = totals[timer].serial_nanos;
        int64_t shared = totals[timer].shared_nanos;
        if (serial + shared > 0) {
            log_info(LOG_GC_STATS, "%-30s %10" PRId64 " us serial %10" PRId64 " us shared %5.1f%% serial",
                     gc_timer_name(timer), serial / 1000, shared / 1000,
                     100.0 * (double)serial / (double)(serial + shared));
        }
    }
}
