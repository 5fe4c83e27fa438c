/* Worker threads, each asleep on a futex of its own between jobs. */
#include "gc/work/workers.h"

#include "base/log.h"
#include "base/os.h"
#include "gc/settings/settings.h"
#include "gc/settings/topology.h"
#include "gc/state/state.h"
#include "gc/work/cores.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <time.h>

/* Batches small enough that the workers end together. */
enum { BATCHES_FOR_EACH_WORKER = 8 };

typedef struct {
    const char *name;
    void *(*main)(void *argument);
    void *argument;
} ThreadStart;

static struct {
    unsigned started, count;
    GcJob job;
    void *context;
    _Atomic uint32_t unfinished;
    _Atomic uint32_t has_job[GC_MAX_WORKERS];
    _Atomic uint8_t nodes[GC_MAX_WORKERS]; /* where each began its last job */
    _Atomic int64_t shared_nanos;
    int64_t control_shared_nanos;
} pool = {.started = 1};

static _Thread_local bool is_collector_thread;

bool gc_is_collector_thread(void) {
    return is_collector_thread;
}

static void *enter_thread(void *argument) {
    ThreadStart start = *(ThreadStart *)argument;
    free(argument);
    is_collector_thread = true;
    gc_cores_enter_helper();
    pthread_setname_np(pthread_self(), start.name);
    return start.main(start.argument);
}

bool gc_start_thread(const char *name, void *(*main)(void *argument), void *argument) {
    ThreadStart *start = memory_allocate(sizeof *start);
    *start = (ThreadStart){name, main, argument};

    /* The new thread inherits the mask. Faults stay open, for the crash report. */
    sigset_t blocked;
    sigset_t previous;
    sigfillset(&blocked);
    const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        sigdelset(&blocked, faults[i]);
    }
    pthread_sigmask(SIG_BLOCK, &blocked, &previous);
    bool has_started = os_start_thread(enter_thread, start, 2 * MB);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);

    if (!has_started) {
        free(start);
    }
    return has_started;
}

static int64_t thread_nanos(void) {
    struct timespec time = {0};
    if (log_is_enabled(LOG_GC_STATS, LOG_INFO)) {
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    }
    return time.tv_sec * 1000000000 + time.tv_nsec;
}

GcWorkTime gc_workers_time(void) {
    return (GcWorkTime){thread_nanos() - pool.control_shared_nanos, pool.shared_nanos};
}

/* Each worker wakes two more, so that no thread makes all the system calls. Returns the job's processor time. */
static int64_t take_part(unsigned worker) {
    for (unsigned next = 2 * worker + 1; next <= 2 * worker + 2 && next < pool.count; next++) {
        pool.has_job[next] = 1;
        os_futex_wake(&pool.has_job[next], 1);
    }
    pool.nodes[worker] = (uint8_t)gc_current_node();
    int64_t start = thread_nanos();
    pool.job(worker, pool.context);
    int64_t nanos = thread_nanos() - start;
    pool.shared_nanos += nanos;
    return nanos;
}

static void *serve_jobs(void *argument) {
    unsigned worker = (unsigned)(uintptr_t)argument;
    for (;;) {
        while (atomic_exchange(&pool.has_job[worker], 0) == 0) {
            os_futex_wait(&pool.has_job[worker], 0, OS_FOREVER);
        }
        take_part(worker);
        if (atomic_fetch_sub(&pool.unfinished, 1) == 1) {
            os_futex_wake(&pool.unfinished, 1);
        }
    }
    return NULL;
}

unsigned gc_workers_prepare(unsigned count) {
    while (pool.started < count && gc_start_thread("GC worker", serve_jobs, (void *)(uintptr_t)pool.started)) {
        pool.started++;
    }
    return MIN(count, pool.started);
}

void gc_workers_run(unsigned count, GcJob job, void *context) {
    ASSERT(count <= pool.started);
    if (count == 1) {
        job(0, context);
        return;
    }
    pool.count = count;
    pool.job = job;
    pool.context = context;
    pool.unfinished = count - 1;
    pool.control_shared_nanos += take_part(0);
    for (uint32_t left; (left = pool.unfinished) != 0;) {
        os_futex_wait(&pool.unfinished, left, OS_FOREVER);
    }
}

unsigned gc_workers_for(size_t helpers) {
    if (gc_cycle.is_in_pause && !gc_cycle.is_stopped) {
        return 1;
    }
    /* So that small tests meet the races too. */
    bool shares_all = gc_settings.heuristics == GC_HEURISTICS_AGGRESSIVE;
    return shares_all ? gc_cycle.worker_count : (unsigned)MIN(1 + helpers, gc_cycle.worker_count);
}

typedef struct {
    _Atomic size_t next;
    size_t count, batch;
    GcItemAction action;
    void *context;
} Loop;

static void run_batches(unsigned worker, void *context) {
    Loop *loop = context;
    for (size_t first; (first = atomic_fetch_add(&loop->next, loop->batch)) < loop->count;) {
        for (size_t index = first, end = MIN(first + loop->batch, loop->count); index < end; index++) {
            loop->action(worker, index, loop->context);
            gc_give_way();
        }
    }
}

void gc_share_out(size_t count, size_t helpers, GcItemAction action, void *context) {
    if (count > 0) {
        unsigned workers = (unsigned)MIN(gc_workers_for(helpers), count);
        size_t batch = MAX(count / workers / BATCHES_FOR_EACH_WORKER, 1);
        gc_workers_run(workers, run_batches, &(Loop){0, count, batch, action, context});
    }
}

bool gc_workers_steal(unsigned thief, unsigned count, bool (*try_victim)(unsigned victim, void *loot), void *loot) {
    for (unsigned distance = 0; distance < gc_topology.node_count; distance++) {
        unsigned node = (pool.nodes[thief] + distance) % gc_topology.node_count;
        for (unsigned i = 1; i < count; i++) {
            unsigned victim = (thief + i) % count;
            if (pool.nodes[victim] == node && try_victim(victim, loot)) {
                return true;
            }
        }
    }
    return false;
}
