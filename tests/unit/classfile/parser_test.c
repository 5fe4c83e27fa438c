/* What the parser makes of good class files, and how it refuses bad ones. */
#include "tests/unit/classfile/builder.h"

/* Runs the statements on a fresh class, whose header is `class`. */
#define MALFORMED(text, ...)                      \
    do {                                          \
        UNUSED TestClass *class = begin_class();  \
        __VA_ARGS__;                              \
        EXPECT_REFUSED(CLASS_FORMAT_ERROR, text); \
    } while (0)
#define MALFORMED_METHOD(text, ...) MALFORMED(text, add_method((TestMethod){__VA_ARGS__}))
#define RETURNS .code = BYTES(OP_RETURN)
#define INTERFACE (ACC_INTERFACE | ACC_ABSTRACT)

static ClassFileError parse_error(ByteSpan bytes, ClassFileOptions options) {
    Arena arena = {0};
    ClassFileError error = {0};
    bool parsed = class_file_parse(&arena, bytes.bytes, bytes.length, &options, &error) != NULL;
    ck_assert(parsed == (error.exception == NULL));
    arena_free(&arena);
    return error;
}

START_TEST(reads_constants) {
    begin_class();
    uint16_t integer = add_constant(BYTES(CONSTANT_INTEGER, U4(-2)));
    uint16_t wide = add_constant(BYTES(CONSTANT_LONG, U4(1), U4(2)));
    uint16_t string = add_constant(BYTES(CONSTANT_STRING, U2(add_utf8("text"))));
    uint16_t method = add_member(CONSTANT_METHODREF, "a/B", "call", "(I)J");
    uint16_t handle = add_constant(BYTES(CONSTANT_METHOD_HANDLE, REF_INVOKE_STATIC, U2(method)));
    uint16_t type = add_constant(BYTES(CONSTANT_METHOD_TYPE, U2(add_utf8("()I"))));
    uint16_t dynamic = add_constant(BYTES(CONSTANT_DYNAMIC, U2(0), U2(add_name_and_type("value", "D"))));
    add_attribute("BootstrapMethods", BYTES(U2(1), U2(handle), U2(2), U2(wide), U2(type)));
    const ClassFile *file = parse_class();

    ck_assert_uint_eq(constant_bits(file, integer), 0xFFFFFFFE);
    ck_assert_uint_eq(constant_bits(file, wide), 0x100000002);
    ck_assert_int_eq(constant_tag(file, wide + 1), CONSTANT_INVALID);
    ck_assert_int_eq(constant_tag(file, file->constant_count), CONSTANT_INVALID);
    ck_assert(span_equals(constant_string_text(file, string), "text"));
    ck_assert_str_eq(constant_class_name(file, constant_member(file, method).class_index)->text, "a/B");
    ck_assert_ptr_eq(constant_member(file, method).descriptor, symbol_of("(I)J"));
    ck_assert_int_eq(constant_method_handle(file, handle).kind, REF_INVOKE_STATIC);
    ck_assert_int_eq(constant_method_handle(file, handle).reference_index, method);
    ck_assert_str_eq(constant_method_type(file, type)->text, "()I");
    ck_assert_str_eq(constant_dynamic(file, dynamic).name->text, "value");
    ck_assert_int_eq(constant_loaded_type(file, dynamic), TYPE_DOUBLE);
    ck_assert_int_eq(index_list_at(file->bootstrap_methods[0].arguments, 1), type);
}
END_TEST

