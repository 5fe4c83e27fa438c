/* The library may run such a thread at any time: after a timeout, an interrupt, or a wake-up meant for an earlier wait.
 * So the thread first takes itself out of whichever queue it is in, and then starts afresh. */
#include "vm/monitor/unmounted.h"

#include "gc/roots.h"
#include "vm/library.h"
#include "vm/monitor/waiters.h"

#include <stdlib.h>

typedef struct {
    Waiter waiter;
    GcSlot *virtual_thread;
    bool is_in_wait, was_notified;
} Unmounted;

static GcRootGroup *roots;

static void create_roots(void) {
    roots = gc_root_group_create(GC_ROOTS_STRONG);
}

static GcSlot *new_root(Thread *thread, GcRef object) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_roots);
    GcSlot *slot = gc_root_group_add(roots, 1);
    gc_store(&thread->gc, slot, object);
    return slot;
}

static void release_root(Thread *thread, GcSlot *slot) {
    gc_store(&thread->gc, slot, GC_NULL);
    gc_root_group_release(roots, slot);
}

static Unmounted *unmounted_of(Waiter *waiter) {
    return CONTAINER_OF(waiter, Unmounted, waiter);
}

static Waiter *new_waiter(Thread *thread, GcRef object, WaiterState state) {
    Unmounted *unmounted = memory_allocate(sizeof *unmounted);
    *unmounted = (Unmounted){
        .waiter = {.object = new_root(thread, object), .hash = (uint32_t)object_hash(thread, object), .state = state},
        .virtual_thread = new_root(thread, thread->current),
        .is_in_wait = state == WAITER_AWAITS_NOTIFY,
    };
    return &unmounted->waiter;
}

GcRef unmounted_monitor(Thread *thread, const Waiter *waiter) {
    return gc_for_write(&thread->gc, gc_load(&thread->gc, waiter->object));
}

/* Sets CONTENDED in either case, as a woken thread must. */
static bool lock_or_queue(Thread *thread, Waiter *waiter) {
    Bucket *bucket = lock_bucket(waiter->hash);
    WaiterState state = atomic_load(&waiter->state);
    if (state != WAITER_WOKEN) {
        queue_remove(state == WAITER_AWAITS_NOTIFY ? &bucket->waiting : &bucket->entering_unmounted, waiter);
    }
    bool has_lock = !(atomic_fetch_or(header_of(unmounted_monitor(thread, waiter)), HEADER_LOCKED | HEADER_CONTENDED) &
                      HEADER_LOCKED);
    if (!has_lock) {
        atomic_store(&waiter->state, WAITER_AWAITS_LOCK);
        queue_append(&bucket->entering_unmounted, waiter);
    }
    pthread_mutex_unlock(&bucket->lock);
    return has_lock;
}

Waiter *unmounted_enter(Thread *thread, GcRef object) {
    object = gc_for_write(&thread->gc, object);
    Waiter *waiter = new_waiter(thread, object, WAITER_AWAITS_LOCK);
    library_virtual_thread_blocks(thread, thread->current);
    Bucket *bucket = lock_bucket(waiter->hash);
    if (atomic_fetch_or(header_of(object), HEADER_CONTENDED) & HEADER_LOCKED) {
        queue_append(&bucket->entering_unmounted, waiter);
    } else {
        unmounted_wake(thread, waiter); /* the lock came free while the frames were being frozen */
    }
    pthread_mutex_unlock(&bucket->lock);
    return waiter;
}

Waiter *unmounted_wait(Thread *thread, GcRef object, int64_t millis) {
    object = gc_for_write(&thread->gc, object);
    Waiter *waiter = new_waiter(thread, object, WAITER_AWAITS_NOTIFY);
    library_virtual_thread_waits(thread, thread->current, millis);
    begin_waiting(thread, waiter, object);
    return waiter;
}

bool unmounted_try_lock(Thread *thread, Waiter *waiter) {
    bool has_lock = lock_or_queue(thread, waiter);
    if (!has_lock) {
        library_virtual_thread_blocks(thread, thread->current);
    }
    return has_lock;
}

void unmounted_finish(Thread *thread, Waiter *waiter) {
    Unmounted *unmounted = unmounted_of(waiter);
    GcRef object = unmounted_monitor(thread, waiter);
    bool is_in_wait = unmounted->is_in_wait, was_notified = unmounted->was_notified;
    release_root(thread, waiter->object);
    release_root(thread, unmounted->virtual_thread);
    free(unmounted);
    if (is_in_wait) {
        monitor_end_wait(thread, was_notified);
    } else {
        lock_stack_push(&thread->locks, object, false);
    }
}

void unmounted_notify(Thread *thread, Waiter *waiter) {
    unmounted_of(waiter)->was_notified = true;
    library_virtual_thread_notified(thread, gc_load(&thread->gc, unmounted_of(waiter)->virtual_thread));
}

void unmounted_wake(Thread *thread, Waiter *waiter) {
    atomic_store(&waiter->state, WAITER_WOKEN);
    library_virtual_thread_unblocks(thread, gc_load(&thread->gc, unmounted_of(waiter)->virtual_thread));
}
