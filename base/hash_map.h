/* A map from non-null pointers to pointers, by identity. A zeroed map is empty and ready. Not thread-safe. */
#pragma once

#include "base/base.h"

typedef struct {
    const void *key;
    void *value;
} HashMapEntry;

typedef struct {
    HashMapEntry *entries;
    uint32_t count;
    uint32_t capacity; /* zero or a power of two */
} HashMap;

/* Null if the key is absent. */
void *hash_map_get(const HashMap *map, const void *key);
void hash_map_put(HashMap *map, const void *key, void *value);
void hash_map_remove(HashMap *map, const void *key);
void hash_map_free(HashMap *map);

/* The entry after `previous`, or the first one if that is null. */
HashMapEntry *hash_map_next(const HashMap *map, HashMapEntry *previous);
#define HASH_MAP_EACH(entry, map) \
    for (HashMapEntry *entry = hash_map_next(map, NULL); entry != NULL; entry = hash_map_next(map, entry))
