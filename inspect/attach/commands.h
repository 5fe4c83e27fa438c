/* The diagnostic commands of jcmd. */
#pragma once

#include "vm/events.h"

enum { MOST_OPTIONS = 8 };

/* One run of a command. */
typedef struct {
    Thread *thread;
    FILE *out;
    const CommandOption *options;
    const char *values[MOST_OPTIONS]; /* null where an option was not given */
} Invocation;

typedef struct {
    CommandManual manual; /* an option whose name starts with '<' is given by its place */
    bool (*run)(const Invocation *call);
    bool runs_java; /* the others work on a full heap, from a thread that has no java.lang.Thread */
} Command;

/* commands.c. Ends with a null name. */
extern const Command commands[];

/* command_line.c */
const Command *command_find(const char *name);
bool command_line_runs_java(const char *line);
bool command_run(Thread *thread, const char *name, const char *const *words, size_t count, FILE *out);
/* Null if the option was not given. */
const char *command_value(const Invocation *call, const char *name);
bool command_is_on(const Invocation *call, const char *name);
/* Prints a line and returns false. */
bool command_refuse(FILE *out, const char *format, ...) PRINTF_LIKE(2);
/* Takes the pending exception, if there is one, and prints it. Returns whether there was none. */
bool command_report_exception(Thread *thread, FILE *out);
