/* Reads the VM's options, as a launcher or an embedding program passes them, from one table.
 * Invariant: an option takes effect, is warned of, or stops the VM from starting. */
#include "base/log.h"
#include "base/version.h"
#include "gc/config.h"
#include "vm/library.h"
#include "vm/options/parser.h"

#include <stdio.h>
#include <string.h>

#define LARGEST_STACK GB
#define FLAGS_FILE_OPTION "-XX:Flags="

typedef struct Option Option;
struct Option {
    const char *name;
    enum { WHOLE, PREFIX } match;
    char *(*apply)(const Option *option, const char *word, const char *rest);
    const char *text; /* for `apply` */
    int number;
};

static const Flag *const *flag_tables;
static const char *gc_log_file; /* -Xloggc */

const Flag *const *options_flag_tables(void) {
    return flag_tables;
}

#define HANDLER(name) static char *name(UNUSED const Option *option, UNUSED const char *word, UNUSED const char *rest)

HANDLER(accept) {
    return NULL;
}

HANDLER(warn) {
    flag_note_ignored("%s", word);
    return NULL;
}

HANDLER(set_flag) {
    return options_apply_flag(word);
}

HANDLER(set_alias) {
    return options_apply_alias(word, option->text, option->number ? "true" : "false");
}

HANDLER(set_flag_to_rest) {
    return options_apply_alias(word, option->text, rest);
}

HANDLER(print_internal_version) {
    puts("shenvm (" SHENVM_VERSION ") for linux-amd64, built with C compiler " __VERSION__);
    exit(0);
}

HANDLER(set_property) {
    size_t length = strcspn(rest, "=");
    char *key = memory_format("%.*s", (int)length, rest);
    options_set_property(key, rest + length + (rest[length] == '='));
    free(key);
    return NULL;
}

HANDLER(set_module_property) {
    options_set_property(option->text, rest);
    return NULL;
}

HANDLER(add_module_property) {
    options_add_numbered_property(option->text, rest);
    return NULL;
}

HANDLER(set_heap_size) {
    bool is_maximum = option->number;
    size_t *size = is_maximum ? &gc_config.max_heap : &gc_config.initial_heap;
    if (!flag_parse_size(rest, size) || (is_maximum && *size == 0)) {
        return memory_format("Invalid %s heap size: %s", is_maximum ? "maximum" : "initial", word);
    }
    flag_mark_given(size);
    return NULL;
}

HANDLER(set_stack_size) {
    size_t size;
    if (!flag_parse_size(rest, &size)) {
        return memory_format("Invalid thread stack size: %s", word);
    }
    if (size > LARGEST_STACK) {
        return memory_format("The Java thread stack size specified is too large. Specify at most 1g");
    }
    vm_options.stack_kilobytes = (int64_t)(align_up(size, KB) / KB);
    flag_mark_given(&vm_options.stack_kilobytes);
    return NULL;
}

HANDLER(set_execution) {
    vm_options.execution = option->number;
    return NULL;
}

enum { VERIFY_NONE, VERIFY_REMOTE, VERIFY_ALL };

HANDLER(set_verification) {
    vm_options.verify_remote = option->number >= VERIFY_REMOTE;
    vm_options.verify_local = option->number == VERIFY_ALL;
    return NULL;
}

HANDLER(enable_preview) {
    vm_options.enable_preview = true;
    return NULL;
}

HANDLER(append_boot_class_path) {
    const char *before = vm_options.boot_class_path;
    vm_options.boot_class_path = before != NULL ? memory_format("%s:%s", before, rest) : rest;
    return NULL;
}

HANDLER(set_user_assertions) {
    vm_options.user_assertions = option->number;
    return NULL;
}

HANDLER(set_system_assertions) {
    vm_options.system_assertions = option->number;
    return NULL;
}

