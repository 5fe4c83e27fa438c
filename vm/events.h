/* All that the VM knows of inspect/, which serves tools and agents: it tells that folder what happens, and passes on
 * the library's requests. A reader may skip every call of these functions. */
#pragma once

#include "base/flag.h"
#include "vm/thread/thread.h"

#include <stdio.h>

/* The second table holds those that may be changed while the VM runs. */
extern const Flag inspect_flags[], inspect_manageable_flags[];

/* ---- The life of the VM. ---- */

/* The library is ready for the program. False, perhaps with an exception, if the VM must not go on. */
bool event_vm_started(Thread *thread);
/* The process is about to end, in whatever way. Safe in a signal handler. */
void event_process_ending(void);
/* An OutOfMemoryError is about to be thrown. */
void event_out_of_memory(Thread *thread, const char *message);
/* SIGQUIT has come. True if it was a tool's request to attach, and so asks for no thread dump. */
bool event_quit_signal(void);

/* ---- What the management beans ask for. ---- */

typedef struct {
    const char *name, *description;
} CommandOption;

typedef struct {
    const char *name, *description, *impact;
    const CommandOption *options; /* ends with a null name */
} CommandManual;

/* jcmd's commands, from zero until the result is null. */
const CommandManual *inspect_command_manual(size_t index);
/* False if the line is no valid command. Either way, `out` has the answer. */
bool inspect_run_command(Thread *thread, const char *line, FILE *out);
/* Returns null, or a message to free. */
char *inspect_dump_heap(Thread *thread, const char *path, bool collects_first);
/* Visits the reachable instances of a class while the world is stopped. The action may make handles. */
void inspect_each_instance(Thread *thread, const Class *class, void (*action)(GcRef object, void *context),
                           void *context);
