/* Splits text into options. Words go onto the list newly allocated; each function returns null, or a message to free.
 */
#pragma once

#include "base/vector.h"

typedef VECTOR(char *) Words;

/* The syntax of JAVA_TOOL_OPTIONS: white space separates, and quotes of either kind protect it. `source` names the text
 * in a message. */
char *words_split(Words *words, const char *text, const char *source);
/* The same for the contents of a file, as -XX:VMOptionsFile has them. */
char *words_read_options_file(Words *words, const char *path);
/* The syntax of @argfiles, which adds comments, and escapes and continued lines inside quotes. */
char *words_read_argument_file(Words *words, const char *path);
