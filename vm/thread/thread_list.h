/* The list of all threads, for the files of this folder.
 * Invariant: it changes only under both locks, so either one is enough to walk it. */
#pragma once

#include "vm/thread/thread.h"

typedef struct {
    /* Held throughout a stop. A running thread must not wait for it. */
    pthread_mutex_t stop_lock;
    /* Held briefly, and never across a safepoint. */
    pthread_mutex_t walk_lock;
    Thread *first;
} ThreadList;

extern ThreadList thread_list;
