/* Fuzzes the reading of jars and manifests. */
#include "classfile/archive/jar.h"

#include "tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    char *text = strndup((const char *)bytes, length);
    free(manifest_attribute(text, "Main-Class"));
    free(text);

    char *error;
    Jar *jar = jar_open(fuzz_file(bytes, length), &error);
    GUARANTEE((jar == NULL) == (error != NULL));
    if (jar != NULL) {
        free(jar_read_manifest(jar, &error));
        for (size_t i = 0; i < MIN(jar_entry_count(jar), 4); i++) {
            const char *name = jar_entry_name(jar, i);
            if (name != NULL) {
                free(error);
                free(jar_read(jar, name, &length, &error));
            }
        }
        jar_close(jar);
    }
    free(error);
    return 0;
}
