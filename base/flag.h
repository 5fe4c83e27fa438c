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
