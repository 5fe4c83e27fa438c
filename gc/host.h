/* What the collector needs from the program that it lives in. The VM implements this, and so do the Check tests.
 * A mutator is either running, when it may hold raw references and must poll, or safe, when it does neither. */
#pragma once

#include "gc/thread.h"

typedef struct GcRootVisitor GcRootVisitor;
struct GcRootVisitor {
    /* A root that is private to a thread. It may hold null, and may be updated with a plain store. */
    void (*visit)(GcRootVisitor *visitor, GcRef *root);
    /* A traced group that the thread keeps alive, because it runs code that belongs to the group. */
    void (*visit_group)(GcRootVisitor *visitor, GcRootGroup *group);
    /* A strong root that the frame's code reads without a barrier. Null in visitors that have no need to see those. */
    void (*visit_constant)(GcRootVisitor *visitor, GcSlot *slot);
};

typedef void (*GcThreadAction)(GcThread *thread, void *context);

/* For the collector's own threads. `operation` names the stop in -Xlog:safepoint. */
void gc_host_stop_world(const char *operation);
void gc_host_resume_world(void);
/* Only while the world is stopped. */
void gc_host_each_thread(GcThreadAction action, void *context);
/* Runs `action` once for every mutator, caught up, and returns when all are done. A running thread does it itself at
 * its next poll; for a safe one the caller does it, and holds the thread meanwhile. Actions may run in parallel, and
 * the host may pass the safe threads to gc_share_out. */
void gc_host_handshake(GcThreadAction action, void *context);
/* The caller is the thread itself, or holds it stopped. */
void gc_host_visit_roots(GcThread *thread, GcRootVisitor *visitor);

/* Stack watermarks. Between them these three visit each root of a thread once. The first is called as
 * gc_host_visit_roots is, but may leave old frames; before the thread uses one of those, the host calls
 * gc_thread_reach_watermark, which calls the second. The third visits what is left in all threads, running or not.
 * Several workers may call it at once, each with its own visitor: they share the stacks out. */
void gc_host_visit_young_roots(GcThread *thread, GcRootVisitor *visitor);
void gc_host_visit_next_roots(GcThread *thread, GcRootVisitor *visitor);
void gc_host_visit_old_roots(GcRootVisitor *visitor);
/* About how many stacks that would visit. */
size_t gc_host_unfinished_stacks(void);

/* For mutators inside the collector. Each of these is a safepoint. */
void gc_host_enter_safe(GcThread *thread);
void gc_host_leave_safe(GcThread *thread);
void gc_host_poll(GcThread *thread);
/* For log lines. */
void gc_host_thread_name(GcThread *thread, char *name, size_t capacity);

/* The rest are called from a collector thread, with the world running unless the cycle is a stop-the-world one. They
 * must not wait for a mutator that is safe or needs a safepoint. */

/* With false, a cycle is about to activate barriers. With true, none has work until the next such call. In partial mode
 * some always have. */
void gc_host_barriers_are_idle(bool are_idle);
/* With true, the collection set has been chosen and Final Mark is near. Until the call with false, a strong root may
 * point into it, so code that reads one without a barrier must first pass it to gc_root_evacuate. */
void gc_host_roots_may_move(bool may_move);
/* gc_take_pending_references has something to return. */
void gc_host_references_pending(void);
/* Marking has found which traced groups are dead, and dead weak slots read as null. The host makes whatever belongs to
 * them unreachable. Returns whether there is anything to release. */
bool gc_host_unlink_dead(void);
/* Every mutator has passed a safepoint since, and the collector will not read the dead groups' layouts again: the host
 * frees them and destroys the groups. */
void gc_host_release_dead(void);
