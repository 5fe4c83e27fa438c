/* The outline of a class file (JVMS 4.1), and the format checks (4.8) that belong to no other part. */
#include "classfile/parser/parser.h"

#include <stdlib.h>

#define CLASS_FILE_MAGIC 0xCAFEBABE
#define UNSUPPORTED_VERSION "java/lang/UnsupportedClassVersionError"
enum { PREVIEW_MINOR_VERSION = 0xFFFF };

void parser_fail(Parser *parser, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    class_file_error_begin(parser->error, CLASS_FORMAT_ERROR);
    class_file_error_add_list(parser->error, format, arguments);
    va_end(arguments);
    class_file_error_add(parser->error, " in class file %s", parser->class_name);
    _longjmp(parser->failure, 1);
}

void parser_fail_as(Parser *parser, const char *exception, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    class_file_error_begin(parser->error, exception);
    class_file_error_add_list(parser->error, format, arguments);
    va_end(arguments);
    _longjmp(parser->failure, 1);
}

void parser_fail_length(Parser *parser) {
    if (parser->attribute_name == NULL) {
        parser_fail_as(parser, CLASS_FORMAT_ERROR, "Truncated class file");
    }
    parser_fail(parser, "%s attribute has wrong length", parser->attribute_name);
}

uint16_t parser_count(Parser *parser, size_t entry_size) {
    uint16_t count = parser_u2(parser);
    if (count * entry_size > (size_t)(parser->end - parser->next)) {
        parser_fail_length(parser);
    }
    return count;
}

uint16_t parser_optional_index(Parser *parser, ConstantTag tag, const char *role) {
    uint16_t index = parser_u2(parser);
    REQUIRE(parser, index == 0 || constant_tag(parser->file, index) == tag, "Invalid constant pool index %u for %s",
            index, role);
    return index;
}

uint16_t parser_index(Parser *parser, ConstantTag tag, const char *role) {
    uint16_t index = parser_optional_index(parser, tag, role);
    REQUIRE(parser, index != 0, "Invalid constant pool index 0 for %s", role);
    return index;
}

IndexList parser_class_list(Parser *parser, const char *role) {
    IndexList list = {parser->next};
    for (uint32_t count = parser_u2(parser); count > 0; count--) {
        parser_index(parser, CONSTANT_CLASS, role);
    }
    return list;
}

int sort_key_compare(const void *left, const void *right) {
    const SortKey *a = left;
    const SortKey *b = right;
    if (a->first != b->first) {
        return a->first < b->first ? -1 : 1;
    }
    return (a->second > b->second) - (a->second < b->second);
}

const SortKey *sort_keys_find_duplicate(SortKey *keys, size_t count) {
    qsort(keys, count, sizeof(SortKey), sort_key_compare);
    for (size_t i = 1; i < count; i++) {
        if (sort_key_compare(&keys[i - 1], &keys[i]) == 0) {
            return &keys[i];
        }
    }
    return NULL;
}

static void parse_version(Parser *parser, bool enable_preview, uint32_t newest) {
    uint32_t minor = parser->file->minor_version = parser_u2(parser);
    uint32_t major = parser->file->major_version = parser_u2(parser);
    const char *name = parser->class_name;
    if (major > newest) {
        parser_fail_as(parser, UNSUPPORTED_VERSION,
                       "%s has been compiled by a more recent version of the Java Runtime (class file version %u.%u), "
                       "this version of the Java Runtime only recognizes class file versions up to %u.0; "
                       "compile it with javac --release %u%s",
                       name, major, minor, newest, newest - JAVA_17 + 17,
                       major <= JAVA_25 ? ", or build shenvm on JDK 25 with make JDK=/path/to/jdk-25" : "");
    }
    const char *fault = NULL;
    if (major < JAVA_1) {
        fault = "an invalid major version";
    } else if (major < JAVA_12 || minor == 0) {
        return;
    } else if (minor != PREVIEW_MINOR_VERSION) {
        fault = "an invalid non-zero minor version";
    } else if (major != newest) {
        fault = "preview features that are unsupported";
    }
    if (fault != NULL) {
        parser_fail_as(parser, UNSUPPORTED_VERSION, "%s (class file version %u.%u) was compiled with %s", name, major,
                       minor, fault);
    }
    if (!enable_preview) {
        parser_fail_as(
            parser, UNSUPPORTED_VERSION,
            "Preview features are not enabled for %s (class file version %u.%u). Try running with '--enable-preview'",
            name, major, minor);
    }
}

