/* Walks a list of attributes (JVMS 4.7): skips unknown ones, and checks lengths and repeats for all the rest. */
#include "classfile/parser/parser.h"

static const struct {
    const char *name;
    uint8_t name_length;
    uint8_t first_version;
    uint8_t places;
    bool may_repeat;
} kinds[] = {
#define X(kind, name, first_version, places, may_repeat) {name, sizeof(name) - 1, first_version, places, may_repeat},
    ATTRIBUTES(X)
#undef X
};

Attributes attributes_begin(Parser *parser, uint32_t places) {
    return (Attributes){
        .places = places,
        .remaining = parser_u2(parser),
        .outer_end = parser->end,
        .outer_name = parser->attribute_name,
    };
}

static bool recognize(const Parser *parser, Attributes *attributes, ByteSpan name) {
    for (AttributeKind kind = 0; kind < COUNT_OF(kinds); kind++) {
        if (kinds[kind].name_length == name.length && memcmp(kinds[kind].name, name.bytes, name.length) == 0) {
            attributes->kind = kind;
            return (kinds[kind].places & attributes->places) != 0 &&
                   parser->file->major_version >= kinds[kind].first_version;
        }
    }
    return false;
}

bool attributes_next(Parser *parser, Attributes *attributes) {
    if (attributes->is_inside) {
        if (parser->next != parser->end) {
            parser_fail_length(parser);
        }
        parser->end = attributes->outer_end;
        parser->attribute_name = attributes->outer_name;
        attributes->is_inside = false;
    }
    while (attributes->remaining > 0) {
        attributes->remaining--;
        ByteSpan name = constant_text(parser->file, parser_index(parser, CONSTANT_UTF8, "attribute name"));
        const uint8_t *contents = parser_take(parser, parser_u4(parser));
        if (recognize(parser, attributes, name)) {
            AttributeKind kind = attributes->kind;
            REQUIRE(parser, kinds[kind].may_repeat || (attributes->seen & 1U << kind) == 0, "Multiple '%s' attributes",
                    kinds[kind].name);
            attributes->seen |= 1U << kind;
            attributes->is_inside = true;
            parser->attribute_name = kinds[kind].name;
            parser->end = parser->next;
            parser->next = contents;
            return true;
        }
    }
    return false;
}

void parse_common_attribute(Parser *parser, AttributeKind kind, uint16_t *access_flags, uint16_t *signature_index,
                            ByteSpan *annotations, ByteSpan *type_annotations) {
    switch (kind) {
    case ATTRIBUTE_SYNTHETIC:
        *access_flags |= ACC_SYNTHETIC;
        break;
    case ATTRIBUTE_DEPRECATED:
        break;
    case ATTRIBUTE_SIGNATURE:
        *signature_index = parser_index(parser, CONSTANT_UTF8, "Signature");
        break;
    case ATTRIBUTE_ANNOTATIONS:
        *annotations = parser_rest(parser);
        break;
    case ATTRIBUTE_TYPE_ANNOTATIONS:
        *type_annotations = parser_rest(parser);
        break;
    default:
        parser_rest(parser);
        break;
    }
}
