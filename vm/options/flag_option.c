/* -XX: options: finds the flag that one names, or says what is wrong with it. */
#include "base/log.h"
#include "vm/options/parser.h"

#include <string.h>

typedef struct {
    const char *option; /* all of it, for messages */
    char sign;          /* '+', '-' or zero */
    char *name;
    const char *value; /* after the '=', or null */
} Setting;

static char *set_flag(const Flag *flag, const Setting *setting) {
    if (flag->type == FLAG_BOOL) {
        if (setting->sign == 0 || setting->value != NULL) {
            return memory_format("VM option '%s' is a switch: write -XX:+%s or -XX:-%s", flag->name, flag->name,
                                 flag->name);
        }
        return flag_set(flag, setting->sign == '+' ? "true" : "false");
    }
    if (setting->sign != 0 || setting->value == NULL) {
        return memory_format("VM option '%s' takes a value: write -XX:%s=<value>", flag->name, flag->name);
    }
    return flag_set(flag, setting->value);
}

static char *refuse_unknown(const Setting *setting) {
    if (vm_options.ignore_unrecognized) {
        return NULL;
    }
    Suggestion suggestion = {.word = setting->name};
    for (const Flag *const *table = options_flag_tables(); *table != NULL; table++) {
        for (const Flag *flag = *table; flag->name != NULL; flag++) {
            suggestion_consider(&suggestion, flag->name);
        }
    }
    hotspot_flag_suggest(&suggestion);
    if (suggestion.best == NULL) {
        return memory_format("Unrecognized VM option '%s'. -XX:+PrintFlagsFinal lists the flags.", setting->name);
    }
    const Flag *flag = flag_find(options_flag_tables(), suggestion.best);
    if (flag != NULL ? flag->type == FLAG_BOOL : setting->value == NULL) {
        return memory_format("Unrecognized VM option '%s'. Did you mean '-XX:%c%s'?", setting->name,
                             setting->sign == '-' ? '-' : '+', suggestion.best);
    }
    return memory_format("Unrecognized VM option '%s'. Did you mean '-XX:%s=%s'?", setting->name, suggestion.best,
                         setting->value != NULL ? setting->value : "<value>");
}

static char *apply_hotspot_flag(const Setting *setting) {
    switch (hotspot_flag_kind(setting->name)) {
    case HOTSPOT_FLAG_NEEDLESS:
        if (setting->sign == '-' && strcmp(setting->name, "UseShenandoahGC") == 0) {
            return memory_format("%s: Shenandoah is shenvm's only collector. Remove the option.", setting->option);
        }
        return NULL;
    case HOTSPOT_FLAG_COLLECTOR:
        if (setting->sign != '-') {
            return memory_format(
                "%s: Shenandoah is shenvm's only collector. Remove the option, or write -XX:+UseShenandoahGC.",
                setting->option);
        }
        return NULL;
    case HOTSPOT_FLAG_NO_EFFECT:
        options_warn_no_effect(setting->option);
        return NULL;
    default:
        return refuse_unknown(setting);
    }
}

static char *apply_setting(const Setting *setting) {
    const Flag *flag = flag_find(options_flag_tables(), setting->name);
    if (flag != NULL) {
        return set_flag(flag, setting);
    }
    /* Older spellings of -Xlog and -Xss. */
    bool is_detailed = strcmp(setting->name, "PrintGCDetails") == 0;
    if (is_detailed || strcmp(setting->name, "PrintGC") == 0) {
        return setting->sign == '+' ? log_configure(is_detailed ? ":gc*" : ":gc") : NULL;
    }
    if (strcmp(setting->name, "ThreadStackSize") == 0) {
        size_t kilobytes;
        if (setting->value == NULL || !flag_parse_size(setting->value, &kilobytes)) {
            return memory_format("Invalid thread stack size: %s", setting->option);
        }
        return options_set_stack_size(MIN(kilobytes, GB) * KB);
    }
    return apply_hotspot_flag(setting);
}

char *options_apply_flag(const char *option) {
    const char *text = option + strlen("-XX:");
    Setting setting = {.option = option};
    if (*text == '+' || *text == '-') {
        setting.sign = *text++;
    }
    size_t length = strcspn(text, "=:"); /* the flight recorder's flags take a colon */
    setting.name = memory_format("%.*s", (int)length, text);
    setting.value = text[length] != '\0' ? text + length + 1 : NULL;
    char *error = apply_setting(&setting);
    free(setting.name);
    return error;
}

char *options_apply_alias(const char *option, const char *name, const char *value) {
    const Flag *flag = flag_find(options_flag_tables(), name);
    if (flag == NULL) {
        options_warn_no_effect(option);
        return NULL;
    }
    return flag_set(flag, value);
}
