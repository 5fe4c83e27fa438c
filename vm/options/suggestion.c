/* Suggests the option that a misspelt one means, by edit distance without regard to case. */
#include "vm/options/parser.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_WORD = 80 };

static size_t edit_distance(const char *a, const char *b) {
    size_t b_length = strlen(b);
    size_t row[LONGEST_WORD + 1];
    for (size_t j = 0; j <= b_length; j++) {
        row[j] = j;
    }
    for (size_t i = 0; a[i] != '\0'; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < b_length; j++) {
            size_t replaced = diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j]));
            diagonal = row[j + 1];
            row[j + 1] = MIN(replaced, MIN(row[j], row[j + 1]) + 1);
        }
    }
    return row[b_length];
}

void suggestion_consider(Suggestion *suggestion, const char *candidate) {
    size_t length = strlen(suggestion->word);
    if (length > LONGEST_WORD) {
        return;
    }
    size_t distance = edit_distance(candidate, suggestion->word);
    if (distance <= (length + 1) / 4 && (suggestion->best == NULL || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}
