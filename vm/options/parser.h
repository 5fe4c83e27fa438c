/* What the parts of the option parser share. Functions that return `char *` give null, or a message to free. */
#pragma once

#include "vm/options/options.h"

/* Applies an option that starts with -XX:. */
char *options_apply_flag(const char *option);
/* Sets a flag that another option is a spelling of, or warns that `option` has no effect if there is no such flag. */
char *options_apply_alias(const char *option, const char *name, const char *value);
char *options_set_stack_size(size_t size);
/* Every flag with its present value, as -XX:+PrintFlagsFinal shows them. */
void options_print_table(void);
/* A Markdown table for each flag table, which docs/options.md is made from. */
void options_print_manual(void);

/* One line on standard error. It appears once all options are known to be good. */
void options_warn_no_effect(const char *option);

typedef enum {
    HOTSPOT_FLAG_UNKNOWN,
    HOTSPOT_FLAG_NEEDLESS,  /* what it allows is always allowed */
    HOTSPOT_FLAG_NO_EFFECT, /* tunes something that shenvm does not have */
    HOTSPOT_FLAG_COLLECTOR, /* selects another collector */
} HotSpotFlagKind;

HotSpotFlagKind hotspot_flag_kind(const char *name);

/* Finds the candidate that a misspelt word most likely means. */
typedef struct {
    const char *word;
    const char *best; /* null while no candidate is close */
    size_t distance;
} Suggestion;

void suggestion_consider(Suggestion *suggestion, const char *candidate);
void hotspot_flag_suggest(Suggestion *suggestion);
