/* Walks, renders and checks descriptors and names. */
#include "classfile/descriptor.h"

const BasicTypeInfo basic_types[BASIC_TYPE_COUNT] = {
#define X(type, letter, name, size_shift, slots, newarray_code) {name, letter, size_shift, slots, newarray_code},
    BASIC_TYPES(X)
#undef X
};

#define X(type, letter, ...) [letter] = TYPE_##type,
const uint8_t basic_type_by_letter[256] = {['['] = TYPE_REFERENCE, BASIC_TYPES(X)};
#undef X

BasicType basic_type_of_newarray(uint32_t code) {
    for (BasicType type = TYPE_BOOLEAN; type < TYPE_REFERENCE; type++) {
        if (basic_types[type].newarray_code == code) {
            return type;
        }
    }
    return TYPE_VOID;
}

static uint32_t field_descriptor_length(const char *descriptor) {
    const char *last = descriptor;
    while (*last == '[') {
        last++;
    }
    if (*last == 'L') {
        while (*last != ';') {
            last++;
        }
    }
    return (uint32_t)(last - descriptor) + 1;
}

bool descriptor_next(DescriptorIterator *iterator) {
    const char *text = iterator->text + iterator->length;
    bool is_argument = *text != ')';
    if (!is_argument) {
        text++;
    }
    *iterator = (DescriptorIterator){basic_type_of(*text), text, field_descriptor_length(text)};
    return is_argument;
}

uint32_t descriptor_argument_count(const char *method_descriptor) {
    uint32_t count = 0;
    for (DescriptorIterator each = descriptor_iterate(method_descriptor); descriptor_next(&each);) {
        count++;
    }
    return count;
}

uint32_t descriptor_argument_slots(const char *method_descriptor) {
    uint32_t slots = 0;
    for (DescriptorIterator each = descriptor_iterate(method_descriptor); descriptor_next(&each);) {
        slots += basic_types[each.type].slots;
    }
    return slots;
}

BasicType descriptor_return_type(const char *method_descriptor) {
    /* A class name may contain ')', so searching for it would not do. */
    DescriptorIterator each = descriptor_iterate(method_descriptor);
    while (descriptor_next(&each)) {
    }
    return each.type;
}

const Symbol *descriptor_class_name(SymbolHolder *holder, const char *field_descriptor, size_t length) {
    return field_descriptor[0] == 'L' ? symbol_hold(holder, field_descriptor + 1, length - 2)
                                      : symbol_hold(holder, field_descriptor, length);
}

/* ---- Rendering ---- */

/* No letter of a descriptor grows to more than this. */
enum { RENDERED_LETTER_SIZE = sizeof("boolean, ") };

static char *write_class_name(char *out, const char *name) {
    for (; *name != '\0' && *name != ';'; name++) {
        *out++ = *name == '/' ? '.' : *name;
    }
    return out;
}

static char *write_type(char *out, const char *descriptor) {
    const char *element = descriptor;
    while (*element == '[') {
        element++;
    }
    out = *element == 'L' ? write_class_name(out, element + 1) : stpcpy(out, basic_types[basic_type_of(*element)].name);
    for (; descriptor < element; descriptor++) {
        out = stpcpy(out, "[]");
    }
    return out;
}

static char *write_arguments(char *out, const char *method_descriptor) {
    const char *separator = "";
    for (DescriptorIterator each = descriptor_iterate(method_descriptor); descriptor_next(&each); separator = ", ") {
        out = write_type(stpcpy(out, separator), each.text);
    }
    return out;
}

char *descriptor_render_type(const char *field_descriptor) {
    char *text = memory_allocate(field_descriptor_length(field_descriptor) * RENDERED_LETTER_SIZE);
    write_type(text, field_descriptor);
    return text;
}

char *descriptor_render_arguments(const char *method_descriptor) {
    char *text = memory_allocate(strlen(method_descriptor) * RENDERED_LETTER_SIZE);
    write_arguments(text, method_descriptor);
    return text;
}

