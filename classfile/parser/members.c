/* Fields and methods (JVMS 4.5, 4.6). */
#include "classfile/parser/parser.h"

enum { SMALLEST_MEMBER = 8 };

static void refuse_duplicates(Parser *parser, SortKey *keys, uint32_t count, const char *what) {
    const SortKey *twice = sort_keys_find_duplicate(keys, count);
    REQUIRE(parser, twice == NULL, "Duplicate %s name \"%.300s\" with signature \"%.300s\"", what,
            ((const Symbol *)twice->first)->text, ((const Symbol *)twice->second)->text);
}

static ConstantTag constant_value_tag(const Symbol *descriptor) {
    switch (basic_type_of(descriptor->text[0])) {
    case TYPE_LONG:
        return CONSTANT_LONG;
    case TYPE_FLOAT:
        return CONSTANT_FLOAT;
    case TYPE_DOUBLE:
        return CONSTANT_DOUBLE;
    case TYPE_REFERENCE:
        return CONSTANT_STRING;
    default:
        return CONSTANT_INTEGER;
    }
}

static void parse_constant_value(Parser *parser, FieldInfo *field) {
    ConstantTag tag = constant_value_tag(field->descriptor);
    field->constant_value_index = parser_u2(parser);
    REQUIRE(parser,
            constant_tag(parser->file, field->constant_value_index) == tag &&
                (tag != CONSTANT_STRING || field->descriptor == SYMBOL("Ljava/lang/String;")),
            "Inconsistent constant value type");
}

static void parse_field(Parser *parser, FieldInfo *field) {
    field->access_flags = checked_field_flags(parser, parser_u2(parser));
    uint16_t name = parser_index(parser, CONSTANT_UTF8, "field name");
    uint16_t descriptor = parser_index(parser, CONSTANT_UTF8, "field signature");
    check_field_name_and_type(parser, name, descriptor);
    field->name = constant_utf8(parser->file, name);
    field->descriptor = constant_utf8(parser->file, descriptor);

    Attributes each =
        attributes_begin(parser, IN_FIELD | ((field->access_flags & ACC_STATIC) != 0 ? IN_STATIC_FIELD : 0));
    while (attributes_next(parser, &each)) {
        if (each.kind == ATTRIBUTE_CONSTANT_VALUE) {
            parse_constant_value(parser, field);
        } else {
            parse_common_attribute(parser, each.kind, &field->access_flags, &field->signature_index,
                                   &field->annotations, &field->type_annotations);
        }
    }
}

void parse_fields(Parser *parser) {
    ClassFile *file = parser->file;
    uint32_t count = file->field_count = parser_count(parser, SMALLEST_MEMBER);
    file->fields = ARENA_NEW(parser->arena, FieldInfo, count);
    for (uint32_t i = 0; i < count; i++) {
        parse_field(parser, &file->fields[i]);
    }
    if (parser->is_checking) {
        SortKey *keys = ARENA_NEW(&parser->scratch, SortKey, count);
        for (uint32_t i = 0; i < count; i++) {
            keys[i] = (SortKey){(uintptr_t)file->fields[i].name, (uintptr_t)file->fields[i].descriptor};
        }
        refuse_duplicates(parser, keys, count, "field");
    }
}

static void parse_method_attribute(Parser *parser, MethodInfo *method, AttributeKind kind) {
    switch (kind) {
    case ATTRIBUTE_CODE:
        method->code = parse_code(parser);
        break;
    case ATTRIBUTE_EXCEPTIONS:
        method->checked_exceptions = parser_class_list(parser, "checked exception");
        break;
    case ATTRIBUTE_PARAMETERS:
        method->parameters = parser_take(parser, 1);
        parser_take(parser, method_parameter_count(method) * sizeof(MethodParameter));
        break;
    case ATTRIBUTE_PARAMETER_ANNOTATIONS:
        method->parameter_annotations = parser_rest(parser);
        break;
    case ATTRIBUTE_ANNOTATION_DEFAULT:
        method->annotation_default = parser_rest(parser);
        break;
    default:
        parse_common_attribute(parser, kind, &method->access_flags, &method->signature_index, &method->annotations,
                               &method->type_annotations);
        break;
    }
}

static void check_method(Parser *parser, const MethodInfo *method) {
    uint32_t slots = descriptor_argument_slots(method->descriptor->text) + ((method->access_flags & ACC_STATIC) == 0);
    REQUIRE(parser, slots <= MAX_ARGUMENT_SLOTS, "Too many arguments in method signature");
    if ((method->access_flags & (ACC_NATIVE | ACC_ABSTRACT)) != 0) {
        REQUIRE(parser, method->code == NULL, "Code attribute in native or abstract methods");
    } else {
        REQUIRE(parser, method->code != NULL, "Absent Code attribute in method that is not native or abstract");
        REQUIRE(parser, slots <= method->code->max_locals, "Arguments can't fit into locals");
    }
}

static void parse_method(Parser *parser, MethodInfo *method) {
    uint16_t flags = parser_u2(parser);
    uint16_t name = parser_index(parser, CONSTANT_UTF8, "method name");
    uint16_t descriptor = parser_index(parser, CONSTANT_UTF8, "method signature");
    check_method_name_and_type(parser, name, descriptor);
    method->name = constant_utf8(parser->file, name);
    method->descriptor = constant_utf8(parser->file, descriptor);
    method->access_flags = checked_method_flags(parser, flags, method->name);
    for (Attributes each = attributes_begin(parser, IN_METHOD); attributes_next(parser, &each);) {
        parse_method_attribute(parser, method, each.kind);
    }
    if (parser->is_checking) {
        check_method(parser, method);
    }
}

void parse_methods(Parser *parser) {
    ClassFile *file = parser->file;
    uint32_t count = file->method_count = parser_count(parser, SMALLEST_MEMBER);
    file->methods = ARENA_NEW(parser->arena, MethodInfo, count);
    for (uint32_t i = 0; i < count; i++) {
        parse_method(parser, &file->methods[i]);
    }
    if (parser->is_checking) {
        SortKey *keys = ARENA_NEW(&parser->scratch, SortKey, count);
        for (uint32_t i = 0; i < count; i++) {
            keys[i] = (SortKey){(uintptr_t)file->methods[i].name, (uintptr_t)file->methods[i].descriptor};
        }
        refuse_duplicates(parser, keys, count, "method");
    }
}