static const Symbol *named_class(Parser *parser, uint16_t index, const char *role) {
    const Symbol *name = constant_class_name(parser->file, index);
    REQUIRE(parser, name->text[0] != '[', "Bad %s name", role);
    return name;
}

static void parse_names(Parser *parser, bool name_is_known) {
    ClassFile *file = parser->file;
    file->this_class_index = parser_index(parser, CONSTANT_CLASS, "this class");
    file->name = named_class(parser, file->this_class_index, "class");
    if (!name_is_known) {
        parser->class_name = file->name->text;
    }
    const Symbol *object = SYMBOL("java/lang/Object");
    uint16_t super_index = parser_optional_index(parser, CONSTANT_CLASS, "superclass");
    REQUIRE(parser, super_index != 0 || file->name == object, "Invalid superclass index 0");
    file->super_name = super_index == 0 ? NULL : named_class(parser, super_index, "superclass");
    REQUIRE(parser, (file->access_flags & ACC_INTERFACE) == 0 || file->super_name == object,
            "Interfaces must have java.lang.Object as superclass");
}

static void parse_interfaces(Parser *parser) {
    ClassFile *file = parser->file;
    uint32_t count = file->interface_count = parser_count(parser, 2);
    file->interface_names = ARENA_NEW(parser->arena, const Symbol *, count);
    for (uint32_t i = 0; i < count; i++) {
        file->interface_names[i] = named_class(parser, parser_index(parser, CONSTANT_CLASS, "interface"), "interface");
    }
    if (parser->is_checking) {
        SortKey *keys = ARENA_NEW(&parser->scratch, SortKey, count);
        for (uint32_t i = 0; i < count; i++) {
            keys[i].first = (uintptr_t)file->interface_names[i];
        }
        const SortKey *twice = sort_keys_find_duplicate(keys, count);
        REQUIRE(parser, twice == NULL, "Duplicate interface name \"%.300s\"", ((const Symbol *)twice->first)->text);
    }
}

static void parse_class(Parser *parser, const ClassFileOptions *options) {
    REQUIRE(parser, parser->end - parser->next <= INT32_MAX, "More than 2 GB");
    uint32_t magic = parser_u4(parser);
    REQUIRE(parser, magic == CLASS_FILE_MAGIC, "Incompatible magic value %u", magic);
    parse_version(parser, options->enable_preview, (uint32_t)MAX(options->newest_version, JAVA_17));
    parse_constants(parser);
    parser->file->access_flags = checked_class_flags(parser, parser_u2(parser), false);
    REQUIRE(parser, parser->module_tag == 0, "Unknown constant tag %u", parser->module_tag);
    if (parser->is_checking) {
        check_constants(parser);
    }
    parse_names(parser, options->expected_name != NULL);
    parse_interfaces(parser);
    parse_fields(parser);
    parse_methods(parser);
    parse_class_attributes(parser);
    if (parser->next != parser->end) {
        parser_fail_as(parser, CLASS_FORMAT_ERROR, "Extra bytes at the end of class file %s", parser->class_name);
    }
}

static bool try_to_parse(Parser *parser, const ClassFileOptions *options) {
    if (_setjmp(parser->failure) != 0) {
        return false;
    }
    parse_class(parser, options);
    return true;
}

ClassFile *class_file_parse(Arena *arena, const uint8_t *bytes, size_t length, const ClassFileOptions *options,
                            ClassFileError *error) {
    Parser parser = {
        .file = ARENA_NEW(arena, ClassFile, 1),
        .arena = arena,
        .next = bytes,
        .end = length == 0 ? bytes : bytes + length,
        .class_name = options->expected_name != NULL ? options->expected_name : "<Unknown>",
        .is_checking = !options->trusted,
        .error = error,
    };
    parser.file->bytes = bytes;
    parser.file->symbols = options->symbols;
    parser.file->length = (uint32_t)length;
    bool parsed = try_to_parse(&parser, options);
    arena_free(&parser.scratch);
    return parsed ? parser.file : NULL;
}
