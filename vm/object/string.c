/* Converts between C text and java.lang.String.
 * Invariant, which String.equals relies on: a string is Latin-1 whenever its characters allow. */
#include "vm/object/string.h"

#include "vm/library.h"
#include "vm/object/array.h"
#include "vm/object/string_view.h"
#include "vm/thread/handle.h"
#include "vm/thread/safepoint.h"

#include <stdlib.h>
#include <string.h>

/* `bytes` lie outside the heap. */
static GcRef new_string(Thread *thread, const void *bytes, int32_t length, StringCoder coder) {
    HANDLE_SCOPE(thread);
    if ((int64_t)length << coder > INT32_MAX) {
        library_throw_out_of_memory(thread, "Requested array size exceeds VM limit");
        return GC_NULL;
    }
    Handle value = handle_new(thread, array_new_primitive(thread, TYPE_BYTE, length << coder));
    if (handle_is_null(value)) {
        return GC_NULL;
    }
    array_exchange_bytes(thread, ARRAY_FROM_NATIVE, handle_get(value), 0, (size_t)length << coder, (char *)bytes);
    GcRef string = object_new(thread, library.string);
    if (!gc_ref_is_null(string)) {
        object_set_ref(thread, string, library.string_value, handle_get(value));
        OBJECT_SET(uint8_t, thread, string, library.string_coder, coder);
    }
    return string;
}

GcRef string_from_utf16(Thread *thread, const uint16_t *units, int32_t length) {
    for (int32_t i = 0; i < length; i++) {
        if (units[i] > 0xFF) {
            return new_string(thread, units, length, STRING_UTF16);
        }
        safepoint_poll_at_step(thread, (size_t)i);
    }
    uint8_t *narrow = memory_allocate((size_t)length);
    for (int32_t i = 0; i < length; i++) {
        narrow[i] = (uint8_t)units[i];
        safepoint_poll_at_step(thread, (size_t)i);
    }
    GcRef string = new_string(thread, narrow, length, STRING_LATIN1);
    free(narrow);
    return string;
}

/* Decodes one character and returns its length in bytes. */
static size_t decode(const uint8_t *bytes, size_t available, uint32_t *character) {
    size_t length = bytes[0] >= 0xF8 ? 1 : bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : bytes[0] >= 0xC0 ? 2 : 1;
    *character = bytes[0];
    if (length == 1 || length > available) {
        return 1;
    }
    uint32_t value = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 1;
        }
        value = value << 6 | (bytes[i] & 0x3F);
    }
    *character = value;
    return length;
}

GcRef string_from_utf8(Thread *thread, const char *text, size_t length) {
    const uint8_t *bytes = (const uint8_t *)text;
    size_t ascii = 0;
    while (ascii < length && bytes[ascii] < 0x80) {
        safepoint_poll_at_step(thread, ascii++);
    }
    if (ascii == length) {
        return new_string(thread, text, (int32_t)MIN(length, (size_t)INT32_MAX), STRING_LATIN1);
    }
    uint16_t *units = memory_allocate(length * sizeof(uint16_t));
    size_t count = 0;
    for (size_t at = 0; at < length;) {
        uint32_t character;
        at += decode(bytes + at, length - at, &character);
        if (character >= 0x10000) {
            units[count++] = (uint16_t)(0xD800 + ((character - 0x10000) >> 10));
            character = 0xDC00 + (character & 0x3FF);
        }
        units[count++] = (uint16_t)character;
        safepoint_poll(thread);
    }
    GcRef string = string_from_utf16(thread, units, (int32_t)MIN(count, (size_t)INT32_MAX));
    free(units);
    return string;
}

GcRef string_from_text(Thread *thread, const char *text) {
    return string_from_utf8(thread, text, strlen(text));
}

GcRef string_intern_utf8(Thread *thread, const char *text, size_t length) {
    GcRef string = string_from_utf8(thread, text, length);
    return gc_ref_is_null(string) ? GC_NULL : string_intern(thread, string);
}

int32_t string_length(Thread *thread, GcRef string) {
    return string_view(thread, string).length;
}

void string_get_utf16(Thread *thread, GcRef string, int32_t start, int32_t count, uint16_t *units) {
    StringView view = string_view(thread, string);
    for (int32_t i = 0; i < count; i++) {
        units[i] = string_view_at(view, start + i);
    }
}

size_t string_get_utf8(Thread *thread, GcRef string, int32_t start, int32_t count, char *text) {
    StringView view = string_view(thread, string);
    size_t size = 0;
    for (int32_t i = 0; i < count; i++) {
        uint16_t unit = string_view_at(view, start + i);
        size_t length = unit >= 0x800 ? 3 : unit >= 0x80 || unit == 0 ? 2 : 1;
        if (text != NULL) {
            static const uint8_t lead[] = {0, 0, 0xC0, 0xE0};
            for (size_t at = length - 1; at > 0; at--, unit >>= 6) {
                text[size + at] = (char)(0x80 | (unit & 0x3F));
            }
            text[size] = (char)(lead[length] | unit);
        }
        size += length;
    }
    return size;
}

char *string_to_utf8(Thread *thread, GcRef string) {
    int32_t length = string_length(thread, string);
    char *text = memory_allocate(string_get_utf8(thread, string, 0, length, NULL) + 1);
    string_get_utf8(thread, string, 0, length, text);
    return text;
}

const Symbol *string_to_symbol(Thread *thread, SymbolHolder *holder, GcRef string) {
    char *text = string_to_utf8(thread, string);
    const Symbol *symbol = symbol_hold_text(holder, text);
    free(text);
    return symbol;
}
