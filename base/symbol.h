/* Interned text. Invariant: equal text has one Symbol at a time, so names compare as pointers.
 * A Symbol lasts for ever, unless all who asked for it named a holder: then it goes with the last of those. */
#pragma once

#include "base/arena.h"
#include "base/hash_map.h"

typedef struct {
    uint32_t hash;
    uint32_t length;
    uint32_t holder_count; /* zero if it is permanent */
    char text[];           /* ends with a zero byte, which modified UTF-8 never contains */
} Symbol;

/* Keeps the names of classes that can be unloaded, or those that a look-up needs for a while. Zeroed, it is empty. */
typedef struct {
    HashMap symbols;
} SymbolHolder;

/* All are thread-safe. These two give permanent symbols. */
const Symbol *symbol_intern(const char *text, size_t length);
const Symbol *symbol_of(const char *text);
/* A null holder asks for a permanent one. */
const Symbol *symbol_hold(SymbolHolder *holder, const char *text, size_t length);
const Symbol *symbol_hold_text(SymbolHolder *holder, const char *text);
/* Null if nothing has this name. */
const Symbol *symbol_hold_existing(SymbolHolder *holder, const char *text);
void symbol_holder_release(SymbolHolder *holder);
size_t symbol_count(void);
uint32_t symbol_hash_text(const char *text, size_t length);

/* Open-addressed. The capacity is a power of two. */
typedef struct {
    Symbol **entries;
    uint32_t capacity;
} SymbolTable;

/* These carry permanent symbols from one process to another. Starting fails if a symbol has been made already. */
SymbolTable symbol_copy_table(Arena *arena);
bool symbol_start_with(SymbolTable given);

/* Declares a holder that is released when the enclosing block is left. */
#define SYMBOL_SCOPE(name) __attribute__((cleanup(symbol_holder_release))) SymbolHolder name = {0}

/* The Symbol of a string literal, looked up once for each place of use. */
#define SYMBOL(literal)                              \
    __extension__({                                  \
        static const Symbol *_Atomic cached_symbol_; \
        const Symbol *symbol_ = cached_symbol_;      \
        if (UNLIKELY(symbol_ == NULL)) {             \
            symbol_ = symbol_of(literal);            \
            cached_symbol_ = symbol_;                \
        }                                            \
        symbol_;                                     \
    })
