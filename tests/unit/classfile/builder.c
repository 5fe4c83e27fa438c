/* Collects the parts of a class file, and puts them together. */
#include "tests/unit/classfile/builder.h"

#include "base/vector.h"

typedef struct {
    VECTOR(uint8_t) bytes;
    uint16_t count;
} Table;

static Arena arena;

static struct {
    TestClass header;
    VECTOR(ByteSpan) constant_list;
    Table constants, interfaces, fields, methods, attributes;
} parts;

static ByteSpan append(Table *table, ByteSpan entry) {
    for (uint32_t i = 0; i < entry.length; i++) {
        VECTOR_PUSH_IN(&arena, &table->bytes, entry.bytes[i]);
    }
    table->count += entry.length > 0;
    return (ByteSpan){table->bytes.items, table->bytes.count};
}

static ByteSpan counted(const Table *table) {
    return join(BYTES(U2(table->count)), (ByteSpan){table->bytes.items, table->bytes.count});
}

ByteSpan join(ByteSpan first, ByteSpan second) {
    Table table = {0};
    append(&table, first);
    return append(&table, second);
}

ByteSpan repeat(ByteSpan bytes, uint32_t count) {
    Table table = {0};
    while (count-- > 0) {
        append(&table, bytes);
    }
    return append(&table, NO_BYTES);
}

TestClass *begin_class(void) {
    memset(&parts, 0, sizeof(parts));
    parts.constants.count = 1;
    parts.header = (TestClass){.version = JAVA_17, .flags = ACC_PUBLIC | ACC_SUPER};
    parts.header.this_index = add_class("Test");
    parts.header.super_index = add_class("java/lang/Object");
    return &parts.header;
}

uint16_t add_constant(ByteSpan bytes) {
    for (uint32_t i = 0; i < parts.constant_list.count; i++) {
        ByteSpan known = parts.constant_list.items[i];
        if (known.length == bytes.length && memcmp(known.bytes, bytes.bytes, bytes.length) == 0) {
            return i + 1;
        }
    }
    uint16_t index = parts.constants.count;
    append(&parts.constants, bytes);
    VECTOR_PUSH_IN(&arena, &parts.constant_list, join(bytes, NO_BYTES));
    if (bytes.bytes[0] == CONSTANT_LONG || bytes.bytes[0] == CONSTANT_DOUBLE) {
        VECTOR_PUSH_IN(&arena, &parts.constant_list, NO_BYTES);
        parts.constants.count++;
    }
    return index;
}

uint16_t add_utf8(const char *text) {
    return add_constant(join(BYTES(CONSTANT_UTF8, U2(strlen(text))), (ByteSpan){(const uint8_t *)text, strlen(text)}));
}

uint16_t add_class(const char *name) {
    return add_constant(BYTES(CONSTANT_CLASS, U2(add_utf8(name))));
}

uint16_t add_name_and_type(const char *name, const char *descriptor) {
    return add_constant(BYTES(CONSTANT_NAME_AND_TYPE, U2(add_utf8(name)), U2(add_utf8(descriptor))));
}

uint16_t add_member(ConstantTag tag, const char *class_name, const char *name, const char *descriptor) {
    return add_constant(BYTES(tag, CLASS(class_name), U2(add_name_and_type(name, descriptor))));
}

ByteSpan attribute(const char *name, ByteSpan contents) {
    return join(BYTES(U2(add_utf8(name)), U4(contents.length)), contents);
}

void add_interface(const char *name) {
    append(&parts.interfaces, BYTES(CLASS(name)));
}

void add_field(uint16_t flags, const char *name, const char *descriptor, ByteSpan field_attribute) {
    ByteSpan head = BYTES(U2(flags), U2(add_utf8(name)), U2(add_utf8(descriptor)), 0, field_attribute.length > 0);
    append(&parts.fields, join(head, field_attribute));
}

static ByteSpan code_attribute(const TestMethod *method) {
    Table attributes = {0};
    append(&attributes, method->stack_map.length > 0 ? attribute("StackMapTable", method->stack_map) : NO_BYTES);
    append(&attributes, method->code_attributes[0]);
    append(&attributes, method->code_attributes[1]);
    ByteSpan code = join(BYTES(U2(method->stack), U2(method->locals), U4(method->code.length)), method->code);
    ByteSpan handlers = join(BYTES(U2(method->handlers.length / 8)), method->handlers);
    return attribute("Code", join(join(code, handlers), counted(&attributes)));
}

void add_method(TestMethod method) {
    Table attributes = {0};
    append(&attributes, method.code.length > 0 ? code_attribute(&method) : NO_BYTES);
    append(&attributes, method.attribute);
    uint16_t flags = method.flags != 0 ? method.flags : ACC_STATIC;
    uint16_t name = add_utf8(method.name != NULL ? method.name : "run");
    uint16_t descriptor = add_utf8(method.descriptor != NULL ? method.descriptor : "()V");
    append(&parts.methods, join(BYTES(U2(flags), U2(name), U2(descriptor)), counted(&attributes)));
}

void add_attribute(const char *name, ByteSpan contents) {
    append(&parts.attributes, attribute(name, contents));
}

ByteSpan finish_class(void) {
    const TestClass *header = &parts.header;
    Table file = {0};
    append(&file, BYTES(U4(0xCAFEBABE), U2(header->minor_version), U2(header->version)));
    append(&file, counted(&parts.constants));
    append(&file, BYTES(U2(header->flags), U2(header->this_index), U2(header->super_index)));
    append(&file, counted(&parts.interfaces));
    append(&file, counted(&parts.fields));
    append(&file, counted(&parts.methods));
    return append(&file, counted(&parts.attributes));
}

const ClassFile *parse_class(void) {
    ByteSpan bytes = finish_class();
    ClassFileError error = {0};
    const ClassFile *file = class_file_parse(&arena, bytes.bytes, bytes.length, &(ClassFileOptions){0}, &error);
    ck_assert_msg(file != NULL, "%s", error.message);
    return file;
}

Verdict expect_verdict(const char *file, int line, const char *exception, const char *text) {
    ByteSpan bytes = finish_class();
    Verdict verdict = world_examine(bytes.bytes, bytes.length, bytes.length < KB);
    bool is_expected = verdict.passed ? exception == NULL
                                      : exception != NULL && strcmp(verdict.error.exception, exception) == 0 &&
                                            strstr(verdict.error.message, text) != NULL;
    ck_assert_msg(is_expected, "%s:%d: %s %s", file, line, verdict.passed ? "accepted" : verdict.error.exception,
                  verdict.passed ? "" : verdict.error.message);
    return verdict;
}
