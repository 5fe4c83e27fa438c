/* The Code attribute and its tables (JVMS 4.7.3, 4.7.12 to 4.7.14). The instructions are left to the verifier. */
#include "base/vector.h"
#include "classfile/parser/parser.h"

enum { MAX_CODE_LENGTH = 65535, HANDLER_ENTRY_SIZE = 8 };

/* A table that may be spread over several attributes. Nearly always there is one, and it stays where it is. */
typedef struct {
    ByteSpan first;
    VECTOR(ByteSpan) rest;
} SplitTable;

static void add_part(Parser *parser, SplitTable *table, size_t entry_size) {
    uint32_t length = (uint32_t)(parser_u2(parser) * entry_size);
    ByteSpan part = {parser_take(parser, length), length};
    if (table->first.bytes == NULL) {
        table->first = part;
    } else {
        VECTOR_PUSH_IN(&parser->scratch, &table->rest, part);
    }
}

static ByteSpan join_parts(Arena *arena, SplitTable *table) {
    if (table->rest.count == 0) {
        return table->first;
    }
    uint32_t length = table->first.length;
    VECTOR_EACH (part, &table->rest) {
        length += part->length;
    }
    uint8_t *joined = arena_allocate(arena, length);
    uint8_t *out = mempcpy(joined, table->first.bytes, table->first.length);
    VECTOR_EACH (part, &table->rest) {
        out = mempcpy(out, part->bytes, part->length);
    }
    return (ByteSpan){joined, length};
}

static void parse_handlers(Parser *parser, Code *code) {
    code->handler_count = parser_count(parser, HANDLER_ENTRY_SIZE);
    if (code->handler_count == 0) {
        return;
    }
    code->handlers = ARENA_NEW(parser->arena, ExceptionHandler, code->handler_count);
    for (ExceptionHandler *entry = code->handlers; entry < code->handlers + code->handler_count; entry++) {
        entry->start = parser_u2(parser);
        entry->end = parser_u2(parser);
        entry->handler = parser_u2(parser);
        entry->catch_type = parser_optional_index(parser, CONSTANT_CLASS, "catch type");
        REQUIRE(parser, entry->start < entry->end && entry->end <= code->length, "Illegal exception table range");
        REQUIRE(parser, entry->handler < code->length, "Illegal exception table handler");
    }
}

static SortKey check_local_variable(Parser *parser, const Code *code, LocalVariable variable, bool is_generic) {
    const ClassFile *file = parser->file;
    const char *table = is_generic ? "LocalVariableTypeTable" : "LocalVariableTable";
    REQUIRE(parser, variable.start < code->length, "Invalid pc %u in %s", variable.start, table);
    REQUIRE(parser, variable.length <= code->length - variable.start, "Invalid length %u in %s", variable.length,
            table);
    REQUIRE(parser, constant_tag(file, variable.name_index) == CONSTANT_UTF8,
            "Name index %u in %s has bad constant type", variable.name_index, table);
    REQUIRE(parser, constant_tag(file, variable.descriptor_index) == CONSTANT_UTF8,
            "Signature index %u in %s has bad constant type", variable.descriptor_index, table);
    check_field_name_and_type(parser, variable.name_index, is_generic ? 0 : variable.descriptor_index);
    uint32_t slots =
        is_generic ? 1
                   : basic_types[basic_type_of((char)constant_text(file, variable.descriptor_index).bytes[0])].slots;
    REQUIRE(parser, variable.local + slots <= code->max_locals, "Invalid index %u in %s", variable.local, table);
    return (SortKey){variable.name_index,
                     (uintptr_t)variable.start << 32 | (uintptr_t)variable.length << 16 | variable.local};
}

/* Returns the sorted keys of the entries. */
static SortKey *check_local_variables(Parser *parser, const Code *code, ByteSpan table, bool is_generic) {
    uint32_t count = table.length / LOCAL_VARIABLE_ENTRY_SIZE;
    SortKey *keys = ARENA_NEW(&parser->scratch, SortKey, count);
    for (uint32_t i = 0; i < count; i++) {
        keys[i] = check_local_variable(parser, code, local_variable_read(table.bytes + i * LOCAL_VARIABLE_ENTRY_SIZE),
                                       is_generic);
    }
    const SortKey *twice = sort_keys_find_duplicate(keys, count);
    REQUIRE(parser, twice == NULL || parser->file->major_version < JAVA_5,
            "Duplicated LocalVariable%sTable attribute entry '%.*s'", is_generic ? "Type" : "",
            SPAN_TEXT(constant_text(parser->file, (uint32_t)twice->first)));
    return keys;
}

static void check_debug_tables(Parser *parser, const Code *code, ByteSpan generic_variables) {
    for (uint32_t offset = 0; offset < code->line_numbers.length; offset += LINE_NUMBER_ENTRY_SIZE) {
        REQUIRE(parser, read_u2(code->line_numbers.bytes + offset) < code->length, "Invalid pc in LineNumberTable");
    }
    uint32_t count = code->local_variables.length / LOCAL_VARIABLE_ENTRY_SIZE;
    if (count == 0) {
        return;
    }
    const SortKey *plain = check_local_variables(parser, code, code->local_variables, false);
    const SortKey *generic = check_local_variables(parser, code, generic_variables, true);
    for (uint32_t i = 0; i < generic_variables.length / LOCAL_VARIABLE_ENTRY_SIZE; i++) {
        REQUIRE(parser, bsearch(&generic[i], plain, count, sizeof(SortKey), sort_key_compare) != NULL,
                "LVTT entry for '%.*s' does not match any LVT entry",
                SPAN_TEXT(constant_text(parser->file, (uint32_t)generic[i].first)));
    }
}

Code *parse_code(Parser *parser) {
    Code *code = ARENA_NEW(parser->arena, Code, 1);
    code->max_stack = parser_u2(parser);
    code->max_locals = parser_u2(parser);
    code->length = parser_u4(parser);
    REQUIRE(parser, code->length > 0 && code->length <= MAX_CODE_LENGTH, "Invalid method Code length %u", code->length);
    code->bytes = parser_take(parser, code->length);
    parse_handlers(parser, code);

    SplitTable lines = {0};
    SplitTable variables = {0};
    SplitTable generic_variables = {0};
    for (Attributes each = attributes_begin(parser, IN_CODE); attributes_next(parser, &each);) {
        if (each.kind == ATTRIBUTE_STACK_MAP) {
            code->stack_map = parser_rest(parser);
        } else if (each.kind == ATTRIBUTE_LINE_NUMBERS) {
            add_part(parser, &lines, LINE_NUMBER_ENTRY_SIZE);
        } else {
            add_part(parser, each.kind == ATTRIBUTE_LOCAL_VARIABLES ? &variables : &generic_variables,
                     LOCAL_VARIABLE_ENTRY_SIZE);
        }
    }
    code->line_numbers = join_parts(parser->arena, &lines);
    code->local_variables = join_parts(parser->arena, &variables);
    if (parser->is_checking) {
        check_debug_tables(parser, code, join_parts(&parser->scratch, &generic_variables));
    }
    return code;
}
