/* What the parts of the parser share. The first fault ends the parse with a long jump, so no caller checks a result.
 * Invariant: no byte at or beyond `end` is read. */
#pragma once

#include "classfile/descriptor.h"
#include "classfile/error.h"

#include <setjmp.h>

typedef struct {
    ClassFile *file;
    Arena *arena;
    Arena scratch; /* dies with the parse */
    const uint8_t *next;
    const uint8_t *end;         /* of the file, or of the attribute being read */
    const char *attribute_name; /* of that attribute, or null */
    const char *class_name;     /* for messages */
    bool is_checking;           /* the class is not trusted */
    uint8_t module_tag;         /* a constant tag that only module-info may use, if one was seen */
    uint8_t *passed_checks;     /* for each Utf8 constant, a bit for each TextKind that it is known to be */
    ClassFileError *error;
    jmp_buf failure;
} Parser;

/* Fails with a ClassFormatError, and adds the name of the class to the message. */
_Noreturn void parser_fail(Parser *parser, const char *format, ...) PRINTF_LIKE(2);
_Noreturn void parser_fail_as(Parser *parser, const char *exception, const char *format, ...) PRINTF_LIKE(3);
_Noreturn void parser_fail_length(Parser *parser);

#define REQUIRE(parser, condition, ...) (LIKELY(condition) ? (void)0 : parser_fail(parser, __VA_ARGS__))

static inline const uint8_t *parser_take(Parser *parser, size_t size) {
    if (UNLIKELY((size_t)(parser->end - parser->next) < size)) {
        parser_fail_length(parser);
    }
    parser->next += size;
    return parser->next - size;
}

static inline uint16_t parser_u2(Parser *parser) {
    return read_u2(parser_take(parser, 2));
}

static inline uint32_t parser_u4(Parser *parser) {
    return read_u4(parser_take(parser, 4));
}

static inline ByteSpan parser_rest(Parser *parser) {
    uint32_t length = (uint32_t)(parser->end - parser->next);
    return (ByteSpan){parser_take(parser, length), length};
}

/* Reads the count of a table whose entries take at least `entry_size` bytes, so that a false one allocates nothing. */
uint16_t parser_count(Parser *parser, size_t entry_size);
/* Reads the index of a constant with the given tag. `role` names it in messages. */
uint16_t parser_index(Parser *parser, ConstantTag tag, const char *role);
/* The same, but it may be 0. */
uint16_t parser_optional_index(Parser *parser, ConstantTag tag, const char *role);
IndexList parser_class_list(Parser *parser, const char *role);

typedef struct {
    uintptr_t first, second;
} SortKey;

int sort_key_compare(const void *left, const void *right);
/* Sorts the keys. Returns one that is there twice, or null. */
const SortKey *sort_keys_find_duplicate(SortKey *keys, size_t count);

/* ---- constants.c ---- */

typedef enum {
    TEXT_CLASS_NAME,
    TEXT_FIELD_NAME,
    TEXT_METHOD_NAME,
    TEXT_FIELD_DESCRIPTOR,
    TEXT_METHOD_DESCRIPTOR,
} TextKind;

void parse_constants(Parser *parser);
void check_constants(Parser *parser);
/* These check Utf8 constants, unless the class is trusted. A field's descriptor index may be 0, to check a name alone.
 */
void check_field_name_and_type(Parser *parser, uint32_t name_index, uint32_t descriptor_index);
void check_method_name_and_type(Parser *parser, uint32_t name_index, uint32_t descriptor_index);

/* ---- flags.c: each returns the flags that have a meaning, once it has checked them ---- */

uint16_t checked_class_flags(Parser *parser, uint16_t flags, bool is_inner);
uint16_t checked_field_flags(Parser *parser, uint16_t flags);
uint16_t checked_method_flags(Parser *parser, uint16_t flags, const Symbol *name);

/* ---- attributes.c ---- */

typedef enum {
    IN_CLASS = 1,
    IN_FIELD = 2,
    IN_STATIC_FIELD = 4,
    IN_METHOD = 8,
    IN_CODE = 16,
    IN_COMPONENT = 32
} AttributePlace;

#define IN_DECLARATIONS (IN_CLASS | IN_FIELD | IN_METHOD | IN_COMPONENT)

