/* The counts are statistics and order nothing, so they are relaxed. */
#include "base/lock.h"

#include "base/log.h"
#include "base/os.h"

#include <inttypes.h>

enum { STALL_NANOS = 1000000 };

static struct {
    _Alignas(64) _Atomic int64_t taken;
    _Atomic int64_t waits, nanos, longest;
} totals[LOCK_KIND_COUNT];

#define X(name, text) text " lock",
static const char *const names[] = {LOCK_KINDS(X)};
#undef X

static _Thread_local const char *waiter_name;

static bool is_measuring(void) {
    return UNLIKELY(log_is_enabled(LOG_GC_STATS, LOG_INFO) || log_is_enabled(LOG_GC_STALL, LOG_INFO));
}

void lock_name_waiter(const char *name) {
    waiter_name = name;
}

void lock_count(LockKind kind) {
    if (UNLIKELY(log_is_enabled(LOG_GC_STATS, LOG_INFO))) {
        atomic_fetch_add_explicit(&totals[kind].taken, 1, memory_order_relaxed);
    }
}

int64_t lock_wait_begin(void) {
    return is_measuring() ? os_nanos() : 0;
}

void lock_wait_end(LockKind kind, int64_t began) {
    if (!is_measuring() || waiter_name == NULL) {
        return;
    }
    int64_t nanos = os_nanos() - began;
    atomic_fetch_add_explicit(&totals[kind].waits, 1, memory_order_relaxed);
    atomic_fetch_add_explicit(&totals[kind].nanos, nanos, memory_order_relaxed);
    int64_t longest = atomic_load_explicit(&totals[kind].longest, memory_order_relaxed);
    while (nanos > longest && !atomic_compare_exchange_weak(&totals[kind].longest, &longest, nanos)) {
    }
    if (nanos > STALL_NANOS) {
        log_info(LOG_GC_STALL, "%s stall (%s) %.3fms", names[kind], waiter_name, (double)nanos / 1e6);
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
    if (!is_measuring()) {
        pthread_mutex_lock(mutex);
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
                     names[kind], (int64_t)totals[kind].taken, (int64_t)totals[kind].waits, totals[kind].nanos / 1000,
                     totals[kind].longest / 1000);
        }
    }
}
