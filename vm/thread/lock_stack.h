/* The monitors that a thread holds, oldest first. It points at nothing of its thread, so it may move to another.
 * Invariant: the entries that are marked as indexed come first, and the index has each of them. */
#pragma once

#include "vm/types.h"

typedef struct {
    GcRef object;
    /* Compiled code pushes with one store to the word of these two, which clears is_indexed. */
    bool is_recursive; /* an older entry holds the same object */
    bool is_indexed;
} LockEntry;

typedef struct {
    LockEntry *top; /* the next free entry. base[-1] exists and holds null */
    LockEntry *end;
    LockEntry *base;
    struct LockIndex *index; /* null until a search has had far to go */
} LockStack;

void lock_stack_create(LockStack *locks);
void lock_stack_destroy(LockStack *locks);
void lock_stack_grow(LockStack *locks);

static inline size_t lock_stack_count(const LockStack *locks) {
    return (size_t)(locks->top - locks->base);
}

/* `object` is the copy from gc_for_write, as in the entries. None of these is a safepoint. */

static inline void lock_stack_push(LockStack *locks, GcRef object, bool is_recursive) {
    if (UNLIKELY(locks->top == locks->end)) {
        lock_stack_grow(locks);
    }
    *locks->top++ = (LockEntry){.object = object, .is_recursive = is_recursive};
}

/* The youngest entry for the object, or null, in amortised constant time. `thread` is the caller. */
LockEntry *lock_stack_find(Thread *thread, LockStack *locks, GcRef object);
void lock_stack_remove(LockStack *locks, LockEntry *entry);
/* Pushes an entry for a lock that is held already, and was put aside. `object` may be any copy. */
void lock_stack_restore(Thread *thread, LockStack *locks, GcRef object);
