/* Carves Class structures from low chunks, and reuses freed ones by size. */
#include "vm/load/class_space.h"

#include "base/lock.h"
#include "base/os_memory.h"
#include "vm/load/class_group.h"

#include <string.h>

#define CHUNK_SIZE MB
enum { GRAIN = 64, LARGEST_EXACT_SIZE = 4096 };

static struct {
    char *next, *end;
    HashMap free_lists; /* by size; linked through next_in_group */
    HashMap known;
} space;

static size_t block_size(uint32_t dispatch_size) {
    size_t size = align_up(sizeof(Class) + (size_t)dispatch_size * sizeof(Method *), GRAIN);
    return size <= LARGEST_EXACT_SIZE ? size : (size_t)2 << (63 - __builtin_clzl(size - 1));
}

static Class *carve(size_t size) {
    if (size > (size_t)(space.end - space.next)) {
        size_t chunk_size = MAX(size, CHUNK_SIZE);
        char *chunk = os_map_low(chunk_size);
        if (chunk == NULL) {
            return NULL;
        }
        space.next = chunk;
        space.end = chunk + chunk_size;
    }
    space.next += size;
    return (Class *)(space.next - size);
}

Class *class_space_allocate(uint32_t dispatch_size) {
    size_t size = block_size(dispatch_size);
    Class *class = hash_map_get(&space.free_lists, (void *)size);
    if (class != NULL) {
        hash_map_put(&space.free_lists, (void *)size, class->next_in_group);
        memset(class, 0, size);
    } else if ((class = carve(size)) == NULL) {
        return NULL;
    }
    class->dispatch_size = dispatch_size;
    return class;
}

void class_space_remember(Class *class) {
    hash_map_put(&space.known, class, class);
}

void class_space_forget(Class *class) {
    hash_map_remove(&space.known, class);
}

void class_space_free(Class *class) {
    void *size = (void *)block_size(class->dispatch_size);
    class->next_in_group = hash_map_get(&space.free_lists, size);
    hash_map_put(&space.free_lists, size, class);
}

Class *class_from_word(uint32_t word) {
    lock_take(&class_lock, LOCK_CLASSES);
    Class *class = word == 0 ? NULL : hash_map_get(&space.known, (void *)(uintptr_t)word);
    if (class != NULL && class_group_is_dead(class->group)) {
        class = NULL;
    }
    pthread_mutex_unlock(&class_lock);
    return class;
}
