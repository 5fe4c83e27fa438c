/* The work-stealing deque and the worker pool. */
#include "gc/work/deque.h"
#include "gc/work/workers.h"
#include "tests/unit/unit.h"

#include <sched.h>

static GcDeque deque;

START_TEST(owner_takes_the_youngest_and_thieves_the_oldest) {
    GcTask task;
    ck_assert(!gc_deque_pop(&deque, &task) && !gc_deque_steal(&deque, &task));
    for (GcTask i = 1; i <= 3; i++) {
        ck_assert(gc_deque_push(&deque, i));
    }
    ck_assert(gc_deque_pop(&deque, &task) && task == 3);
    ck_assert(gc_deque_steal(&deque, &task) && task == 1);
    ck_assert(gc_deque_pop(&deque, &task) && task == 2);
    ck_assert(gc_deque_looks_empty(&deque) && !gc_deque_pop(&deque, &task));
}

START_TEST(refuses_a_push_when_full_and_wraps_around) {
    for (GcTask i = 0; i < GC_DEQUE_CAPACITY; i++) {
        ck_assert(gc_deque_push(&deque, i));
    }
    ck_assert(!gc_deque_push(&deque, 0));
    for (GcTask i = 0, task; i < 3 * GC_DEQUE_CAPACITY; i++) {
        ck_assert(gc_deque_steal(&deque, &task) && task == i);
        ck_assert(gc_deque_push(&deque, i + GC_DEQUE_CAPACITY));
    }
}

enum { TASK_COUNT = 300000, WORKERS = 4 };
static _Atomic uint8_t times_taken[TASK_COUNT];
static _Atomic bool is_finished;
static _Atomic unsigned stolen_count;

static void push_and_pop(void) {
    GcTask task;
    /* The deque stays short, so that owner and thieves keep meeting at its last task. */
    for (GcTask next = 0; next < TASK_COUNT;) {
        for (GcTask end = MIN(next + 1 + next % 3, TASK_COUNT); next < end; next++) {
            GUARANTEE(gc_deque_push(&deque, next));
        }
        while (stolen_count == 0) {
            sched_yield();
        }
        while (gc_deque_pop(&deque, &task)) {
            times_taken[task]++;
        }
    }
    is_finished = true;
}

static void own_or_steal(unsigned worker, UNUSED void *context) {
    if (worker == 0) {
        push_and_pop();
    }
    for (GcTask task; !is_finished;) {
        if (gc_deque_steal(&deque, &task)) {
            times_taken[task]++;
            stolen_count++;
        }
    }
}

START_TEST(each_task_is_taken_once_in_a_race) {
    ck_assert_uint_eq(gc_workers_prepare(WORKERS), WORKERS);
    gc_workers_run(WORKERS, own_or_steal, NULL);
    size_t wrong = 0;
    for (size_t i = 0; i < TASK_COUNT; i++) {
        wrong += times_taken[i] != 1;
    }
    ck_assert_uint_eq(wrong, 0);
}

static void count_run(unsigned worker, void *runs) {
    ((unsigned *)runs)[worker]++;
}

START_TEST(a_job_runs_once_on_each_worker_that_it_asks_for) {
    unsigned runs[WORKERS] = {0};
    for (unsigned job = 0; job < 50 * WORKERS; job++) {
        gc_workers_run(gc_workers_prepare(1 + job % WORKERS), count_run, runs);
    }
    for (unsigned worker = 0; worker < WORKERS; worker++) {
        ck_assert_uint_eq(runs[worker], 50 * (WORKERS - worker));
    }
}

UNIT_TESTS(deque) {
    tcase_add_test(tests, owner_takes_the_youngest_and_thieves_the_oldest);
    tcase_add_test(tests, refuses_a_push_when_full_and_wraps_around);
    tcase_add_test(tests, each_task_is_taken_once_in_a_race);
    tcase_add_test(tests, a_job_runs_once_on_each_worker_that_it_asks_for);
}
