/* A piece of a line, which may hold any bytes, and the steps that read it from the left.
 * Invariant: a step that fails leaves the text as it was. */
#pragma once

#include "base/base.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    const char *start;
    const char *end;
} Text;

static inline Text text_of(const char *string) {
    return (Text){string, string + strlen(string)};
}

static inline size_t text_size(Text text) {
    return text.end - text.start;
}

ALWAYS_INLINE bool text_starts(Text text, const char *prefix) {
    return text_size(text) >= strlen(prefix) && memcmp(text.start, prefix, strlen(prefix)) == 0;
}

ALWAYS_INLINE bool text_ends(Text text, const char *suffix) {
    return text_size(text) >= strlen(suffix) && memcmp(text.end - strlen(suffix), suffix, strlen(suffix)) == 0;
}

ALWAYS_INLINE bool text_is(Text text, const char *string) {
    return text_size(text) == strlen(string) && text_starts(text, string);
}

ALWAYS_INLINE bool text_take(Text *text, const char *prefix) {
    bool starts = text_starts(*text, prefix);
    text->start += starts ? strlen(prefix) : 0;
    return starts;
}

/* Null if it is not there. */
static inline const char *text_find(Text text, const char *string) {
    return memmem(text.start, text_size(text), string, strlen(string));
}

static inline bool text_has(Text text, const char *string) {
    return text_find(text, string) != NULL;
}

static inline bool text_take_through(Text *text, const char *string) {
    const char *found = text_find(*text, string);
    text->start = found != NULL ? found + strlen(string) : text->start;
    return found != NULL;
}

/* All of it, if the string is not there. */
static inline Text text_before(Text text, const char *string) {
    const char *found = text_find(text, string);
    return (Text){text.start, found != NULL ? found : text.end};
}

/* The caller frees it. */
static inline char *text_copy(Text text) {
    return memory_format("%.*s", (int)text_size(text), text.start);
}

/* Keeps as much as fits in an array of characters. */
#define TEXT_STORE(array, text) snprintf(array, sizeof(array), "%.*s", (int)text_size(text), (text).start)

static inline Text text_trim(Text text) {
    while (text.start < text.end && (*text.start == ' ' || *text.start == '\t')) {
        text.start++;
    }
    while (text.start < text.end && (text.end[-1] == ' ' || text.end[-1] == '\t')) {
        text.end--;
    }
    return text;
}

static inline Text text_last_word(Text text) {
    const char *space = memrchr(text.start, ' ', text_size(text));
    return (Text){space != NULL ? space + 1 : text.start, text.end};
}

static inline bool text_starts_with_digit(Text text) {
    return text.start < text.end && *text.start >= '0' && *text.start <= '9';
}

/* Reads a whole number and multiplies it by `scale`. Fails on overflow. */
static inline bool text_take_integer(Text *text, int64_t scale, int64_t *value) {
    Text rest = *text;
    int64_t number = 0;
    for (; text_starts_with_digit(rest); rest.start++) {
        if (__builtin_mul_overflow(number, 10, &number) || __builtin_add_overflow(number, *rest.start - '0', &number)) {
            return false;
        }
    }
    /* The limit leaves room for a fraction, and for sums and differences of two values. */
    if (rest.start == text->start || __builtin_mul_overflow(number, scale, &number) || number > INT64_MAX / 2 - scale) {
        return false;
    }
    *text = rest;
    *value = number;
    return true;
}

/* The same, with a fraction after a decimal point or comma. `scale` is a power of ten. */
static inline bool text_take_decimal(Text *text, int64_t scale, int64_t *value) {
    if (!text_take_integer(text, scale, value)) {
        return false;
    }
    if (text_take(text, ".") || text_take(text, ",")) {
        for (; text_starts_with_digit(*text); text->start++) {
            scale /= 10;
            *value += (*text->start - '0') * scale;
        }
    }
    return true;
}
