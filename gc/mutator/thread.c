/* Catching up: the share of a change of phase that falls to one thread. Pauses leave it undone, so that their length
 * depends neither on the number of threads nor on the depth of their stacks. */
#include "base/stall.h"
#include "gc/host.h"
#include "gc/mutator/mutator.h"
#include "gc/roots.h"
#include "gc/settings/settings.h"
#include "gc/work/workers.h"

#include <stdlib.h>

typedef struct {
    GcRootVisitor visitor;
    GcThread *thread;
} ThreadVisitor;

static GcThread *thread_of(GcRootVisitor *visitor) {
    return CONTAINER_OF(visitor, ThreadVisitor, visitor)->thread;
}

static uint16_t barriers_for(uint32_t state) {
    uint32_t barriers = gc_settings.mode == GC_MODE_PARTIAL ? GC_BARRIER_CONNECT | GC_BARRIER_CAS | GC_BARRIER_BULK : 0;
    if (state & (GC_MARKING | GC_OLD_MARKING)) {
        barriers |= GC_BARRIER_SATB | GC_BARRIER_CAS | GC_BARRIER_BULK | GC_BARRIER_WEAK;
        barriers |= gc_config.records_stored_values ? GC_BARRIER_STORE_VALUE : 0;
    }
    if (state & GC_CLEARING) {
        barriers |= GC_BARRIER_WEAK;
    }
    if (state & GC_FORWARDED) {
        barriers |= GC_BARRIER_WRITE | GC_BARRIER_ACMP | GC_BARRIER_LOAD | GC_BARRIER_CAS | GC_BARRIER_BULK;
        barriers |= gc_settings.evacuates_stored_values ? GC_BARRIER_STORE_VALUE : 0;
    }
    return (uint16_t)(barriers & gc_config.barriers);
}

static void record_root(GcRootVisitor *visitor, GcRef *root) {
    if (!gc_ref_is_null(*root)) {
        *root = gc_to_space(thread_of(visitor), *root);
        gc_record(thread_of(visitor), *root);
    }
}

static void record_group(GcRootVisitor *visitor, GcRootGroup *group) {
    if (group != NULL) {
        gc_record_group(thread_of(visitor), group);
    }
}

void gc_thread_record_roots(GcThread *thread) {
    gc_host_visit_roots(thread, &(ThreadVisitor){{record_root, record_group, NULL}, thread}.visitor);
}

static void update_root(GcRootVisitor *visitor, GcRef *root) {
    if (gc_in_collection_set(*root)) {
        /* When marking updates references, a root can be an old copy of an object that is to move again. */
        *root = gc_to_space(thread_of(visitor), gc_resolve(*root));
    }
}

static void update_constant(GcRootVisitor *visitor, GcSlot *slot) {
    gc_root_evacuate(thread_of(visitor), slot);
}

static void ignore_group(UNUSED GcRootVisitor *visitor, UNUSED GcRootGroup *group) {}

/* For the frames that the latest change of phase has made stale. */
static ThreadVisitor catch_up_visitor(GcThread *thread) {
    return gc_thread_state_has(thread, GC_MARKING)
               ? (ThreadVisitor){{record_root, record_group, NULL}, thread}
               : (ThreadVisitor){{update_root, ignore_group, update_constant}, thread};
}

static void follow_change(GcThread *thread, uint32_t entered, uint32_t left) {
    /* The TLAB lies below the mark top or update limit that the pause fixed, and new objects must lie above. */
    if ((entered | left) & GC_MARKING) {
        gc_tlab_retire(thread);
    }
    if ((entered | left) & (GC_MARKING | GC_OLD_MARKING)) {
        gc_mark_buffer_retire(thread);
    }
    if (left & GC_EVACUATING) {
        gc_copy_buffer_retire(&thread->rest->copies);
    }
    /* When forwarding ends under lrb, a thread cannot have picked up an old copy since evacuation began. */
    if ((entered & (GC_MARKING | GC_EVACUATING)) || ((left & GC_FORWARDED) && gc_config.model == GC_MODEL_BROOKS)) {
        ThreadVisitor roots = catch_up_visitor(thread);
        gc_host_visit_young_roots(thread, &roots.visitor);
    }
}

void gc_thread_reach_watermark(GcThread *thread) {
    Stall stall = stall_begin();
    ThreadVisitor roots = catch_up_visitor(thread);
    gc_host_visit_next_roots(thread, &roots.visitor);
    stall_end(STALL_WATERMARK, stall);
}

void gc_threads_finish_catching_up(void) {
    /* The stacks' owners may be running, so the work needs buffers of its own. */
    GcThread deputy;
    gc_thread_attach(&deputy);
    ThreadVisitor roots = catch_up_visitor(&deputy);
    gc_host_visit_old_roots(&roots.visitor);
    gc_thread_detach(&deputy);
}

void gc_thread_catch_up(GcThread *thread) {
    uint32_t before = atomic_load_explicit(&thread->epoch, memory_order_relaxed);
    uint32_t now = gc_epoch;
    if (before == now) {
        return;
    }
    Stall stall = stall_begin();
    thread->epoch = now;
    thread->active = barriers_for(now);
    follow_change(thread, now & ~before, before & ~now);
    stall_end(STALL_CATCH_UP, stall);
}

void gc_thread_attach(GcThread *thread) {
    uint32_t now = gc_epoch;
    *thread = (GcThread){.active = barriers_for(now), .epoch = now, .rest = memory_allocate(sizeof(GcThreadPrivate))};
}

void gc_thread_detach(GcThread *thread) {
    if (gc_thread_state_has(thread, GC_MARKING) && !gc_thread_is_behind(thread)) {
        gc_tlab_report_owners(thread);
        gc_mark_buffer_flush(thread);
    }
    gc_tlab_retire(thread);
    gc_copy_buffer_retire(&thread->rest->copies);
    gc_mark_buffer_retire(thread);
    free(thread->rest);
    thread->rest = NULL;
}
