/* The one part of a vector that is not a macro. */
#include "base/vector.h"

#include <string.h>

void *vector_grow(Arena *arena, void *items, uint32_t *capacity, size_t item_size) {
    size_t old_size = *capacity * item_size;
    GUARANTEE(*capacity <= UINT32_MAX / 2);
    *capacity = MAX(*capacity * 2, 4);
    if (arena == NULL) {
        return memory_resize(items, *capacity * item_size);
    }
    void *grown = arena_allocate(arena, *capacity * item_size);
    return old_size == 0 ? grown : memcpy(grown, items, old_size);
}
