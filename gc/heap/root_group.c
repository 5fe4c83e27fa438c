/* Root groups: chunks of slots that are never moved or shortened, so the collector reads them without a lock.
 * Invariant: a slot that is not in use holds null. Only the control thread takes a group off the list, which it
 * therefore walks without the lock. */
#include "gc/heap/root_group.h"

#include "base/lock.h"
#include "base/vector.h"
#include "gc/settings/settings.h"
#include "gc/state/state.h"
#include "gc/work/workers.h"

#include <pthread.h>

enum { MIN_CHUNK_SLOTS = 4, MAX_CHUNK_SLOTS = 1024, SLOTS_FOR_EACH_HELPER = 8192, SLOT_LOCKS = 61 };

/* A marking raises `strong_mark` by two, and the number between stands for its finalizable mark. */
enum { MARK_STEP = 2 };

typedef struct Chunk Chunk;
struct Chunk {
    Chunk *next;
    size_t capacity;
    _Atomic size_t used;
    uint64_t slots[]; /* of either width */
};

struct GcRootGroup {
    _Atomic uint64_t mark;
    GcRootKind kind;
    Chunk *_Atomic chunks; /* the newest first */
    VECTOR(GcSlot *) released;
    GcRootGroup *next, *previous;
};

static pthread_mutex_t list_lock = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
/* For handing out slots. Groups share a few, since there may be very many of them. */
static struct {
    _Alignas(64) pthread_mutex_t mutex;
} slot_locks[SLOT_LOCKS] = {[0 ... SLOT_LOCKS - 1] = {PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP}};
static GcRootGroup *_Atomic newest_group;
static _Atomic uint64_t strong_mark = MARK_STEP;
static _Atomic uint64_t least_live_mark;

GcRootGroup *gc_root_group_create(GcRootKind kind) {
    GcRootGroup *group = memory_allocate(sizeof *group);
    group->kind = kind;
    lock_take(&list_lock, LOCK_ROOT_GROUPS);
    group->mark = strong_mark;
    group->next = newest_group;
    if (group->next != NULL) {
        group->next->previous = group;
    }
    newest_group = group;
    pthread_mutex_unlock(&list_lock);
    return group;
}

static void unlink_group(GcRootGroup *group) {
    lock_take(&list_lock, LOCK_ROOT_GROUPS);
    if (group->previous != NULL) {
        group->previous->next = group->next;
    } else {
        newest_group = group->next;
    }
    if (group->next != NULL) {
        group->next->previous = group->previous;
    }
    pthread_mutex_unlock(&list_lock);
}

void gc_root_groups_forget_dead(void) {
    for (GcRootGroup *group = newest_group; group != NULL; group = group->next) {
        if (gc_root_group_is_dead(group)) {
            unlink_group(group);
        }
    }
}

void gc_root_group_destroy(GcRootGroup *group) {
    for (Chunk *chunk = group->chunks, *next; chunk != NULL; chunk = next) {
        next = chunk->next;
        free(chunk);
    }
    VECTOR_FREE(&group->released);
    free(group);
}

static pthread_mutex_t *slot_lock_of(const GcRootGroup *group) {
    return &slot_locks[(uintptr_t)group % SLOT_LOCKS].mutex;
}

static Chunk *chunk_with_room(GcRootGroup *group, size_t count) {
    Chunk *newest = group->chunks;
    if (newest != NULL && newest->capacity - newest->used >= count) {
        return newest;
    }
    size_t capacity = MAX(count, newest == NULL ? MIN_CHUNK_SLOTS : MIN(2 * newest->capacity, MAX_CHUNK_SLOTS));
    Chunk *chunk = memory_allocate(sizeof *chunk + (capacity << gc_slot_shift()));
    chunk->next = newest;
    chunk->capacity = capacity;
    group->chunks = chunk;
    return chunk;
}

GcSlot *gc_root_group_add(GcRootGroup *group, size_t count) {
    GcSlot *slots;
    lock_take(slot_lock_of(group), LOCK_ROOT_GROUPS);
    if (count == 1 && group->released.count > 0) {
        slots = VECTOR_POP(&group->released);
    } else {
        Chunk *chunk = chunk_with_room(group, count);
        slots = gc_slot_index((GcSlot *)chunk->slots, atomic_fetch_add(&chunk->used, count));
    }
    pthread_mutex_unlock(slot_lock_of(group));
    return slots;
}

