/* Builds error messages. Invariant: a message can always be turned into a Java string. */
#include "classfile/error.h"

#include "classfile/descriptor.h"

#include <stdio.h>
#include <string.h>

void class_file_error_begin(ClassFileError *error, const char *exception) {
    error->exception = exception;
    error->message[0] = '\0';
}

static void replace_broken_characters(char *text) {
    const uint8_t *end = (const uint8_t *)text + strlen(text);
    while (*text != '\0') {
        uint32_t length = utf8_character_length((const uint8_t *)text, end);
        if (length == 0) {
            *text++ = '?';
        }
        text += length;
    }
}

void class_file_error_add_list(ClassFileError *error, const char *format, va_list arguments) {
    size_t used = strlen(error->message);
    vsnprintf(error->message + used, sizeof(error->message) - used, format, arguments);
    replace_broken_characters(error->message + used);
}

void class_file_error_add(ClassFileError *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    class_file_error_add_list(error, format, arguments);
    va_end(arguments);
}
