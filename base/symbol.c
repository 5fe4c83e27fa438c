/* The symbol table: open addressing under one lock. Before it comes a table that never changes, if one is given. */
#include "base/symbol.h"

#include "base/lock.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Holds what a small program adds to the given symbols without growing. */
enum { FIRST_CAPACITY = 8 * 1024 };

static struct {
    pthread_mutex_t lock;
    Arena arena; /* of those that were permanent from the start */
    SymbolTable given, made;
    uint32_t count; /* of those that were made */
} table = {.lock = PTHREAD_MUTEX_INITIALIZER, .arena.is_lasting = true};

uint32_t symbol_hash_text(const char *text, size_t length) {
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

static Symbol **probe(SymbolTable within, const char *text, size_t length, uint32_t hash) {
    for (uint32_t index = hash;; index++) {
        Symbol **entry = &within.entries[index & (within.capacity - 1)];
        const Symbol *symbol = *entry;
        if (symbol == NULL ||
            (symbol->hash == hash && symbol->length == length && memcmp(symbol->text, text, length) == 0)) {
            return entry;
        }
    }
}

static SymbolTable copy_into(Symbol **entries, uint32_t capacity) {
    SymbolTable copy = {entries, capacity};
    for (uint32_t index = 0; index < table.made.capacity; index++) {
        Symbol *symbol = table.made.entries[index];
        if (symbol != NULL) {
            *probe(copy, symbol->text, symbol->length, symbol->hash) = symbol;
        }
    }
    return copy;
}

static void grow(void) {
    Symbol **old = table.made.entries;
    uint32_t capacity = MAX(table.made.capacity * 2, FIRST_CAPACITY);
    table.made = copy_into(memory_allocate(capacity * sizeof(Symbol *)), capacity);
    free(old);
}

SymbolTable symbol_copy_table(Arena *arena) {
    return copy_into(ARENA_NEW(arena, Symbol *, table.made.capacity), table.made.capacity);
}

bool symbol_start_with(SymbolTable given) {
    bool is_first = table.count == 0 && table.given.entries == NULL;
    table.given = is_first ? given : table.given;
    return is_first;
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
    uint32_t hash = symbol_hash_text(text, length);
    const Symbol *given = table.given.entries != NULL ? *probe(table.given, text, length, hash) : NULL;
    if (given != NULL) {
        return given;
    }
    lock_take(&table.lock, LOCK_SYMBOLS);
    if (table.count >= table.made.capacity / 3 * 2) {
        grow();
    }
    Symbol **entry = probe(table.made, text, length, hash);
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
    uint32_t mask = table.made.capacity - 1;
    uint32_t gap = (uint32_t)(probe(table.made, symbol->text, symbol->length, symbol->hash) - table.made.entries);
    for (uint32_t next = (gap + 1) & mask; table.made.entries[next] != NULL; next = (next + 1) & mask) {
        if (((next - table.made.entries[next]->hash) & mask) >= ((next - gap) & mask)) {
            table.made.entries[gap] = table.made.entries[next];
            gap = next;
        }
    }
    table.made.entries[gap] = NULL;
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
