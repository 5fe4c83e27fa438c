/* The timers' totals, for -Xlog:gc+stats and for the management interface. */
#include "gc/policy/statistics.h"

#include "base/lock.h"
#include "base/log.h"
#include "base/stall.h"
#include "gc/heap/heap.h"
#include "gc/host.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"

#include <inttypes.h>
#include <pthread.h>

enum { REMEMBERED_EVENTS = 64 };

typedef struct {
    _Atomic uint64_t count;
    _Atomic int64_t nanos;
    GcEvent events[REMEMBERED_EVENTS];
} History;

static TimeTotal totals[GC_TIMER_COUNT];
static pthread_mutex_t history_lock = PTHREAD_MUTEX_INITIALIZER;
static History cycles, pauses;
static _Atomic uint64_t cycles_by_scope[GC_SCOPE_COUNT];
static _Atomic int64_t young_nanos;

const char *gc_timer_name(GcTimer timer) {
#define X(name, text) text,
    static const char *const names[] = {GC_TIMERS(X)};
#undef X
    return names[timer];
}

void gc_statistics_add(GcTimer timer, int64_t nanos) {
    time_total_add(&totals[timer], nanos);
}

void gc_statistics_add_stall(GcTimer timer, GcThread *thread, int64_t nanos) {
    time_total_add(&totals[timer], nanos);
    if (log_is_enabled(LOG_GC_STALL, LOG_INFO)) {
        char name[64];
        gc_host_thread_name(thread, name, sizeof name);
        log_info(LOG_GC_STALL, "%s (%s) %.3fms", gc_timer_name(timer), name, (double)nanos / 1e6);
    }
}

int64_t gc_statistics_total(GcTimer timer) {
    return totals[timer].nanos;
}

void gc_statistics_add_event(bool is_pause, GcEvent event) {
    History *history = is_pause ? &pauses : &cycles;
    lock_take(&history_lock, LOCK_GC_HISTORY);
    history->events[++history->count % REMEMBERED_EVENTS] = event;
    cycles_by_scope[gc_cycle.scope] += !is_pause;
    if (gc_cycle.scope == GC_SCOPE_YOUNG) {
        static int64_t paused;
        paused += is_pause ? event.end_nanos - event.start_nanos : 0;
        young_nanos += is_pause ? 0 : MAX(event.end_nanos - event.start_nanos - paused, 0);
        paused = is_pause ? paused : 0;
    }
    history->nanos += event.end_nanos - event.start_nanos;
    pthread_mutex_unlock(&history_lock);
}

uint64_t gc_statistics_cycles(GcScope scope) {
    return cycles_by_scope[scope];
}

bool gc_read_event(bool is_pause, uint64_t number, GcEvent *event) {
    const History *history = is_pause ? &pauses : &cycles;
    lock_take(&history_lock, LOCK_GC_HISTORY);
    bool is_remembered = number > 0 && history->count - number < REMEMBERED_EVENTS;
    if (is_remembered) {
        *event = history->events[number % REMEMBERED_EVENTS];
    }
    pthread_mutex_unlock(&history_lock);
    return is_remembered;
}

GcUsage gc_usage(void) {
    GcSpaceFigures space = gc_space_figures();
    GcEvent last_cycle = {0};
    gc_read_event(false, cycles.count, &last_cycle);
    return (GcUsage){
        .used = space.used,
        .committed = space.committed,
        .initial = gc_config.initial_heap,
        .maximum = gc_config.max_heap,
        .peak_used = space.peak_used,
        .used_after_last_cycle = last_cycle.used_after,
        .cycles = cycles.count,
        .pauses = pauses.count,
        .cycle_nanos = cycles.nanos,
        .pause_nanos = pauses.nanos,
        .last_cycle_end_nanos = last_cycle.end_nanos,
    };
}

GcGenerationUsage gc_generation_usage(GcUsage usage) {
    if (!gc_has_generations()) {
        return (GcGenerationUsage){.old = usage.used};
    }
    GcGenerationUsage parts = {.new = usage.used,
                               .room_for_new = (MAX(usage.committed, usage.used) - usage.used) / 2,
                               .young_cycles = MIN(cycles_by_scope[GC_SCOPE_YOUNG], usage.cycles),
                               .young_nanos = young_nanos};
    GC_EACH_REGION(region) {
        if (gc_region_age(region) != GC_AGE_NEW && region->state != GC_REGION_FREE) {
            size_t used = region->used;
            used = MIN(used, parts.new); /* the heap changes meanwhile */
            *(gc_region_is_old(region) ? &parts.old : &parts.survivors) += used;
            parts.new -= used;
        }
    }
    return parts;
}

void gc_statistics_log(void) {
    log_info(LOG_GC_STATS, "GC STATISTICS: total time, average (a), count (n) and longest time (max)");
    for (GcTimer timer = 0; timer < GC_TIMER_COUNT; timer++) {
        time_total_log(&totals[timer], gc_timer_name(timer));
    }
    stall_log_statistics();
    int64_t stopped = totals[GC_TIMER_DEGENERATED].count + totals[GC_TIMER_FULL].count;
    log_info(LOG_GC_STATS, "%5" PRId64 " successful concurrent GCs", MAX((int64_t)cycles.count - stopped, 0));
    log_info(LOG_GC_STATS, "%5" PRId64 " Degenerated GCs", (int64_t)totals[GC_TIMER_DEGENERATED].count);
    log_info(LOG_GC_STATS, "%5" PRId64 " Full GCs", (int64_t)totals[GC_TIMER_FULL].count);
    if (gc_has_generations()) {
        log_info(LOG_GC_STATS, "By generation: %" PRIu64 " young, %" PRIu64 " old, %" PRIu64 " global",
                 gc_statistics_cycles(GC_SCOPE_YOUNG), gc_statistics_cycles(GC_SCOPE_OLD),
                 gc_statistics_cycles(GC_SCOPE_WHOLE));
    }
}
