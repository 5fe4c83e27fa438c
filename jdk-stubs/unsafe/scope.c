/* Closing memory that threads share. The library has marked the scope as closing, so no new access to it starts.
 * Invariant: the memory is freed only after each thread has been seen outside every scoped method. */
#include "base/hash_map.h"
#include "jdk-stubs/unsafe/unsafe.h"
#include "vm/frame/frame.h"
#include "vm/thread/safepoint.h"

/* A scoped method calls no deeper than this before it touches memory. */
enum { DEEPEST_ACCESS = 10 };

typedef struct {
    pthread_mutex_t lock;
    HashMap cleared; /* a Thread that takes the address of an ended one began after the close, so it is clear too */
    bool found_access;
} Closing;

static bool is_in_scoped_method(Thread *target) {
    StackWalk walk = stack_walk(target);
    for (int depth = 0; depth < DEEPEST_ACCESS && stack_walk_next(&walk); depth++) {
        if (walk.frame.method->flags & METHOD_IS_SCOPED) {
            return true;
        }
    }
    return false;
}

static void inspect(Thread *target, void *context) {
    Closing *closing = context;
    bool is_accessing = is_in_scoped_method(target);
    pthread_mutex_lock(&closing->lock);
    if (!is_accessing) {
        hash_map_put(&closing->cleared, target, target);
    } else if (hash_map_get(&closing->cleared, target) == NULL) {
        closing->found_access = true;
    }
    pthread_mutex_unlock(&closing->lock);
}

Slot unsafe_close_scope(Thread *thread, UNUSED Slot *arguments) {
    Closing closing = {.lock = PTHREAD_MUTEX_INITIALIZER};
    do {
        closing.found_access = false;
        safepoint_handshake(thread, NULL, inspect, &closing);
    } while (closing.found_access);
    hash_map_free(&closing.cleared);
    return slot_int(true);
}
