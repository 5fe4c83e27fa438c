/* Finds and checks the constants (JVMS 4.4). Each text is checked once however often it is used, so that the work stays
 * in proportion to the file. */
#include "classfile/parser/parser.h"

enum { CONSTANT_MODULE = 19, CONSTANT_PACKAGE = 20 };

static const struct {
    uint8_t size; /* after the tag, and before a Utf8's text */
    uint8_t first_version;
    ConstantTag operands[2]; /* what its indices must name */
} layouts[] = {
    [CONSTANT_UTF8] = {2, JAVA_1, {0}},
    [CONSTANT_INTEGER] = {4, JAVA_1, {0}},
    [CONSTANT_FLOAT] = {4, JAVA_1, {0}},
    [CONSTANT_LONG] = {8, JAVA_1, {0}},
    [CONSTANT_DOUBLE] = {8, JAVA_1, {0}},
    [CONSTANT_CLASS] = {2, JAVA_1, {CONSTANT_UTF8}},
    [CONSTANT_STRING] = {2, JAVA_1, {CONSTANT_UTF8}},
    [CONSTANT_FIELDREF] = {4, JAVA_1, {CONSTANT_CLASS, CONSTANT_NAME_AND_TYPE}},
    [CONSTANT_METHODREF] = {4, JAVA_1, {CONSTANT_CLASS, CONSTANT_NAME_AND_TYPE}},
    [CONSTANT_INTERFACE_METHODREF] = {4, JAVA_1, {CONSTANT_CLASS, CONSTANT_NAME_AND_TYPE}},
    [CONSTANT_NAME_AND_TYPE] = {4, JAVA_1, {CONSTANT_UTF8, CONSTANT_UTF8}},
    [CONSTANT_METHOD_HANDLE] = {3, JAVA_7, {0}},
    [CONSTANT_METHOD_TYPE] = {2, JAVA_7, {CONSTANT_UTF8}},
    [CONSTANT_DYNAMIC] = {4, JAVA_11, {0, CONSTANT_NAME_AND_TYPE}},
    [CONSTANT_INVOKE_DYNAMIC] = {4, JAVA_7, {0, CONSTANT_NAME_AND_TYPE}},
    [CONSTANT_MODULE] = {2, JAVA_9, {0}},
    [CONSTANT_PACKAGE] = {2, JAVA_9, {0}},
};

void parse_constants(Parser *parser) {
    ClassFile *file = parser->file;
    uint32_t count = file->constant_count = parser_u2(parser);
    REQUIRE(parser, count > 0, "Illegal constant pool size 0");
    uint32_t *offsets = ARENA_NEW(parser->arena, uint32_t, count);
    file->constant_offsets = offsets;
    for (uint32_t index = 1; index < count; index++) {
        offsets[index] = (uint32_t)(parser->next - file->bytes);
        uint8_t tag = *parser_take(parser, 1);
        REQUIRE(parser, tag < COUNT_OF(layouts) && layouts[tag].size != 0, "Unknown constant tag %u", tag);
        REQUIRE(parser, file->major_version >= layouts[tag].first_version,
                "Class file version does not support constant tag %u", tag);
        const uint8_t *contents = parser_take(parser, layouts[tag].size);
        if (tag == CONSTANT_UTF8) {
            parser_take(parser, read_u2(contents));
        } else if (tag == CONSTANT_LONG || tag == CONSTANT_DOUBLE) {
            REQUIRE(parser, index + 1 < count, "Invalid constant pool entry %u", index);
            index++;
        } else if (tag >= CONSTANT_MODULE) {
            /* Refused only after the flags, which give a module-info a better message. */
            parser->module_tag = tag;
        }
    }
}

static bool text_is(Parser *parser, uint32_t index, TextKind kind) {
    static bool (*const is_valid[])(ByteSpan) = {
        [TEXT_CLASS_NAME] = class_name_is_valid,
        [TEXT_FIELD_NAME] = field_name_is_valid,
        [TEXT_METHOD_NAME] = method_name_is_valid,
        [TEXT_FIELD_DESCRIPTOR] = field_descriptor_is_valid,
        [TEXT_METHOD_DESCRIPTOR] = method_descriptor_is_valid,
    };
    if ((parser->passed_checks[index] & 1 << kind) == 0 && !is_valid[kind](constant_text(parser->file, index))) {
        return false;
    }
    parser->passed_checks[index] |= 1 << kind;
    return true;
}

static _Noreturn void fail_descriptor(Parser *parser, const char *what, ByteSpan name, ByteSpan descriptor) {
    parser_fail_as(parser, CLASS_FORMAT_ERROR, "%s \"%.*s\" in class %s has illegal signature \"%.*s\"", what,
                   SPAN_TEXT(name), parser->class_name, SPAN_TEXT(descriptor));
}

void check_field_name_and_type(Parser *parser, uint32_t name_index, uint32_t descriptor_index) {
    if (!parser->is_checking) {
        return;
    }
    ByteSpan name = constant_text(parser->file, name_index);
    if (!text_is(parser, name_index, TEXT_FIELD_NAME)) {
        parser_fail_as(parser, CLASS_FORMAT_ERROR, "Illegal field name \"%.*s\" in class %s", SPAN_TEXT(name),
                       parser->class_name);
    }
    if (descriptor_index != 0 && !text_is(parser, descriptor_index, TEXT_FIELD_DESCRIPTOR)) {
        fail_descriptor(parser, "Field", name, constant_text(parser->file, descriptor_index));
    }
}

