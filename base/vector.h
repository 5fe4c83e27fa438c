/* Growable arrays of any type. A zeroed vector is empty and ready. */
#pragma once

#include "base/arena.h"

#include <stdlib.h>

#define VECTOR(Type)       \
    struct {               \
        Type *items;       \
        uint32_t count;    \
        uint32_t capacity; \
    }

/* Returns larger storage with the same items: from `arena`, or from malloc if that is null. */
void *vector_grow(Arena *arena, void *items, uint32_t *capacity, size_t item_size);

/* A vector that grows in an arena dies with it, and is never passed to VECTOR_FREE. */
#define VECTOR_PUSH_IN(arena, vector, ...)                                                                    \
    do {                                                                                                      \
        __typeof__(*(vector)->items) pushed_item_ = (__VA_ARGS__);                                            \
        if ((vector)->count == (vector)->capacity) {                                                          \
            (vector)->items = vector_grow(arena, (vector)->items, &(vector)->capacity, sizeof(pushed_item_)); \
        }                                                                                                     \
        (vector)->items[(vector)->count++] = pushed_item_;                                                    \
    } while (0)
#define VECTOR_PUSH(vector, ...) VECTOR_PUSH_IN(NULL, vector, __VA_ARGS__)
#define VECTOR_POP(vector) ((vector)->items[--(vector)->count])
#define VECTOR_LAST(vector) ((vector)->items[(vector)->count - 1])
#define VECTOR_FREE(vector) (free((vector)->items), (vector)->items = NULL, (vector)->count = (vector)->capacity = 0)

/* `item` points at each element in turn. The body must not push. */
#define VECTOR_EACH(item, vector)                              \
    for (__typeof__(*(vector)->items) *item = (vector)->items; \
         item != NULL && item < (vector)->items + (vector)->count; item++)
