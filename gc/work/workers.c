/* Worker threads, each asleep on a futex of its own between jobs. */
#include "gc/work/workers.h"

#include "base/os.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

typedef struct {
    const char *name;
    void *(*main)(void *argument);
    void *argument;
} ThreadStart;

static struct {
    unsigned started;
    GcJob job;
    void *context;
    _Atomic uint32_t unfinished;
    _Atomic uint32_t has_job[GC_MAX_WORKERS];
} pool = {.started = 1};

static _Thread_local bool is_collector_thread;

bool gc_is_collector_thread(void) {
    return is_collector_thread;
}

static void *enter_thread(void *argument) {
    ThreadStart start = *(ThreadStart *)argument;
    free(argument);
    is_collector_thread = true;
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

static void *serve_jobs(void *argument) {
    unsigned worker = (unsigned)(uintptr_t)argument;
    for (;;) {
        while (atomic_exchange(&pool.has_job[worker], 0) == 0) {
            os_futex_wait(&pool.has_job[worker], 0, OS_FOREVER);
        }
        pool.job(worker, pool.context);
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
    pool.job = job;
    pool.context = context;
    pool.unfinished = count - 1;
    for (unsigned worker = 1; worker < count; worker++) {
        pool.has_job[worker] = 1;
        os_futex_wake(&pool.has_job[worker], 1);
    }
    job(0, context);
    for (uint32_t left; (left = pool.unfinished) != 0;) {
        os_futex_wait(&pool.unfinished, left, OS_FOREVER);
    }
}