void gc_root_group_release(GcRootGroup *group, GcSlot *slot) {
    /* A weak slot's object may be dead, and not yet cleared. */
    gc_slot_set(slot, GC_NULL);
    lock_take(slot_lock_of(group), LOCK_ROOT_GROUPS);
    VECTOR_PUSH(&group->released, slot);
    pthread_mutex_unlock(slot_lock_of(group));
}

GcRootKind gc_root_group_kind(const GcRootGroup *group) {
    return group->kind == GC_ROOTS_TRACED && !gc_settings.class_unloading ? GC_ROOTS_STRONG : group->kind;
}

void gc_root_groups_each(GcGroupAction action, void *context) {
    for (GcRootGroup *group = newest_group; group != NULL; group = group->next) {
        if (!gc_root_group_is_dead(group)) {
            action(group, context);
        }
    }
}

void gc_root_group_walk(GcRootGroup *group, GcSlotsAction action, void *context) {
    for (Chunk *chunk = group->chunks; chunk != NULL; chunk = chunk->next) {
        action((GcSlot *)chunk->slots, chunk->used, context);
    }
}

typedef struct {
    bool weak_ones, is_alone;
    GcRunAction action;
    VECTOR(Chunk *) chunks;
    size_t slot_count;
} Sharing;

static void list_chunks(GcRootGroup *group, void *context) {
    Sharing *sharing = context;
    if ((group->kind == GC_ROOTS_WEAK) != sharing->weak_ones) {
        return;
    }
    for (Chunk *chunk = group->chunks; chunk != NULL; chunk = chunk->next) {
        if (sharing->is_alone) {
            sharing->action(0, (GcSlot *)chunk->slots, chunk->used);
        } else {
            VECTOR_PUSH(&sharing->chunks, chunk);
            sharing->slot_count += chunk->used;
        }
    }
}

static void visit_chunk(unsigned worker, size_t index, void *context) {
    const Sharing *sharing = context;
    Chunk *chunk = sharing->chunks.items[index];
    sharing->action(worker, (GcSlot *)chunk->slots, chunk->used);
}

void gc_root_groups_share(bool weak_ones, GcRunAction action) {
    Sharing sharing = {.weak_ones = weak_ones, .is_alone = gc_workers_for(1) == 1, .action = action};
    gc_root_groups_each(list_chunks, &sharing);
    gc_share_out(sharing.chunks.count, sharing.slot_count / SLOTS_FOR_EACH_HELPER, visit_chunk, &sharing);
    VECTOR_FREE(&sharing.chunks);
}

void gc_root_groups_begin_marking(void) {
    strong_mark += MARK_STEP;
}

void gc_root_groups_end_marking(void) {
    least_live_mark = strong_mark - 1;
}

bool gc_root_group_mark(GcRootGroup *group, bool is_strong) {
    uint64_t wanted = is_strong ? strong_mark : strong_mark - 1;
    uint64_t mark = group->mark;
    /* All markers use the same strength at a time, so whoever wins has made the same mark. */
    return mark < wanted && atomic_compare_exchange_strong(&group->mark, &mark, wanted);
}

bool gc_root_group_is_strongly_marked(const GcRootGroup *group) {
    return group->mark == strong_mark;
}

bool gc_root_group_is_dead(const GcRootGroup *group) {
    /* In this order, a marking that ends between the two loads cannot make a live group look dead. */
    uint64_t least = least_live_mark;
    return gc_root_group_kind(group) == GC_ROOTS_TRACED && group->mark < least;
}

bool gc_weak_slot_is_dead(GcSlot *slot) {
    /* No handshake waits for the caller, so the marks count only if the phase was the same before and after. */
    for (;;) {
        uint32_t epoch = gc_epoch;
        GcRef value = gc_slot_get(slot);
        bool is_dead = gc_ref_is_null(value) || ((epoch & GC_CLEARING) && !gc_is_marked(value));
        if (gc_epoch == epoch) {
            return is_dead;
        }
    }
}
