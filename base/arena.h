/* Bump allocation for things that die together. A zeroed Arena is empty and ready. Not thread-safe. */
#pragma once

#include "base/base.h"

typedef struct ArenaChunk ArenaChunk;

typedef struct {
    ArenaChunk *chunks;
    char *next;
    char *end;
    size_t size; /* of all chunks together */
} Arena;

/* The result is zeroed and aligned to 8 bytes. */
void *arena_allocate(Arena *arena, size_t size);
void *arena_copy(Arena *arena, const void *bytes, size_t size);
void arena_free(Arena *arena);

#define ARENA_NEW(arena, Type, count) ((Type *)arena_allocate(arena, sizeof(Type) * (size_t)(count)))
