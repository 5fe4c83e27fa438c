/* Processes a stack a few frames at a time, from the young end. */
#include "vm/frame/watermark.h"

#include "base/lock.h"
#include "gc/share.h"
#include "vm/frame/native_frame.h"

#include <sched.h>

/* A thread's own share is a few microseconds at most. The collector's is as long as a thread may have to wait for it.
 */
enum { THREAD_SHARE = 16, COLLECTOR_SHARE = 64 };

/* The stacks that have frames left. Adding takes no lock. Taking does, so that the head cannot leave and come back
 * between one taker's read and its exchange. */
static Watermark *_Atomic queue;
static _Atomic size_t queued_count;
static pthread_mutex_t queue_lock = PTHREAD_MUTEX_INITIALIZER;

static void enqueue(Watermark *watermark) {
    if (!atomic_exchange(&watermark->is_queued, true)) {
        queued_count++;
        watermark->next_queued = atomic_load(&queue);
        while (!atomic_compare_exchange_weak(&queue, &watermark->next_queued, watermark)) {
        }
    }
}

static Watermark *dequeue(void) {
    lock_take(&queue_lock, LOCK_UNSCANNED_STACKS);
    Watermark *first = atomic_load(&queue);
    while (first != NULL && !atomic_compare_exchange_weak(&queue, &first, first->next_queued)) {
    }
    pthread_mutex_unlock(&queue_lock);
    if (first != NULL) {
        queued_count--;
        atomic_store(&first->is_queued, false);
    }
    return first;
}

/* C code can reach the arguments of a native frame from any younger one, so those frames are never left for later. */
static bool is_native(const Activation *activation) {
    return activation->kind == &native_frame_kind;
}

static void visit_native_frames(Thread *thread, GcRootVisitor *visitor) {
    for (Activation *activation = thread->activation; activation != NULL; activation = activation->older) {
        FrameCursor cursor = {.activation = activation};
        if (is_native(activation) && activation->kind->first(&cursor)) {
            activation->kind->visit_roots(&cursor, visitor);
        }
    }
}

/* Returns whether frames remain. */
static bool process(Watermark *watermark, uint32_t count, GcRootVisitor *visitor) {
    bool remain = true;
    for (; remain && count > 0; count--) {
        if (!is_native(watermark->next.activation)) {
            watermark->next.activation->kind->visit_roots(&watermark->next, visitor);
        }
        remain = frame_next(&watermark->next);
    }
    /* Release order: a thread that finds nothing pending skips the lock, and must see the updated frames. */
    atomic_store_explicit(&watermark->is_pending, remain, memory_order_release);
    return remain;
}

/* One processed frame lies behind the guard. Returning into a frame disturbs its edge before the guard can take the
 * lock, so that frame must not be one that the collector may be reading. */
static void process_and_guard(Thread *thread, GcRootVisitor *visitor) {
    Watermark *watermark = thread->watermark;
    if (!process(watermark, THREAD_SHARE - 2, visitor)) {
        return;
    }
    FrameCursor callee = watermark->next;
    if (!process(watermark, 1, visitor)) {
        return;
    }
    bool is_same_activation = watermark->next.activation == callee.activation;
    if (!process(watermark, 1, visitor)) {
        return;
    }
    if (is_same_activation) {
        callee.activation->kind->guard_caller(&callee);
    } else {
        thread->guarded_activation = callee.activation;
    }
}

void watermark_begin(Thread *thread, GcRootVisitor *visitor) {
    /* So the collector is not looking, and the lock is not needed. */
    GUARANTEE(!thread->watermark->is_pending);
    visit_native_frames(thread, visitor);
    if (frame_first(thread, &thread->watermark->next)) {
        process_and_guard(thread, visitor);
    }
    if (thread->watermark->is_pending) {
        enqueue(thread->watermark);
    }
}

void watermark_advance(Thread *thread, GcRootVisitor *visitor) {
    Watermark *watermark = thread->watermark;
    watermark->thread_waits = true;
    lock_take(&watermark->lock, LOCK_WATERMARK);
    watermark->thread_waits = false;
    if (watermark->is_pending) {
        process_and_guard(thread, visitor);
    }
    pthread_mutex_unlock(&watermark->lock);
}

static void finish(Watermark *watermark, GcRootVisitor *visitor) {
    while (watermark->is_pending) {
        lock_take(&watermark->lock, LOCK_WATERMARK);
        if (watermark->is_pending) {
            process(watermark, COLLECTOR_SHARE, visitor);
        }
        pthread_mutex_unlock(&watermark->lock);
        /* A mutex is not fair: without this the collector could take it again before the thread has woken. */
        while (watermark->thread_waits) {
            sched_yield();
        }
    }
}

void watermark_finish_all(GcRootVisitor *visitor) {
    for (Watermark *watermark; (watermark = dequeue()) != NULL;) {
        finish(watermark, visitor);
        gc_give_way();
    }
}

size_t watermark_queued_count(void) {
    return queued_count;
}

void watermark_reached(Thread *thread) {
    if (atomic_load_explicit(&thread->watermark->is_pending, memory_order_acquire)) {
        gc_thread_reach_watermark(&thread->gc);
    }
}
