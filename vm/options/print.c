/* Prints the warnings, and the flags in HotSpot's columns, which scripts already know how to read. */
#include "vm/options/parser.h"

#include <stdio.h>
#include <string.h>

typedef VECTOR(const Flag *) FlagList;

static int compare_names(const void *a, const void *b) {
    return strcmp((*(const Flag *const *)a)->name, (*(const Flag *const *)b)->name);
}

static FlagList sorted_flags(bool with_hotspots) {
    FlagList flags = {0};
    for (const Flag *flag = with_hotspots ? hotspot_flags() : NULL; flag != NULL && flag->name != NULL; flag++) {
        if (options_find_flag(flag->name) == flag) {
            VECTOR_PUSH(&flags, flag);
        }
    }
    for (const Flag *const *table = options_flag_tables(); *table != NULL; table++) {
        for (const Flag *flag = *table; flag->name != NULL; flag++) {
            VECTOR_PUSH(&flags, flag);
        }
    }
    qsort(flags.items, flags.count, sizeof(*flags.items), compare_names);
    return flags;
}

void options_print_table(void) {
    FlagList flags = sorted_flags(true);
    puts("[Global flags]");
    VECTOR_EACH (entry, &flags) {
        const Flag *flag = *entry;
        char *value = flag_format_value(flag);
        printf("%9s %-40s = %-30s %20s {%s}\n", flag_type_name(flag), flag->name, value,
               flag_find(options_flag_tables(), flag->name) != NULL ? "{product}" : "{ignored}",
               flag_was_given(flag->value) ? "command line" : "default");
        free(value);
    }
    VECTOR_FREE(&flags);
}

static char *format_default(const Flag *flag) {
    size_t size = flag->type == FLAG_SIZE ? *(size_t *)flag->value : 0;
    if (size == SIZE_MAX) {
        return memory_format("none");
    }
    if (size != 0 && size % KB == 0) {
        return size % MB == 0 ? memory_format("%zum", size / MB) : memory_format("%zuk", size / KB);
    }
    return flag_format_value(flag);
}

void options_print_manual(void) {
    for (const Flag *const *table = options_flag_tables(); *table != NULL; table++) {
        puts("| Flag | Default | Meaning |\n|---|---|---|");
        for (const Flag *flag = *table; flag->name != NULL; flag++) {
            char *value = format_default(flag);
            char *choices = flag->type == FLAG_CHOICE ? flag_describe_values(flag) : NULL;
            printf(choices != NULL ? "| `%s` | %s | %s (%s) |\n" : "| `%s` | %s | %s |\n", flag->name, value,
                   flag->help, choices);
            free(choices);
            free(value);
        }
        putchar('\n');
    }
}

static void print_given_flags(void) {
    FlagList flags = sorted_flags(false);
    VECTOR_EACH (entry, &flags) {
        const Flag *flag = *entry;
        if (!flag_was_given(flag->value)) {
            continue;
        }
        if (flag->type == FLAG_BOOL) {
            printf("-XX:%c%s ", *(bool *)flag->value ? '+' : '-', flag->name);
        } else {
            char *value = flag_format_value(flag);
            printf("-XX:%s=%s ", flag->name, value);
            free(value);
        }
    }
    puts("-XX:+UseShenandoahGC");
    VECTOR_FREE(&flags);
}

static void print_given_options(void) {
    VECTOR_EACH (argument, &vm_options.arguments) {
        if (strncmp(*argument, "-XX:", strlen("-XX:")) == 0) {
            printf("VM option '%s'\n", *argument + strlen("-XX:"));
        }
    }
}

static void print_warnings(void) {
    if (options_other_collector() != NULL) {
        fprintf(stderr, "shenvm warning: ignoring %s; Shenandoah runs instead, as it is the only collector\n",
                options_other_collector());
    }
    size_t count;
    const char *ignored = flag_ignored_options(&count);
    if (count > 0) {
        fprintf(stderr, "shenvm warning: ignoring %s, which %s no effect here\n", ignored, count == 1 ? "has" : "have");
    }
}

void options_print_flags(void) {
    if (vm_options.print_warnings) {
        print_warnings();
    }
    if (vm_options.print_options) {
        print_given_options();
    }
    if (vm_options.print_command_line_flags) {
        print_given_flags();
    }
    if (vm_options.print_flags_final) {
        options_print_table();
    }
    fflush(stdout);
}
