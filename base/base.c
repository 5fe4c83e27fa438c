/* Fatal errors and checked allocation. */
#include "base/base.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void fatal_at(const char *file, int line, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "shenvm: internal error at %s:%d: ", file, line);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    abort();
}

static void *checked(void *block, size_t size) {
    if (block == NULL) {
        FATAL("out of native memory (%zu bytes)", size);
    }
    return block;
}

void *memory_allocate(size_t size) {
    return checked(calloc(1, MAX(size, 1)), size);
}

void *memory_resize(void *block, size_t size) {
    return checked(realloc(block, MAX(size, 1)), size);
}

char *memory_format(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = NULL;
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return checked(length < 0 ? NULL : text, 0);
}
