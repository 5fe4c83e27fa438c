/* The counts are statistics and order nothing, so they are relaxed. */
#include "base/lock.h"

#include "base/log.h"
#include "base/os.h"
#include "base/stall.h"

#include <inttypes.h>

static struct {
    _Alignas(64) _Atomic int64_t taken;
    TimeTotal waits;
} totals[LOCK_KIND_COUNT];

#define X(name, text) text " lock",
static const char *const names[] = {LOCK_KINDS(X)};
#undef X

void lock_count(LockKind kind) {
    if (UNLIKELY(log_is_enabled(LOG_GC_STATS, LOG_INFO))) {
        atomic_fetch_add_explicit(&totals[kind].taken, 1, memory_order_relaxed);
    }
}

int64_t lock_wait_begin(void) {
    return stall_is_timed() ? os_nanos() : 0;
}

void lock_wait_end(LockKind kind, int64_t began) {
    if (began != 0 && stall_is_timed()) {
        stall_add_wait(&totals[kind].waits, names[kind], os_nanos() - began);
    }
}

bool lock_try(pthread_mutex_t *mutex, LockKind kind) {
    if (pthread_mutex_trylock(mutex) != 0) {
        return false;
    }
    lock_count(kind);
    return true;
}

void lock_take(pthread_mutex_t *mutex, LockKind kind) {
    if (!stall_is_timed()) {
        pthread_mutex_lock(mutex);
        lock_count(kind);
    } else if (!lock_try(mutex, kind)) {
        int64_t began = lock_wait_begin();
        pthread_mutex_lock(mutex);
        lock_count(kind);
        lock_wait_end(kind, began);
    }
}

void lock_log_statistics(void) {
    log_info(LOG_GC_STATS, "LOCKS: acquisitions by all threads; waits of the program's threads, in all and at most");
    for (LockKind kind = 0; kind < LOCK_KIND_COUNT; kind++) {
        if (totals[kind].taken > 0) {
            log_info(LOG_GC_STATS, "%-30s %10" PRId64 " taken %8" PRId64 " waits %8" PRId64 " us %8" PRId64 " us",
                     names[kind], (int64_t)totals[kind].taken, (int64_t)totals[kind].waits.count,
                     totals[kind].waits.nanos / 1000, totals[kind].waits.longest / 1000);
        }
    }
}
