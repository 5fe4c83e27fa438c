/* A parsed class file (JVMS 4). It points into the bytes that it was parsed from, and leaves rarely read tables there.
 * Invariant: a ClassFile never changes once parsed, and every index in it names a constant of the right kind. */
#pragma once

#include "base/arena.h"
#include "base/symbol.h"

#include <string.h>

enum {
    ACC_PUBLIC = 0x0001,
    ACC_PRIVATE = 0x0002,
    ACC_PROTECTED = 0x0004,
    ACC_STATIC = 0x0008,
    ACC_FINAL = 0x0010,
    ACC_SUPER = 0x0020,
    ACC_SYNCHRONIZED = 0x0020,
    ACC_VOLATILE = 0x0040,
    ACC_BRIDGE = 0x0040,
    ACC_TRANSIENT = 0x0080,
    ACC_VARARGS = 0x0080,
    ACC_NATIVE = 0x0100,
    ACC_INTERFACE = 0x0200,
    ACC_ABSTRACT = 0x0400,
    ACC_STRICT = 0x0800,
    ACC_SYNTHETIC = 0x1000,
    ACC_ANNOTATION = 0x2000,
    ACC_ENUM = 0x4000,
    ACC_MODULE = 0x8000,
};

/* Major versions, by the Java release that introduced them. */
enum {
    JAVA_1 = 45,
    JAVA_4 = 48,
    JAVA_5,
    JAVA_6,
    JAVA_7,
    JAVA_8,
    JAVA_9,
    JAVA_11 = 55,
    JAVA_12,
    JAVA_16 = 60,
    JAVA_17,
    JAVA_25 = 69
};

typedef enum {
    CONSTANT_INVALID = 0, /* index 0, the slot after a long or double, and anything out of range */
    CONSTANT_UTF8 = 1,
    CONSTANT_INTEGER = 3,
    CONSTANT_FLOAT = 4,
    CONSTANT_LONG = 5,
    CONSTANT_DOUBLE = 6,
    CONSTANT_CLASS = 7,
    CONSTANT_STRING = 8,
    CONSTANT_FIELDREF = 9,
    CONSTANT_METHODREF = 10,
    CONSTANT_INTERFACE_METHODREF = 11,
    CONSTANT_NAME_AND_TYPE = 12,
    CONSTANT_METHOD_HANDLE = 15,
    CONSTANT_METHOD_TYPE = 16,
    CONSTANT_DYNAMIC = 17,
    CONSTANT_INVOKE_DYNAMIC = 18,
} ConstantTag;

typedef enum {
    REF_GET_FIELD = 1,
    REF_GET_STATIC,
    REF_PUT_FIELD,
    REF_PUT_STATIC,
    REF_INVOKE_VIRTUAL,
    REF_INVOKE_STATIC,
    REF_INVOKE_SPECIAL,
    REF_NEW_INVOKE_SPECIAL,
    REF_INVOKE_INTERFACE,
} MethodHandleKind;

