/* Jars of all shapes, and manifests. The archives are written by hand, since most are of shapes that tools avoid. */
#include "classfile/archive/jar.h"
#include "tests/unit/classfile/builder.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

#define L2(value) (uint8_t)(value), (uint8_t)((value) >> 8)
#define L4(value) L2(value), L2((uint32_t)(value) >> 16)
#define L8(value) L4(value), L4(0)
#define TEXT(literal) ((ByteSpan){(const uint8_t *)(literal), sizeof(literal) - 1})

#define NAME TEXT("meta-inf/manifest.mf")
#define CONTENTS "Main-Class: A\r\n"

typedef struct {
    bool is_zip64;
    uint32_t checksum_error, size_error;
} Shape;

/* One stored entry. */
static ByteSpan archive(Shape shape) {
    uint32_t size = TEXT(CONTENTS).length;
    uint32_t checksum = crc32(0, TEXT(CONTENTS).bytes, size) + shape.checksum_error;
    ByteSpan common =
        BYTES(L2(10), L4(0), L4(0), L4(checksum), L4(size), L4(size + shape.size_error), L2(NAME.length), L2(0));
    ByteSpan entry = join(join(TEXT("PK\3\4"), common), join(NAME, TEXT(CONTENTS)));
    ByteSpan directory = join(join(TEXT("PK\1\2\0\0"), common), join(repeat(BYTES(0), 14), NAME));
    ByteSpan end = BYTES('P', 'K', 5, 6, L4(0), L2(1), L2(1), L4(directory.length),
                         L4(shape.is_zip64 ? UINT32_MAX : entry.length), L2(1), '!');
    ByteSpan zip64 = BYTES('P', 'K', 6, 6, L8(44), L2(45), L2(45), L8(0), L8(1), L8(1), L8(directory.length),
                           L8(entry.length), 'P', 'K', 6, 7, L4(0), L8(entry.length + directory.length), L4(1));
    return join(join(entry, directory), join(shape.is_zip64 ? zip64 : NO_BYTES, end));
}

static Jar *open_bytes(ByteSpan bytes, char **error) {
    int descriptor = memfd_create("jar", 0);
    ck_assert_int_eq(write(descriptor, bytes.bytes, bytes.length), bytes.length);
    char *path = memory_format("/proc/self/fd/%d", descriptor);
    Jar *jar = jar_open(path, error);
    free(path);
    return jar;
}

START_TEST(reads_plain_zip64_and_prefixed_jars) {
    for (int variant = 0; variant < 4; variant++) {
        ByteSpan stub = variant < 2 ? NO_BYTES : TEXT("#!/bin/sh\nexec java -jar \"$0\"\n");
        char *error;
        Jar *jar = open_bytes(join(stub, archive((Shape){.is_zip64 = variant % 2 == 1})), &error);
        ck_assert_msg(jar != NULL, "variant %d: %s", variant, error);
        char *manifest = jar_read_manifest(jar, &error);
        ck_assert_pstr_eq(manifest, CONTENTS);
        ck_assert(jar_entry_count(jar) == 1 && span_equals(NAME, jar_entry_name(jar, 0)));
        size_t length;
        ck_assert(jar_read(jar, "Absent.class", &length, &error) == NULL && error == NULL);
        free(manifest);
        jar_close(jar);
    }
}
END_TEST

static void expect_error(ByteSpan bytes, const char *text) {
    char *error;
    Jar *jar = open_bytes(bytes, &error);
    if (jar != NULL) {
        ck_assert_ptr_null(jar_read_manifest(jar, &error));
        jar_close(jar);
    }
    ck_assert_msg(error != NULL && strstr(error, text) != NULL && strstr(error, "/proc/self/fd/") != NULL, "%s", error);
    free(error);
}

START_TEST(refuses_damaged_jars) {
    expect_error(TEXT("text"), "Invalid or corrupt jarfile");
    expect_error(NO_BYTES, "Invalid or corrupt jarfile");
    expect_error((ByteSpan){archive((Shape){0}).bytes, 100}, "Invalid or corrupt jarfile");
    expect_error(archive((Shape){.checksum_error = 1}), "CRC error");
    expect_error(archive((Shape){.size_error = 1}), "Cannot read META-INF/MANIFEST.MF");
    expect_error(archive((Shape){.size_error = JAR_MAX_ENTRY_SIZE}), "larger than 256 MB");
}
END_TEST

static void expect_attribute(const char *manifest, const char *expected) {
    char *value = manifest_attribute(manifest, "Main-Class");
    ck_assert_pstr_eq(value, expected);
    free(value);
}

START_TEST(reads_manifest_attributes) {
    expect_attribute("Version: 1\r\nMain-Cl\r\n ass: a.\r\n b.\r C\r\n\r\n", "a.b.C");
    expect_attribute("main-class: A", "A");
    expect_attribute("Main-Class: A\nMain-Class: B\n", "B");
    expect_attribute("Main-Classes: A\n\nMain-Class: B\n", NULL);
    expect_attribute("", NULL);
}
END_TEST

UNIT_TESTS(jar) {
    tcase_add_test(tests, reads_plain_zip64_and_prefixed_jars);
    tcase_add_test(tests, refuses_damaged_jars);
    tcase_add_test(tests, reads_manifest_attributes);
}
