/* Handshakes: an action that runs for each thread while that one alone stands still. Any number may be under way, and
 * threads come and go meanwhile: one that attaches is as if it had come later, and one that detaches answers first.
 *
 * The coordinator posts a request, arms the poll and then looks at the state. The thread, or whoever holds it, changes
 * the state and then looks at the poll or the requests. All are sequentially consistent, so one side sees the other.
 *
 * By the time that a coordinator tries to hold a Thread, that may have answered, detached and been reused. This does no
 * harm: outside the list a Thread counts as running and cannot be held, and inside it anyone may serve it. */
#include "base/lock.h"
#include "base/os.h"
#include "base/stall.h"
#include "base/vector.h"
#include "gc/share.h"
#include "vm/thread/coordination.h"
#include "vm/thread/safepoint.h"
#include "vm/thread/thread_list.h"

/* Belongs to the coordinator, which frees it once it is done. */
struct HandshakeRequest {
    Thread *target;
    ThreadAction action;
    void *context;
    HandshakeRequest *next; /* for the same target */
    _Atomic bool is_done;
};

typedef VECTOR(HandshakeRequest) Requests;

/* Handshakes share it. A stop has it alone, because a thread that is held counts as stopped and yet is worked on. */
static pthread_rwlock_t handshakes = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;

static void take_handshakes(int (*try_lock)(pthread_rwlock_t *lock), int (*lock)(pthread_rwlock_t *lock)) {
    if (try_lock(&handshakes) != 0) {
        int64_t began = lock_wait_begin();
        lock(&handshakes);
        lock_wait_end(LOCK_HANDSHAKES, began);
    }
    lock_count(LOCK_HANDSHAKES);
}

void handshake_exclude_all(void) {
    take_handshakes(pthread_rwlock_trywrlock, pthread_rwlock_wrlock);
}

void handshake_allow_all(void) {
    pthread_rwlock_unlock(&handshakes);
}

void handshake_serve(Thread *thread) {
    HandshakeRequest *request = atomic_exchange(&thread->handshake_requests, NULL);
    /* After taking the requests, which may follow a change of phase. */
    gc_thread_catch_up(&thread->gc);
    if (request == NULL) {
        return;
    }
    Stall stall = stall_begin();
    for (HandshakeRequest *next; request != NULL; request = next) {
        next = request->next;
        request->action(thread, request->context);
        atomic_store(&request->is_done, true);
    }
    safepoint_answer();
    stall_end(STALL_HANDSHAKE, stall);
}

static bool serve_if_safe(Thread *thread) {
    uint32_t safe = THREAD_SAFE;
    if (!atomic_compare_exchange_strong(&thread->state, &safe, THREAD_HELD)) {
        return false;
    }
    lock_count(LOCK_THREAD_HOLD);
    handshake_serve(thread);
    if (atomic_exchange(&thread->state, THREAD_SAFE) == THREAD_HELD_AND_AWAITED) {
        os_futex_wake(&thread->state, 1);
    }
    if (atomic_load(&thread->handshake_requests) != NULL) {
        safepoint_answer(); /* to a coordinator that found the thread held */
    }
    return true;
}

static void post(HandshakeRequest *request) {
    Thread *target = request->target;
    request->next = atomic_load(&target->handshake_requests);
    while (!atomic_compare_exchange_weak(&target->handshake_requests, &request->next, request)) {
    }
    atomic_store(&target->poll, THREAD_POLL_ARMED);
}

static Requests post_all(Thread *only, ThreadAction action, void *context) {
    Requests requests = {0};
    lock_take(&thread_list.walk_lock, LOCK_THREAD_LIST);
    for (Thread *target = only != NULL ? only : thread_list.first; target != NULL && target->is_listed;
         target = only != NULL ? NULL : target->next) {
        VECTOR_PUSH(&requests, (HandshakeRequest){.target = target, .action = action, .context = context});
    }
    VECTOR_EACH (request, &requests) {
        post(request);
    }
    pthread_mutex_unlock(&thread_list.walk_lock);
    return requests;
}

static void await_done(HandshakeRequest *request) {
    for (uint32_t seen = safepoint_answer_count(); !atomic_load(&request->is_done); seen = safepoint_answer_count()) {
        if (!serve_if_safe(request->target)) {
            safepoint_await_answer(seen);
        }
    }
}

static void serve_unless_done(UNUSED unsigned worker, size_t index, void *requests) {
    HandshakeRequest *request = &((Requests *)requests)->items[index];
    if (!atomic_load(&request->is_done)) {
        serve_if_safe(request->target);
    }
}

static void coordinate(Thread *only, ThreadAction action, void *context, bool has_workers) {
    take_handshakes(pthread_rwlock_tryrdlock, pthread_rwlock_rdlock);
    Requests requests = post_all(only, action, context);
    /* The safe ones first, while the running ones come to their polls. */
    if (has_workers) {
        gc_share_out(requests.count, requests.count / GC_THREADS_FOR_EACH_HELPER, serve_unless_done, &requests);
    } else {
        for (size_t index = 0; index < requests.count; index++) {
            serve_unless_done(0, index, &requests);
        }
    }
    VECTOR_EACH (request, &requests) {
        await_done(request);
    }
    pthread_rwlock_unlock(&handshakes);
    VECTOR_FREE(&requests);
}

void safepoint_handshake(Thread *self, Thread *only, ThreadAction action, void *context) {
    if (self != NULL) {
        safepoint_enter_safe(self);
    }
    coordinate(only, action, context, false);
    if (self != NULL) {
        safepoint_leave_safe(self);
    }
}

void safepoint_handshake_for_collector(ThreadAction action, void *context) {
    coordinate(NULL, action, context, true);
}
