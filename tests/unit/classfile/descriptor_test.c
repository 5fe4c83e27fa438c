/* Names, descriptors and modified UTF-8. */
#include "tests/unit/classfile/builder.h"

#include <stdlib.h>

static ByteSpan span(const char *text) {
    return (ByteSpan){(const uint8_t *)text, strlen(text)};
}

START_TEST(walks_a_descriptor_whose_class_name_holds_a_parenthesis) {
    const char *descriptor = "(J[DLa)b;Z)[[I";
    ck_assert(method_descriptor_is_valid(span(descriptor)));
    ck_assert_int_eq(descriptor_argument_count(descriptor), 4);
    ck_assert_int_eq(descriptor_argument_slots(descriptor), 5);
    ck_assert_int_eq(descriptor_return_type(descriptor), TYPE_REFERENCE);
    char *text = descriptor_render_method("p/Q", "run", descriptor);
    ck_assert_str_eq(text, "int[][] p.Q.run(long, double[], a)b, boolean)");
    free(text);
}
END_TEST

static void expect_validity(bool (*is_valid)(ByteSpan), bool expected, const char *const *texts) {
    for (; *texts != NULL; texts++) {
        ck_assert_msg(is_valid(span(*texts)) == expected, "\"%s\"", *texts);
    }
}

#define VALID(is_valid, ...) expect_validity(is_valid, true, (const char *[]){__VA_ARGS__, NULL})
#define INVALID(is_valid, ...) expect_validity(is_valid, false, (const char *[]){__VA_ARGS__, NULL})

static bool modern_utf8_is_valid(ByteSpan text) {
    return utf8_is_valid(text, JAVA_17);
}

START_TEST(checks_names_and_descriptors) {
    VALID(class_name_is_valid, "A", "a/package-info", "[[La/B;", "[I");
    INVALID(class_name_is_valid, "", "/a", "a/", "a//b", "a.b", "La;", "[", "[V", "[La");
    VALID(field_name_is_valid, "<x>", "a b");
    INVALID(field_name_is_valid, "", "a/b", "a[");
    VALID(method_name_is_valid, "<init>", "<clinit>", "lambda$0");
    INVALID(method_name_is_valid, "", "<init", "a>");
    INVALID(field_descriptor_is_valid, "", "V", "II", "L;", "Q");
    INVALID(method_descriptor_is_valid, "", "(", "()", "(V)V", "()VV", "(La)V", "I");
    ck_assert(field_descriptor_is_valid(join(repeat(BYTES('['), 255), BYTES('I'))));
    ck_assert(!field_descriptor_is_valid(join(repeat(BYTES('['), 256), BYTES('I'))));

    VALID(modern_utf8_is_valid, "", "\xC0\x80", "\xC3\xA9", "\xED\xA0\x80");
    INVALID(modern_utf8_is_valid, "\x80", "\xC3", "\xC1\x81", "\xE0\x80\x80", "\xF0\x9F\x98\x80");
    ck_assert(utf8_is_valid(span("\xC1\x81"), JAVA_1));
}
END_TEST

UNIT_TESTS(descriptor) {
    tcase_add_test(tests, walks_a_descriptor_whose_class_name_holds_a_parenthesis);
    tcase_add_test(tests, checks_names_and_descriptors);
}
