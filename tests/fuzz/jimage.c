/* Fuzzes the reading of runtime images. */
#include "classfile/archive/jimage.h"

#include "tests/fuzz/fuzz.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    char *error;
    JImage *image = jimage_open(fuzz_file(bytes, length), &error);
    if (image == NULL) {
        free(error);
        return 0;
    }
    for (uint32_t i = 0; i < MIN(jimage_entry_count(image), 8); i++) {
        JImageEntry entry = jimage_entry_at(image, i);
        jimage_find_class(image, entry.module, entry.base);
        jimage_package_module(image, entry.base, strlen(entry.base));
        /* The sanitizer does not watch mapped files, so compare with the input. */
        GUARANTEE(entry.contents.length == 0 ||
                  memmem(bytes, length, entry.contents.bytes, entry.contents.length) != NULL);
    }
    jimage_close(image);
    return 0;
}
