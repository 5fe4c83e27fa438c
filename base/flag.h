/* -XX: flags. Each module lists its own in one table, which ends with a zeroed entry. */
#pragma once

#include "base/base.h"

typedef enum {
    FLAG_BOOL,   /* bool */
    FLAG_INT,    /* int64_t */
    FLAG_SIZE,   /* size_t, with a k, m, g or t suffix */
    FLAG_DOUBLE, /* double */
    FLAG_STRING, /* const char * */
    FLAG_CHOICE, /* an enum: the index of one of `choices` */
} FlagType;

typedef struct {
    const char *name;
    FlagType type;
    void *value; /* holds the default until the command line is read */
    const char *help;
    double minimum, maximum;    /* both zero: any value */
    const char *const *choices; /* ends with null */
} Flag;

/* Whether the command line set the flag that stores into `value`. */
bool flag_was_given(const void *value);
/* For options that are another spelling of a flag, such as -Xmx. */
void flag_mark_given(const void *value);
void flag_forget_given(const void *value);

/* Notes an option that has no effect, for the one line of warning that names them all. */
void flag_note_ignored(const char *format, ...) PRINTF_LIKE(1);
/* Those options, with spaces between, and how many they are. Null if there is none. */
const char *flag_ignored_options(size_t *count);

/* `tables` ends with null. Null if no table has the name. */
const Flag *flag_find(const Flag *const *tables, const char *name);
/* Stores the value that `text` spells; a boolean's is true or false. Returns null, or a message to free. */
char *flag_set(const Flag *flag, const char *text);
/* The same for a default, which does not count as given. False if the flag does not take the value. */
bool flag_store(const Flag *flag, const char *text);
/* Digits with an optional k, m, g or t. False if `text` is anything else, or overflows. */
bool flag_parse_size(const char *text, size_t *size);

/* The current value, as flag_set would take it. Free the result. */
char *flag_format_value(const Flag *flag);
/* The values that the flag takes, in words. Free the result. */
char *flag_describe_values(const Flag *flag);
const char *flag_type_name(const Flag *flag);
