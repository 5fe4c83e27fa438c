/* The symbol table: open addressing under one lock. */
#include "base/symbol.h"

#include "base/arena.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Holds what booting the class library needs without growing. */
enum { FIRST_CAPACITY = 32 * 1024 };

static struct {
    pthread_mutex_t lock;
    Arena arena;
    const Symbol **entries;
    uint32_t count;
    uint32_t capacity;
} table = {.lock = PTHREAD_MUTEX_INITIALIZER};

static uint32_t hash_text(const char *text, size_t length) {
    const uint64_t multiplier = 0x9E3779B97F4A7C15ULL;
    uint64_t hash = length;
    for (; length >= 8; text += 8, length -= 8) {
        uint64_t word;
        memcpy(&word, text, 8);
        hash = (hash ^ word) * multiplier;
        hash ^= hash >> 29;
    }
    uint64_t tail = 0;
    for (size_t i = 0; i < length; i++) {
        tail = tail << 8 | (uint8_t)text[i];
    }
    return (uint32_t)(((hash ^ tail) * multiplier) >> 32);
}

static const Symbol **probe(const char *text, size_t length, uint32_t hash) {
    for (uint32_t index = hash;; index++) {
        const Symbol **entry = &table.entries[index & (table.capacity - 1)];
        const Symbol *symbol = *entry;
        if (symbol == NULL ||
            (symbol->hash == hash && symbol->length == length && memcmp(symbol->text, text, length) == 0)) {
            return entry;
        }
    }
}

static void grow(void) {
    const Symbol **old = table.entries;
    uint32_t old_capacity = table.capacity;
    table.capacity = MAX(old_capacity * 2, FIRST_CAPACITY);
    table.entries = memory_allocate(table.capacity * sizeof(Symbol *));
    for (uint32_t i = 0; i < old_capacity; i++) {
        if (old[i] != NULL) {
            *probe(old[i]->text, old[i]->length, old[i]->hash) = old[i];
        }
    }
    free(old);
}

static const Symbol *look_up(const char *text, size_t length, bool create) {
    uint32_t hash = hash_text(text, length);
    pthread_mutex_lock(&table.lock);
    if (table.count >= table.capacity / 3 * 2) {
        grow();
    }
    const Symbol **entry = probe(text, length, hash);
    if (*entry == NULL && create) {
        Symbol *created = arena_allocate(&table.arena, sizeof(Symbol) + length + 1);
        created->hash = hash;
        created->length = (uint32_t)length;
        memcpy(created->text, text, length);
        *entry = created;
        table.count++;
    }
    const Symbol *symbol = *entry;
    pthread_mutex_unlock(&table.lock);
    return symbol;
}

const Symbol *symbol_intern(const char *text, size_t length) {
    return look_up(text, length, true);
}

const Symbol *symbol_of(const char *text) {
    return look_up(text, strlen(text), true);
}

const Symbol *symbol_find(const char *text, size_t length) {
    return look_up(text, length, false);
}
