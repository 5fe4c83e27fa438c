/* Most lock stacks are a few entries deep, and are searched from the top. A deep one gets a hash index. Compiled code
 * pushes and pops without knowing of it, so each search first brings it up to date. */
#include "vm/thread/lock_stack.h"

#include "vm/object/object.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 16, LONGEST_SCAN = 8 };

/* Chains run from young entries to old ones, so the youngest entry of all is first in its chain. Entries are numbered
 * from 1: number 0 is the null below the base, which ends every chain. */
typedef struct LockIndex {
    uint32_t count;
    struct {
        uint32_t first;        /* of the chain with this number */
        uint32_t chain, older; /* of the entry at this place on the stack */
    } rows[];                  /* as many as the stack has room for */
} LockIndex;

static void resize(LockStack *locks, size_t capacity) {
    size_t count = (size_t)(locks->top - locks->base);
    LockEntry *block = memory_resize(locks->base == NULL ? NULL : locks->base - 1, (capacity + 1) * sizeof(LockEntry));
    block[0] = (LockEntry){.object = GC_NULL, .is_indexed = true};
    free(locks->index);
    *locks = (LockStack){.top = block + 1 + count, .end = block + 1 + capacity, .base = block + 1};
    for (LockEntry *entry = locks->base; entry != locks->top; entry++) {
        entry->is_indexed = false;
    }
}

void lock_stack_create(LockStack *locks) {
    *locks = (LockStack){0};
    resize(locks, FIRST_CAPACITY);
}

void lock_stack_grow(LockStack *locks) {
    resize(locks, 2 * (size_t)(locks->end - locks->base));
}

void lock_stack_destroy(LockStack *locks) {
    free(locks->base - 1);
    free(locks->index);
}

/* By identity hash, since objects move. */
static uint32_t chain_of(Thread *thread, const LockStack *locks, GcRef object) {
    return (uint32_t)object_hash(thread, object) & (uint32_t)(locks->end - locks->base - 1);
}

/* Forgets the entries that have been popped, which leaves the first `kept`. */
static void trim_index(LockIndex *index, uint32_t kept) {
    while (index->count > kept) {
        index->count--;
        index->rows[index->rows[index->count].chain].first = index->rows[index->count].older;
    }
}

static void extend_index(Thread *thread, LockStack *locks) {
    LockIndex *index = locks->index;
    for (LockEntry *entry = locks->base + index->count; entry != locks->top; entry++) {
        uint32_t chain = chain_of(thread, locks, entry->object);
        index->rows[index->count].chain = chain;
        index->rows[index->count].older = index->rows[chain].first;
        index->rows[chain].first = ++index->count;
        entry->is_indexed = true;
    }
}

static LockEntry *find_indexed(Thread *thread, const LockStack *locks, GcRef object) {
    uint32_t number = locks->index->rows[chain_of(thread, locks, object)].first;
    while (number != 0 && !gc_ref_same(locks->base[number - 1].object, object)) {
        number = locks->index->rows[number - 1].older;
    }
    return number == 0 ? NULL : &locks->base[number - 1];
}

LockEntry *lock_stack_find(Thread *thread, LockStack *locks, GcRef object) {
    LockEntry *entry = locks->top - 1;
    for (; !entry->is_indexed; entry--) {
        if (locks->top - entry <= LONGEST_SCAN && gc_ref_same(entry->object, object)) {
            return entry;
        }
    }
    uint32_t indexed_count = (uint32_t)(entry + 1 - locks->base);
    bool has_compared_rest = locks->top - (entry + 1) <= LONGEST_SCAN;
    if (indexed_count == 0 && has_compared_rest) {
        return NULL;
    }
    if (locks->index == NULL) {
        locks->index =
            memory_allocate(sizeof(LockIndex) + (size_t)(locks->end - locks->base) * sizeof locks->index->rows[0]);
    }
    trim_index(locks->index, indexed_count);
    if (!has_compared_rest) {
        extend_index(thread, locks);
    }
    return find_indexed(thread, locks, object);
}

void lock_stack_remove(LockStack *locks, LockEntry *entry) {
    for (locks->top--; entry != locks->top; entry++) {
        *entry = (LockEntry){.object = entry[1].object, .is_recursive = entry[1].is_recursive};
    }
}

void lock_stack_restore(Thread *thread, LockStack *locks, GcRef object) {
    object = gc_for_write(&thread->gc, object);
    lock_stack_push(locks, object, lock_stack_find(thread, locks, object) != NULL);
}
