/* Reading the JDK's image, and running its classes, whole and damaged, through everything. */
#include "tests/unit/classfile/builder.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

static bool is_class(JImageEntry entry) {
    return strcmp(entry.extension, "class") == 0 && strcmp(entry.base, "module-info") != 0;
}

START_TEST(finds_resources_and_packages) {
    const JImage *image = world_image();
    ByteSpan object = jimage_find_class(image, "java.base", "java/lang/Object");
    ck_assert_uint_eq(read_u4(object.bytes), 0xCAFEBABE);
    ck_assert_ptr_eq(jimage_find(image, "java.base", "java/lang/Object.class").bytes, object.bytes);
    ck_assert_ptr_null(jimage_find(image, "java.base", "java/lang/Object").bytes);
    ck_assert_ptr_null(jimage_find_class(image, "java.sql", "java/lang/Object").bytes);
    ck_assert_str_eq(jimage_package_module(image, "java/util/List", strlen("java/util")), "java.base");
    ck_assert_str_eq(jimage_package_module(image, "java/awt", strlen("java/awt")), "java.desktop");
    ck_assert_ptr_null(jimage_package_module(image, "java", strlen("java")));
    ck_assert_ptr_null(jimage_package_module(image, "", 0));
}
END_TEST

static void expect_unreadable(ByteSpan contents, const char *text) {
    int descriptor = memfd_create("modules", 0);
    ck_assert_int_eq(write(descriptor, contents.bytes, contents.length), contents.length);
    char *path = memory_format("/proc/self/fd/%d", descriptor);
    char *error;
    ck_assert_ptr_null(jimage_open(path, &error));
    ck_assert_msg(strstr(error, text) != NULL && strstr(error, path) != NULL, "%s", error);
    free(error);
    free(path);
}

START_TEST(refuses_damaged_images) {
    expect_unreadable(BYTES(1), "truncated");
    expect_unreadable(repeat(BYTES(1), 100), "not a jimage");
    expect_unreadable(join(BYTES(0xDA, 0xDA, 0xFE, 0xCA, 0, 0, 1, 0), repeat(BYTES(0xFF), 100)), "truncated");
}
END_TEST

START_TEST(every_class_passes) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < jimage_entry_count(world_image()); i++) {
        JImageEntry entry = jimage_entry_at(world_image(), i);
        if (is_class(entry)) {
            Verdict verdict = world_examine(entry.contents.bytes, entry.contents.length, false);
            ck_assert_msg(verdict.passed, "%s/%s: %s", entry.parent, entry.base, verdict.error.message);
            count++;
        }
    }
    ck_assert_uint_gt(count, 20000);
}
END_TEST

/* Whatever is accepted must survive the analyses, and whatever is refused must have a readable message. */
START_TEST(mutated_classes_are_refused_or_harmless) {
    enum { MUTANTS = 20000 };
    unsigned seed = 1;
    uint32_t accepted = 0;
    for (uint32_t count = 0; count < MUTANTS;) {
        JImageEntry entry = jimage_entry_at(world_image(), rand_r(&seed) % jimage_entry_count(world_image()));
        size_t length = entry.contents.length;
        if (!is_class(entry) || length > 4 * KB) {
            continue;
        }
        uint8_t *bytes = memcpy(memory_allocate(length), entry.contents.bytes, length);
        bytes[7] = count++ % 2 == 0 ? bytes[7] : JAVA_6;
        bytes[length - 1 - rand_r(&seed) % (length / 2)] ^= 1 << rand_r(&seed) % 8;
        Verdict verdict = world_examine(bytes, length, count % 16 == 0);
        ByteSpan message = {(const uint8_t *)verdict.error.message, strlen(verdict.error.message)};
        ck_assert(verdict.passed || (message.length > 0 && utf8_is_valid(message, JAVA_1)));
        accepted += verdict.passed;
        free(bytes);
    }
    ck_assert(accepted > MUTANTS / 20 && accepted < MUTANTS / 2);
}
END_TEST

UNIT_TESTS(image) {
    tcase_add_test(tests, finds_resources_and_packages);
    tcase_add_test(tests, refuses_damaged_images);
    tcase_add_test(tests, every_class_passes);
    tcase_add_test(tests, mutated_classes_are_refused_or_harmless);
}
