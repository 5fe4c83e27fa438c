/* The deque's three operations. Accesses to `top` and `bottom` are sequentially consistent: the owner lowers `bottom`
 * and then reads `top`, a thief reads them the other way round, and so they cannot both miss each other. */
#include "gc/work/deque.h"

static _Atomic GcTask *cell(GcDeque *deque, int64_t position) {
    return &deque->tasks[(uint64_t)position % GC_DEQUE_CAPACITY];
}

bool gc_deque_push(GcDeque *deque, GcTask task) {
    int64_t bottom = deque->bottom;
    if (bottom - deque->top >= GC_DEQUE_CAPACITY) {
        return false;
    }
    atomic_store_explicit(cell(deque, bottom), task, memory_order_relaxed);
    atomic_store_explicit(&deque->bottom, bottom + 1, memory_order_release);
    return true;
}

bool gc_deque_pop(GcDeque *deque, GcTask *task) {
    int64_t bottom = deque->bottom - 1;
    deque->bottom = bottom;
    int64_t top = deque->top;
    *task = atomic_load_explicit(cell(deque, bottom), memory_order_relaxed);
    if (top < bottom) {
        return true;
    }
    /* Thieves compete for the last task, so the owner takes it as they would. */
    bool is_taken = top == bottom && atomic_compare_exchange_strong(&deque->top, &top, top + 1);
    deque->bottom = bottom + 1;
    return is_taken;
}

bool gc_deque_steal(GcDeque *deque, GcTask *task) {
    int64_t top = deque->top;
    if (top >= deque->bottom) {
        return false;
    }
    *task = atomic_load_explicit(cell(deque, top), memory_order_relaxed);
    return atomic_compare_exchange_strong(&deque->top, &top, top + 1);
}
