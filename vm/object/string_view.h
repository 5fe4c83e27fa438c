/* The characters of a java.lang.String, in place. A view is valid until the next safepoint. */
#pragma once

#include "vm/library.h"
#include "vm/object/array.h"

/* The value is also log2 of a character's size. */
typedef enum { STRING_LATIN1, STRING_UTF16 } StringCoder;

typedef struct {
    const uint8_t *bytes;
    int32_t length;
    StringCoder coder;
} StringView;

static inline StringView string_view(Thread *thread, GcRef string) {
    GcRef value = object_get_ref(thread, string, library.string_value);
    if (gc_ref_is_null(value)) { /* allocated, but never constructed */
        return (StringView){(const uint8_t *)"", 0, STRING_LATIN1};
    }
    StringCoder coder = OBJECT_GET(uint8_t, string, library.string_coder);
    return (StringView){array_for_read(value), array_length(value) >> coder, coder};
}

static inline uint16_t string_view_at(StringView view, int32_t index) {
    return view.coder == STRING_LATIN1 ? view.bytes[index] : ((const uint16_t *)view.bytes)[index];
}
