/* Root groups as the collector sees them. The host's side is gc/roots.h. */
#pragma once

#include "gc/heap/walk.h"
#include "gc/roots.h"

typedef void (*GcGroupAction)(GcRootGroup *group, void *context);
typedef void (*GcRunAction)(unsigned worker, GcSlot *slots, size_t count);

/* For the control thread. Visits the groups that are not dead; one that is created meanwhile may be left out. */
void gc_root_groups_each(GcGroupAction action, void *context);
/* Likewise, but for the weak groups or for the others, whose slots the workers share. */
void gc_root_groups_share(bool weak_ones, GcRunAction action);
/* For the control thread, before the host may destroy them. */
void gc_root_groups_forget_dead(void);
/* Without class unloading, a traced group is a strong one. */
GcRootKind gc_root_group_kind(const GcRootGroup *group);

/* For the two pauses: the first unmarks every group, and the second condemns those that are still unmarked. */
void gc_root_groups_begin_marking(void);
void gc_root_groups_end_marking(void);
/* Returns whether this call raised the group's mark, and so must scan its slots. */
bool gc_root_group_mark(GcRootGroup *group, bool is_strong);
bool gc_root_group_is_strongly_marked(const GcRootGroup *group);
