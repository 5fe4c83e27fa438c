/* All that the VM knows of inspect/, which serves tools and agents: it tells that folder what happens, and passes on
 * the library's requests. The fields of Thread and Method that are named here are its only marks elsewhere.
 * A reader may skip every use of them, and every call of these functions. */
#pragma once

#include "base/flag.h"
#include "classfile/class_file.h"
#include "vm/thread/thread.h"

#include <stdio.h>

struct ClassDefinition;

/* The second table holds those that may be changed while the VM runs. */
extern const Flag inspect_flags[], inspect_manageable_flags[];

/* ---- The life of the VM. ---- */

/* The options are read, and nothing else has begun. Returns null, or a message to free. */
char *event_vm_starting(void);
/* The library is ready for the program. False, perhaps with an exception, if the VM must not go on. */
bool event_vm_started(Thread *thread);
/* The last chance to run Java. The caller is safe or not attached. */
void event_vm_ending(void);
/* The process is about to end, in whatever way. Safe in a signal handler. */
void event_process_ending(void);
/* An OutOfMemoryError is about to be thrown. */
void event_out_of_memory(Thread *thread, const char *message);
/* SIGQUIT has come. True if it was a tool's request to attach, and so asks for no thread dump. */
bool event_quit_signal(void);

/* ---- Agents. These are called only with inspect_has_agents. ---- */

extern _Atomic bool inspect_has_agents;

/* May give the definition other bytes. The result, which may be null, goes to event_class_defined whatever happens. */
struct Transformation *event_class_bytes(Thread *thread, struct ClassDefinition *definition);
/* Loads the supertypes beforehand, so that no agent runs while the boot loader's lock is held. */
void event_boot_class_read(Thread *thread, const struct ClassDefinition *definition);
/* `class` is null if the definition has failed. */
void event_class_defined(Thread *thread, Class *class, struct Transformation *transformation);
void event_class_linked(Thread *thread, Class *class);
/* From any thread. */
void event_class_freed(Class *class);
/* For a class with CLASS_IS_VERSION. Not a safepoint. */
void event_version_keeps(Class *pool, GcSlot *root);
/* A redefinition adds the constants of new annotations after a class's own. Each is constant 1 of the file that this
 * returns; null if there is none. Not a safepoint. */
const ClassFile *inspect_added_constant(const Class *class, uint32_t index);

void event_thread_started(Thread *thread);
void event_thread_ending(Thread *thread);

/* The detail of a wait is its timeout, and afterwards whether it timed out. Returns the object. */
typedef enum { MONITOR_CONTENDED, MONITOR_ENTERED, MONITOR_WAITING, MONITOR_WAITED } MonitorEvent;
GcRef event_monitor(Thread *thread, MonitorEvent event, GcRef object, int64_t detail);

/* A jvmtiEnv, or null if the version is none of JVMTI's. Callable at any time. */
void *inspect_new_environment(int32_t version);
/* A JNI function in an agent's library, or null. The caller is safe. */
void *inspect_find_native(const char *symbol);

/* Method.inspection: why a method is kept out of compiled code. */
typedef enum {
    METHOD_HAS_BREAKPOINT = 1 << 0,
    METHOD_USES_WATCHED_FIELD = 1 << 1,
    METHOD_IS_OBSOLETE = 1 << 2, /* a copy, for the frames that still run a body which a redefinition has replaced */
} MethodInspection;

/* ---- Threads that are suspended, stopped or debugged. ---- */

/* With Thread.needs_attention, at the end of a poll. */
void event_attention(Thread *thread);
bool inspect_is_suspended(const Thread *thread);
/* With Thread.inspection, once the thread is no longer alive. */
void event_thread_gone(Thread *thread);
/* For the methods of java.lang.Thread. */
void inspect_set_suspended(Thread *thread, Handle target, bool is_suspended);
void inspect_stop_thread(Thread *thread, Handle target, Handle exception);

/* Fixed before the VM starts. The interpreter then runs its traceable loop, and the compiler keeps every local. */
extern bool inspect_is_debugging;
/* Compiled frames must then leave each exception to the interpreter. */
extern _Atomic bool inspect_reports_exceptions;

/* From the interpreter, with its frame saved, for a thread that is traced. The first returns whether it has thrown. */
bool event_may_throw(Thread *thread);
void event_method_entered(Thread *thread);
void event_frame_unwound(Thread *thread);
/* Also in a method that has a MethodInspection. False if it has thrown. */
bool event_instruction(Thread *thread);
/* Also with inspect_reports_exceptions: before each search for a handler, and at the start of one. */
void event_exception(Thread *thread);
void event_exception_caught(Thread *thread);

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
