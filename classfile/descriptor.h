/* Basic types, and the grammar of names and descriptors (JVMS 4.2, 4.3).
 * Invariant: only the *_is_valid functions may be given text that has not been checked. */
#pragma once

#include "classfile/class_file.h"

/* X(NAME, descriptor letter, Java name, log2 of the size, slots, newarray code)
 * The size of a reference is that of a pointer; the collector decides how wide one is in the heap. */
#define BASIC_TYPES(X)                  \
    X(VOID, 'V', "void", 0, 0, 0)       \
    X(BOOLEAN, 'Z', "boolean", 0, 1, 4) \
    X(BYTE, 'B', "byte", 0, 1, 8)       \
    X(CHAR, 'C', "char", 1, 1, 5)       \
    X(SHORT, 'S', "short", 1, 1, 9)     \
    X(INT, 'I', "int", 2, 1, 10)        \
    X(FLOAT, 'F', "float", 2, 1, 6)     \
    X(LONG, 'J', "long", 3, 2, 11)      \
    X(DOUBLE, 'D', "double", 3, 2, 7)   \
    X(REFERENCE, 'L', "object", 3, 1, 0)

typedef enum {
#define X(name, ...) TYPE_##name,
    BASIC_TYPES(X)
#undef X
} BasicType;
enum { BASIC_TYPE_COUNT = TYPE_REFERENCE + 1 };

typedef struct {
    const char *name;
    char letter;
    uint8_t size_shift;
    uint8_t slots;
    uint8_t newarray_code;
} BasicTypeInfo;

extern const BasicTypeInfo basic_types[BASIC_TYPE_COUNT];
extern const uint8_t basic_type_by_letter[256];

/* Both 'L' and '[' are references. TYPE_VOID for a letter that begins no descriptor. */
static inline BasicType basic_type_of(char letter) {
    return (BasicType)basic_type_by_letter[(uint8_t)letter];
}

/* TYPE_VOID for an illegal code. */
BasicType basic_type_of_newarray(uint32_t code);

/* Walks a method descriptor:
 *     for (DescriptorIterator each = descriptor_iterate(text); descriptor_next(&each);) { ... }
 * When descriptor_next returns false, the iterator describes the return type. */
typedef struct {
    BasicType type;
    const char *text; /* this type's field descriptor, not terminated */
    uint32_t length;
} DescriptorIterator;

static inline DescriptorIterator descriptor_iterate(const char *method_descriptor) {
    return (DescriptorIterator){TYPE_VOID, method_descriptor, 1};
}

bool descriptor_next(DescriptorIterator *iterator);

/* Neither counts a receiver. */
uint32_t descriptor_argument_count(const char *method_descriptor);
uint32_t descriptor_argument_slots(const char *method_descriptor);
BasicType descriptor_return_type(const char *method_descriptor);
/* What a Class constant would call the reference type: "java/lang/String" for "Ljava/lang/String;", "[I" for "[I". */
const Symbol *descriptor_class_name(SymbolHolder *holder, const char *field_descriptor, size_t length);

/* For messages; free() the results. */
/* "java.lang.String[]" */
char *descriptor_render_type(const char *field_descriptor);
/* "int, java.lang.String" */
char *descriptor_render_arguments(const char *method_descriptor);
/* "void a.B.run(int, java.lang.String)", or without "a.B." if `class_name` is null. */
char *descriptor_render_method(const char *class_name, const char *name, const char *method_descriptor);

enum { MAX_ARRAY_DIMENSIONS = 255, MAX_ARGUMENT_SLOTS = 255 };

/* The bytes in the character at `text`, or 0 if it is not modified UTF-8. */
uint32_t utf8_character_length(const uint8_t *text, const uint8_t *end);
/* Before JAVA_4, a character could take more bytes than it needs. */
bool utf8_is_valid(ByteSpan text, uint16_t major_version);
/* Array classes included. */
bool class_name_is_valid(ByteSpan name);
bool field_name_is_valid(ByteSpan name);
bool method_name_is_valid(ByteSpan name);
bool field_descriptor_is_valid(ByteSpan descriptor);
bool method_descriptor_is_valid(ByteSpan descriptor);
