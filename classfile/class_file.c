/* Reads constants and the tables that parsing left in the file. Nothing is cached: the VM keeps what it resolves. */
#include "classfile/class_file.h"

const Symbol *constant_utf8(const ClassFile *file, uint32_t index) {
    ASSERT(constant_tag(file, index) == CONSTANT_UTF8);
    if (file->known_names != NULL && file->known_names[index] != NULL) {
        return file->known_names[index];
    }
    ByteSpan text = constant_text(file, index);
    return symbol_hold(file->symbols, (const char *)text.bytes, text.length);
}

const Symbol *constant_class_name(const ClassFile *file, uint32_t index) {
    ASSERT(constant_tag(file, index) == CONSTANT_CLASS);
    return constant_utf8(file, constant_operand(file, index, 0));
}

ByteSpan constant_string_text(const ClassFile *file, uint32_t index) {
    ASSERT(constant_tag(file, index) == CONSTANT_STRING);
    return constant_text(file, constant_operand(file, index, 0));
}

uint64_t constant_bits(const ClassFile *file, uint32_t index) {
    const uint8_t *bytes = file->bytes + file->constant_offsets[index] + 1;
    ConstantTag tag = constant_tag(file, index);
    if (tag == CONSTANT_LONG || tag == CONSTANT_DOUBLE) {
        return (uint64_t)read_u4(bytes) << 32 | read_u4(bytes + 4);
    }
    return read_u4(bytes);
}

NameAndType constant_name_and_type(const ClassFile *file, uint32_t index) {
    ASSERT(constant_tag(file, index) == CONSTANT_NAME_AND_TYPE);
    return (NameAndType){constant_utf8(file, constant_operand(file, index, 0)),
                         constant_utf8(file, constant_operand(file, index, 1))};
}

MemberRef constant_member(const ClassFile *file, uint32_t index) {
    NameAndType member = constant_name_and_type(file, constant_operand(file, index, 1));
    return (MemberRef){constant_operand(file, index, 0), member.name, member.descriptor};
}

MethodHandleRef constant_method_handle(const ClassFile *file, uint32_t index) {
    ASSERT(constant_tag(file, index) == CONSTANT_METHOD_HANDLE);
    const uint8_t *bytes = file->bytes + file->constant_offsets[index] + 1;
    return (MethodHandleRef){(MethodHandleKind)bytes[0], read_u2(bytes + 1)};
}

const Symbol *constant_method_type(const ClassFile *file, uint32_t index) {
    ASSERT(constant_tag(file, index) == CONSTANT_METHOD_TYPE);
    return constant_utf8(file, constant_operand(file, index, 0));
}

DynamicRef constant_dynamic(const ClassFile *file, uint32_t index) {
    NameAndType site = constant_name_and_type(file, constant_operand(file, index, 1));
    return (DynamicRef){constant_operand(file, index, 0), site.name, site.descriptor};
}

ByteSpan constant_descriptor_text(const ClassFile *file, uint32_t index) {
    return constant_text(file, constant_operand(file, constant_operand(file, index, 1), 1));
}

static uint32_t original_bci(const Code *code, uint32_t bci) {
    return code->original_bcis != NULL && bci < code->length ? code->original_bcis[bci] : bci;
}

int code_line_number(const Code *code, uint32_t bci) {
    bci = original_bci(code, bci);
    int line = -1;
    uint32_t nearest = 0;
    for (uint32_t offset = 0; offset < code->line_numbers.length; offset += LINE_NUMBER_ENTRY_SIZE) {
        const uint8_t *entry = code->line_numbers.bytes + offset;
        uint32_t start = read_u2(entry);
        if (start == bci) {
            return read_u2(entry + 2);
        }
        if (start < bci && start >= nearest) {
            nearest = start;
            line = read_u2(entry + 2);
        }
    }
    return line;
}

uint16_t code_local_name_index(const Code *code, uint32_t bci, uint32_t local) {
    bci = original_bci(code, bci);
    for (uint32_t offset = 0; offset < code->local_variables.length; offset += LOCAL_VARIABLE_ENTRY_SIZE) {
        LocalVariable variable = local_variable_read(code->local_variables.bytes + offset);
        if (variable.local == local && bci >= variable.start && bci - variable.start <= variable.length) {
            return variable.name_index;
        }
    }
    return 0;
}

/* Annotations are parsed by the library, which reports their faults. So here they are unchecked input. */
typedef struct {
    const uint8_t *next, *end;
    bool failed;
} AnnotationReader;

enum { MAX_ANNOTATION_DEPTH = 256 };

static uint32_t take(AnnotationReader *reader, uint32_t size) {
    if ((size_t)(reader->end - reader->next) < size) {
        reader->failed = true;
        return 0;
    }
    reader->next += size;
    return size == 1 ? reader->next[-1] : read_u2(reader->next - 2);
}

static void skip_elements(AnnotationReader *reader, bool are_named, uint32_t depth) {
    reader->failed |= depth > MAX_ANNOTATION_DEPTH;
    for (uint32_t count = take(reader, 2); count > 0 && !reader->failed; count--) {
        if (are_named) {
            take(reader, 2);
        }
        uint32_t tag = take(reader, 1);
        if (tag != '[') {
            take(reader, tag == 'e' ? 4 : 2);
        }
        if (tag == '[' || tag == '@') {
            skip_elements(reader, tag == '@', depth + 1);
        }
    }
}

/* Leaves the reader at the annotation's elements. */
static bool find_annotation(const ClassFile *file, ByteSpan annotations, const char *type_descriptor,
                            AnnotationReader *reader) {
    if (annotations.bytes == NULL) {
        return false;
    }
    *reader = (AnnotationReader){annotations.bytes, annotations.bytes + annotations.length, false};
    for (uint32_t count = take(reader, 2); count > 0 && !reader->failed; count--) {
        uint32_t type = take(reader, 2);
        if (constant_tag(file, type) == CONSTANT_UTF8 && span_equals(constant_text(file, type), type_descriptor)) {
            return true;
        }
        skip_elements(reader, true, 0);
    }
    return false;
}

bool annotation_is_present(const ClassFile *file, ByteSpan annotations, const char *type_descriptor) {
    return find_annotation(file, annotations, type_descriptor, &(AnnotationReader){0});
}

uint16_t annotation_text_index(const ClassFile *file, ByteSpan annotations, const char *type_descriptor) {
    AnnotationReader reader;
    if (!find_annotation(file, annotations, type_descriptor, &reader) || take(&reader, 2) != 1) {
        return 0;
    }
    take(&reader, 2);
    uint32_t index = take(&reader, 1) == 's' ? take(&reader, 2) : 0;
    return constant_tag(file, index) == CONSTANT_UTF8 && constant_text(file, index).length != 0 ? (uint16_t)index : 0;
}
