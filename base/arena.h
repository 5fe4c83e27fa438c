/* Bump allocation for things that die together. A zeroed Arena is empty and ready. Not thread-safe. */
#pragma once

#include "base/base.h"

typedef struct ArenaChunk ArenaChunk;

typedef struct {
    ArenaChunk *chunks;
    char *next;
    char *end;
    size_t size;     /* of all chunks together */
    bool is_lasting; /* it is seldom or never freed, and so may draw on the pool */
} Arena;

/* The pool serves lasting arenas until it is used up, and takes nothing back. It spares the start of a program
 * thousands of page faults and calls of malloc. Open it before a second thread uses such an arena. */
void arena_open_pool(void *zeroed_memory, size_t size);
/* More than its size, once it has had to refuse. */
size_t arena_pool_used(void);

/* The result is zeroed and aligned to 8 bytes. */
void *arena_allocate(Arena *arena, size_t size);
void *arena_copy(Arena *arena, const void *bytes, size_t size);
void arena_free(Arena *arena);

#define ARENA_NEW(arena, Type, count) ((Type *)arena_allocate(arena, sizeof(Type) * (size_t)(count)))
