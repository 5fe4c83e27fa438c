/* Open addressing with linear probing. Invariant: no empty entry lies between a key's home and its place. */
#include "base/hash_map.h"

#include <stdlib.h>

static uint32_t home_of(const HashMap *map, const void *key) {
    return (uint32_t)(((uintptr_t)key * 0x9E3779B97F4A7C15ULL) >> 32) & (map->capacity - 1);
}

static HashMapEntry *probe(const HashMap *map, const void *key) {
    uint32_t index = home_of(map, key);
    while (map->entries[index].key != NULL && map->entries[index].key != key) {
        index = (index + 1) & (map->capacity - 1);
    }
    return &map->entries[index];
}

static void grow(HashMap *map) {
    HashMap old = *map;
    map->capacity = MAX(old.capacity * 2, 8);
    map->entries = memory_allocate(map->capacity * sizeof(HashMapEntry));
    HASH_MAP_EACH (entry, &old) {
        *probe(map, entry->key) = *entry;
    }
    free(old.entries);
}

void *hash_map_get(const HashMap *map, const void *key) {
    return map->count == 0 ? NULL : probe(map, key)->value;
}

void hash_map_put(HashMap *map, const void *key, void *value) {
    if (map->count >= map->capacity / 4 * 3) {
        grow(map);
    }
    HashMapEntry *entry = probe(map, key);
    map->count += entry->key == NULL;
    *entry = (HashMapEntry){key, value};
}

void hash_map_remove(HashMap *map, const void *key) {
    if (map->count == 0 || probe(map, key)->key == NULL) {
        return;
    }
    uint32_t mask = map->capacity - 1;
    uint32_t hole = (uint32_t)(probe(map, key) - map->entries);
    for (uint32_t index = (hole + 1) & mask; map->entries[index].key != NULL; index = (index + 1) & mask) {
        uint32_t home = home_of(map, map->entries[index].key);
        if (((index - home) & mask) >= ((index - hole) & mask)) {
            map->entries[hole] = map->entries[index];
            hole = index;
        }
    }
    map->entries[hole] = (HashMapEntry){0};
    map->count--;
}

void hash_map_free(HashMap *map) {
    free(map->entries);
    *map = (HashMap){0};
}

HashMapEntry *hash_map_next(const HashMap *map, HashMapEntry *previous) {
    for (uint32_t index = previous == NULL ? 0 : (uint32_t)(previous - map->entries) + 1; index < map->capacity;
         index++) {
        if (map->entries[index].key != NULL) {
            return &map->entries[index];
        }
    }
    return NULL;
}
