/* Filling in a ClassFileError. */
#pragma once

#include "classfile/class_file.h"

#include <stdarg.h>

#define CLASS_FORMAT_ERROR "java/lang/ClassFormatError"
#define VERIFY_ERROR "java/lang/VerifyError"

/* For printing a ByteSpan with "%.*s". Long text is cut, so that the rest of the message still fits. */
#define SPAN_TEXT(span) (int)MIN((span).length, 300U), (const char *)(span).bytes

/* Empties the message. */
void class_file_error_begin(ClassFileError *error, const char *exception);
/* What does not fit is dropped. The message stays valid modified UTF-8, whatever bytes it quotes. */
void class_file_error_add(ClassFileError *error, const char *format, ...) PRINTF_LIKE(2);
void class_file_error_add_list(ClassFileError *error, const char *format, va_list arguments);
