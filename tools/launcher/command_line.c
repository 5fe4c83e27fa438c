/* Sorts a command line into the launcher's own options, the VM's, the program, and the program's arguments.
 * Invariant: what follows the program's name reaches it untouched. */
#include "tools/launcher/launcher.h"

#include <string.h>
#include <unistd.h>

typedef struct {
    Launch launch;
    Words words;
    uint32_t next;
    Words from_file; /* the rest of the @argfile being read, last word first */
    bool ignores_files;
    const char *class_path;
} Reader;

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool ends_with(const char *text, const char *suffix) {
    return strlen(text) >= strlen(suffix) && strcmp(text + strlen(text) - strlen(suffix), suffix) == 0;
}

static void check(const char *error) {
    if (error != NULL) {
        launcher_fail("%s", error);
    }
}

/* Null at the end. */
static char *next_word(Reader *reader) {
    while (reader->from_file.count == 0) {
        if (reader->next == reader->words.count) {
            return NULL;
        }
        char *word = reader->words.items[reader->next++];
        if (reader->ignores_files || word[0] != '@' || word[1] == '\0') {
            return word;
        }
        if (word[1] == '@') {
            return word + 1;
        }
        Words words = {0};
        check(words_read_argument_file(&words, word + 1));
        while (words.count > 0) {
            VECTOR_PUSH(&reader->from_file, VECTOR_POP(&words));
        }
        VECTOR_FREE(&words);
    }
    return VECTOR_POP(&reader->from_file);
}

static void add_vm_option(Reader *reader, const char *start, const char *rest) {
    VECTOR_PUSH(&reader->launch.vm_options, memory_format("%s%s", start, rest));
}

typedef enum {
    OPTION_CLASS_PATH,
    OPTION_JAR,
    OPTION_MODULE,
    OPTION_SOURCE,
    OPTION_FOR_VM, /* becomes `text`, with any value after it */
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_FULL_VERSION,
    OPTION_SHOW_VERSION,
    OPTION_DRY_RUN,
    OPTION_LIST_MODULES,
    OPTION_DESCRIBE_MODULE,
    OPTION_VALIDATE_MODULES,
    OPTION_NO_FILES,
    OPTION_IGNORED,
} OptionKind;

typedef struct {
    const char *name;
    OptionKind kind;
    const char *value; /* what must follow, or null. It may also follow a long option after an equals sign */
    const char *text;
} Option;

static const Option options[] = {
    {"-cp", OPTION_CLASS_PATH, "a class path", NULL},
    {"-classpath", OPTION_CLASS_PATH, "a class path", NULL},
    {"--class-path", OPTION_CLASS_PATH, "a class path", NULL},
    {"-jar", OPTION_JAR, NULL, NULL},
    {"-m", OPTION_MODULE, "a module name", NULL},
    {"--module", OPTION_MODULE, "a module name", NULL},
    {"--source", OPTION_SOURCE, "a source version", NULL},
    {"-p", OPTION_FOR_VM, "a module path", "--module-path="},
    {"--module-path", OPTION_FOR_VM, "a module path", "--module-path="},
    {"--upgrade-module-path", OPTION_FOR_VM, "a module path", "--upgrade-module-path="},
    {"--add-modules", OPTION_FOR_VM, "module names", "--add-modules="},
    {"--limit-modules", OPTION_FOR_VM, "module names", "--limit-modules="},
    {"--enable-native-access", OPTION_FOR_VM, "module names", "--enable-native-access="},
    {"--add-reads", OPTION_FOR_VM, "<module>=<target>", "--add-reads="},
    {"--add-exports", OPTION_FOR_VM, "<module>/<package>=<target>", "--add-exports="},
    {"--add-opens", OPTION_FOR_VM, "<module>/<package>=<target>", "--add-opens="},
    {"--patch-module", OPTION_FOR_VM, "<module>=<path>", "--patch-module="},
    {"-verbosegc", OPTION_FOR_VM, NULL, "-verbose:gc"},
    {"-noclassgc", OPTION_FOR_VM, NULL, "-Xnoclassgc"},
    {"-verify", OPTION_FOR_VM, NULL, "-Xverify:all"},
    {"-verifyremote", OPTION_FOR_VM, NULL, "-Xverify:remote"},
    {"-debug", OPTION_FOR_VM, NULL, "-Xdebug"},
    {"-Xdiag", OPTION_FOR_VM, NULL, LAUNCHER_DIAGNOSE_OPTION},
    {"--help", OPTION_HELP, NULL, NULL},
    {"--help-extra", OPTION_HELP, NULL, NULL},
    {"-help", OPTION_HELP, NULL, NULL},
    {"-h", OPTION_HELP, NULL, NULL},
    {"-?", OPTION_HELP, NULL, NULL},
    {"-X", OPTION_HELP, NULL, NULL},
    {"--version", OPTION_VERSION, NULL, NULL},
    {"-version", OPTION_VERSION, NULL, NULL},
    {"--full-version", OPTION_FULL_VERSION, NULL, NULL},
    {"-fullversion", OPTION_FULL_VERSION, NULL, NULL},
    {"--show-version", OPTION_SHOW_VERSION, NULL, NULL},
    {"-showversion", OPTION_SHOW_VERSION, NULL, NULL},
    {"--dry-run", OPTION_DRY_RUN, NULL, NULL},
    {"--list-modules", OPTION_LIST_MODULES, NULL, NULL},
    {"--show-resolved-modules", OPTION_LIST_MODULES, NULL, NULL},
    {"-d", OPTION_DESCRIBE_MODULE, "a module name", NULL},
    {"--describe-module", OPTION_DESCRIBE_MODULE, "a module name", NULL},
    {"--validate-modules", OPTION_VALIDATE_MODULES, NULL, NULL},
    {"--show-module-resolution", OPTION_FOR_VM, NULL, LAUNCHER_SHOW_RESOLUTION_OPTION},
    {"--disable-@files", OPTION_NO_FILES, NULL, NULL},
    {"-server", OPTION_IGNORED, NULL, NULL},
    {"-client", OPTION_IGNORED, NULL, NULL},
    {"-XXaltjvm=server", OPTION_IGNORED, NULL, NULL},
    {"-checksource", OPTION_IGNORED, NULL, NULL},
    {"-cs", OPTION_IGNORED, NULL, NULL},
    {"-noasyncgc", OPTION_IGNORED, NULL, NULL},
};

