/* The symbol table: open addressing under one lock. */
#include "base/symbol.h"

#include "base/arena.h"
#include "base/lock.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Holds what booting the class library needs without growing. */
enum { FIRST_CAPACITY = 32 * 1024 };

static struct {
    pthread_mutex_t lock;
    Arena arena; /* of those that were permanent from the start */
    Symbol **entries;
    uint32_t count;
    uint32_t capacity;
} table = {.lock = PTHREAD_MUTEX_INITIALIZER, .arena.is_lasting = true};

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

static Symbol **probe(const char *text, size_t length, uint32_t hash) {
    for (uint32_t index = hash;; index++) {
        Symbol **entry = &table.entries[index & (table.capacity - 1)];
        const Symbol *symbol = *entry;
        if (symbol == NULL ||
            (symbol->hash == hash && symbol->length == length && memcmp(symbol->text, text, length) == 0)) {
            return entry;
        }
    }
}

static void grow(void) {
    Symbol **old = table.entries;
    uint32_t old_capacity = table.capacity;
    table.capacity = MAX(old_capacity * 2, FIRST_CAPACITY);
    table.entries = old == NULL ? ARENA_NEW(&table.arena, Symbol *, table.capacity)
                                : memory_allocate(table.capacity * sizeof(Symbol *));
    for (uint32_t i = 0; i < old_capacity; i++) {
        if (old[i] != NULL) {
            *probe(old[i]->text, old[i]->length, old[i]->hash) = old[i];
        }
    }
    if (old_capacity > FIRST_CAPACITY) {
        free(old);
    }
}

static Symbol *create(const char *text, size_t length, uint32_t hash, bool is_permanent) {
    size_t size = sizeof(Symbol) + length + 1;
    Symbol *symbol = is_permanent ? arena_allocate(&table.arena, size) : memory_allocate(size);
    symbol->hash = hash;
    symbol->length = (uint32_t)length;
    memcpy(symbol->text, text, length);
    table.count++;
    return symbol;
}

static const Symbol *look_up(SymbolHolder *holder, const char *text, size_t length, bool may_create) {
    uint32_t hash = hash_text(text, length);
    lock_take(&table.lock, LOCK_SYMBOLS);
    if (table.count >= table.capacity / 3 * 2) {
        grow();
    }
    Symbol **entry = probe(text, length, hash);
    bool is_new = *entry == NULL;
    if (is_new && !may_create) {
        pthread_mutex_unlock(&table.lock);
        return NULL;
    }
    Symbol *symbol = *entry = is_new ? create(text, length, hash, holder == NULL) : *entry;
    if (holder == NULL) {
        symbol->holder_count = 0;
    } else if (is_new || (symbol->holder_count != 0 && hash_map_get(&holder->symbols, symbol) == NULL)) {
        hash_map_put(&holder->symbols, symbol, symbol);
        symbol->holder_count++;
    }
    pthread_mutex_unlock(&table.lock);
    return symbol;
}

const Symbol *symbol_hold(SymbolHolder *holder, const char *text, size_t length) {
    return look_up(holder, text, length, true);
}

const Symbol *symbol_hold_existing(SymbolHolder *holder, const char *text) {
    return look_up(holder, text, strlen(text), false);
}

const Symbol *symbol_hold_text(SymbolHolder *holder, const char *text) {
    return symbol_hold(holder, text, strlen(text));
}

const Symbol *symbol_intern(const char *text, size_t length) {
    return symbol_hold(NULL, text, length);
}

const Symbol *symbol_of(const char *text) {
    return symbol_hold_text(NULL, text);
}

/* Later entries move back into the gap, unless that would put them before the place where their probing starts. */
static void destroy(Symbol *symbol) {
    uint32_t mask = table.capacity - 1;
    uint32_t gap = (uint32_t)(probe(symbol->text, symbol->length, symbol->hash) - table.entries);
    for (uint32_t next = (gap + 1) & mask; table.entries[next] != NULL; next = (next + 1) & mask) {
        if (((next - table.entries[next]->hash) & mask) >= ((next - gap) & mask)) {
            table.entries[gap] = table.entries[next];
            gap = next;
        }
    }
    table.entries[gap] = NULL;
    table.count--;
    free(symbol);
}

void symbol_holder_release(SymbolHolder *holder) {
    if (holder->symbols.count == 0) {
        return;
    }
    lock_take(&table.lock, LOCK_SYMBOLS);
    HASH_MAP_EACH (entry, &holder->symbols) {
        Symbol *symbol = entry->value;
        if (symbol->holder_count != 0 && --symbol->holder_count == 0) {
            destroy(symbol);
        }
    }
    pthread_mutex_unlock(&table.lock);
    hash_map_free(&holder->symbols);
}

size_t symbol_count(void) {
    lock_take(&table.lock, LOCK_SYMBOLS);
    size_t count = table.count;
    pthread_mutex_unlock(&table.lock);
    return count;
}
