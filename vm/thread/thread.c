/* The life of a Thread: its stacks, its shared roots and its place in the list. */
#include "vm/thread/thread.h"

#include "base/base.h"
#include "gc/access.h"
#include "gc/roots.h"
#include "vm/jni/native_call.h"
#include "vm/options/options.h"
#include "vm/thread/monitor.h"
#include "vm/thread/safepoint.h"
#include "vm/thread/thread_list.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* Below the limit of Java code: room for native methods, the VM and signal handlers. */
#define NATIVE_RESERVE (192 * KB)
#define SMALLEST_JAVA_STACK (64 * KB)
/* Address space only. Native code that leaks local references can need millions. */
#define HANDLE_AREA_SIZE (64 * MB)
/* Lets a crash be reported when the native stack has run out. */
#define SIGNAL_STACK_SIZE (128 * KB)

ThreadList thread_list = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_MUTEX_INITIALIZER, NULL};
_Thread_local Thread *current_thread;

/* A Thread is reused and never freed, so waking one that has just gone is only a spurious wake-up of another. */
static Thread *spare_threads;
static GcRootGroup *shared_roots;

static size_t java_stack_size(size_t requested) {
    return align_up(MAX(requested == 0 ? vm_options.stack_size : requested, SMALLEST_JAVA_STACK), 4 * KB);
}

size_t thread_native_stack_size(size_t stack_size) {
    return java_stack_size(stack_size) + NATIVE_RESERVE;
}

static void set_stack_limit(Thread *thread, size_t stack_size) {
    pthread_attr_t attributes;
    void *end;
    size_t size;
    GUARANTEE(pthread_getattr_np(pthread_self(), &attributes) == 0);
    pthread_attr_getstack(&attributes, &end, &size);
    pthread_attr_destroy(&attributes);

    uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    thread->stack_end = (uintptr_t)end;
    thread->stack_limit = thread->stack_end + MIN(NATIVE_RESERVE, size / 4 * 3);
    if (here > thread->stack_limit + stack_size) {
        thread->stack_limit = here - stack_size;
    }
    atomic_init(&thread->poll, thread->stack_limit);
}

static Thread *take_thread(void) {
    pthread_mutex_lock(&thread_list.walk_lock);
    if (shared_roots == NULL) {
        shared_roots = gc_root_group_create(GC_ROOTS_STRONG);
    }
    Thread *thread = spare_threads;
    if (thread != NULL) {
        spare_threads = thread->next;
        *thread = (Thread){.shared_object = thread->shared_object, .shared_blocker = thread->shared_blocker};
    } else {
        thread = memory_allocate(sizeof(Thread));
        thread->shared_object = gc_root_group_add(shared_roots, 2);
        thread->shared_blocker = gc_slot_index(thread->shared_object, 1);
    }
    pthread_mutex_unlock(&thread_list.walk_lock);
    return thread;
}

static void add_to_list(Thread *thread) {
    pthread_mutex_lock(&thread_list.operation_lock);
    gc_thread_attach(&thread->gc);
    pthread_mutex_lock(&thread_list.walk_lock);
    thread->next = thread_list.first;
    if (thread->next != NULL) {
        thread->next->previous = thread;
    }
    thread_list.first = thread;
    pthread_mutex_unlock(&thread_list.walk_lock);
    pthread_mutex_unlock(&thread_list.operation_lock);
}

static void remove_from_list(Thread *thread) {
    pthread_mutex_lock(&thread_list.operation_lock);
    pthread_mutex_lock(&thread_list.walk_lock);
    *(thread->previous != NULL ? &thread->previous->next : &thread_list.first) = thread->next;
    if (thread->next != NULL) {
        thread->next->previous = thread->previous;
    }
    pthread_mutex_unlock(&thread_list.walk_lock);
    gc_thread_catch_up(&thread->gc);
    gc_thread_detach(&thread->gc);
    pthread_mutex_unlock(&thread_list.operation_lock);
}

/* An embedding program may have given the thread one already. */
static void install_signal_stack(char *start) {
    stack_t earlier;
    if (sigaltstack(NULL, &earlier) == 0 && (earlier.ss_flags & SS_DISABLE)) {
        sigaltstack(&(stack_t){.ss_sp = start, .ss_size = SIGNAL_STACK_SIZE}, NULL);
    }
}

static void remove_signal_stack(const char *start) {
    stack_t current;
    if (sigaltstack(NULL, &current) == 0 && current.ss_sp == start) {
        sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
    }
}

Thread *thread_attach(const char *name, size_t stack_size) {
    stack_size = java_stack_size(stack_size);
    /* Interpreter frames are larger than compiled ones; recursion should reach about the same depth in both. */
    size_t mapping_size = SIGNAL_STACK_SIZE + HANDLE_AREA_SIZE + 2 * stack_size + THREAD_DEOPTIMIZATION_RESERVE;
    char *mapping =
        mmap(NULL, mapping_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapping == MAP_FAILED) {
        return NULL;
    }
    madvise(mapping, mapping_size, MADV_NOHUGEPAGE);
    install_signal_stack(mapping);

    Thread *thread = take_thread();
    thread->handle_base = thread->handle_top = (GcRef *)(mapping + SIGNAL_STACK_SIZE);
    thread->handle_end = (GcRef *)(mapping + SIGNAL_STACK_SIZE + HANDLE_AREA_SIZE);
    thread->interpreter_base = (Slot *)thread->handle_end;
    thread->interpreter_end = (Slot *)(mapping + mapping_size - THREAD_DEOPTIMIZATION_RESERVE);
    set_stack_limit(thread, stack_size);
    monitor_attach(thread);
    thread->jni_functions = jni_function_table();
    thread->pthread = pthread_self();
    thread->os_id = gettid();
    /* Seeds follow the order of attaching, so that a program's identity hashes repeat from run to run. */
    static _Atomic uint32_t attached_count;
    thread->hash_seed = ++attached_count * 0x9E3779B9U;
    snprintf(thread->name, sizeof thread->name, "%s", name);
    atomic_init(&thread->state, THREAD_SAFE);

    current_thread = thread;
    add_to_list(thread);
    safepoint_leave_safe(thread);
    return thread;
}

void thread_detach(Thread *thread) {
    monitor_release_all(thread);
    thread_set_object(thread, GC_NULL);
    safepoint_enter_safe(thread);
    remove_from_list(thread);
    current_thread = NULL;

    char *mapping = (char *)thread->handle_base - SIGNAL_STACK_SIZE;
    remove_signal_stack(mapping);
    munmap(mapping, (size_t)((char *)thread->interpreter_end - mapping) + THREAD_DEOPTIMIZATION_RESERVE);
    monitor_detach(thread);
    free(thread->jni_state);
    free(thread->compiler_state);
    pthread_mutex_lock(&thread_list.walk_lock);
    thread->next = spare_threads;
    spare_threads = thread;
    pthread_mutex_unlock(&thread_list.walk_lock);
}

void thread_set_object(Thread *thread, GcRef object) {
    thread->object = object;
    gc_store(&thread->gc, thread->shared_object, object);
}

void thread_each(void (*action)(Thread *thread, void *context), void *context) {
    pthread_mutex_lock(&thread_list.walk_lock);
    for (Thread *thread = thread_list.first; thread != NULL; thread = thread->next) {
        action(thread, context);
    }
    pthread_mutex_unlock(&thread_list.walk_lock);
}
