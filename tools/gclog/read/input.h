/* A file or standard input as lines of UTF-8, whether it is zipped, gzipped, in UTF-16, or has any kind of line end.
 * Invariant: memory does not grow with the file; a line longer than the buffer comes in pieces. */
#pragma once

#include "tools/gclog/read/text.h"

typedef struct Input Input;

/* "-" is standard input. A file that cannot be opened has a problem and no lines. */
Input *input_open(const char *path);
/* The line is valid until the next call. */
bool input_next_line(Input *input, Text *line);
/* Whether the latest line was the last, and had no line end. */
bool input_line_is_cut(const Input *input);
/* Why the input ended early, or null. */
const char *input_problem(const Input *input);
void input_close(Input *input);
