/* A work-stealing deque of fixed capacity, after Chase and Lev, "Dynamic Circular Work-Stealing Deque" (2005).
 * Its owner pushes and pops at the bottom, and any thread steals at the top. A zeroed deque is empty and ready.
 * Invariant: each task that was pushed is taken exactly once. */
#pragma once

#include "base/base.h"

#include <stdatomic.h>

typedef uint64_t GcTask;

enum { GC_DEQUE_CAPACITY = 256, GC_CACHE_LINE = 64 };

typedef struct {
    _Atomic int64_t top;
    char padding[GC_CACHE_LINE];
    _Atomic int64_t bottom;
    _Atomic GcTask tasks[GC_DEQUE_CAPACITY];
} GcDeque;

/* False if it is full. */
bool gc_deque_push(GcDeque *deque, GcTask task);
/* False if it is empty. */
bool gc_deque_pop(GcDeque *deque, GcTask *task);
/* False if it is empty, or another thread took the task first. */
bool gc_deque_steal(GcDeque *deque, GcTask *task);

static inline bool gc_deque_looks_empty(GcDeque *deque) {
    return atomic_load_explicit(&deque->top, memory_order_relaxed) >=
           atomic_load_explicit(&deque->bottom, memory_order_relaxed);
}
