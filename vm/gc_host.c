/* The VM as the collector's host. */
#include "gc/host.h"

#include "vm/engine.h"
#include "vm/frame/frame.h"
#include "vm/frame/watermark.h"
#include "vm/library.h"
#include "vm/load/class_group.h"
#include "vm/object/string.h"
#include "vm/thread/safepoint.h"

#include <stdio.h>

typedef struct {
    GcThreadAction action;
    void *context;
} CollectorAction;

static void run_collector_action(Thread *target, void *context) {
    CollectorAction *wrapped = context;
    wrapped->action(&target->gc, wrapped->context);
}

void gc_host_stop_world(const char *operation) {
    safepoint_stop_world(operation);
}

void gc_host_resume_world(void) {
    safepoint_resume_world();
}

void gc_host_each_thread(GcThreadAction action, void *context) {
    safepoint_each_stopped(run_collector_action, &(CollectorAction){action, context});
}

void gc_host_handshake(GcThreadAction action, void *context) {
    safepoint_handshake_for_collector(run_collector_action, &(CollectorAction){action, context});
}

static void visit_roots_outside_frames(Thread *thread, GcRootVisitor *visitor) {
    visitor->visit(visitor, &thread->exception);
    visitor->visit(visitor, &thread->object);
    visitor->visit(visitor, &thread->current);
    visitor->visit(visitor, &thread->blocker);
    visitor->visit(visitor, &thread->scoped_values);
    for (GcRef *root = thread->handle_base; root != thread->handle_top; root++) {
        visitor->visit(visitor, root);
    }
    for (LockEntry *entry = thread->locks.base; entry != thread->locks.top; entry++) {
        visitor->visit(visitor, &entry->object);
    }
    if (thread->new_group != NULL) {
        visitor->visit_group(visitor, thread->new_group->roots);
    }
}

void gc_host_visit_roots(GcThread *thread, GcRootVisitor *visitor) {
    visit_roots_outside_frames(thread_of_gc(thread), visitor);
    FrameCursor cursor;
    for (bool more = frame_first(thread_of_gc(thread), &cursor); more; more = frame_next(&cursor)) {
        cursor.activation->kind->visit_roots(&cursor, visitor);
    }
}

void gc_host_visit_young_roots(GcThread *thread, GcRootVisitor *visitor) {
    visit_roots_outside_frames(thread_of_gc(thread), visitor);
    watermark_begin(thread_of_gc(thread), visitor);
}

void gc_host_visit_next_roots(GcThread *thread, GcRootVisitor *visitor) {
    watermark_advance(thread_of_gc(thread), visitor);
}

void gc_host_visit_old_roots(GcRootVisitor *visitor) {
    watermark_finish_all(visitor);
}

size_t gc_host_unfinished_stacks(void) {
    return watermark_queued_count();
}

void gc_host_enter_safe(GcThread *thread) {
    safepoint_enter_safe(thread_of_gc(thread));
}

void gc_host_leave_safe(GcThread *thread) {
    safepoint_leave_safe(thread_of_gc(thread));
}

void gc_host_poll(GcThread *thread) {
    safepoint_poll(thread_of_gc(thread));
}

void gc_host_thread_name(GcThread *thread, char *name, size_t capacity) {
    snprintf(name, capacity, "%s", thread_of_gc(thread)->name);
}

void gc_host_barriers_are_idle(bool are_idle) {
    if (compiler_hooks != NULL) {
        compiler_hooks->barriers_are_idle(are_idle);
    }
}

void gc_host_roots_may_move(bool may_move) {
    if (compiler_hooks != NULL) {
        compiler_hooks->roots_may_move(may_move);
    }
}

void gc_host_references_pending(void) {
    library_references_pending();
}

bool gc_host_unlink_dead(void) {
    string_table_sweep();
    return class_groups_unlink_dead();
}

void gc_host_release_dead(void) {
    class_groups_release_dead();
}
