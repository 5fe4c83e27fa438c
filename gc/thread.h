/* The collector's state in each mutator thread. Compiled code reads these fields at fixed offsets. */
#pragma once

#include "gc/slot.h"

#include <stdatomic.h>

typedef struct GcThreadPrivate GcThreadPrivate;

typedef struct {
    /* GcBarrier bits. Changes only while the thread is at a safepoint or catches up, never between its polls. */
    uint16_t active;
    _Atomic uint32_t epoch; /* the value of gc_epoch that the thread last caught up with */
    /* The TLAB. Memory from top to end is zero. */
    char *tlab_top;
    char *tlab_end;
    /* The SATB buffer: with top != end, `*top++ = value` records a non-null value. */
    GcRef *satb_top;
    GcRef *satb_end;
    GcThreadPrivate *rest;
} GcThread;

/* The collector changes phase by raising this. The work for each thread is left to gc_thread_catch_up. */
extern _Atomic uint32_t gc_epoch;

static inline bool gc_thread_is_behind(GcThread *thread) {
    return atomic_load_explicit(&thread->epoch, memory_order_acquire) !=
           atomic_load_explicit(&gc_epoch, memory_order_acquire);
}

/* Brings a thread's barriers, buffers and roots up to the current phase; does nothing if they are. The host calls it
 * before a thread runs again after a safepoint or a safe state, and before any handshake operation on it. The caller is
 * the thread itself, or holds it stopped. Afterwards no root that the thread can use points at an object that may yet
 * move. */
void gc_thread_catch_up(GcThread *thread);

/* Processes some of the frames that catching up left. See gc/host.h. */
void gc_thread_reach_watermark(GcThread *thread);

/* The host attaches a thread before it first runs and detaches it after it last ran. No pause is in progress and no
 * handshake touches the thread during either call, and neither waits for one. */
void gc_thread_attach(GcThread *thread);
void gc_thread_detach(GcThread *thread);
/* Bytes that the thread has allocated so far. */
uint64_t gc_thread_allocated_bytes(GcThread *thread);
