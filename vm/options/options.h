/* The VM's own settings. Invariant: they do not change once the VM has started. */
#pragma once

#include "base/flag.h"
#include "base/vector.h"

typedef enum { EXECUTION_MIXED, EXECUTION_INTERPRETED, EXECUTION_COMPILED } ExecutionMode;

typedef struct {
    const char *key;
    const char *value;
} Property;

/* -ea:NAME or -da:NAME. The name is dotted; a package's lacks the "...", so the unnamed package's is empty. */
typedef struct {
    const char *name;
    bool is_package;
    bool is_enabled;
} AssertionRule;

typedef struct {
    ExecutionMode execution; /* -Xmixed, -Xint, -Xcomp */
    size_t stack_size;       /* -Xss */
    bool verify_remote;      /* verify classes from outside the image */
    bool verify_local;       /* and those in it */
    bool enable_preview;
    bool uses_preparsed_classes;
    bool enable_contended, restrict_contended;
    int64_t contended_padding;

    /* From -D, and the jdk.module.* ones that stand for --add-opens and its kin. Each key once, in the platform's
     * encoding. The VM's own properties, such as java.home, are defaults that these override. */
    VECTOR(Property) properties;
    /* What RuntimeMXBean.getInputArguments reports: the options without the launcher's own. */
    VECTOR(const char *) arguments;
    const char *boot_class_path; /* -Xbootclasspath/a, joined by colons; or null */

    VECTOR(AssertionRule) assertion_rules; /* in command-line order: the last match wins */
    bool user_assertions;                  /* -ea */
    bool system_assertions;                /* -esa */

    bool reduce_signal_usage; /* -Xrs: SIGINT, SIGTERM, SIGHUP and SIGQUIT are left alone */
    bool raise_open_file_limit;
    bool exit_on_out_of_memory;
    bool crash_on_out_of_memory;
    bool stack_trace_in_throwable;
    bool show_hidden_frames;
    bool helpful_null_messages; /* -XX:+ShowCodeDetailsInExceptionMessages */
    bool print_flags_final;
    bool print_flags_initial;
    bool print_flags_manual;
    bool print_command_line_flags;
    bool ignore_unrecognized;
    bool print_warnings;
    bool print_options;
    bool print_gc, print_gc_details;
    bool dump_archive;
    int64_t stack_kilobytes; /* as given; stack_size follows from it */
    int64_t max_stack_trace_depth;
    int64_t auto_box_cache_max;
    size_t max_metaspace;
    size_t max_direct_memory;                /* if given, it is in `properties` too */
    const char *on_error, *on_out_of_memory; /* shell commands, or null */
    const char *error_file;                  /* a file for the crash report, besides standard error; or null */

    void (*abort_hook)(void); /* an embedding program's, or null: it is called after a crash report */
} VmOptions;

extern VmOptions vm_options;
extern const Flag vm_flags[];

/* Applies JAVA_TOOL_OPTIONS, then the `given` options, then _JAVA_OPTIONS. `tables` are all the flag tables, ending
 * with null; it is kept. Returns null, or a message to free. */
char *options_parse(const Flag *const *tables, const char *const *given, size_t count, bool ignore_unrecognized);
/* The tables that options_parse was given. */
const Flag *const *options_flag_tables(void);
/* One of shenvm's flags, or else one of HotSpot's that has no effect, or else null. Any thread may call it. */
const Flag *options_find_flag(const char *name);
/* For when the collector refuses its flags. Beside an option for another collector, `java` would not have looked at
 * Shenandoah's, so they go back to their defaults. Returns whether any did. */
bool options_withdraw_tuning(void);
/* The warnings, and -XX:+PrintFlagsFinal and its kin, once every module has worked out its settings. */
void options_print_flags(void);

/* Null if no option set it. */
const char *options_property(const char *key);
/* Both strings are copied. */
void options_set_property(const char *key, const char *value);
/* For an option that may be repeated: its properties are numbered from zero. */
void options_add_numbered_property(const char *prefix, const char *value);
