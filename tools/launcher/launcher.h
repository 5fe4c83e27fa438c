/* bin/shenvm: reads a `java` command line, starts the VM through the Invocation API, and calls main. */
#pragma once

#include "jdk-stubs/launcher_support.h"
#include "vm/options/words.h"

#include <stdio.h>

typedef enum {
    ACTION_RUN,
    ACTION_DRY_RUN,
    ACTION_VERSION,
    ACTION_LIST_MODULES,
    ACTION_DESCRIBE_MODULE,
    ACTION_VALIDATE_MODULES,
} Action;

typedef struct {
    Action action;
    LaunchMode mode;
    const char *target; /* the class, jar or module */
    Words vm_options;
    Words arguments;      /* for main */
    FILE *version_stream; /* null unless the version is wanted */
    bool wants_full_version;
    const char *settings; /* the -XshowSettings option, or null */
} Launch;

/* Prints "Error: " and the message, and exits with code 1. */
_Noreturn void launcher_fail(const char *format, ...) PRINTF_LIKE(1);

/* Exits by itself after help or an error. */
Launch command_line_read(int count, char **words);
void help_print(FILE *stream);

/* Replaces each entry whose last part is an asterisk with the jars in that folder. */
char *class_path_expand(const char *class_path);

typedef struct {
    char *root; /* the class path entry that holds it */
    char *name;
} ClassLocation;

/* Works out where a class file's package starts. Exits if it is no class file, or lies where its class cannot. */
ClassLocation class_path_locate(const char *path);

/* Does what the command line asks in a VM that has started. False, perhaps with an exception pending, if that fails. */
bool program_run(JNIEnv *env, const Launch *launch);
