/* Allocates code in granules, first fit. A block's last word names its owner, and a table leads from each granule to
 * its block's end, so any address finds its method in two loads. */
#include "jit/runtime/code/code_cache.h"

#include "base/lock.h"
#include "base/os_memory.h"
#include "base/vector.h"

#include <pthread.h>
#include <string.h>
#include <sys/mman.h>

enum { STUB_RESERVE = 512 * KB };

/* In granules. */
typedef struct {
    uint32_t first, count;
} Span;

static struct {
    pthread_mutex_t lock;
    uint8_t *executable, *writable;
    uint16_t *granules_to_end;
    uint32_t capacity, top, used;
    VECTOR(Span) holes; /* by address; no two touch */
} cache = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* Remapping none of a shared mapping makes a second view of it. Unlike a file, perf takes this for generated code.
 * QEMU refuses, and would not notice code being changed through a second view, so there one view does both jobs. */
static uint8_t *map_writable_view(uint8_t *executable, size_t capacity) {
    uint8_t *writable = mremap(executable, 0, capacity, MREMAP_MAYMOVE);
    if (writable == MAP_FAILED) {
        return mprotect(executable, capacity, PROT_READ | PROT_WRITE | PROT_EXEC) == 0 ? executable : NULL;
    }
    bool has_both = mprotect(writable, capacity, PROT_READ | PROT_WRITE) == 0 &&
                    mprotect(executable, capacity, PROT_READ | PROT_EXEC) == 0;
    return has_both ? writable : NULL;
}

bool code_cache_initialize(size_t capacity) {
    capacity = align_up(capacity + STUB_RESERVE, MB);
    uint8_t *executable = mmap(NULL, capacity, PROT_READ, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    uint8_t *writable = executable == MAP_FAILED ? NULL : map_writable_view(executable, capacity);
    uint16_t *table = os_map(capacity / CODE_ALIGNMENT * sizeof *table);
    if (writable == NULL || table == NULL) {
        return false;
    }
    cache.executable = executable;
    cache.writable = writable;
    cache.granules_to_end = table;
    cache.capacity = (uint32_t)(capacity / CODE_ALIGNMENT);
    return true;
}

static uint32_t granules_for(uint32_t size) {
    return (uint32_t)(align_up(size + sizeof(CompiledCode *), CODE_ALIGNMENT) / CODE_ALIGNMENT);
}

static void remove_hole(Span *hole) {
    cache.holes.count--;
    memmove(hole, hole + 1, (size_t)(cache.holes.items + cache.holes.count - hole) * sizeof *hole);
}

static bool take_span(Span *span, uint32_t limit) {
    VECTOR_EACH (hole, &cache.holes) {
        if (hole->count >= span->count) {
            span->first = hole->first;
            *hole = (Span){hole->first + span->count, hole->count - span->count};
            if (hole->count == 0) {
                remove_hole(hole);
            }
            return true;
        }
    }
    if (cache.top + span->count > limit) {
        return false;
    }
    span->first = cache.top;
    cache.top += span->count;
    return true;
}

static CompiledCode **owner_before(uint8_t *view, size_t end) {
    return (CompiledCode **)(view + end * CODE_ALIGNMENT) - 1;
}

const uint8_t *code_cache_allocate(uint32_t size, CompiledCode *owner) {
    GUARANTEE(size <= LARGEST_CODE);
    Span span = {0, granules_for(size)};
    lock_take(&cache.lock, LOCK_CODE_CACHE);
    bool has_room = take_span(&span, cache.capacity - (owner != NULL ? STUB_RESERVE / CODE_ALIGNMENT : 0));
    cache.used += has_room ? span.count : 0;
    pthread_mutex_unlock(&cache.lock);
    if (!has_room) {
        return NULL;
    }
    for (uint32_t i = 0; i < span.count; i++) {
        cache.granules_to_end[span.first + i] = (uint16_t)(span.count - i);
    }
    *owner_before(cache.writable, span.first + span.count) = owner;
    return cache.executable + (size_t)span.first * CODE_ALIGNMENT;
}

static void add_hole(Span span) {
    VECTOR_PUSH(&cache.holes, span);
    Span *hole = &VECTOR_LAST(&cache.holes);
    for (; hole > cache.holes.items && hole[-1].first > span.first; hole--) {
        hole[0] = hole[-1];
    }
    *hole = span;
    if (hole < &VECTOR_LAST(&cache.holes) && hole->first + hole->count == hole[1].first) {
        hole->count += hole[1].count;
        remove_hole(hole + 1);
    }
    if (hole > cache.holes.items && hole[-1].first + hole[-1].count == hole->first) {
        hole[-1].count += hole->count;
        remove_hole(hole);
    }
}

void code_cache_release(const uint8_t *start, uint32_t size) {
    Span span = {(uint32_t)((start - cache.executable) / CODE_ALIGNMENT), granules_for(size)};
    memset(&cache.granules_to_end[span.first], 0, span.count * sizeof *cache.granules_to_end);
    lock_take(&cache.lock, LOCK_CODE_CACHE);
    add_hole(span);
    cache.used -= span.count;
    pthread_mutex_unlock(&cache.lock);
}

uint8_t *code_cache_writable(const void *address) {
    return cache.writable + ((const uint8_t *)address - cache.executable);
}

void code_cache_trim(void) {
    if (cache.writable != cache.executable) {
        madvise(cache.writable, (size_t)cache.capacity * CODE_ALIGNMENT, MADV_DONTNEED);
    }
}

size_t code_cache_used(void) {
    lock_take(&cache.lock, LOCK_CODE_CACHE);
    size_t used = (size_t)cache.used * CODE_ALIGNMENT;
    pthread_mutex_unlock(&cache.lock);
    return used;
}

const uint8_t *code_cache_start(void) {
    return cache.executable;
}

bool code_cache_reaches(const void *address) {
    intptr_t from_start = (intptr_t)address - (intptr_t)cache.executable;
    intptr_t from_end = from_start - (intptr_t)cache.capacity * CODE_ALIGNMENT;
    return from_start < INT32_MAX && from_end > INT32_MIN + CODE_ALIGNMENT;
}

CompiledCode *code_cache_find(const void *pc) {
    size_t granule = ((uintptr_t)pc - (uintptr_t)cache.executable) / CODE_ALIGNMENT;
    if (granule >= cache.capacity || cache.granules_to_end[granule] == 0) {
        return NULL;
    }
    return *owner_before(cache.executable, granule + cache.granules_to_end[granule]);
}
