/* The side table in which threads queue for monitors, for the files of this folder. Nothing here is a safepoint. */
#pragma once

#include "base/lock.h"
#include "vm/monitor/monitor.h"
#include "vm/object/object.h"

typedef enum { WAITER_AWAITS_NOTIFY, WAITER_AWAITS_LOCK, WAITER_WOKEN } WaiterState;

/* A platform thread's lies on its C stack. */
typedef struct Waiter {
    Thread *thread; /* null for a virtual thread that has left its carrier: see unmounted.c */
    GcSlot *object;
    uint32_t hash;
    _Atomic WaiterState state;
    struct Waiter *next, *previous;
} Waiter;

typedef struct {
    Waiter *first, *last;
} Queue;

/* Its lock is never held across a safepoint, so running threads may wait for it. */
typedef struct {
    pthread_mutex_t lock;
    Queue waiting;
    /* An unlock wakes one from each. A virtual thread alone will not do: all carriers may be in the other queue. */
    Queue entering, entering_unmounted;
} Bucket;

enum { BUCKET_COUNT = 2048 };
extern Bucket monitor_buckets[BUCKET_COUNT];

static inline void queue_append(Queue *queue, Waiter *waiter) {
    waiter->next = NULL;
    waiter->previous = queue->last;
    *(queue->last != NULL ? &queue->last->next : &queue->first) = waiter;
    queue->last = waiter;
}

static inline void queue_remove(Queue *queue, Waiter *waiter) {
    *(waiter->previous != NULL ? &waiter->previous->next : &queue->first) = waiter->next;
    *(waiter->next != NULL ? &waiter->next->previous : &queue->last) = waiter->previous;
}

/* The first waiter for `object`, from `waiter` on. */
static inline Waiter *find_waiter(Thread *thread, Waiter *waiter, GcRef object, uint32_t hash) {
    while (waiter != NULL &&
           !(waiter->hash == hash && gc_ref_equal(&thread->gc, gc_load(&thread->gc, waiter->object), object))) {
        waiter = waiter->next;
    }
    return waiter;
}

static inline Bucket *lock_bucket(uint32_t hash) {
    Bucket *bucket = &monitor_buckets[hash % BUCKET_COUNT];
    lock_take(&bucket->lock, LOCK_MONITOR_QUEUES);
    return bucket;
}

/* For the copy from gc_for_write. A thread's roots always point at that one. */
static inline _Atomic uint32_t *header_of(GcRef object) {
    return (_Atomic uint32_t *)object.address;
}

/* For the lock's owner. */
static inline void unlock(Thread *thread, GcRef object) {
    if (UNLIKELY(atomic_fetch_sub(header_of(object), HEADER_LOCKED) & HEADER_CONTENDED)) {
        monitor_wake_contender(thread, object);
    }
}

/* Joins the queue for a notification, and then gives the lock up. */
static inline void begin_waiting(Thread *thread, Waiter *waiter, GcRef object) {
    Bucket *bucket = lock_bucket(waiter->hash);
    queue_append(&bucket->waiting, waiter);
    atomic_fetch_or(header_of(object), HEADER_WAITED_ON);
    pthread_mutex_unlock(&bucket->lock);
    unlock(thread, object);
}
