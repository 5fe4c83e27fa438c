/* Interned text. Invariant: equal text has one Symbol, so names compare as pointers. Symbols never die. */
#pragma once

#include "base/base.h"

typedef struct {
    uint32_t hash;
    uint32_t length;
    char text[]; /* ends with a zero byte, which modified UTF-8 never contains */
} Symbol;

/* Thread-safe. */
const Symbol *symbol_intern(const char *text, size_t length);
const Symbol *symbol_of(const char *text);
/* Null if the text was never interned: for names that a program supplies and that may name nothing. */
const Symbol *symbol_find(const char *text, size_t length);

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
