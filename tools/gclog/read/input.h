/* A file or standard input as lines of UTF-8, whether it is gzipped, in UTF-16, or has any kind of line end.
 * Invariant: memory does not grow with the file; a line longer than the buffer comes in pieces. */
#pragma once

#include "tools/gclog/read/text.h"

typedef struct Input Input;

/* "-" is standard input. Null, with errno set, if the file cannot be opened. */
Input *input_open(const char *path);
/* The line is valid until the next call. */
bool input_next_line(Input *input, Text *line);
/* Why the input ended early, or null. */
const char *input_problem(const Input *input);
void input_close(Input *input);
