/* The life of a Thread: its shared roots and its place in the list. */
#include "vm/thread/thread.h"

#include "base/base.h"
#include "base/stall.h"
#include "gc/access.h"
#include "gc/roots.h"
#include "vm/frame/watermark.h"
#include "vm/jni/native_call.h"
#include "vm/monitor/monitor.h"
#include "vm/thread/coordination.h"
#include "vm/thread/safepoint.h"
#include "vm/thread/signal_mask.h"
#include "vm/thread/stacks.h"
#include "vm/thread/thread_list.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

ThreadList thread_list = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER, NULL};
_Thread_local Thread *current_thread;
_Atomic uint64_t thread_departed_bytes;

/* A Thread is reused and never freed, so waking one that has just gone is only a spurious wake-up of another. */
static Thread *spare_threads;
static GcRootGroup *shared_roots;

static Thread *take_thread(void) {
    lock_take(&thread_list.walk_lock, LOCK_THREAD_LIST);
    if (shared_roots == NULL) {
        shared_roots = gc_root_group_create(GC_ROOTS_STRONG);
    }
    Thread *thread = spare_threads;
    if (thread != NULL) {
        spare_threads = thread->next;
        *thread = (Thread){.shared_object = thread->shared_object,
                           .shared_blocker = thread->shared_blocker,
                           .watermark = thread->watermark};
    } else {
        thread = memory_allocate(sizeof(Thread));
        thread->shared_object = gc_root_group_add(shared_roots, 2);
        thread->shared_blocker = gc_slot_index(thread->shared_object, 1);
        thread->watermark = memory_allocate(sizeof(Watermark));
    }
    pthread_mutex_unlock(&thread_list.walk_lock);
    return thread;
}

/* The collector changes phase and then lists the threads under walk_lock. So this one is listed or has the new phase.
 */
static void add_to_list(Thread *thread) {
    lock_take(&thread_list.stop_lock, LOCK_STOP);
    lock_take(&thread_list.walk_lock, LOCK_THREAD_LIST);
    gc_thread_attach(&thread->gc);
    thread->next = thread_list.first;
    if (thread->next != NULL) {
        thread->next->previous = thread;
    }
    thread_list.first = thread;
    thread->is_listed = true;
    atomic_store(&thread->state, THREAD_SAFE);
    pthread_mutex_unlock(&thread_list.walk_lock);
    pthread_mutex_unlock(&thread_list.stop_lock);
}

/* Requests are posted under walk_lock, so a handshake either gets its answer or finds the thread's buffers handed in.
 */
static void remove_from_list(Thread *thread) {
    safepoint_enter_safe(thread);
    lock_take(&thread_list.stop_lock, LOCK_STOP);
    safepoint_become_running(thread);
    lock_take(&thread_list.walk_lock, LOCK_THREAD_LIST);
    handshake_serve(thread);
    gc_thread_detach(&thread->gc);
    thread->is_listed = false;
    *(thread->previous != NULL ? &thread->previous->next : &thread_list.first) = thread->next;
    if (thread->next != NULL) {
        thread->next->previous = thread->previous;
    }
    pthread_mutex_unlock(&thread_list.walk_lock);
    pthread_mutex_unlock(&thread_list.stop_lock);
}

static void return_thread(Thread *thread) {
    lock_take(&thread_list.walk_lock, LOCK_THREAD_LIST);
    thread->next = spare_threads;
    spare_threads = thread;
    pthread_mutex_unlock(&thread_list.walk_lock);
}

Thread *thread_attach(const char *name, size_t stack_size) {
    Thread *thread = take_thread();
    if (!stacks_create(thread, stack_size)) {
        return_thread(thread);
        return NULL;
    }
    signal_mask_open();
    lock_stack_create(&thread->locks);
    thread->jni_functions = jni_function_table();
    pthread_getcpuclockid(pthread_self(), &thread->cpu_clock);
    thread->os_id = gettid();
    /* Seeds follow the order of attaching, so that a program's identity hashes repeat from run to run. */
    static _Atomic uint32_t attached_count;
    thread->hash_seed = ++attached_count * 0x9E3779B9U;
    snprintf(thread->name, sizeof thread->name, "%s", name);

    current_thread = thread;
    add_to_list(thread);
    safepoint_leave_safe(thread);
    return thread;
}

void thread_detach(Thread *thread) {
    monitor_release_all(thread);
    uint64_t allocated = gc_thread_allocated_bytes(&thread->gc);
    thread_set_object(thread, GC_NULL);
    remove_from_list(thread);
    stall_name_thread(NULL);
    thread_departed_bytes += allocated;
    current_thread = NULL;

    signal_mask_restore();
    stacks_destroy(thread);
    lock_stack_destroy(&thread->locks);
    free(thread->jni_state);
    free(thread->compiler_state);
    return_thread(thread);
}

void thread_set_object(Thread *thread, GcRef object) {
    thread->object = thread->current = object;
    stall_name_thread(thread->name);
    gc_store(&thread->gc, thread->shared_object, object);
    if (safepoint_java_has_ended()) {
        atomic_store(&thread->poll, THREAD_POLL_ARMED); /* it passed the last handshake as no Java thread */
    }
}

void thread_each(void (*action)(Thread *thread, void *context), void *context) {
    lock_take(&thread_list.walk_lock, LOCK_THREAD_LIST);
    for (Thread *thread = thread_list.first; thread != NULL; thread = thread->next) {
        action(thread, context);
    }
    pthread_mutex_unlock(&thread_list.walk_lock);
}

void thread_if_listed(Thread *thread, void (*action)(Thread *thread, void *context), void *context) {
    lock_take(&thread_list.walk_lock, LOCK_THREAD_LIST);
    if (thread->is_listed) {
        action(thread, context);
    }
    pthread_mutex_unlock(&thread_list.walk_lock);
}