void check_method_name_and_type(Parser *parser, uint32_t name_index, uint32_t descriptor_index) {
    if (!parser->is_checking) {
        return;
    }
    ByteSpan name = constant_text(parser->file, name_index);
    ByteSpan descriptor = constant_text(parser->file, descriptor_index);
    if (!text_is(parser, name_index, TEXT_METHOD_NAME)) {
        parser_fail_as(parser, CLASS_FORMAT_ERROR, "Illegal method name \"%.*s\" in class %s", SPAN_TEXT(name),
                       parser->class_name);
    }
    if (!text_is(parser, descriptor_index, TEXT_METHOD_DESCRIPTOR) ||
        (name.bytes[0] == '<' && descriptor.bytes[descriptor.length - 1] != 'V') ||
        (parser->file->major_version >= JAVA_7 && span_equals(name, "<clinit>") && !span_equals(descriptor, "()V"))) {
        fail_descriptor(parser, "Method", name, descriptor);
    }
}

static bool method_handle_accepts(const ClassFile *file, MethodHandleRef handle) {
    ConstantTag tag = constant_tag(file, handle.reference_index);
    switch (handle.kind) {
    case REF_GET_FIELD ... REF_PUT_STATIC:
        return tag == CONSTANT_FIELDREF;
    case REF_INVOKE_STATIC:
    case REF_INVOKE_SPECIAL:
        return tag == CONSTANT_METHODREF || (tag == CONSTANT_INTERFACE_METHODREF && file->major_version >= JAVA_8);
    case REF_INVOKE_VIRTUAL:
    case REF_NEW_INVOKE_SPECIAL:
        return tag == CONSTANT_METHODREF;
    case REF_INVOKE_INTERFACE:
        return tag == CONSTANT_INTERFACE_METHODREF;
    default:
        return false;
    }
}

static void check_structure(Parser *parser, uint32_t index) {
    const ClassFile *file = parser->file;
    ConstantTag tag = constant_tag(file, index);
    for (uint32_t which = 0; which < 2; which++) {
        ConstantTag wanted = layouts[tag].operands[which];
        REQUIRE(parser,
                wanted == CONSTANT_INVALID || constant_tag(file, constant_operand(file, index, which)) == wanted,
                "Invalid constant pool index %u", constant_operand(file, index, which));
    }
    REQUIRE(parser, tag != CONSTANT_UTF8 || utf8_is_valid(constant_text(file, index), file->major_version),
            "Illegal UTF8 string in constant pool");
    REQUIRE(parser, tag != CONSTANT_METHOD_HANDLE || method_handle_accepts(file, constant_method_handle(file, index)),
            "Bad method handle kind at constant pool index %u", index);
}

static ByteSpan member_name(const ClassFile *file, uint32_t index) {
    return constant_text(file, constant_operand(file, constant_operand(file, index, 1), 0));
}

static void check_name_and_type(Parser *parser, uint32_t index, bool is_method) {
    (is_method ? check_method_name_and_type : check_field_name_and_type)(
        parser, constant_operand(parser->file, index, 0), constant_operand(parser->file, index, 1));
}

static void check_method_handle_name(Parser *parser, uint32_t index) {
    MethodHandleRef handle = constant_method_handle(parser->file, index);
    bool is_constructor = span_equals(member_name(parser->file, handle.reference_index), "<init>");
    REQUIRE(parser, handle.kind < REF_INVOKE_VIRTUAL || is_constructor == (handle.kind == REF_NEW_INVOKE_SPECIAL),
            "Bad %s name at constant pool index %u", is_constructor ? "method" : "constructor", index);
}

static void check_texts(Parser *parser, uint32_t index) {
    const ClassFile *file = parser->file;
    ConstantTag tag = constant_tag(file, index);
    switch (tag) {
    case CONSTANT_CLASS: {
        uint32_t name = constant_operand(file, index, 0);
        REQUIRE(parser, text_is(parser, name, TEXT_CLASS_NAME), "Illegal class name \"%.*s\"",
                SPAN_TEXT(constant_text(file, name)));
        break;
    }
    case CONSTANT_NAME_AND_TYPE: {
        ByteSpan descriptor = constant_text(file, constant_operand(file, index, 1));
        check_name_and_type(parser, index, descriptor.length > 0 && descriptor.bytes[0] == '(');
        break;
    }
    case CONSTANT_FIELDREF:
    case CONSTANT_DYNAMIC:
        check_name_and_type(parser, constant_operand(file, index, 1), false);
        break;
    case CONSTANT_METHODREF:
    case CONSTANT_INTERFACE_METHODREF:
    case CONSTANT_INVOKE_DYNAMIC:
        check_name_and_type(parser, constant_operand(file, index, 1), true);
        REQUIRE(parser, tag != CONSTANT_METHODREF || !span_equals(member_name(file, index), "<clinit>"),
                "Bad method name at constant pool index %u", index);
        break;
    case CONSTANT_METHOD_HANDLE:
        check_method_handle_name(parser, index);
        break;
    case CONSTANT_METHOD_TYPE: {
        uint32_t descriptor = constant_operand(file, index, 0);
        REQUIRE(parser, text_is(parser, descriptor, TEXT_METHOD_DESCRIPTOR),
                "Method type has illegal signature \"%.*s\"", SPAN_TEXT(constant_text(file, descriptor)));
        break;
    }
    default:
        break;
    }
}

void check_constants(Parser *parser) {
    uint32_t count = parser->file->constant_count;
    parser->passed_checks = ARENA_NEW(&parser->scratch, uint8_t, count);
    for (uint32_t index = 1; index < count; index++) {
        check_structure(parser, index);
    }
    for (uint32_t index = 1; index < count; index++) {
        check_texts(parser, index);
    }
}
