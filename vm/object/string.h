/* java.lang.String from C. "UTF-8" is the class file's modified form; on input, four-byte sequences are taken too, and
 * a malformed byte stands for itself. */
#pragma once

#include "base/symbol.h"
#include "vm/types.h"

GcRef string_from_utf8(Thread *thread, const char *text, size_t length);
GcRef string_from_text(Thread *thread, const char *text);
/* `units` must lie outside the heap. */
GcRef string_from_utf16(Thread *thread, const uint16_t *units, int32_t length);
/* The interned string with this text. */
GcRef string_intern_utf8(Thread *thread, const char *text, size_t length);
GcRef string_intern(Thread *thread, GcRef string);

/* None of the rest is a safepoint. */
int32_t string_length(Thread *thread, GcRef string);
void string_get_utf16(Thread *thread, GcRef string, int32_t start, int32_t count, uint16_t *units);
/* Returns the length in bytes, and writes them, without a terminator, unless `text` is null. */
size_t string_get_utf8(Thread *thread, GcRef string, int32_t start, int32_t count, char *text);
/* Terminated. Free the result. */
char *string_to_utf8(Thread *thread, GcRef string);
const Symbol *string_to_symbol(Thread *thread, SymbolHolder *holder, GcRef string);

/* Forgets the interned strings that have died. For a collector thread. */
void string_table_sweep(void);