HANDLER(add_assertion_rule) {
    size_t length = strlen(rest);
    bool is_package = length >= 3 && strcmp(rest + length - 3, "...") == 0;
    char *name = memory_format("%.*s", (int)(is_package ? length - 3 : length), rest);
    VECTOR_PUSH(&vm_options.assertion_rules, (AssertionRule){name, is_package, option->number});
    return NULL;
}

HANDLER(configure_log) {
    return log_configure(rest);
}

HANDLER(log_verbosely) {
    log_add_to_standard_output(option->text);
    return NULL;
}

HANDLER(set_gc_log_file) {
    gc_log_file = rest;
    return NULL;
}

/* The first match wins. */
static const Option options[] = {
    {FLAGS_FILE_OPTION, PREFIX, accept, NULL, 0},
    {"-XX:", PREFIX, set_flag, NULL, 0},
    {"-D", PREFIX, set_property, NULL, 0},
    {"-Xmx", PREFIX, set_heap_size, NULL, true},
    {"-Xms", PREFIX, set_heap_size, NULL, false},
    {"-Xss", PREFIX, set_stack_size, NULL, 0},
    {"-Xmaxjitcodesize", PREFIX, set_flag_to_rest, "ReservedCodeCacheSize", 0},
    {"-Xint", WHOLE, set_execution, NULL, EXECUTION_INTERPRETED},
    {"-Xcomp", WHOLE, set_execution, NULL, EXECUTION_COMPILED},
    {"-Xmixed", WHOLE, set_execution, NULL, EXECUTION_MIXED},
    {"-Xbatch", WHOLE, set_alias, "BackgroundCompilation", false},
    {"-Xnoclassgc", WHOLE, set_alias, "ClassUnloading", false},
    {"-Xrs", WHOLE, set_alias, "ReduceSignalUsage", true},
    {"-Xverify", WHOLE, set_verification, NULL, VERIFY_ALL},
    {"-Xfuture", WHOLE, set_verification, NULL, VERIFY_ALL},
    {"-Xverify:all", WHOLE, set_verification, NULL, VERIFY_ALL},
    {"-Xverify:remote", WHOLE, set_verification, NULL, VERIFY_REMOTE},
    {"-Xverify:none", WHOLE, set_verification, NULL, VERIFY_NONE},
    {"-noverify", WHOLE, set_verification, NULL, VERIFY_NONE},
    {"-Xbootclasspath/a:", PREFIX, append_boot_class_path, NULL, 0},
    {"--enable-preview", WHOLE, enable_preview, NULL, 0},

    {"-Xloggc:", PREFIX, set_gc_log_file, NULL, 0},
    {"-Xlog", PREFIX, configure_log, NULL, 0},
    {"-verbose", WHOLE, log_verbosely, "class+load,class+unload", 0},
    {"-verbose:class", WHOLE, log_verbosely, "class+load,class+unload", 0},
    {"-verbose:gc", WHOLE, log_verbosely, "gc", 0},
    {"-Xinternalversion", WHOLE, print_internal_version, NULL, 0},

    {"-ea", WHOLE, set_user_assertions, NULL, true},
    {"-enableassertions", WHOLE, set_user_assertions, NULL, true},
    {"-da", WHOLE, set_user_assertions, NULL, false},
    {"-disableassertions", WHOLE, set_user_assertions, NULL, false},
    {"-ea:", PREFIX, add_assertion_rule, NULL, true},
    {"-enableassertions:", PREFIX, add_assertion_rule, NULL, true},
    {"-da:", PREFIX, add_assertion_rule, NULL, false},
    {"-disableassertions:", PREFIX, add_assertion_rule, NULL, false},
    {"-esa", WHOLE, set_system_assertions, NULL, true},
    {"-enablesystemassertions", WHOLE, set_system_assertions, NULL, true},
    {"-dsa", WHOLE, set_system_assertions, NULL, false},
    {"-disablesystemassertions", WHOLE, set_system_assertions, NULL, false},

    {"--module-path=", PREFIX, set_module_property, "jdk.module.path", 0},
    {"--upgrade-module-path=", PREFIX, set_module_property, "jdk.module.upgrade.path", 0},
    {"--limit-modules=", PREFIX, set_module_property, "jdk.module.limitmods", 0},
    {"--add-modules=", PREFIX, add_module_property, "jdk.module.addmods", 0},
    {"--add-reads=", PREFIX, add_module_property, "jdk.module.addreads", 0},
    {"--add-exports=", PREFIX, add_module_property, "jdk.module.addexports", 0},
    {"--add-opens=", PREFIX, add_module_property, "jdk.module.addopens", 0},
    {"--patch-module=", PREFIX, add_module_property, "jdk.module.patch", 0},
    {"--enable-native-access=", PREFIX, add_module_property, "jdk.module.enable.native.access", 0},

    {"-Xshare:auto", WHOLE, accept, NULL, 0},
    {"-Xshare:off", WHOLE, set_alias, "UsePreparsedClasses", false},
    {"-Xshare:on", WHOLE, warn, NULL, 0},
    {"-Xshare:dump", WHOLE, set_alias, "DumpSharedSpaces", true},
    {"-Xmn", PREFIX, warn, NULL, 0},
    {"-Xmaxf", PREFIX, warn, NULL, 0},
    {"-Xminf", PREFIX, warn, NULL, 0},
    {"-Xcheck:jni", PREFIX, warn, NULL, 0},
    {"-splash:", PREFIX, warn, NULL, 0},
    {"-Xdebug", WHOLE, warn, NULL, 0},
    {"-Xnoagent", WHOLE, warn, NULL, 0},
    {"-Xprof", WHOLE, warn, NULL, 0},
    {"-native", WHOLE, accept, NULL, 0},
    {"-verbose", PREFIX, warn, NULL, 0},
    {"--illegal-access=", PREFIX, warn, NULL, 0},

    /* inspect/ finds these among the arguments. */
    {"-agentlib:", PREFIX, accept, NULL, 0},
    {"-agentpath:", PREFIX, accept, NULL, 0},
    {"-javaagent:", PREFIX, accept, NULL, 0},
    {"-Xrun", PREFIX, accept, NULL, 0},
};

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* Compares as much of the word as each option's name would cover. */
static char *refuse_unknown(const char *word) {
    Suggestion best = {0};
    for (const Option *option = options; option < options + COUNT_OF(options); option++) {
        size_t length = strlen(option->name);
        char last = option->name[length - 1];
        size_t covered = option->match == WHOLE       ? strlen(word)
                         : last == '=' || last == ':' ? strcspn(word, "=:") + 1
                                                      : length;
        char *start = memory_format("%.*s", (int)covered, word);
        Suggestion suggestion = {.word = start};
        suggestion_consider(&suggestion, option->name);
        if (suggestion.best != NULL && (best.best == NULL || suggestion.distance < best.distance)) {
            best = suggestion;
        }
        free(start);
    }
    if (best.best == NULL) {
        return memory_format("Unrecognized option: %s. 'shenvm --help' lists the options.", word);
    }
    return memory_format("Unrecognized option: %s. Did you mean '%s'?", word, best.best);
}