static inline uint16_t read_u2(const uint8_t *bytes) {
    return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

static inline uint32_t read_u4(const uint8_t *bytes) {
    return (uint32_t)read_u2(bytes) << 16 | read_u2(bytes + 2);
}

/* `bytes` is null for an absent attribute. Packed, because every method has several. */
typedef struct __attribute__((packed, aligned(4))) {
    const uint8_t *bytes;
    uint32_t length;
} ByteSpan;

static inline bool span_equals(ByteSpan span, const char *text) {
    return span.length == strlen(text) && memcmp(span.bytes, text, span.length) == 0;
}

static inline ByteSpan span_of_symbol(const Symbol *symbol) {
    return (ByteSpan){(const uint8_t *)symbol->text, symbol->length};
}

/* A counted list of constant indices, as the file has it. `table` is null for an absent attribute. */
typedef struct {
    const uint8_t *table;
} IndexList;

static inline uint16_t index_list_count(IndexList list) {
    return list.table == NULL ? 0 : read_u2(list.table);
}

static inline uint16_t index_list_at(IndexList list, uint32_t position) {
    return read_u2(list.table + 2 + 2 * position);
}

typedef struct {
    uint32_t start, end, handler; /* `end` is exclusive */
    uint16_t catch_type;          /* 0 catches everything */
} ExceptionHandler;

typedef struct {
    const uint8_t *bytes;
    ExceptionHandler *handlers;
    /* Null unless subroutines were inlined. Then, for each bci, the one that the three tables below speak of. */
    const uint16_t *original_bcis;
    uint32_t length;
    uint32_t handler_count;
    uint16_t max_stack, max_locals;
    ByteSpan line_numbers;    /* the entries of all LineNumberTables */
    ByteSpan local_variables; /* the entries of all LocalVariableTables */
    ByteSpan stack_map;
} Code;

/* An index field below is 0 where the attribute is absent. */

typedef struct {
    const Symbol *name, *descriptor;
    uint16_t access_flags;
    uint16_t constant_value_index; /* static fields only */
    uint16_t signature_index;
    ByteSpan annotations, type_annotations;
} FieldInfo;

typedef struct {
    const Symbol *name, *descriptor;
    Code *code; /* null if abstract or native */
    IndexList checked_exceptions;
    const uint8_t *parameters; /* null without a MethodParameters attribute; see method_parameter_at */
    ByteSpan annotations, parameter_annotations, annotation_default, type_annotations;
    uint16_t access_flags;
    uint16_t signature_index;
} MethodInfo;

typedef struct {
    uint16_t name_index; /* not checked: the library must throw MalformedParametersException for a bad one */
    uint16_t access_flags;
} MethodParameter;

typedef struct {
    uint16_t inner_class_index, outer_class_index, name_index, access_flags;
} InnerClass;

typedef struct {
    const Symbol *name, *descriptor;
    uint16_t signature_index;
    ByteSpan annotations, type_annotations;
} RecordComponent;

typedef struct {
    uint16_t method_handle_index;
    IndexList arguments;
} BootstrapMethod;

typedef struct {
    const uint8_t *bytes;
    SymbolHolder *symbols;            /* keeps every name that is read from the file; null makes them permanent */
    const uint32_t *constant_offsets; /* where each constant's tag stands in `bytes`; 0 for CONSTANT_INVALID */
    const Symbol *const *known_names; /* of a preparsed class: for some Utf8 constants, what constant_utf8 gives */
    uint32_t length;
    uint16_t major_version, minor_version;
    uint16_t access_flags;
    uint16_t this_class_index;
    uint16_t constant_count, interface_count, field_count, method_count;
    uint16_t bootstrap_method_count, inner_class_count, record_component_count;
    uint16_t source_file_index, signature_index, nest_host_index;
    uint16_t enclosing_class_index, enclosing_method_index; /* a Class and a NameAndType */
    bool is_record;                                         /* it has a Record attribute */

    const Symbol *name;
    const Symbol *super_name; /* null for java/lang/Object */
    const Symbol **interface_names;
    FieldInfo *fields;
    MethodInfo *methods;
    BootstrapMethod *bootstrap_methods;
    InnerClass *inner_classes;
    RecordComponent *record_components;
    IndexList nest_members;
    IndexList permitted_subclasses; /* the class is sealed if this is present */
    ByteSpan annotations, type_annotations;
} ClassFile;

typedef struct {
    bool trusted; /* an image class: names, flags, duplicates and UTF-8 go unchecked */
    bool enable_preview;
    int32_t newest_version;    /* of the class library, where that is newer than JAVA_17 */
    const char *expected_name; /* for messages only, and may be null: the caller compares it with the real name */
    SymbolHolder *symbols;     /* see ClassFile */
} ClassFileOptions;

typedef struct {
    const char *exception; /* such as "java/lang/ClassFormatError" */
    char message[1024];
} ClassFileError;

/* Null, with `error` filled in, for a malformed file. The caller keeps `bytes` alive as long as the result. */
ClassFile *class_file_parse(Arena *arena, const uint8_t *bytes, size_t length, const ClassFileOptions *options,
                            ClassFileError *error);

/* ---- The constant pool. constant_tag takes any index; the others need a constant of their kind. ---- */

typedef struct {
    const Symbol *name, *descriptor;
} NameAndType;

typedef struct {
    uint16_t class_index;
    const Symbol *name, *descriptor;
} MemberRef;

typedef struct {
    MethodHandleKind kind;
    uint16_t reference_index;
} MethodHandleRef;

typedef struct {
    uint16_t bootstrap_index;
    const Symbol *name, *descriptor;
} DynamicRef;

static inline ConstantTag constant_tag(const ClassFile *file, uint32_t index) {
    uint32_t offset = index < file->constant_count ? file->constant_offsets[index] : 0;
    return offset == 0 ? CONSTANT_INVALID : (ConstantTag)file->bytes[offset];
}

/* The first (0) or second (1) index that a constant holds. */
static inline uint16_t constant_operand(const ClassFile *file, uint32_t index, uint32_t which) {
    return read_u2(file->bytes + file->constant_offsets[index] + 1 + 2 * which);
}

/* A Utf8 constant's modified UTF-8, not interned and not terminated. */
static inline ByteSpan constant_text(const ClassFile *file, uint32_t index) {
    return (ByteSpan){file->bytes + file->constant_offsets[index] + 3, constant_operand(file, index, 0)};
}

const Symbol *constant_utf8(const ClassFile *file, uint32_t index);
const Symbol *constant_class_name(const ClassFile *file, uint32_t index);
ByteSpan constant_string_text(const ClassFile *file, uint32_t index);
/* The bits of an Integer or Float (zero-extended), a Long or a Double. */
uint64_t constant_bits(const ClassFile *file, uint32_t index);
NameAndType constant_name_and_type(const ClassFile *file, uint32_t index);
MemberRef constant_member(const ClassFile *file, uint32_t index);
MethodHandleRef constant_method_handle(const ClassFile *file, uint32_t index);
/* The descriptor of a MethodType. */
const Symbol *constant_method_type(const ClassFile *file, uint32_t index);
/* A Dynamic or an InvokeDynamic. */
DynamicRef constant_dynamic(const ClassFile *file, uint32_t index);
/* The descriptor of a member reference, Dynamic or InvokeDynamic, not interned. */
ByteSpan constant_descriptor_text(const ClassFile *file, uint32_t index);

/* ---- Tables that stay in the file until someone asks. ---- */

enum { LINE_NUMBER_ENTRY_SIZE = 4, LOCAL_VARIABLE_ENTRY_SIZE = 10 };

typedef struct {
    uint16_t start, length, name_index, descriptor_index, local;
} LocalVariable;

static inline LocalVariable local_variable_read(const uint8_t *entry) {
    return (LocalVariable){read_u2(entry), read_u2(entry + 2), read_u2(entry + 4), read_u2(entry + 6),
                           read_u2(entry + 8)};
}

/* -1 if unknown. */
int code_line_number(const Code *code, uint32_t bci);
/* The Utf8 index of the name that a local has at `bci`, or 0 if unknown. */
uint16_t code_local_name_index(const Code *code, uint32_t bci, uint32_t local);

static inline uint32_t method_parameter_count(const MethodInfo *method) {
    return method->parameters == NULL ? 0 : method->parameters[0];
}

static inline MethodParameter method_parameter_at(const MethodInfo *method, uint32_t position) {
    const uint8_t *entry = method->parameters + 1 + 4 * position;
    return (MethodParameter){read_u2(entry), read_u2(entry + 2)};
}

/* Whether `annotations` holds one of the type "Lsome/Type;". Malformed annotations count as absent. */
bool annotation_is_present(const ClassFile *file, ByteSpan annotations, const char *type_descriptor);
/* The Utf8 constant of such an annotation's only element, if that is a string and not empty; or else 0. */
uint16_t annotation_text_index(const ClassFile *file, ByteSpan annotations, const char *type_descriptor);