/* X(KIND, name, first version that has it, places, may repeat), the commonest first. Others are skipped. */
#define ATTRIBUTES(X)                                                                                    \
    X(CODE, "Code", JAVA_1, IN_METHOD, false)                                                            \
    X(LINE_NUMBERS, "LineNumberTable", JAVA_1, IN_CODE, true)                                            \
    X(LOCAL_VARIABLES, "LocalVariableTable", JAVA_1, IN_CODE, true)                                      \
    X(STACK_MAP, "StackMapTable", JAVA_6, IN_CODE, false)                                                \
    X(LOCAL_VARIABLE_TYPES, "LocalVariableTypeTable", JAVA_5, IN_CODE, true)                             \
    X(SIGNATURE, "Signature", JAVA_5, IN_DECLARATIONS, false)                                            \
    X(ANNOTATIONS, "RuntimeVisibleAnnotations", JAVA_5, IN_DECLARATIONS, false)                          \
    X(EXCEPTIONS, "Exceptions", JAVA_1, IN_METHOD, true)                                                 \
    X(CONSTANT_VALUE, "ConstantValue", JAVA_1, IN_STATIC_FIELD, false)                                   \
    X(SOURCE_FILE, "SourceFile", JAVA_1, IN_CLASS, false)                                                \
    X(INNER_CLASSES, "InnerClasses", JAVA_1, IN_CLASS, false)                                            \
    X(NEST_HOST, "NestHost", JAVA_11, IN_CLASS, false)                                                   \
    X(NEST_MEMBERS, "NestMembers", JAVA_11, IN_CLASS, false)                                             \
    X(ENCLOSING_METHOD, "EnclosingMethod", JAVA_5, IN_CLASS, false)                                      \
    X(BOOTSTRAP_METHODS, "BootstrapMethods", JAVA_7, IN_CLASS, false)                                    \
    X(RECORD, "Record", JAVA_16, IN_CLASS, false)                                                        \
    X(PERMITTED_SUBCLASSES, "PermittedSubclasses", JAVA_17, IN_CLASS, false)                             \
    X(DEBUG_EXTENSION, "SourceDebugExtension", JAVA_1, IN_CLASS, false)                                  \
    X(SYNTHETIC, "Synthetic", JAVA_1, IN_CLASS | IN_FIELD | IN_METHOD, true)                             \
    X(DEPRECATED, "Deprecated", JAVA_1, IN_CLASS | IN_FIELD | IN_METHOD, true)                           \
    X(PARAMETERS, "MethodParameters", JAVA_1, IN_METHOD, false)                                          \
    X(ANNOTATION_DEFAULT, "AnnotationDefault", JAVA_5, IN_METHOD, false)                                 \
    X(PARAMETER_ANNOTATIONS, "RuntimeVisibleParameterAnnotations", JAVA_5, IN_METHOD, false)             \
    X(TYPE_ANNOTATIONS, "RuntimeVisibleTypeAnnotations", JAVA_5, IN_DECLARATIONS, false)                 \
    X(INVISIBLE_ANNOTATIONS, "RuntimeInvisibleAnnotations", JAVA_5, IN_DECLARATIONS, false)              \
    X(INVISIBLE_PARAMETER_ANNOTATIONS, "RuntimeInvisibleParameterAnnotations", JAVA_5, IN_METHOD, false) \
    X(INVISIBLE_TYPE_ANNOTATIONS, "RuntimeInvisibleTypeAnnotations", JAVA_5, IN_DECLARATIONS, false)

typedef enum {
#define X(kind, ...) ATTRIBUTE_##kind,
    ATTRIBUTES(X)
#undef X
} AttributeKind;

typedef struct {
    AttributeKind kind;
    uint32_t places;
    uint32_t remaining;
    uint32_t seen; /* a bit for each kind */
    bool is_inside;
    const uint8_t *outer_end;
    const char *outer_name;
} Attributes;

Attributes attributes_begin(Parser *parser, uint32_t places);
/* Confines the parser to the next known attribute, which the caller must read to its very end. */
bool attributes_next(Parser *parser, Attributes *attributes);
/* Reads any attribute that all declarations share. `access_flags` may be null where Synthetic cannot stand. */
void parse_common_attribute(Parser *parser, AttributeKind kind, uint16_t *access_flags, uint16_t *signature_index,
                            ByteSpan *annotations, ByteSpan *type_annotations);

/* ---- members.c, code.c and class_attributes.c ---- */

void parse_fields(Parser *parser);
void parse_methods(Parser *parser);
Code *parse_code(Parser *parser);
void parse_class_attributes(Parser *parser);
