/* Interned strings, held weakly. The table is split into shards, so that sweeping or growing one holds a lock briefly.
 */
#include "base/lock.h"
#include "gc/roots.h"
#include "gc/share.h"
#include "vm/object/string.h"
#include "vm/object/string_view.h"
#include "vm/thread/handle.h"
#include "vm/thread/safepoint.h"

#include <stdlib.h>
#include <string.h>

enum { SHARD_BITS = 6, SMALLEST_CAPACITY = 16, HASH_STRIDE = 16384, STRINGS_FOR_EACH_HELPER = 4096 };

typedef struct {
    GcSlot *slot; /* null in an empty entry */
    uint32_t hash;
} Entry;

/* Its lock is never held across a safepoint. */
typedef struct {
    pthread_mutex_t lock;
    GcRootGroup *roots;
    Entry *entries;
    uint32_t count;
    uint32_t capacity;
} Shard;

static Shard shards[1 << SHARD_BITS];

/* Polls, since a string may be huge. */
static uint32_t hash_of(Thread *thread, Handle string) {
    uint64_t hash = 0xCBF29CE484222325ULL; /* FNV-1a */
    for (size_t at = 0;; safepoint_poll(thread)) {
        StringView view = string_view(thread, handle_get(string));
        size_t size = (size_t)view.length << view.coder;
        for (size_t end = MIN(at + HASH_STRIDE, size); at < end; at++) {
            hash = (hash ^ view.bytes[at]) * 0x100000001B3ULL;
        }
        if (at >= size) {
            return (uint32_t)((hash * 0x9E3779B97F4A7C15ULL) >> 32);
        }
    }
}

static bool views_equal(StringView a, StringView b) {
    return a.length == b.length && a.coder == b.coder && memcmp(a.bytes, b.bytes, (size_t)a.length << a.coder) == 0;
}

static void insert(Shard *shard, Entry entry) {
    uint32_t index = entry.hash;
    while (shard->entries[index & (shard->capacity - 1)].slot != NULL) {
        index++;
    }
    shard->entries[index & (shard->capacity - 1)] = entry;
}

static void rebuild(Shard *shard) {
    Entry *old = shard->entries;
    uint32_t old_capacity = shard->capacity;
    for (shard->capacity = SMALLEST_CAPACITY; shard->capacity / 2 < shard->count;) {
        shard->capacity *= 2;
    }
    shard->entries = memory_allocate(shard->capacity * sizeof(Entry));
    for (uint32_t i = 0; i < old_capacity; i++) {
        if (old[i].slot != NULL) {
            insert(shard, old[i]);
        }
    }
    free(old);
}

static GcRef find(Thread *thread, Shard *shard, StringView view, uint32_t hash) {
    for (uint32_t index = hash;; index++) {
        Entry *entry = &shard->entries[index & (shard->capacity - 1)];
        if (entry->slot == NULL) {
            return GC_NULL;
        }
        if (entry->hash == hash) {
            GcRef candidate = gc_load_weak(&thread->gc, entry->slot, GC_STRENGTH_PHANTOM);
            if (!gc_ref_is_null(candidate) && views_equal(string_view(thread, candidate), view)) {
                return candidate;
            }
        }
    }
}

GcRef string_intern(Thread *thread, GcRef string) {
    HANDLE_SCOPE(thread);
    Handle handle = handle_new(thread, string);
    uint32_t hash = hash_of(thread, handle);
    string = handle_get(handle);
    StringView view = string_view(thread, string);
    Shard *shard = &shards[hash >> (32 - SHARD_BITS)];
    lock_take(&shard->lock, LOCK_STRINGS);
    if (shard->roots == NULL) {
        shard->roots = gc_root_group_create(GC_ROOTS_WEAK);
    }
    if (shard->count >= shard->capacity / 4 * 3) {
        rebuild(shard);
    }
    GcRef interned = find(thread, shard, view, hash);
    if (gc_ref_is_null(interned)) {
        GcSlot *slot = gc_root_group_add(shard->roots, 1);
        gc_store(&thread->gc, slot, string);
        insert(shard, (Entry){slot, hash});
        shard->count++;
        interned = string;
    }
    pthread_mutex_unlock(&shard->lock);
    return interned;
}

static void sweep_shard(UNUSED unsigned worker, size_t index, UNUSED void *context) {
    Shard *shard = &shards[index];
    lock_take(&shard->lock, LOCK_STRINGS);
    uint32_t count_before = shard->count;
    for (uint32_t i = 0; i < shard->capacity; i++) {
        Entry *entry = &shard->entries[i];
        if (entry->slot != NULL && gc_weak_slot_is_dead(entry->slot)) {
            gc_root_group_release(shard->roots, entry->slot);
            entry->slot = NULL;
            shard->count--;
        }
    }
    if (shard->count != count_before) {
        rebuild(shard);
    }
    pthread_mutex_unlock(&shard->lock);
}

void string_table_sweep(void) {
    /* The hash fills all shards alike. */
    lock_take(&shards[0].lock, LOCK_STRINGS);
    size_t estimate = shards[0].count * COUNT_OF(shards);
    pthread_mutex_unlock(&shards[0].lock);
    gc_share_out(COUNT_OF(shards), estimate / STRINGS_FOR_EACH_HELPER, sweep_shard, NULL);
}
