/* -XX: options: finds the flag that one names, or says what is wrong with it. */
#include "vm/options/parser.h"

#include <string.h>

typedef struct {
    const char *option; /* all of it, for messages */
    char sign;          /* '+', '-' or zero */
    const char *name;
    const char *value; /* after the '=', or null */
    bool replaces;     /* written with ":=", which starts a list of commands anew */
} Setting;

static const char *const old_names[][2] = {{"DefaultMaxRAMFraction", "MaxRAMFraction"},
                                           {"CreateMinidumpOnCrash", "CreateCoredumpOnCrash"}};
static const char collectors[] =
    "UseConcMarkSweepGC UseEpsilonGC UseG1GC UseParNewGC UseParallelGC UseParallelOldGC UseSerialGC UseZGC ";
/* Each use of these adds to the earlier ones. */
static const char command_lists[] = "OnError OnOutOfMemoryError ";
/* These may come with no value. */
static const char recorder_flags[] = "FlightRecorderOptions StartFlightRecording ";
/* HotSpot takes values of these that lie beyond shenvm's range. The nearest one in the range does as well. */
static const char wider_in_hotspot[] =
    "ActiveProcessorCount CompileThreshold ConcGCThreads FreqInlineSize InlineSmallCode LoopUnrollLimit MaxInlineLevel "
    "MaxInlineSize MaxTrivialSize ParallelGCThreads ShenandoahEvacReserve ShenandoahGuaranteedGCInterval "
    "ShenandoahPacingMaxDelay ShenandoahTargetNumRegions ShenandoahUncommitDelay SoftRefLRUPolicyMSPerMB UseAVX ";

/* An option that means nothing to HotSpot's other collectors. */
typedef struct {
    const char *option;
    const Flag *flag;
    char *value_before;
} Tuning;

static const char *other_collector;
static VECTOR(Tuning) tunings;

const char *options_other_collector(void) {
    return other_collector;
}

bool options_withdraw_tuning(void) {
    if (other_collector == NULL || tunings.count == 0) {
        return false;
    }
    VECTOR_EACH (tuning, &tunings) {
        flag_note_ignored("%s", tuning->option);
        if (flag_was_given(tuning->flag->value)) {
            GUARANTEE(flag_store(tuning->flag, tuning->value_before));
            flag_forget_given(tuning->flag->value);
        }
    }
    return true;
}

const Flag *options_find_flag(const char *name) {
    const Flag *flag = flag_find(options_flag_tables(), name);
    return flag != NULL ? flag : hotspot_flag_find(name);
}

static char *check_form(const Flag *flag, const Setting *setting) {
    if (flag->type == FLAG_BOOL && (setting->sign == 0 || setting->value != NULL)) {
        return memory_format("VM option '%s' is a switch: write -XX:+%s or -XX:-%s", flag->name, flag->name,
                             flag->name);
    }
    if (flag->type != FLAG_BOOL && (setting->sign != 0 || setting->value == NULL)) {
        return memory_format("VM option '%s' takes a value: write -XX:%s=<value>", flag->name, flag->name);
    }
    return NULL;
}

static char *set_own_flag(const Flag *flag, const char *text, bool replaces) {
    char *changed = NULL;
    size_t number;
    if (words_contain(wider_in_hotspot, flag->name) && flag_parse_size(text, &number)) {
        changed = memory_format("%.0f", MAX(flag->minimum, MIN((double)number, flag->maximum)));
    } else if (words_contain(command_lists, flag->name) && flag_was_given(flag->value) && !replaces) {
        changed = memory_format("%s; %s", *(const char **)flag->value, text);
    }
    char *error = flag_set(flag, changed != NULL ? changed : text);
    free(changed);
    return error;
}

static void note_ignored(const Setting *setting) {
    if (words_contain(collectors, setting->name) || strcmp(setting->name, "UseShenandoahGC") == 0) {
        other_collector = setting->option;
    } else {
        flag_note_ignored("%s", setting->option);
    }
}