static char *apply_library_option(const LibraryOption *option, const char *word) {
    const char *value = word + strlen(option->name);
    for (const char *each = option->values; *each != '\0'; each += strspn(each, ", ")) {
        size_t length = strcspn(each, ",");
        if (length == strlen(value) && strncmp(each, value, length) == 0) {
            if (option->property != NULL) {
                options_set_property(option->property, value);
            }
            return NULL;
        }
        each += length;
    }
    return memory_format("%s: the value must be one of %s.", word, option->values);
}

static char *apply(const char *word) {
    for (const Option *option = options; option < options + COUNT_OF(options); option++) {
        if (option->match == PREFIX ? starts_with(word, option->name) : strcmp(word, option->name) == 0) {
            return option->apply(option, word, word + strlen(option->name));
        }
    }
    for (const LibraryOption *option = library_options; option->name != NULL; option++) {
        if (starts_with(word, option->name)) {
            return apply_library_option(option, word);
        }
    }
    /* The Invocation API's request covers less than the flag. */
    bool is_covered = flag_was_given(&vm_options.ignore_unrecognized) || starts_with(word, "-X") || word[0] == '_';
    return vm_options.ignore_unrecognized && is_covered ? NULL : refuse_unknown(word);
}

static char *collect(Words *words, const char *word) {
    static const char file_option[] = "-XX:VMOptionsFile=";
    if (starts_with(word, file_option)) {
        return words_read_options_file(words, word + strlen(file_option));
    }
    VECTOR_PUSH(words, memory_format("%s", word));
    return NULL;
}