START_TEST(reads_class_attributes) {
    begin_class();
    add_interface("java/lang/Runnable");
    add_attribute("Unknown", BYTES(1, 2, 3));
    add_attribute("Synthetic", NO_BYTES);
    add_attribute("SourceFile", BYTES(U2(add_utf8("Test.java"))));
    add_attribute("InnerClasses", BYTES(U2(1), CLASS("Test"), CLASS("Outer"), U2(0), U2(ACC_PRIVATE)));
    add_attribute("NestHost", BYTES(CLASS("Outer")));
    add_attribute("PermittedSubclasses", BYTES(U2(2), CLASS("A"), CLASS("B")));
    ByteSpan signature = attribute("Signature", BYTES(U2(add_utf8("TT;"))));
    add_attribute("Record", join(BYTES(U2(1), U2(add_utf8("x")), U2(add_utf8("I")), U2(1)), signature));
    const ClassFile *file = parse_class();

    ck_assert_str_eq(file->super_name->text, "java/lang/Object");
    ck_assert_str_eq(file->interface_names[0]->text, "java/lang/Runnable");
    ck_assert_int_eq(file->access_flags, ACC_PUBLIC | ACC_SUPER | ACC_SYNTHETIC);
    ck_assert_str_eq(constant_utf8(file, file->source_file_index)->text, "Test.java");
    ck_assert_int_eq(file->inner_classes[0].access_flags, ACC_PRIVATE);
    ck_assert_int_eq(file->nest_host_index, add_class("Outer"));
    ck_assert_int_eq(index_list_at(file->permitted_subclasses, 1), add_class("B"));
    ck_assert_int_eq(file->record_components[0].signature_index, add_utf8("TT;"));
}
END_TEST

START_TEST(ignores_what_has_no_meaning) {
    begin_class()->version = JAVA_8;
    add_attribute("NestHost", BYTES(0));
    add_attribute("InnerClasses", BYTES(U2(2), CLASS("Test"), CLASS("A"), U4(0), CLASS("A"), CLASS("Test"), U4(0)));
    add_field(0, "x", "I", attribute("ConstantValue", BYTES(U2(999))));
    const ClassFile *file = parse_class();
    ck_assert_int_eq(file->nest_host_index, 0);
    ck_assert_int_eq(file->inner_class_count, 0);
    ck_assert_int_eq(file->fields[0].constant_value_index, 0);
}
END_TEST

START_TEST(joins_line_number_tables) {
    begin_class();
    add_method((TestMethod){.code = BYTES(OP_NOP, OP_NOP, OP_NOP, OP_RETURN),
                            .code_attributes = {attribute("LineNumberTable", BYTES(U2(1), U2(3), U2(30))),
                                                attribute("LineNumberTable", BYTES(U2(1), U2(1), U2(10)))}});
    const Code *code = parse_class()->methods[0].code;
    ck_assert_int_eq(code_line_number(code, 0), -1);
    ck_assert_int_eq(code_line_number(code, 2), 10);
    ck_assert_int_eq(code_line_number(code, 3), 30);
}
END_TEST

START_TEST(finds_annotations_after_nested_ones) {
    begin_class();
    ByteSpan annotations = BYTES(U2(2), U2(add_utf8("LA;")), U2(1), U2(1), '[', U2(2), 'e', U4(0), '@',
                                 U2(add_utf8("LInner;")), U2(1), U2(1), 'I', U2(1), U2(add_utf8("LB;")), U2(0));
    const ClassFile *file = parse_class();
    ck_assert(annotation_is_present(file, annotations, "LB;"));
    ck_assert(!annotation_is_present(file, annotations, "LInner;"));
    ck_assert(!annotation_is_present(file, (ByteSpan){annotations.bytes, 12}, "LB;"));
    ck_assert(!annotation_is_present(file, join(BYTES(U2(2), U2(1), U2(1), U2(1)), repeat(BYTES('[', U2(1)), 1000000)),
                                     "LB;"));
}
END_TEST