static void apply(Reader *reader, const Option *option, const char *value) {
    Launch *launch = &reader->launch;
    /* As with `java`, the newer options with two hyphens print on standard output. */
    FILE *stream = starts_with(option->name, "--") ? stdout : stderr;
    switch (option->kind) {
    case OPTION_CLASS_PATH:
        reader->class_path = value;
        break;
    case OPTION_JAR:
        launch->mode = LAUNCH_JAR;
        break;
    case OPTION_MODULE:
        launch->mode = LAUNCH_MODULE;
        launch->target = value;
        break;
    case OPTION_SOURCE:
        launch->mode = LAUNCH_SOURCE;
        add_vm_option(reader, LAUNCHER_SOURCE_OPTION, value);
        break;
    case OPTION_FOR_VM:
        add_vm_option(reader, option->text, value);
        break;
    case OPTION_HELP:
        help_print(stream);
        exit(0);
    case OPTION_VERSION:
    case OPTION_FULL_VERSION:
        launch->action = ACTION_VERSION;
        launch->wants_full_version = option->kind == OPTION_FULL_VERSION;
        launch->version_stream = stream;
        break;
    case OPTION_SHOW_VERSION:
        launch->version_stream = stream;
        break;
    case OPTION_DRY_RUN:
        launch->action = ACTION_DRY_RUN;
        break;
    case OPTION_LIST_MODULES:
        launch->action = ACTION_LIST_MODULES;
        break;
    case OPTION_DESCRIBE_MODULE:
        launch->action = ACTION_DESCRIBE_MODULE;
        launch->target = value;
        break;
    case OPTION_VALIDATE_MODULES:
        launch->action = ACTION_VALIDATE_MODULES;
        add_vm_option(reader, LAUNCHER_VALIDATE_MODULES_OPTION, "");
        break;
    case OPTION_NO_FILES:
        reader->ignores_files = true;
        break;
    case OPTION_IGNORED:
        break;
    }
}

static void read_option(Reader *reader, const char *word) {
    for (const Option *option = options; option < options + COUNT_OF(options); option++) {
        const char *rest = starts_with(word, option->name) ? word + strlen(option->name) : NULL;
        if (rest == NULL || (*rest != '\0' && !(*rest == '=' && option->value != NULL && word[1] == '-'))) {
            continue;
        }
        const char *value = option->value == NULL ? "" : *rest == '=' ? rest + 1 : next_word(reader);
        if (value == NULL ||
            (option->value != NULL && option->kind != OPTION_CLASS_PATH && strchr("-", *value) != NULL)) {
            launcher_fail("%s requires %s", option->name, option->value);
        }
        apply(reader, option, value);
        return;
    }
    if (starts_with(word, "-XshowSettings")) {
        reader->launch.settings = word;
    } else if (starts_with(word, "-Djava.class.path=")) {
        reader->class_path = strchr(word, '=') + 1;
    } else if (starts_with(word, "-mx") || starts_with(word, "-ms") || starts_with(word, "-ss")) {
        add_vm_option(reader, "-X", word + 1);
    } else {
        add_vm_option(reader, word, "");
    }
}

