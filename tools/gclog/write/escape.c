/* One walk over the characters, and a rule for each format about the ASCII ones. */
#include "tools/gclog/write/escape.h"

#define REPLACEMENT_CHARACTER "\xef\xbf\xbd"

/* The length of the character that starts the text, or zero if that is a control character or not valid UTF-8. */
static size_t printable_size(Text text) {
    static const uint32_t smallest_code[] = {0, ' ', 0xa0, 0x800, 0x10000};
    uint8_t first = *text.start;
    size_t size = first < 0x7f ? 1 : first < 0xc0 ? 0 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : first < 0xf8 ? 4 : 0;
    if (size == 0 || size > text_size(text)) {
        return 0;
    }
    uint32_t code = size == 1 ? first : first & (0x7f >> size);
    for (size_t i = 1; i < size; i++) {
        if ((text.start[i] & 0xc0) != 0x80) {
            return 0;
        }
        code = code << 6 | (text.start[i] & 0x3f);
    }
    return code >= smallest_code[size] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff) ? size : 0;
}

/* The rule writes an ASCII character in its own way and returns true, or leaves it alone. */
static void escape(FILE *out, Text text, bool (*rule)(FILE *out, char character)) {
    while (text.start < text.end) {
        size_t size = printable_size(text);
        if (rule == NULL || (uint8_t)*text.start >= 0x80 || !rule(out, *text.start)) {
            fwrite_unlocked(size > 0 ? text.start : REPLACEMENT_CHARACTER, 1,
                            size > 0 ? size : strlen(REPLACEMENT_CHARACTER), out);
        }
        text.start += MAX(size, 1);
    }
}

static bool html_rule(FILE *out, char character) {
    return character != '\0' && strchr("<>&\"'", character) != NULL && fprintf(out, "&#%d;", character) > 0;
}

static bool json_rule(FILE *out, char character) {
    return (character < ' ' || character == '"' || character == '\\') && fprintf(out, "\\u%04x", character) > 0;
}

static bool csv_rule(FILE *out, char character) {
    return character == '"' && fputs("\"\"", out) != EOF;
}

void escape_for_terminal(FILE *out, const char *string) {
    escape(out, text_of(string), NULL);
}

void escape_for_html(FILE *out, const char *string) {
    escape(out, text_of(string), html_rule);
}

void escape_for_json(FILE *out, const char *string) {
    if (string == NULL) {
        fputs("null", out);
        return;
    }
    fputc('"', out);
    escape(out, text_of(string), json_rule);
    fputc('"', out);
}

void escape_for_csv(FILE *out, Text text) {
    if (text_size(text) > 0) {
        /* Spreadsheets run a field that starts with one of these, even in quotes. */
        fputs(strchr("=+-@", *text.start) != NULL ? "\"'" : "\"", out);
        escape(out, text, csv_rule);
        fputc('"', out);
    }
}

size_t escape_count_characters(const char *string) {
    size_t count = 0;
    for (Text text = text_of(string); text.start < text.end; count++) {
        size_t size = printable_size(text);
        text.start += MAX(size, 1);
    }
    return count;
}