START_TEST(refuses_a_broken_outline) {
    begin_class();
    add_method((TestMethod){RETURNS});
    ByteSpan bytes = finish_class();
    ClassFileOptions named = {.expected_name = "Wanted"};
    for (uint32_t length = 0; length < bytes.length; length++) {
        ClassFileError error = parse_error((ByteSpan){bytes.bytes, length}, named);
        ck_assert_str_eq(error.message, "Truncated class file");
    }
    ClassFileError error = parse_error(join(bytes, BYTES(0)), named);
    ck_assert_str_eq(error.message, "Extra bytes at the end of class file Wanted");
    error = parse_error(BYTES(U4(7)), named);
    ck_assert_str_eq(error.message, "Incompatible magic value 7 in class file Wanted");

    MALFORMED("for this class", class->this_index = 1);
    MALFORMED("Bad class name", class->this_index = add_class("[I"));
    MALFORMED("Invalid superclass index 0", class->super_index = 0);
    MALFORMED("Interfaces must have java.lang.Object", class->flags = INTERFACE; class->super_index = add_class("A"));
    MALFORMED("Duplicate interface name \"A\"", add_interface("A"); add_interface("B"); add_interface("A"));
    begin_class()->flags = ACC_MODULE;
    EXPECT_REFUSED("java/lang/NoClassDefFoundError", "ACC_MODULE is set");
}
END_TEST

START_TEST(accepts_the_versions_of_a_newer_library) {
    for (int version = JAVA_17; version <= JAVA_25 + 1; version++) {
        begin_class()->version = version;
        const char *exception = parse_error(finish_class(), (ClassFileOptions){.newest_version = JAVA_25}).exception;
        ck_assert_int_eq(exception == NULL, version <= JAVA_25);
    }
}
END_TEST