char *descriptor_render_method(const char *class_name, const char *name, const char *method_descriptor) {
    DescriptorIterator result = descriptor_iterate(method_descriptor);
    while (descriptor_next(&result)) {
    }
    char *text = memory_allocate(strlen(method_descriptor) * RENDERED_LETTER_SIZE + strlen(name) +
                                 (class_name == NULL ? 0 : strlen(class_name)));
    char *out = stpcpy(write_type(text, result.text), " ");
    for (; class_name != NULL && *class_name != '\0'; class_name++) {
        *out++ = *class_name == '/' ? '.' : *class_name;
    }
    out = stpcpy(stpcpy(stpcpy(out, class_name == NULL ? "" : "."), name), "(");
    stpcpy(write_arguments(out, method_descriptor), ")");
    return text;
}

/* ---- Checking ---- */

uint32_t utf8_character_length(const uint8_t *text, const uint8_t *end) {
    if (text[0] < 0x80) {
        return text[0] != 0;
    }
    uint32_t length = (text[0] & 0xE0) == 0xC0 ? 2 : (text[0] & 0xF0) == 0xE0 ? 3 : 0;
    for (uint32_t i = 1; i < length; i++) {
        if (text + i == end || (text[i] & 0xC0) != 0x80) {
            return 0;
        }
    }
    return length;
}

static bool is_overlong(const uint8_t *character, uint32_t length) {
    if (length == 2) {
        return character[0] < 0xC2 && read_u2(character) != 0xC080; /* the encoding of zero */
    }
    return length == 3 && read_u2(character) < 0xE0A0;
}

bool utf8_is_valid(ByteSpan text, uint16_t major_version) {
    const uint8_t *end = text.bytes + text.length;
    for (const uint8_t *next = text.bytes; next < end;) {
        uint32_t length = utf8_character_length(next, end);
        if (length == 0 || (major_version >= JAVA_4 && is_overlong(next, length))) {
            return false;
        }
        next += length;
    }
    return true;
}

/* The skip functions return the end of the longest legal prefix, or null if there is none. */

static const uint8_t *skip_simple_name(const uint8_t *text, const uint8_t *end) {
    static const bool ends_name[256] = {['.'] = true, [';'] = true, ['['] = true, ['/'] = true};
    const uint8_t *next = text;
    while (next < end && !ends_name[*next]) {
        next++;
    }
    return next == text ? NULL : next;
}

static const uint8_t *skip_qualified_name(const uint8_t *text, const uint8_t *end) {
    text = skip_simple_name(text, end);
    while (text != NULL && text < end && *text == '/') {
        text = skip_simple_name(text + 1, end);
    }
    return text;
}

static const uint8_t *skip_field_descriptor(const uint8_t *text, const uint8_t *end) {
    const uint8_t *element = text;
    while (element < end && *element == '[') {
        element++;
    }
    if (element == end || element - text > MAX_ARRAY_DIMENSIONS || basic_type_of((char)*element) == TYPE_VOID) {
        return NULL;
    }
    if (*element != 'L') {
        return element + 1;
    }
    const uint8_t *last = skip_qualified_name(element + 1, end);
    return last != NULL && last < end && *last == ';' ? last + 1 : NULL;
}

bool class_name_is_valid(ByteSpan name) {
    const uint8_t *end = name.bytes + name.length;
    return name.length > 0 &&
           (name.bytes[0] == '[' ? skip_field_descriptor : skip_qualified_name)(name.bytes, end) == end;
}

bool field_name_is_valid(ByteSpan name) {
    return skip_simple_name(name.bytes, name.bytes + name.length) == name.bytes + name.length;
}

bool method_name_is_valid(ByteSpan name) {
    if (memchr(name.bytes, '<', name.length) != NULL || memchr(name.bytes, '>', name.length) != NULL) {
        return span_equals(name, "<init>") || span_equals(name, "<clinit>");
    }
    return field_name_is_valid(name);
}

bool field_descriptor_is_valid(ByteSpan descriptor) {
    const uint8_t *end = descriptor.bytes + descriptor.length;
    return skip_field_descriptor(descriptor.bytes, end) == end;
}

bool method_descriptor_is_valid(ByteSpan descriptor) {
    if (descriptor.length == 0 || descriptor.bytes[0] != '(') {
        return false;
    }
    const uint8_t *end = descriptor.bytes + descriptor.length;
    const uint8_t *next = descriptor.bytes + 1;
    while (next != NULL && next < end && *next != ')') {
        next = skip_field_descriptor(next, end);
    }
    if (next == NULL || end - next < 2) {
        return false;
    }
    return (next[1] == 'V' ? next + 2 : skip_field_descriptor(next + 1, end)) == end;
}
