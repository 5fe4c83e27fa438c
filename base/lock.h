/* Where threads wait for the VM's locks, so that -Xlog:gc+stats can count them and gc+stall can name a long wait.
 * Only the waits of the program's threads are timed: see base/stall.h. */
#pragma once

#include "base/base.h"

#include <pthread.h>

/* Locks that share a job, such as the shards of a table, share a kind. */
#define LOCK_KINDS(X)                       \
    X(SYMBOLS, "Symbol table")              \
    X(JAR, "Boot jar")                      \
    X(HEAP_SPACE, "Heap space")             \
    X(TLAB_LANES, "TLAB lanes")             \
    X(MARK_BUFFERS, "Mark buffers")         \
    X(ROOT_GROUPS, "Root groups")           \
    X(GC_REQUESTS, "Collection requests")   \
    X(PACER, "Pacing queue")                \
    X(GC_HISTORY, "Collection history")     \
    X(CLASSES, "Class table")               \
    X(BOOT_LOADER, "Boot loader")           \
    X(LOADERS, "Loader creation")           \
    X(INITIALIZATION, "Class state")        \
    X(MODULES, "Module graph")              \
    X(STRINGS, "String table")              \
    X(REFERENCES, "Pending references")     \
    X(MONITOR_QUEUES, "Monitor queues")     \
    X(THREAD_LIST, "Thread list")           \
    X(THREAD_COUNTS, "Thread counts")       \
    X(THREAD_LINKS, "Thread links")         \
    X(THREAD_IDS, "Thread ids")             \
    X(THREAD_HOLD, "Thread hold")           \
    X(STACK_PLACES, "Stack places")         \
    X(STOP, "Global stop")                  \
    X(HANDSHAKES, "Handshake")              \
    X(WATERMARK, "Stack watermark")         \
    X(UNSCANNED_STACKS, "Unscanned stacks") \
    X(JIT, "Compiler")                      \
    X(CODE_CACHE, "Code cache")             \
    X(IDLE_BARRIERS, "Idle barriers")       \
    X(ADAPTERS, "Call adapters")            \
    X(VIRTUAL_THREADS, "Woken virtual threads")

typedef enum {
#define X(name, text) LOCK_##name,
    LOCK_KINDS(X)
#undef X
        LOCK_KIND_COUNT
} LockKind;

/* As pthread_mutex_lock and pthread_mutex_trylock. */
void lock_take(pthread_mutex_t *mutex, LockKind kind);
bool lock_try(pthread_mutex_t *mutex, LockKind kind);

/* For a lock that is no mutex: count each time that it is taken, and bracket the waits. */
void lock_count(LockKind kind);
int64_t lock_wait_begin(void);
void lock_wait_end(LockKind kind, int64_t began);

void lock_log_statistics(void);