/* Stops after the program's name, or after an option that asks for no program. */
static void read_options(Reader *reader) {
    Launch *launch = &reader->launch;
    for (const char *word; launch->target == NULL && launch->action != ACTION_VERSION && (word = next_word(reader));) {
        if (word[0] == '-') {
            read_option(reader, word);
        } else {
            launch->target = word;
        }
    }
}

static void read_environment_options(Reader *reader) {
    static const char variable[] = "JDK_JAVA_OPTIONS";
    const char *text = getenv(variable);
    if (text == NULL) {
        return;
    }
    fprintf(stderr, "NOTE: Picked up %s: %s\n", variable, text);
    check(words_split(&reader->words, text, variable));
    read_options(reader);
    if (reader->launch.target != NULL || reader->launch.mode == LAUNCH_JAR || reader->launch.action != ACTION_RUN) {
        launcher_fail("%s may hold options, but not what to run", variable);
    }
}

/* Settles the mode and the class path, from what kind of thing the target is. */
static void resolve_target(Reader *reader) {
    Launch *launch = &reader->launch;
    const char *target = launch->target;
    if (launch->mode == LAUNCH_MODULE) {
        VECTOR_PUSH(&launch->vm_options,
                    memory_format(LAUNCHER_MAIN_MODULE_OPTION "%.*s", (int)strcspn(target, "/"), target));
    } else if (launch->mode == LAUNCH_JAR) {
        reader->class_path = target;
    } else if (launch->mode == LAUNCH_SOURCE || (ends_with(target, ".java") && access(target, F_OK) == 0)) {
        launch->mode = LAUNCH_SOURCE;
        launch->target = LAUNCHER_SOURCE_MAIN;
        add_vm_option(reader, "--add-modules=", "ALL-DEFAULT");
        VECTOR_PUSH(&launch->arguments, (char *)target);
    } else if (ends_with(target, ".class")) {
        ClassLocation location = class_path_locate(target);
        launch->mode = LAUNCH_CLASS;
        launch->target = location.name;
        reader->class_path =
            reader->class_path != NULL ? memory_format("%s:%s", location.root, reader->class_path) : location.root;
    } else if (ends_with(target, ".jar") && access(target, F_OK) == 0) {
        launcher_fail("%s is not a class name. To run a jar, write: shenvm -jar %s", target, target);
    } else {
        launch->mode = LAUNCH_CLASS;
    }
}

static void read_program(Reader *reader) {
    Launch *launch = &reader->launch;
    resolve_target(reader);
    reader->ignores_files = true;
    for (char *word; (word = next_word(reader)) != NULL;) {
        VECTOR_PUSH(&launch->arguments, word);
    }

    char *command;
    size_t length;
    FILE *stream = open_memstream(&command, &length);
    fputs(launch->target, stream);
    VECTOR_EACH (argument, &launch->arguments) {
        fprintf(stream, " %s", *argument);
    }
    fclose(stream);
    add_vm_option(reader, LAUNCHER_COMMAND_OPTION, command);
    free(command);
}

/* With flags to print or options to check, it is worth starting a VM that has nothing to run. */
static void handle_missing_program(Launch *launch) {
    if (launch->mode != LAUNCH_NOTHING) {
        launcher_fail(launch->mode == LAUNCH_JAR ? "-jar requires a jar file" : "--source requires a source file");
    }
    if (launch->vm_options.count == 0 && launch->settings == NULL && launch->version_stream == NULL) {
        help_print(stderr);
        exit(1);
    }
}

Launch command_line_read(int count, char **words) {
    static Reader reader;
    read_environment_options(&reader);
    for (int index = 0; index < count; index++) {
        VECTOR_PUSH(&reader.words, words[index]);
    }
    read_options(&reader);

    Launch *launch = &reader.launch;
    reader.class_path = reader.class_path != NULL ? reader.class_path : getenv("CLASSPATH");
    if (launch->action == ACTION_RUN || launch->action == ACTION_DRY_RUN) {
        if (launch->target != NULL) {
            read_program(&reader);
        } else {
            handle_missing_program(launch);
        }
    }
    if (reader.class_path == NULL && launch->mode != LAUNCH_MODULE) {
        reader.class_path = ".";
    }
    if (reader.class_path != NULL) {
        add_vm_option(&reader, "-Djava.class.path=", class_path_expand(reader.class_path));
    }
    add_vm_option(&reader, LAUNCHER_KIND_OPTION, "");
    return *launch;
}
