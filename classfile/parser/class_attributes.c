/* The attributes of the class itself (JVMS 4.7). */
#include "base/hash_map.h"
#include "classfile/code/bytecode.h"
#include "classfile/parser/parser.h"

static void refuse_duplicate_inner_classes(Parser *parser) {
    const ClassFile *file = parser->file;
    SortKey *keys = ARENA_NEW(&parser->scratch, SortKey, file->inner_class_count);
    for (uint32_t i = 0; i < file->inner_class_count; i++) {
        memcpy(&keys[i], &file->inner_classes[i], sizeof(InnerClass));
    }
    REQUIRE(parser, sort_keys_find_duplicate(keys, file->inner_class_count) == NULL,
            "Duplicate entry in InnerClasses attribute");
}

/* Reflection follows outer classes until there is none, and would never end on a cycle. */
static bool inner_classes_form_cycle(const ClassFile *file) {
    HashMap outer_of = {0};
    for (uint32_t i = file->inner_class_count; i-- > 0;) { /* backwards, because the first entry for a class counts */
        const InnerClass *entry = &file->inner_classes[i];
        if (entry->outer_class_index != 0) {
            hash_map_put(&outer_of, constant_class_name(file, entry->inner_class_index),
                         (void *)constant_class_name(file, entry->outer_class_index));
        }
    }
    HashMap reached_from = {0};
    bool is_cycle = false;
    HASH_MAP_EACH (start, &outer_of) {
        const void *name = start->key;
        for (; name != NULL && hash_map_get(&reached_from, name) == NULL; name = hash_map_get(&outer_of, name)) {
            hash_map_put(&reached_from, name, start);
        }
        is_cycle |= name != NULL && hash_map_get(&reached_from, name) == start;
    }
    hash_map_free(&outer_of);
    hash_map_free(&reached_from);
    return is_cycle;
}

static void parse_inner_classes(Parser *parser) {
    ClassFile *file = parser->file;
    file->inner_class_count = parser_count(parser, sizeof(InnerClass));
    file->inner_classes = ARENA_NEW(parser->arena, InnerClass, file->inner_class_count);
    for (InnerClass *entry = file->inner_classes; entry < file->inner_classes + file->inner_class_count; entry++) {
        entry->inner_class_index = parser_index(parser, CONSTANT_CLASS, "inner class");
        uint16_t outer = entry->outer_class_index = parser_optional_index(parser, CONSTANT_CLASS, "outer class");
        entry->name_index = parser_optional_index(parser, CONSTANT_UTF8, "inner class name");
        entry->access_flags = checked_class_flags(parser, parser_u2(parser), true);
        REQUIRE(parser, entry->inner_class_index != outer, "Class is both outer and inner class");
        REQUIRE(parser, outer == 0 || constant_text(file, constant_operand(file, outer, 0)).bytes[0] != '[',
                "Outer class is an array class in InnerClasses attribute");
    }
    if (file->major_version < JAVA_5) {
        parser_rest(parser); /* old compilers got its length wrong */
    } else if (parser->is_checking) {
        refuse_duplicate_inner_classes(parser);
    }
    if (parser->is_checking && inner_classes_form_cycle(file)) {
        file->inner_class_count = 0;
    }
}

static void parse_bootstrap_methods(Parser *parser) {
    ClassFile *file = parser->file;
    file->bootstrap_method_count = parser_count(parser, 4);
    file->bootstrap_methods = ARENA_NEW(parser->arena, BootstrapMethod, file->bootstrap_method_count);
    for (uint32_t i = 0; i < file->bootstrap_method_count; i++) {
        BootstrapMethod *method = &file->bootstrap_methods[i];
        method->method_handle_index = parser_index(parser, CONSTANT_METHOD_HANDLE, "bootstrap method");
        method->arguments.table = parser->next;
        for (uint32_t count = parser_u2(parser); count > 0; count--) {
            uint16_t argument = parser_u2(parser);
            REQUIRE(parser, constant_loaded_type(file, argument) != TYPE_VOID,
                    "Invalid constant pool index %u for bootstrap argument", argument);
        }
    }
}

