/* Bump allocation in chunks that grow with the arena, so that thousands of small arenas waste little. */
#include "base/arena.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { SMALLEST_CHUNK = 256, LARGEST_CHUNK = 64 * 1024 };

struct ArenaChunk {
    ArenaChunk *older;
    char bytes[];
};

static struct {
    char *start;
    size_t size;
    _Atomic size_t used;
} pool;

void arena_open_pool(void *zeroed_memory, size_t size) {
    pool.start = zeroed_memory;
    pool.size = size;
    pool.used = 0;
}

size_t arena_pool_used(void) {
    return pool.used;
}

static char *take_from_pool(size_t size) {
    size_t offset = atomic_fetch_add_explicit(&pool.used, size, memory_order_relaxed);
    return offset + size <= pool.size ? pool.start + offset : NULL;
}

static char *add_chunk(Arena *arena, size_t size) {
    arena->size += size;
    char *pooled = arena->is_lasting ? take_from_pool(size) : NULL;
    if (pooled != NULL) {
        return pooled;
    }
    ArenaChunk *chunk = memory_allocate(sizeof(ArenaChunk) + size);
    chunk->older = arena->chunks;
    arena->chunks = chunk;
    return chunk->bytes;
}

void *arena_allocate(Arena *arena, size_t size) {
    size = align_up(MAX(size, 1), 8);
    if (size > (size_t)(arena->end - arena->next)) {
        size_t chunk_size = align_up(MIN(SMALLEST_CHUNK + arena->size / 8, LARGEST_CHUNK), 8);
        if (size > chunk_size / 2) {
            return add_chunk(arena, size);
        }
        arena->next = add_chunk(arena, chunk_size);
        arena->end = arena->next + chunk_size;
    }
    void *block = arena->next;
    arena->next += size;
    return block;
}

void *arena_copy(Arena *arena, const void *bytes, size_t size) {
    void *copy = arena_allocate(arena, size);
    return size == 0 ? copy : memcpy(copy, bytes, size);
}

void arena_free(Arena *arena) {
    ArenaChunk *chunk = arena->chunks;
    *arena = (Arena){0};
    while (chunk != NULL) {
        ArenaChunk *older = chunk->older;
        free(chunk);
        chunk = older;
    }
}
