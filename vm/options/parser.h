/* What the parts of the option parser share. Functions that return `char *` give null, or a message to free. */
#pragma once

#include "vm/options/options.h"
#include "vm/options/words.h"

/* Applies an option that starts with -XX:. */
char *options_apply_flag(const char *option);
/* Sets a flag that another option is a spelling of. `option` is for the warning, if the flag has no effect. */
char *options_apply_alias(const char *option, const char *name, const char *value);
/* `gc_log_file` is what -Xloggc names, or null. */
char *options_settle(const char *gc_log_file);
/* The option that asks for another collector, or null. */
const char *options_other_collector(void);
/* Every flag with its present value, as -XX:+PrintFlagsFinal shows them. */
void options_print_table(void);
/* A Markdown table for each flag table, which docs/options.md is made from. */
void options_print_manual(void);

/* HotSpot's flags, with some names twice: the first counts. */
const Flag *hotspot_flags(void);
const Flag *hotspot_flag_find(const char *name);
/* An option is needless if it asks for what is true of shenvm anyway. */
char *hotspot_flag_set(const Flag *found, const char *text, bool *is_needless);
/* Whether HotSpot once had the flag. It is then accepted in any form. */
bool hotspot_flag_is_retired(const char *name);

/* Finds the candidate that a misspelt word most likely means. */
typedef struct {
    const char *word;
    const char *best; /* null while no candidate is close */
    size_t distance;
} Suggestion;

void suggestion_consider(Suggestion *suggestion, const char *candidate);
