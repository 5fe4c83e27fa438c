/* The totals are statistics and order nothing, so they are relaxed. */
#include "base/stall.h"

#include "base/log.h"
#include "base/os.h"

#include <inttypes.h>

enum { LEAST_LOGGED_NANOS = 1000000 };

#define X(name, counted_as, logged_as) {counted_as, logged_as},
static const struct { const char *counted_as, *logged_as; } names[] = {STALL_KINDS(X)};
#undef X

static TimeTotal totals[STALL_KIND_COUNT];

static _Thread_local struct {
    const char *name;
    int64_t counted, logged; /* nanoseconds, in all */
} self;

void time_total_add(TimeTotal *total, int64_t nanos) {
    atomic_fetch_add_explicit(&total->count, 1, memory_order_relaxed);
    atomic_fetch_add_explicit(&total->nanos, nanos, memory_order_relaxed);
    int64_t longest = atomic_load_explicit(&total->longest, memory_order_relaxed);
    while (nanos > longest && !atomic_compare_exchange_weak(&total->longest, &longest, nanos)) {
    }
}

void time_total_log(const TimeTotal *total, const char *name) {
    int64_t count = total->count;
    if (count > 0) {
        log_info(LOG_GC_STATS, "%-30s = %8.3f s (a = %8" PRId64 " us) (n = %5" PRId64 ") (max = %8" PRId64 " us)", name,
                 (double)total->nanos / 1e9, total->nanos / count / 1000, count, total->longest / 1000);
    }
}

void stall_name_thread(const char *name) {
    self.name = name;
}

bool stall_is_timed(void) {
    return UNLIKELY(log_is_enabled(LOG_GC_STATS, LOG_INFO) || log_is_enabled(LOG_GC_STALL, LOG_INFO)) &&
           self.name != NULL;
}

static void record(TimeTotal *total, const char *logged_as, int64_t uncounted, int64_t unlogged) {
    self.counted += uncounted;
    if (log_is_enabled(LOG_GC_STATS, LOG_INFO)) {
        time_total_add(total, uncounted);
    }
    if (unlogged > LEAST_LOGGED_NANOS) {
        self.logged += unlogged;
        log_info(LOG_GC_STALL, "%s stall (%s) %.3fms", logged_as, self.name, (double)unlogged / 1e6);
    }
}

Stall stall_begin(void) {
    return stall_is_timed() ? (Stall){true, os_nanos(), self.counted, self.logged} : (Stall){0};
}

void stall_end_timed(StallKind kind, Stall stall) {
    int64_t nanos = os_nanos() - stall.began;
    record(&totals[kind], names[kind].logged_as, nanos - (self.counted - stall.counted_before),
           nanos - (self.logged - stall.logged_before));
}

void stall_add_wait(TimeTotal *total, const char *logged_as, int64_t nanos) {
    record(total, logged_as, nanos, nanos);
}

void stall_log_statistics(void) {
    for (StallKind kind = 0; kind < STALL_KIND_COUNT; kind++) {
        time_total_log(&totals[kind], names[kind].counted_as);
    }
}
