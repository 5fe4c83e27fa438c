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
/* The same with comments, from a # that starts a word to the end of its line, as -XX:Flags has them. */
char *words_read_flags_file(Words *words, const char *path);
/* The syntax of @argfiles, which adds comments, and escapes and continued lines inside quotes. */
char *words_read_argument_file(Words *words, const char *path);

/* Whether `list`, in which a space follows each word, has this one. */
bool words_contain(const char *list, const char *word);