static void check_bootstrap_indices(Parser *parser) {
    const ClassFile *file = parser->file;
    for (uint32_t index = 1; index < file->constant_count; index++) {
        ConstantTag tag = constant_tag(file, index);
        if (tag == CONSTANT_DYNAMIC || tag == CONSTANT_INVOKE_DYNAMIC) {
            REQUIRE(parser, file->bootstrap_methods != NULL, "Missing BootstrapMethods attribute");
            REQUIRE(parser, constant_operand(file, index, 0) < file->bootstrap_method_count,
                    "Short length on BootstrapMethods");
        }
    }
}

static void parse_record(Parser *parser) {
    ClassFile *file = parser->file;
    file->is_record = true;
    file->record_component_count = parser_count(parser, 6);
    file->record_components = ARENA_NEW(parser->arena, RecordComponent, file->record_component_count);
    for (uint32_t i = 0; i < file->record_component_count; i++) {
        RecordComponent *component = &file->record_components[i];
        uint16_t name = parser_index(parser, CONSTANT_UTF8, "record component name");
        uint16_t descriptor = parser_index(parser, CONSTANT_UTF8, "record component signature");
        check_field_name_and_type(parser, name, descriptor);
        component->name = constant_utf8(file, name);
        component->descriptor = constant_utf8(file, descriptor);
        for (Attributes each = attributes_begin(parser, IN_COMPONENT); attributes_next(parser, &each);) {
            parse_common_attribute(parser, each.kind, NULL, &component->signature_index, &component->annotations,
                                   &component->type_annotations);
        }
    }
}

static void parse_class_attribute(Parser *parser, AttributeKind kind) {
    ClassFile *file = parser->file;
    switch (kind) {
    case ATTRIBUTE_SOURCE_FILE:
        file->source_file_index = parser_index(parser, CONSTANT_UTF8, "SourceFile");
        break;
    case ATTRIBUTE_INNER_CLASSES:
        parse_inner_classes(parser);
        break;
    case ATTRIBUTE_ENCLOSING_METHOD:
        file->enclosing_class_index = parser_index(parser, CONSTANT_CLASS, "enclosing class");
        file->enclosing_method_index = parser_optional_index(parser, CONSTANT_NAME_AND_TYPE, "enclosing method");
        break;
    case ATTRIBUTE_NEST_HOST:
        file->nest_host_index = parser_index(parser, CONSTANT_CLASS, "nest host");
        break;
    case ATTRIBUTE_NEST_MEMBERS:
        file->nest_members = parser_class_list(parser, "nest member");
        break;
    case ATTRIBUTE_PERMITTED_SUBCLASSES:
        REQUIRE(parser, (file->access_flags & ACC_FINAL) == 0, "PermittedSubclasses attribute in final class");
        file->permitted_subclasses = parser_class_list(parser, "permitted subclass");
        REQUIRE(parser, index_list_count(file->permitted_subclasses) > 0, "PermittedSubclasses attribute is empty");
        break;
    case ATTRIBUTE_BOOTSTRAP_METHODS:
        parse_bootstrap_methods(parser);
        break;
    case ATTRIBUTE_RECORD:
        parse_record(parser);
        break;
    default:
        parse_common_attribute(parser, kind, &file->access_flags, &file->signature_index, &file->annotations,
                               &file->type_annotations);
        break;
    }
}

void parse_class_attributes(Parser *parser) {
    for (Attributes each = attributes_begin(parser, IN_CLASS); attributes_next(parser, &each);) {
        parse_class_attribute(parser, each.kind);
    }
    REQUIRE(parser, parser->file->nest_host_index == 0 || parser->file->nest_members.table == NULL,
            "Conflicting NestHost and NestMembers attributes");
    if (parser->is_checking) {
        check_bootstrap_indices(parser);
    }
}