START_TEST(refuses_unsupported_versions) {
    static const struct {
        uint16_t major, minor;
        const char *text;
    } cases[] = {
        {62, 0, "javac --release 17"},
        {44, 0, "invalid major version"},
        {61, 1, "non-zero minor version"},
        {60, 0xFFFF, "preview features that are unsupported"},
        {69, 0, "make JDK="},
        {61, 0xFFFF, "--enable-preview"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        TestClass *class = begin_class();
        class->version = cases[i].major;
        class->minor_version = cases[i].minor;
        ClassFileError error = parse_error(finish_class(), (ClassFileOptions){0});
        ck_assert_pstr_eq(error.exception, "java/lang/UnsupportedClassVersionError");
        ck_assert_msg(strstr(error.message, cases[i].text) != NULL, "%s", error.message);
    }
    ck_assert_ptr_null(parse_error(finish_class(), (ClassFileOptions){.enable_preview = true}).exception);
}
END_TEST

START_TEST(refuses_bad_constants) {
    MALFORMED("Unknown constant tag 2", add_constant(BYTES(2)));
    MALFORMED("Unknown constant tag 19", add_constant(BYTES(19, U2(1))));
    MALFORMED("does not support constant tag 16", class->version = JAVA_6;
              add_constant(BYTES(CONSTANT_METHOD_TYPE, U2(1))));
    MALFORMED("Invalid constant pool index 999", add_constant(BYTES(CONSTANT_STRING, U2(999))));
    MALFORMED("Invalid constant pool index 1", add_constant(BYTES(CONSTANT_FIELDREF, CLASS("A"), U2(1))));
    MALFORMED("Illegal UTF8", add_constant(BYTES(CONSTANT_UTF8, U2(1), 0)));
    MALFORMED("Illegal class name \"a.b\"", add_class("a.b"));
    MALFORMED("illegal signature \"()V\"", add_member(CONSTANT_FIELDREF, "A", "x", "()V"));
    MALFORMED("illegal signature \"I\"", add_member(CONSTANT_METHODREF, "A", "x", "I"));
    MALFORMED("illegal signature \"()I\"", add_member(CONSTANT_METHODREF, "A", "<init>", "()I"));
    MALFORMED("Bad method name", add_member(CONSTANT_METHODREF, "A", "<clinit>", "()V"));
    MALFORMED("Method type has illegal signature", add_constant(BYTES(CONSTANT_METHOD_TYPE, U2(add_utf8("I")))));
    MALFORMED("Bad method handle kind",
              add_constant(BYTES(CONSTANT_METHOD_HANDLE, REF_GET_FIELD, METHOD("A", "x", "()V"))));
    MALFORMED("Bad constructor name",
              add_constant(BYTES(CONSTANT_METHOD_HANDLE, REF_NEW_INVOKE_SPECIAL, METHOD("A", "x", "()V"))));
    MALFORMED("Missing BootstrapMethods",
              add_constant(BYTES(CONSTANT_DYNAMIC, U2(0), U2(add_name_and_type("x", "I")))));
    MALFORMED("Short length on BootstrapMethods", add_attribute("BootstrapMethods", BYTES(U2(0)));
              add_constant(BYTES(CONSTANT_DYNAMIC, U2(0), U2(add_name_and_type("x", "I")))));
}
END_TEST

START_TEST(refuses_bad_flags) {
    MALFORMED("Illegal class modifiers", class->flags = ACC_ABSTRACT | ACC_FINAL);
    MALFORMED("Illegal class modifiers", class->flags = ACC_INTERFACE);
    MALFORMED("Illegal class modifiers", class->flags = ACC_ANNOTATION);
    MALFORMED("Illegal field modifiers", add_field(ACC_FINAL | ACC_VOLATILE, "x", "I", NO_BYTES));
    MALFORMED("Illegal field modifiers", class->flags = INTERFACE; add_field(ACC_PUBLIC, "x", "I", NO_BYTES));
    MALFORMED_METHOD("has illegal modifiers: 0x3", .flags = ACC_PUBLIC | ACC_PRIVATE, RETURNS);
    MALFORMED_METHOD("has illegal modifiers", .flags = ACC_ABSTRACT | ACC_STATIC);
    MALFORMED_METHOD("has illegal modifiers", .name = "<init>", RETURNS);
    MALFORMED_METHOD("<clinit> is not static", .flags = ACC_PUBLIC, .name = "<clinit>", RETURNS);
    MALFORMED("has illegal modifiers", class->flags = INTERFACE; add_method((TestMethod){RETURNS}));
    MALFORMED("cannot have a method named <init>", class->flags = INTERFACE;
              add_method((TestMethod){.name = "<init>"}));
}
END_TEST

START_TEST(refuses_bad_members) {
    MALFORMED("Illegal field name", add_field(0, "a;", "I", NO_BYTES));
    MALFORMED("Duplicate field name \"x\"", add_field(0, "x", "I", NO_BYTES); add_field(0, "x", "I", NO_BYTES));
    MALFORMED("Inconsistent constant value", add_field(ACC_STATIC, "x", "I", attribute("ConstantValue", BYTES(U2(1)))));
    MALFORMED("Duplicate method name", add_method((TestMethod){RETURNS}); add_method((TestMethod){RETURNS}));
    MALFORMED_METHOD("Illegal method name", .name = "<x>", RETURNS);
    MALFORMED_METHOD("illegal signature", .name = "<clinit>", .descriptor = "(I)V", RETURNS);
    MALFORMED_METHOD("Absent Code attribute", .flags = ACC_STATIC);
    MALFORMED_METHOD("Code attribute in native", .flags = ACC_NATIVE, RETURNS);
    MALFORMED_METHOD("Arguments can't fit into locals", .descriptor = "(J)V", .locals = 1, RETURNS);
    MALFORMED_METHOD("for checked exception", RETURNS, .attribute = attribute("Exceptions", BYTES(U2(1), U2(1))));
    ByteSpan descriptor = join(join(BYTES('('), repeat(BYTES('J'), 128)), BYTES(')', 'V', 0));
    MALFORMED_METHOD("Too many arguments", .flags = ACC_STATIC | ACC_NATIVE,
                     .descriptor = (const char *)descriptor.bytes);
}
END_TEST

static ByteSpan one_variable(const char *table, uint16_t length, const char *descriptor) {
    return attribute(table, BYTES(U2(1), U2(0), U2(length), U2(add_utf8("x")), U2(add_utf8(descriptor)), U2(0)));
}

START_TEST(refuses_bad_code_attributes) {
    MALFORMED_METHOD("Invalid method Code length 65536", .code = repeat(BYTES(OP_RETURN), 65536));
    MALFORMED_METHOD("Illegal exception table range", RETURNS, .handlers = BYTES(U2(0), U2(2), U2(0), U2(0)));
    MALFORMED_METHOD("Illegal exception table handler", RETURNS, .handlers = BYTES(U2(0), U2(1), U2(1), U2(0)));
    MALFORMED_METHOD("for catch type", RETURNS, .handlers = BYTES(U2(0), U2(1), U2(0), U2(1)));
    MALFORMED_METHOD("Invalid pc in LineNumberTable", RETURNS,
                     .code_attributes = {attribute("LineNumberTable", BYTES(U2(1), U2(1), U2(1)))});
    const char *plain = "LocalVariableTable";
    MALFORMED_METHOD("Invalid length 2", RETURNS, .locals = 1, .code_attributes = {one_variable(plain, 2, "I")});
    MALFORMED_METHOD("Invalid index 0", RETURNS, .locals = 1, .code_attributes = {one_variable(plain, 1, "J")});
    MALFORMED_METHOD("Duplicated LocalVariableTable", RETURNS, .locals = 1,
                     .code_attributes = {one_variable(plain, 1, "I"), one_variable(plain, 1, "I")});
    MALFORMED_METHOD(
        "does not match any LVT entry", RETURNS, .locals = 1,
        .code_attributes = {one_variable(plain, 1, "I"), one_variable("LocalVariableTypeTable", 0, "TT;")});
}
END_TEST

START_TEST(refuses_bad_class_attributes) {
    MALFORMED("SourceFile attribute has wrong length", add_attribute("SourceFile", BYTES(0)));
    MALFORMED("Deprecated attribute has wrong length", add_attribute("Deprecated", BYTES(0)));
    MALFORMED("Multiple 'Signature' attributes", add_attribute("Signature", BYTES(U2(1)));
              add_attribute("Signature", BYTES(U2(1))));
    MALFORMED("Conflicting NestHost and NestMembers", add_attribute("NestHost", BYTES(CLASS("A")));
              add_attribute("NestMembers", BYTES(U2(0))));
    MALFORMED("in final class", class->flags = ACC_FINAL;
              add_attribute("PermittedSubclasses", BYTES(U2(1), CLASS("A"))));
    MALFORMED("both outer and inner", add_attribute("InnerClasses", BYTES(U2(1), CLASS("A"), CLASS("A"), U4(0))));
    MALFORMED("Duplicate entry in InnerClasses",
              add_attribute("InnerClasses", join(BYTES(U2(2)), repeat(BYTES(CLASS("A"), U2(0), U4(0)), 2))));
    MALFORMED("for bootstrap method", add_attribute("BootstrapMethods", BYTES(U2(1), U2(1), U2(0))));
    MALFORMED("for enclosing class", add_attribute("EnclosingMethod", BYTES(U4(0))));
}
END_TEST

START_TEST(messages_stay_valid_text) {
    ClassFileError error;
    class_file_error_begin(&error, CLASS_FORMAT_ERROR);
    class_file_error_add(&error, "%s", (const char *)join(repeat(BYTES(0xC3, 0xA9), 1000), BYTES(0)).bytes);
    ck_assert_uint_eq(strlen(error.message), sizeof(error.message) - 1);
    ck_assert(utf8_is_valid((ByteSpan){(const uint8_t *)error.message, sizeof(error.message) - 1}, JAVA_17));
}
END_TEST

UNIT_TESTS(parser) {
    tcase_add_test(tests, reads_constants);
    tcase_add_test(tests, reads_class_attributes);
    tcase_add_test(tests, ignores_what_has_no_meaning);
    tcase_add_test(tests, joins_line_number_tables);
    tcase_add_test(tests, finds_annotations_after_nested_ones);
    tcase_add_test(tests, refuses_a_broken_outline);
    tcase_add_test(tests, accepts_the_versions_of_a_newer_library);
    tcase_add_test(tests, refuses_unsupported_versions);
    tcase_add_test(tests, refuses_bad_constants);
    tcase_add_test(tests, refuses_bad_flags);
    tcase_add_test(tests, refuses_bad_members);
    tcase_add_test(tests, refuses_bad_code_attributes);
    tcase_add_test(tests, refuses_bad_class_attributes);
    tcase_add_test(tests, messages_stay_valid_text);
}
