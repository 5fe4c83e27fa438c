/* Reads and prints the values of -XX: flags. Invariant: a flag that is refused keeps the value it had. */
#include "base/flag.h"

#include "base/hash_map.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Written only while options are read, before there is a second thread. */
static HashMap given_values;
static char *ignored_options;
static size_t ignored_count;

bool flag_was_given(const void *value) {
    return hash_map_get(&given_values, value) != NULL;
}

void flag_mark_given(const void *value) {
    hash_map_put(&given_values, value, &given_values);
}

void flag_forget_given(const void *value) {
    hash_map_remove(&given_values, value);
}

void flag_note_ignored(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *option;
    GUARANTEE(vasprintf(&option, format, arguments) >= 0);
    va_end(arguments);
    char *before = ignored_options;
    ignored_options = ignored_count++ == 0 ? memory_format("%s", option) : memory_format("%s %s", before, option);
    free(before);
    free(option);
}

const char *flag_ignored_options(size_t *count) {
    *count = ignored_count;
    return ignored_options;
}

const Flag *flag_find(const Flag *const *tables, const char *name) {
    for (; *tables != NULL; tables++) {
        for (const Flag *flag = *tables; flag->name != NULL; flag++) {
            if (strcmp(flag->name, name) == 0) {
                return flag;
            }
        }
    }
    return NULL;
}

bool flag_parse_size(const char *text, size_t *size) {
    static const char suffixes[] = "kmgt";
    if (!isdigit((unsigned char)text[0])) {
        return false;
    }
    char *end;
    errno = 0;
    size_t number = strtoull(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
    size_t unit = 1;
    if (*end != '\0') {
        const char *suffix = strchr(suffixes, tolower((unsigned char)*end));
        if (suffix == NULL || end[1] != '\0') {
            return false;
        }
        unit <<= 10 * (suffix - suffixes + 1);
    }
    return errno == 0 && !__builtin_mul_overflow(number, unit, size);
}

static bool parse_integer(const char *text, int64_t *value) {
    bool is_negative = text[0] == '-';
    size_t magnitude;
    if (!flag_parse_size(text + is_negative, &magnitude) || magnitude > INT64_MAX) {
        return false;
    }
    *value = is_negative ? -(int64_t)magnitude : (int64_t)magnitude;
    return true;
}

/* The decimal point is a full stop whatever locale an embedding program has set. */
static bool parse_double(const char *text, double *value) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    char *end;
    *value = strtod_l(text, &end, plain);
    freelocale(plain);
    return end != text && *end == '\0' && isfinite(*value);
}

static bool has_range(const Flag *flag) {
    return flag->minimum != 0 || flag->maximum != 0;
}

static bool is_in_range(const Flag *flag, double value) {
    return !has_range(flag) || (value >= flag->minimum && value <= flag->maximum);
}

static bool store_choice(const Flag *flag, const char *text) {
    for (int index = 0; flag->choices[index] != NULL; index++) {
        if (strcmp(flag->choices[index], text) == 0) {
            *(int *)flag->value = index;
            return true;
        }
    }
    return false;
}

bool flag_store(const Flag *flag, const char *text) {
    int64_t integer;
    size_t size;
    double real;
    switch (flag->type) {
    case FLAG_BOOL:
        if (strcmp(text, "true") != 0 && strcmp(text, "false") != 0) {
            return false;
        }
        *(bool *)flag->value = text[0] == 't';
        return true;
    case FLAG_INT:
        if (!parse_integer(text, &integer) || !is_in_range(flag, (double)integer)) {
            return false;
        }
        *(int64_t *)flag->value = integer;
        return true;
    case FLAG_SIZE:
        if (!flag_parse_size(text, &size) || !is_in_range(flag, (double)size)) {
            return false;
        }
        *(size_t *)flag->value = size;
        return true;
    case FLAG_DOUBLE:
        if (!parse_double(text, &real) || !is_in_range(flag, real)) {
            return false;
        }
        *(double *)flag->value = real;
        return true;
    case FLAG_STRING:
        *(const char **)flag->value = memory_format("%s", text);
        return true;
    case FLAG_CHOICE:
        return store_choice(flag, text);
    }
    return false;
}

char *flag_set(const Flag *flag, const char *text) {
    if (flag_store(flag, text)) {
        flag_mark_given(flag->value);
        return NULL;
    }
    char *values = flag_describe_values(flag);
    char *message = memory_format("Invalid value '%s' for VM option '%s': expected %s", text, flag->name, values);
    free(values);
    return message;
}

char *flag_format_value(const Flag *flag) {
    switch (flag->type) {
    case FLAG_BOOL:
        return memory_format("%s", *(bool *)flag->value ? "true" : "false");
    case FLAG_INT:
        return memory_format("%" PRId64, *(int64_t *)flag->value);
    case FLAG_SIZE:
        return memory_format("%zu", *(size_t *)flag->value);
    case FLAG_DOUBLE:
        return memory_format("%g", *(double *)flag->value);
    case FLAG_STRING:
        return memory_format("%s", *(const char **)flag->value != NULL ? *(const char **)flag->value : "");
    case FLAG_CHOICE:
        return memory_format("%s", flag->choices[*(int *)flag->value]);
    }
    return NULL;
}

static char *describe_choices(const char *const *choices) {
    char *text = memory_format("%s", choices[0]);
    for (int index = 1; choices[index] != NULL; index++) {
        char *longer = memory_format("%s%s%s", text, choices[index + 1] != NULL ? ", " : " or ", choices[index]);
        free(text);
        text = longer;
    }
    return text;
}

static char *describe_number(const Flag *flag, const char *kind) {
    if (!has_range(flag)) {
        return memory_format("%s", kind);
    }
    if (flag->maximum >= (double)INT64_MAX) {
        return memory_format("%s of at least %.15g", kind, flag->minimum);
    }
    return memory_format("%s from %.15g to %.15g", kind, flag->minimum, flag->maximum);
}

char *flag_describe_values(const Flag *flag) {
    switch (flag->type) {
    case FLAG_BOOL:
        return memory_format("true or false");
    case FLAG_INT:
        return describe_number(flag, "a whole number");
    case FLAG_SIZE:
        return describe_number(flag, "a size in bytes (or with k, m, g or t)");
    case FLAG_DOUBLE:
        return describe_number(flag, "a number");
    case FLAG_STRING:
        return memory_format("text");
    case FLAG_CHOICE:
        return describe_choices(flag->choices);
    }
    return NULL;
}

const char *flag_type_name(const Flag *flag) {
    static const char *const names[] = {
        [FLAG_BOOL] = "bool",     [FLAG_INT] = "intx",     [FLAG_SIZE] = "size_t",
        [FLAG_DOUBLE] = "double", [FLAG_STRING] = "ccstr", [FLAG_CHOICE] = "ccstr",
    };
    return names[flag->type];
}
