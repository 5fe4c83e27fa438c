/* Compiles the hottest task first, on a thread that starts with the first request.
 * Invariant: the thread is safe except while it reads the heap, so no pause ever waits for a compilation. */
#include "jit/runtime/tiering/queue.h"

#include "base/lock.h"
#include "base/os.h"
#include "jit/options.h"
#include "jit/runtime/code/code_cache.h"
#include "jit/runtime/code/registry.h"
#include "jit/runtime/tiering/compile.h"
#include "vm/load/class_group.h"
#include "vm/thread/safepoint.h"

enum { COMPILER_STACK_SIZE = 8 * MB, TASKS_BETWEEN_TRIMS = 64, NAP_NANOS = 1000000, NAPS_BEFORE_SLEEP = 4 };

typedef struct {
    CompileTask task;
    uint32_t heat; /* calls and iterations, which fade while it waits */
} Entry;

static struct {
    VECTOR(Entry) entries;
    CompileTask current;
    uint32_t holds;
    bool wants_sweep, has_thread, is_napping;
    pthread_cond_t has_work, has_finished;
} queue = {.has_work = PTHREAD_COND_INITIALIZER, .has_finished = PTHREAD_COND_INITIALIZER};

static bool is_same_entry_point(CompileTask a, CompileTask b) {
    return a.method == b.method && a.entry_bci == b.entry_bci;
}

static Entry *find_entry(CompileTask task) {
    VECTOR_EACH (entry, &queue.entries) {
        if (is_same_entry_point(entry->task, task)) {
            return entry;
        }
    }
    return NULL;
}

/* A step out of the interpreter gains far more than a step from quick to optimised code. */
static uint64_t urgency(const Entry *entry) {
    enum { INTERPRETER_PENALTY = 16 };
    bool is_interpreted = entry->task.entry_bci != JIT_METHOD_ENTRY || registry_state(entry->task.method)->code == NULL;
    return (uint64_t)entry->heat * (is_interpreted ? INTERPRETER_PENALTY : 1);
}

static CompileTask take_hottest(void) {
    Entry *hottest = queue.entries.items;
    uint64_t most = 0;
    VECTOR_EACH (entry, &queue.entries) {
        entry->heat -= entry->heat / 64;
        if (urgency(entry) > most) {
            most = urgency(entry);
            hottest = entry;
        }
    }
    CompileTask task = hottest->task;
    *hottest = VECTOR_POP(&queue.entries);
    return task;
}

static void compile_next(Thread *thread) {
    class_metadata_pin();
    lock_take(&jit_lock, LOCK_JIT);
    CompileTask task = queue.entries.count > 0 && queue.holds == 0 ? take_hottest() : (CompileTask){0};
    /* The pin came too late for a class that is being released, but such a class is dead. */
    bool is_wanted =
        task.method != NULL && !class_group_is_dead(task.method->holder->group) && task.method->inspection == 0;
    queue.current = task;
    pthread_mutex_unlock(&jit_lock);
    if (is_wanted) {
        compile_task(thread, task);
    }
    lock_take(&jit_lock, LOCK_JIT);
    queue.current.method = NULL;
    pthread_cond_broadcast(&queue.has_finished);
    pthread_mutex_unlock(&jit_lock);
    class_metadata_unpin();
}

/* Waking this thread costs the requester about as much as running a lukewarm method for a while. So for a short time
 * after its last task it looks for new ones by itself, and is woken only for a method that asks twice. */
static void await_work(void) {
    for (int naps = 0; (queue.entries.count == 0 || queue.holds > 0) && !queue.wants_sweep; naps++) {
        queue.is_napping = naps < NAPS_BEFORE_SLEEP && jit_options.in_background;
        if (queue.is_napping) {
            int64_t deadline = os_nanos() + NAP_NANOS;
            pthread_cond_clockwait(&queue.has_work, &jit_lock, CLOCK_MONOTONIC,
                                   &(struct timespec){deadline / 1000000000, deadline % 1000000000});
        } else {
            pthread_cond_wait(&queue.has_work, &jit_lock);
        }
    }
    queue.is_napping = false;
}

static void *run_compiler(void *unused UNUSED) {
    pthread_setname_np(pthread_self(), "Compiler");
    Thread *thread = thread_attach("Compiler", 0);
    GUARANTEE(thread != NULL);
    thread->is_daemon = true;
    safepoint_enter_safe(thread);
    for (uint32_t round = 1;; round++) {
        lock_take(&jit_lock, LOCK_JIT);
        await_work();
        bool sweeps = queue.wants_sweep;
        queue.wants_sweep = false;
        pthread_mutex_unlock(&jit_lock);
        if (sweeps) {
            registry_sweep();
        }
        compile_next(thread);
        if (round % TASKS_BETWEEN_TRIMS == 0) {
            code_cache_trim();
        }
    }
    return NULL;
}

/* If the system has no thread to spare, methods stay interpreted until a later request gets one. */
static bool start_thread(void) {
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, COMPILER_STACK_SIZE);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    queue.has_thread = pthread_create(&thread, &attributes, run_compiler, NULL) == 0;
    pthread_attr_destroy(&attributes);
    return queue.has_thread;
}

static void await(Thread *thread, CompileTask task) {
    pthread_mutex_unlock(&jit_lock);
    safepoint_enter_safe(thread);
    lock_take(&jit_lock, LOCK_JIT);
    while (find_entry(task) != NULL || is_same_entry_point(queue.current, task)) {
        pthread_cond_wait(&queue.has_finished, &jit_lock);
    }
    pthread_mutex_unlock(&jit_lock);
    safepoint_leave_safe(thread);
    lock_take(&jit_lock, LOCK_JIT);
}

void queue_add(CompileTask task, uint32_t heat) {
    if (!queue.has_thread && !start_thread()) {
        return;
    }
    Entry *entry = find_entry(task);
    if (entry != NULL) {
        entry->task.level = MAX(entry->task.level, task.level);
        entry->heat += MIN(heat, UINT32_MAX - entry->heat);
    } else if (!is_same_entry_point(queue.current, task)) {
        VECTOR_PUSH(&queue.entries, (Entry){task, heat});
    }
    if (entry != NULL || !queue.is_napping) {
        pthread_cond_signal(&queue.has_work);
    }
}

void queue_request(Thread *thread, CompileTask task, uint32_t heat) {
    queue_add(task, heat);
    if (!jit_options.in_background && queue.has_thread) {
        await(thread, task);
    }
}

void queue_request_sweep(void) {
    queue.wants_sweep = true;
    pthread_cond_signal(&queue.has_work);
}

void queue_forget_class(const Class *class) {
    for (uint32_t index = queue.entries.count; index-- > 0;) {
        if (queue.entries.items[index].task.method->holder == class) {
            queue.entries.items[index] = VECTOR_POP(&queue.entries);
        }
    }
}

void queue_hold(void) {
    lock_take(&jit_lock, LOCK_JIT);
    queue.holds++;
    while (queue.current.method != NULL) {
        pthread_cond_wait(&queue.has_finished, &jit_lock);
    }
    pthread_mutex_unlock(&jit_lock);
}

void queue_release(void) {
    lock_take(&jit_lock, LOCK_JIT);
    queue.holds--;
    pthread_cond_signal(&queue.has_work);
    pthread_cond_broadcast(&queue.has_finished); /* tasks may have been forgotten */
    pthread_mutex_unlock(&jit_lock);
}
