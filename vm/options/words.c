/* Splits environment variables and argument files into words, as `java` does. */
#include "vm/options/words.h"

#include <errno.h>
#include <langinfo.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>

#define SPACES " \t\n\r\f"

/* Far above any class path, and a quick end to a device that never ends. */
#define LARGEST_FILE (64 * MB)

typedef VECTOR(char) Text;

static void end_word(Words *words, Text *word) {
    VECTOR_PUSH(word, '\0');
    VECTOR_PUSH(words, word->items);
    *word = (Text){0};
}

static bool is_quote(char character) {
    return character == '"' || character == '\'';
}

static bool ends_word(char character) {
    return strchr(SPACES, character) != NULL; /* the terminator too */
}

bool words_contain(const char *list, const char *word) {
    for (size_t length; *list != '\0'; list += length + 1) {
        length = strcspn(list, " ");
        if (strncmp(list, word, length) == 0 && word[length] == '\0') {
            return true;
        }
    }
    return false;
}

static char *split(Words *words, const char *text, const char *source, bool has_comments) {
    while (*(text += strspn(text, SPACES)) != '\0') {
        if (has_comments && *text == '#') {
            text += strcspn(text, "\r\n");
            continue;
        }
        Text word = {0};
        for (char quote = 0; quote != 0 || !ends_word(*text); text++) {
            if (*text == '\0') {
                VECTOR_FREE(&word);
                return memory_format("Unmatched quote in %s", source);
            }
            if (quote != 0 ? *text == quote : is_quote(*text)) {
                quote = quote != 0 ? 0 : *text;
            } else {
                VECTOR_PUSH(&word, *text);
            }
        }
        end_word(words, &word);
    }
    return NULL;
}

char *words_split(Words *words, const char *text, const char *source) {
    return split(words, text, source, false);
}

static const char *read_stream(FILE *file, Text *contents) {
    for (int character; (character = getc_unlocked(file)) != EOF;) {
        if (character == '\0') {
            return "it holds a zero byte; save it as UTF-8 text";
        }
        if (contents->count == LARGEST_FILE) {
            return "it is larger than 64 MB";
        }
        VECTOR_PUSH(contents, (char)character);
    }
    VECTOR_PUSH(contents, '\0');
    return ferror(file) ? strerror(errno) : NULL;
}

static char *read_file(const char *path, Text *contents) {
    FILE *file = fopen(path, "re");
    if (file == NULL) {
        return memory_format("could not open `%s': %s", path, strerror(errno));
    }
    const char *reason = read_stream(file, contents);
    fclose(file);
    return reason != NULL ? memory_format("could not read `%s': %s", path, reason) : NULL;
}

static const char *skip_byte_order_mark(const char *text) {
    return strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? text + 3 : text;
}

/* In the C locale, the launcher takes text for UTF-8. */
static locale_t locale_of_options(void) {
    locale_t locale = newlocale(LC_CTYPE_MASK, "", (locale_t)0);
    if (locale != (locale_t)0 && strcmp(nl_langinfo_l(CODESET, locale), "ANSI_X3.4-1968") != 0) {
        return locale;
    }
    if (locale != (locale_t)0) {
        freelocale(locale);
    }
    return newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
}

/* `java` would start too, and the program would see other characters than the file's author did. */
static void warn_of_other_encoding(const Words *words, uint32_t first, const char *path) {
    locale_t locale = locale_of_options();
    if (locale == (locale_t)0) {
        return;
    }
    locale_t before = uselocale(locale);
    for (uint32_t index = first; index < words->count; index++) {
        if (mbstowcs(NULL, words->items[index], 0) == (size_t)-1) {
            fprintf(stderr, "shenvm warning: word %u of `%s' is not %s text; save the file in that encoding\n",
                    index - first + 1, path, nl_langinfo_l(CODESET, locale));
            break;
        }
    }
    uselocale(before);
    freelocale(locale);
}

static char *split_file(Words *words, const char *path, bool has_comments) {
    Text contents = {0};
    char *error = read_file(path, &contents);
    if (error == NULL) {
        uint32_t first = words->count;
        error = split(words, skip_byte_order_mark(contents.items), path, has_comments);
        warn_of_other_encoding(words, first, path);
    }
    VECTOR_FREE(&contents);
    return error;
}

char *words_read_options_file(Words *words, const char *path) {
    return split_file(words, path, false);
}

char *words_read_flags_file(Words *words, const char *path) {
    return split_file(words, path, true);
}

static bool ends_line(char character) {
    return character == '\n' || character == '\r' || character == '\0';
}

/* From an opening quote to the closing one or the end of the line. Returns what follows. */
static const char *read_quoted(const char *text, Text *word) {
    static const char escapes[] = "nrtf";
    char quote = *text++;
    while (*text != quote && !ends_line(*text)) {
        char character = *text++;
        if (character == '\\' && ends_line(*text)) {
            text += strspn(text, SPACES);
            continue;
        }
        if (character == '\\') {
            const char *escape = strchr(escapes, *text);
            character = escape != NULL ? "\n\r\t\f"[escape - escapes] : *text;
            text++;
        }
        VECTOR_PUSH(word, character);
    }
    return text + (*text == quote);
}

static void split_argument_file(Words *words, const char *text) {
    while (*(text += strspn(text, SPACES)) != '\0') {
        Text word = {0};
        while (!ends_word(*text) && *text != '#') {
            if (is_quote(*text)) {
                text = read_quoted(text, &word);
            } else {
                VECTOR_PUSH(&word, *text++);
            }
        }
        if (*text == '#') { /* a comment takes the word that it touches with it */
            text += strcspn(text, "\r\n");
            VECTOR_FREE(&word);
        } else {
            end_word(words, &word);
        }
    }
}

char *words_read_argument_file(Words *words, const char *path) {
    Text contents = {0};
    char *error = read_file(path, &contents);
    if (error == NULL) {
        uint32_t first = words->count;
        split_argument_file(words, skip_byte_order_mark(contents.items));
        warn_of_other_encoding(words, first, path);
    }
    VECTOR_FREE(&contents);
    return error;
}