static char *collect_environment(Words *words, const char *variable) {
    const char *text = secure_getenv(variable);
    if (text == NULL) {
        return NULL;
    }
    fprintf(stderr, "Picked up %s: %s\n", variable, text);
    Words found = {0};
    char *error = words_split(&found, text, variable);
    VECTOR_EACH (word, &found) {
        error = error != NULL ? error : collect(words, *word);
        free(*word);
    }
    VECTOR_FREE(&found);
    return error;
}

/* The flags in the file that the last -XX:Flags names go before all other options. */
static char *collect_flags_file(Words *words) {
    const char *path = NULL;
    VECTOR_EACH (word, words) {
        path = starts_with(*word, FLAGS_FILE_OPTION) ? *word + strlen(FLAGS_FILE_OPTION) : path;
    }
    if (path == NULL) {
        return NULL;
    }
    Words all = {0};
    char *error = words_read_flags_file(&all, path);
    VECTOR_EACH (word, &all) {
        char *option = memory_format("-XX:%s", *word);
        free(*word);
        *word = option;
    }
    VECTOR_EACH (word, words) {
        VECTOR_PUSH(&all, *word);
    }
    VECTOR_FREE(words);
    *words = all;
    return error;
}

static bool is_from_launcher(const char *word) {
    return starts_with(word, "-Djava.class.path=") || starts_with(word, "-Dsun.java.command=") ||
           starts_with(word, "-Dsun.java.launcher");
}

/* The words are never freed: settings point into them. */
static char *apply_all(Words *words) {
    /* These hold for the options before them as well. */
    VECTOR_EACH (word, words) {
        if (starts_with(*word, "-XX:") && (*word)[4] != '\0' && strcmp(*word + 5, "IgnoreUnrecognizedVMOptions") == 0) {
            vm_options.ignore_unrecognized = (*word)[4] == '+';
            flag_mark_given(&vm_options.ignore_unrecognized);
        } else if (strcmp(*word, "-XX:+PrintFlagsInitial") == 0) {
            options_print_table();
            exit(0);
        } else if (strcmp(*word, "-XX:+PrintFlagsWithComments") == 0) {
            options_print_manual();
            exit(0);
        }
    }
    VECTOR_EACH (word, words) {
        char *error = apply(*word);
        if (error != NULL) {
            return error;
        }
        if (!is_from_launcher(*word)) {
            VECTOR_PUSH(&vm_options.arguments, *word);
        }
    }
    return NULL;
}

char *options_parse(const Flag *const *tables, const char *const *given, size_t count, bool ignore_unrecognized) {
    static Words words;
    flag_tables = tables;
    vm_options.ignore_unrecognized = ignore_unrecognized;
    words.count = 0;
    char *error = collect_environment(&words, "JAVA_TOOL_OPTIONS");
    for (size_t index = 0; index < count && error == NULL; index++) {
        error = collect(&words, given[index]);
    }
    error = error != NULL ? error : collect_environment(&words, "_JAVA_OPTIONS");
    error = error != NULL ? error : collect_flags_file(&words);
    error = error != NULL ? error : apply_all(&words);
    return error != NULL ? error : options_settle(gc_log_file);
}
