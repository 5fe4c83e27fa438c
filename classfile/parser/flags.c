/* Which access flags go together (JVMS 4.1, 4.5, 4.6). Flags that the JVMS does not assign are dropped. */
#include "classfile/parser/parser.h"

enum {
    VISIBILITY = ACC_PUBLIC | ACC_PRIVATE | ACC_PROTECTED,
    CLASS_FLAGS =
        ACC_PUBLIC | ACC_FINAL | ACC_SUPER | ACC_INTERFACE | ACC_ABSTRACT | ACC_SYNTHETIC | ACC_ANNOTATION | ACC_ENUM,
    INNER_CLASS_FLAGS = CLASS_FLAGS | VISIBILITY | ACC_STATIC,
    FIELD_FLAGS = VISIBILITY | ACC_STATIC | ACC_FINAL | ACC_VOLATILE | ACC_TRANSIENT | ACC_SYNTHETIC | ACC_ENUM,
    METHOD_FLAGS = VISIBILITY | ACC_STATIC | ACC_FINAL | ACC_SYNCHRONIZED | ACC_BRIDGE | ACC_VARARGS | ACC_NATIVE |
                   ACC_ABSTRACT | ACC_STRICT | ACC_SYNTHETIC,
};

static bool has_all(uint32_t flags, uint32_t wanted) {
    return (flags & wanted) == wanted;
}

static bool has_one_visibility_at_most(uint32_t flags) {
    return __builtin_popcount(flags & VISIBILITY) <= 1;
}

/* `flags` from that version on, and none before. */
static uint32_t since(const Parser *parser, uint32_t version, uint32_t flags) {
    return parser->file->major_version >= version ? flags : 0;
}

static bool in_interface(const Parser *parser) {
    return has_all(parser->file->access_flags, ACC_INTERFACE);
}

uint16_t checked_class_flags(Parser *parser, uint16_t flags, bool is_inner) {
    if ((flags & since(parser, JAVA_9, ACC_MODULE)) != 0) {
        parser_fail_as(parser, "java/lang/NoClassDefFoundError",
                       "%s is not a class because access_flag ACC_MODULE is set", parser->class_name);
    }
    flags &= is_inner ? INNER_CLASS_FLAGS : CLASS_FLAGS;
    bool is_interface = has_all(flags, ACC_INTERFACE);
    if (is_interface && parser->file->major_version < JAVA_6) {
        flags |= ACC_ABSTRACT; /* old compilers left it out */
    }
    uint32_t forbidden = since(parser, JAVA_5, is_interface ? ACC_SUPER | ACC_ENUM : ACC_ANNOTATION);
    if (parser->is_checking && ((flags & forbidden) != 0 || has_all(flags, ACC_ABSTRACT | ACC_FINAL) ||
                                (is_interface && !has_all(flags, ACC_ABSTRACT)))) {
        parser_fail_as(parser, CLASS_FORMAT_ERROR, "Illegal class modifiers in class %s: 0x%X", parser->class_name,
                       flags);
    }
    return flags;
}

static bool field_flags_are_legal(const Parser *parser, uint32_t flags) {
    if (in_interface(parser) && (!has_all(flags, ACC_PUBLIC | ACC_STATIC | ACC_FINAL) ||
                                 (flags & (ACC_TRANSIENT | since(parser, JAVA_5, ACC_ENUM))) != 0)) {
        return false;
    }
    return has_one_visibility_at_most(flags) && !has_all(flags, ACC_FINAL | ACC_VOLATILE);
}

uint16_t checked_field_flags(Parser *parser, uint16_t flags) {
    flags &= FIELD_FLAGS;
    if (parser->is_checking && !field_flags_are_legal(parser, flags)) {
        parser_fail_as(parser, CLASS_FORMAT_ERROR, "Illegal field modifiers in class %s: 0x%X", parser->class_name,
                       flags);
    }
    return flags;
}

static bool method_flags_are_legal(const Parser *parser, uint32_t flags, bool is_constructor) {
    uint32_t version = parser->file->major_version;
    uint32_t forbidden = 0;
    if (has_all(flags, ACC_ABSTRACT)) {
        forbidden = ACC_FINAL | ACC_NATIVE | ACC_PRIVATE | ACC_STATIC |
                    since(parser, JAVA_5, ACC_SYNCHRONIZED | (version < JAVA_17 ? ACC_STRICT : 0));
    }
    if (is_constructor) {
        forbidden =
            ACC_STATIC | ACC_FINAL | ACC_SYNCHRONIZED | ACC_NATIVE | ACC_ABSTRACT | since(parser, JAVA_5, ACC_BRIDGE);
    }
    if (in_interface(parser)) {
        forbidden |= ACC_FINAL | ACC_NATIVE | since(parser, JAVA_5, ACC_PROTECTED | ACC_SYNCHRONIZED);
        if (version < JAVA_5) {
            forbidden &= ~ACC_PRIVATE;
        }
        if (version < JAVA_8) {
            return has_all(flags, ACC_PUBLIC | ACC_ABSTRACT) && (flags & forbidden) == 0;
        }
        if ((flags & VISIBILITY) == 0) {
            return false;
        }
    }
    return has_one_visibility_at_most(flags) && (flags & forbidden) == 0;
}

uint16_t checked_method_flags(Parser *parser, uint16_t flags, const Symbol *name) {
    uint32_t version = parser->file->major_version;
    if (name == SYMBOL("<clinit>")) {
        REQUIRE(parser, version < JAVA_7 || has_all(flags, ACC_STATIC), "Method <clinit> is not static");
        return ACC_STATIC;
    }
    flags &= METHOD_FLAGS;
    if (parser->is_checking) {
        bool is_constructor = name == SYMBOL("<init>");
        REQUIRE(parser, !is_constructor || !in_interface(parser), "Interface cannot have a method named <init>");
        if (!method_flags_are_legal(parser, flags, is_constructor)) {
            parser_fail_as(parser, CLASS_FORMAT_ERROR, "Method %.300s in class %s has illegal modifiers: 0x%X",
                           name->text, parser->class_name, flags);
        }
    }
    return flags;
}