static char *set_flag(const Flag *flag, const Setting *setting) {
    const char *text = setting->value != NULL ? setting->value : setting->sign == '+' ? "true" : "false";
    if (flag_find(options_flag_tables(), flag->name) != NULL) {
        if (strncmp(flag->name, "Shenandoah", strlen("Shenandoah")) == 0 || strcmp(flag->name, "ConcGCThreads") == 0) {
            VECTOR_PUSH(&tunings, (Tuning){setting->option, flag, flag_format_value(flag)});
        }
        return set_own_flag(flag, text, setting->replaces);
    }
    bool is_needless;
    char *error = hotspot_flag_set(flag, text, &is_needless);
    if (error == NULL && !is_needless) {
        note_ignored(setting);
    }
    return error;
}

static void suggest_from(Suggestion *suggestion, const Flag *table) {
    for (const Flag *flag = table; flag->name != NULL; flag++) {
        suggestion_consider(suggestion, flag->name);
    }
}

static char *refuse_unknown(const Setting *setting) {
    if (vm_options.ignore_unrecognized) {
        return NULL;
    }
    Suggestion suggestion = {.word = setting->name};
    for (const Flag *const *table = options_flag_tables(); *table != NULL; table++) {
        suggest_from(&suggestion, *table);
    }
    suggest_from(&suggestion, hotspot_flags());
    if (suggestion.best == NULL) {
        return memory_format("Unrecognized VM option '%s'. -XX:+PrintFlagsFinal lists the flags.", setting->name);
    }
    if (options_find_flag(suggestion.best)->type == FLAG_BOOL) {
        return memory_format("Unrecognized VM option '%s'. Did you mean '-XX:%c%s'?", setting->name,
                             setting->sign == '-' ? '-' : '+', suggestion.best);
    }
    return memory_format("Unrecognized VM option '%s'. Did you mean '-XX:%s=%s'?", setting->name, suggestion.best,
                         setting->value != NULL ? setting->value : "<value>");
}

static char *apply_setting(const Setting *setting) {
    if (setting->sign == '-' && words_contain(collectors, setting->name)) {
        bool takes_back = other_collector != NULL && strcmp(other_collector + strlen("-XX:+"), setting->name) == 0;
        other_collector = takes_back ? NULL : other_collector;
        return NULL;
    }
    const Flag *flag = options_find_flag(setting->name);
    if (flag != NULL) {
        char *error = check_form(flag, setting);
        return error != NULL ? error : set_flag(flag, setting);
    }
    if (!hotspot_flag_is_retired(setting->name)) {
        return refuse_unknown(setting);
    }
    note_ignored(setting);
    return NULL;
}

static const char *present_name(const char *name) {
    for (size_t index = 0; index < COUNT_OF(old_names); index++) {
        if (strcmp(name, old_names[index][0]) == 0) {
            return old_names[index][1];
        }
    }
    return name;
}

char *options_apply_flag(const char *option) {
    const char *text = option + strlen("-XX:");
    Setting setting = {.option = option};
    if (*text == '+' || *text == '-') {
        setting.sign = *text++;
    }
    size_t length = strcspn(text, "=:");
    char *name = memory_format("%.*s", (int)length, text);
    setting.name = present_name(name);
    setting.replaces = strncmp(text + length, ":=", 2) == 0;
    if (text[length] != '\0') {
        setting.value = text + length + 1 + setting.replaces;
    } else if (words_contain(recorder_flags, name)) {
        setting = (Setting){.option = option, .name = name, .value = ""};
    }
    char *error = apply_setting(&setting);
    free(name);
    return error;
}

char *options_apply_alias(const char *option, const char *name, const char *value) {
    const Flag *flag = options_find_flag(name);
    if (flag == NULL) {
        flag_note_ignored("%s", option);
        return NULL;
    }
    return set_flag(flag, &(Setting){.option = option, .name = name, .value = value});
}
