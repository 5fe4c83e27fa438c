/* Root groups: shared reference slots outside the heap, at addresses that never change. Mutators use them through the
 * slot functions of gc/access.h, as they use fields, so the collector can process them concurrently.
 * All functions are thread-safe, and none is a safepoint. */
#pragma once

#include "gc/thread.h"

typedef enum {
    GC_ROOTS_STRONG, /* always roots */
    GC_ROOTS_WEAK,   /* cleared when the object is unreachable even from finalizers; read with gc_load_weak */
    GC_ROOTS_TRACED, /* roots once a live object or frame reaches the group: see GcLayout and GcRootVisitor */
} GcRootKind;

/* Cheap: there may be 100,000. A new traced group counts as alive in the cycle under way. */
GcRootGroup *gc_root_group_create(GcRootKind kind);
/* For a dead group, once gc_host_release_dead has been called for it. */
void gc_root_group_destroy(GcRootGroup *group);

/* `count` adjacent slots, all null. */
GcSlot *gc_root_group_add(GcRootGroup *group, size_t count);
/* Lets one slot be handed out again. It holds null: the caller has stored that, or it was cleared. */
void gc_root_group_release(GcRootGroup *group, GcSlot *slot);
/* Visits its slots in runs, the unused ones too, which hold null. The caller keeps the group from being destroyed. */
void gc_root_group_walk(GcRootGroup *group, void (*action)(GcSlot *slots, size_t count, void *context), void *context);

/* True from the moment that marking ends without having reached a traced group. */
bool gc_root_group_is_dead(const GcRootGroup *group);
/* For a running mutator that came by the group through no reference: keeps it alive in the cycle under way, or returns
 * false if it is dead already. */
bool gc_root_group_keep_alive(GcThread *thread, GcRootGroup *group);
/* Whether a weak slot is null or its object is dead. Any thread may ask. */
bool gc_weak_slot_is_dead(GcSlot *slot);
/* Whether a strong root's object is in the collection set. Any thread may ask. */
bool gc_root_may_move(GcSlot *slot);
/* Makes a strong root point to to-space. False if evacuation has not begun, so that it may still move in this cycle. */
bool gc_root_evacuate(GcThread *thread, GcSlot *slot);
