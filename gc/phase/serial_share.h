/* How much of each phase's processor time the control thread spends alone. That bounds what more cores can gain, and
 * unlike a speed-up it can be measured with few. Only under -Xlog:gc+stats. */
#pragma once

#include "gc/policy/statistics.h"
#include "gc/work/workers.h"

/* `before` is gc_workers_time at the start of the phase. */
void gc_serial_share_add(GcTimer timer, GcWorkTime before);
void gc_serial_share_log(void);
