/* The entry point that libFuzzer calls, and a way to hand its input to readers of files. */
#pragma once

#include "base/base.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

/* The path of a file in memory that holds the bytes, until the next call. */
static inline const char *fuzz_file(const uint8_t *bytes, size_t length) {
    static int descriptor = -1;
    static char path[32];
    if (descriptor < 0) {
        descriptor = memfd_create("input", 0);
        snprintf(path, sizeof(path), "/proc/self/fd/%d", descriptor);
    }
    GUARANTEE(ftruncate(descriptor, 0) == 0 && pwrite(descriptor, bytes, length, 0) == (ssize_t)length);
    return path;
}
