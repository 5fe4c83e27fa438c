/* Writes file names and log text so that they stay text.
 * Invariant: the output is valid UTF-8, and nothing in it acts as markup, a formula or a terminal command. */
#pragma once

#include "tools/gclog/read/text.h"

#include <stdio.h>

void escape_for_terminal(FILE *out, const char *string);
void escape_for_html(FILE *out, const char *string);
/* With its quotes; null becomes JSON's null. */
void escape_for_json(FILE *out, const char *string);
/* As one field. */
void escape_for_csv(FILE *out, Text text);

size_t escape_count_characters(const char *string);
