/* The kernel tends to wake a thread on its waker's core, or on the one that it last used, even while another is idle.
 * Whichever of two threads then loses waits for the next tick, which is milliseconds away. So the control thread is
 * barred from the core of the thread that woke it, and workers yield often.
 *
 * Callers may race. The worst outcome is that the wrong core is avoided until the next change. */
#include "gc/work/cores.h"

#include "base/os.h"
#include "gc/settings/machine.h"
#include "gc/settings/settings.h"
#include "gc/state/state.h"

#include <sched.h>
#include <unistd.h>

enum {
    NO_CORE = -1,
    NANOS_BETWEEN_YIELDS = 50000,
    /* A thread that never sleeps keeps the core for long. After a yield a worker runs this many times what it lost. */
    WORK_TO_YIELD_RATIO = 4,
    CYCLES_IN_AVERAGE_LOAD = 4,
};

static _Atomic pid_t control_thread;
static _Atomic int avoided = NO_CORE;
static _Atomic bool is_crowded;

/* A thread that is short of more than one of the process's cores, or has others, was placed by the user. */
static void give_all_cores_but(pid_t thread, int core) {
    cpu_set_t all;
    cpu_set_t present;
    cpu_set_t both;
    if (sched_getaffinity(getpid(), sizeof all, &all) != 0 || sched_getaffinity(thread, sizeof all, &present) != 0) {
        return;
    }
    CPU_AND(&both, &all, &present);
    if (CPU_EQUAL(&both, &present) && CPU_COUNT(&present) + 1 >= CPU_COUNT(&all) && CPU_COUNT(&all) > 1) {
        if (core != NO_CORE) {
            CPU_CLR((size_t)core, &all);
        }
        sched_setaffinity(thread, sizeof all, &all);
    }
}

static void avoid(int core) {
    if (control_thread != 0 && avoided != core) {
        avoided = core;
        give_all_cores_but(control_thread, core);
    }
}

void gc_cores_enter_control(void) {
    control_thread = gc_settings.gives_way ? gettid() : 0;
}

void gc_cores_enter_helper(void) {
    if (control_thread != 0) {
        give_all_cores_but(gettid(), NO_CORE);
    }
}

/* Where no core is to spare, giving way only puts the cycle, and its pauses, behind other processes. */
void gc_cores_weigh_load(void) {
    static double average;
    static int samples;
    if (!gc_settings.gives_way) {
        return;
    }
    samples = MIN(samples + 1, CYCLES_IN_AVERAGE_LOAD);
    average += (gc_machine_load() - average) / samples;
    is_crowded = 100 * average > (double)gc_settings.give_way_load_percent;
    if (is_crowded) {
        gc_cores_use_all();
    }
}

void gc_cores_avoid_mine(void) {
    if (!gc_allocation_has_failed && !is_crowded) {
        avoid(sched_getcpu());
    }
}

void gc_cores_use_all(void) {
    avoid(NO_CORE);
}

void gc_cores_begin_pause(void) {
    if (avoided != NO_CORE) {
        give_all_cores_but(control_thread, NO_CORE);
    }
}

void gc_cores_end_pause(void) {
    int core = avoided;
    if (core != NO_CORE) {
        give_all_cores_but(control_thread, core);
    }
}

void gc_give_way(void) {
    static _Thread_local int64_t due;
    if (avoided == NO_CORE || gc_cycle.is_in_pause) {
        return;
    }
    int64_t before = os_nanos();
    if (before >= due) {
        sched_yield();
        int64_t after = os_nanos();
        due = after + MAX(NANOS_BETWEEN_YIELDS, WORK_TO_YIELD_RATIO * (after - before));
    }
}
