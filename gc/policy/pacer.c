/* Keeps a floor under the free memory, which sinks as the cycle advances; what lies above it is credit. Half of what
 * was free at the start may be taken at once, so a cycle that began in time paces nobody. Between cycles the same floor
 * holds back threads that would fill the heap before the control thread has had a core to notice it.
 *
 * Threads that find no credit sleep in a queue, and whoever brings some wakes as many as it will serve. A thread joins
 * the queue and then looks for credit; the collector brings credit and then looks at the queue. So none is missed. */
#include "gc/policy/pacer.h"

#include "base/lock.h"
#include "base/os.h"
#include "gc/host.h"
#include "gc/policy/statistics.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"
#include "gc/work/cores.h"

enum { NANOS_PER_MILLI = 1000000 };
#define FLOOR_AT_START 0.5
#define FLOOR_AT_END 0.05
/* A thread that has taken less than this part of the average may go down to this part of the floor. */
#define MODEST 0.5

typedef struct Waiter Waiter;
struct Waiter {
    size_t size;
    _Atomic uint32_t has_credit;
    Waiter *next;
};

/* A period ends whenever the floor is set anew. */
static struct {
    _Atomic uint32_t number, thread_count;
    _Atomic uint64_t allocated_at_start;
    _Atomic size_t available_at_start; /* zero if nobody is to be paced */
} period;

static struct {
    _Atomic double from, to;
    _Atomic size_t work, done;
} stage;

static struct {
    pthread_mutex_t lock;
    Waiter *_Atomic first;
    Waiter *last;
    _Atomic size_t promised; /* to threads that have been woken, and have not run yet */
} queue = {.lock = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP};

static double current_floor(void) {
    double done = (double)stage.done / (double)stage.work;
    double progress = stage.from + (stage.to - stage.from) * MIN(done, 1);
    return (double)period.available_at_start * (FLOOR_AT_START + (FLOOR_AT_END - FLOOR_AT_START) * progress);
}

/* Between cycles no credit is on its way, so a large request need not be covered. */
static bool has_credit(size_t size, double floor) {
    return floor == 0 || (double)gc_space_available() >= floor + (double)(queue.promised + (stage.to > 0 ? size : 0));
}

static void leave_queue(Waiter *waiter) {
    Waiter *before = NULL;
    for (Waiter *other = queue.first; other != waiter; other = other->next) {
        before = other;
    }
    if (before == NULL) {
        queue.first = waiter->next;
    } else {
        before->next = waiter->next;
    }
    if (queue.last == waiter) {
        queue.last = before;
    }
}

static bool wake_first_if_served(void) {
    lock_take(&queue.lock, LOCK_PACER);
    Waiter *first = queue.first;
    bool is_served = first != NULL && has_credit(first->size, current_floor());
    if (is_served) {
        leave_queue(first);
        queue.promised += first->size;
        first->has_credit = true;
    }
    pthread_mutex_unlock(&queue.lock);
    /* The thread may take this one's core, so the lock must be free. If it has gone, the wake-up does no harm. */
    if (is_served) {
        os_futex_wake(&first->has_credit, 1);
    }
    return is_served;
}

static void hand_out_credit(void) {
    while (queue.first != NULL && has_credit(0, current_floor()) && wake_first_if_served()) {
    }
}

void gc_pacer_begin_stage(double from, double to, size_t work) {
    stage.done = 0;
    stage.work = MAX(work, 1);
    stage.from = from;
    stage.to = to;
    if (from == 0 && gc_settings.pacing) {
        period.available_at_start = gc_space_available();
        period.allocated_at_start = gc_space_figures().allocated;
        period.thread_count = 0;
        period.number++;
    }
    hand_out_credit();
}

void gc_pacer_begin_idle(void) {
    gc_pacer_begin_stage(0, 0, 0);
}

void gc_pacer_report(size_t work) {
    stage.done += work;
    hand_out_credit();
    gc_give_way();
}

/* Returns the bytes that the thread has taken in this period. */
static uint64_t take_part(GcPacerAccount *account, uint64_t allocated) {
    uint32_t number = period.number;
    if (account->period != number) {
        *account = (GcPacerAccount){number, allocated};
        period.thread_count++;
    }
    return allocated - MIN(allocated, account->allocated_before);
}

static bool is_modest(uint64_t taken) {
    uint64_t at_start = period.allocated_at_start;
    return (double)taken * period.thread_count < MODEST * (double)(gc_space_figures().allocated - at_start);
}

static void await_credit(size_t size, int64_t deadline) {
    Waiter waiter = {.size = size};
    lock_take(&queue.lock, LOCK_PACER);
    if (queue.last == NULL) {
        queue.first = &waiter;
    } else {
        queue.last->next = &waiter;
    }
    queue.last = &waiter;
    pthread_mutex_unlock(&queue.lock);

    hand_out_credit();
    while (!waiter.has_credit && os_nanos() < deadline) {
        os_futex_wait(&waiter.has_credit, false, deadline);
    }

    lock_take(&queue.lock, LOCK_PACER);
    if (waiter.has_credit) {
        queue.promised -= size;
    } else {
        leave_queue(&waiter);
    }
    pthread_mutex_unlock(&queue.lock);
    /* Another may have waited behind this one's size, or for the promise to it. */
    hand_out_credit();
}

void gc_pacer_pace(GcThread *thread, GcPacerAccount *account, size_t size) {
    uint64_t taken = take_part(account, gc_thread_allocated_bytes(thread));
    double floor = current_floor();
    if (has_credit(size, floor) || (is_modest(taken) && has_credit(size, MODEST * floor))) {
        return;
    }
    int64_t start = os_nanos();
    gc_host_enter_safe(thread);
    gc_cores_use_all();
    await_credit(size, start + gc_settings.pacing_max_delay_millis * NANOS_PER_MILLI);
    gc_host_leave_safe(thread);
    gc_statistics_add_stall(GC_TIMER_PACING_STALL, thread, os_nanos() - start);
}
