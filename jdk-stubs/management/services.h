/* What tools and agents need from the class library, and the settings that both they and the beans show. */
#pragma once

#include "base/flag.h"
#include "vm/types.h"

#include <stdio.h>

/* The system properties, or those that agents keep, as Properties.store writes them. */
bool services_print_properties(Thread *thread, bool of_agents, FILE *out);
/* Writes the stacks of all threads, virtual ones too, to a file, and the library's answer to `out`. */
bool services_dump_threads(Thread *thread, const char *path, bool as_json, bool overwrites, FILE *out);
/* Null if it is not set. Free the result. */
char *services_system_property(Thread *thread, const char *key);
bool services_run_finalization(Thread *thread);
/* Adds one of the image's modules to those that the program started with. */
bool services_load_module(Thread *thread, const char *name);

typedef enum { JMX_START_AS_CONFIGURED, JMX_START_LOCAL, JMX_START_REMOTE, JMX_STOP_REMOTE } JmxRequest;
/* `settings` are for JMX_START_REMOTE: key=value, with commas between. */
bool services_call_jmx_agent(Thread *thread, JmxRequest request, const char *settings);

/* With spaces between. Free the result. */
char *services_vm_arguments(void);
/* As an option would set it. */
void services_print_flag(const Flag *flag, FILE *out);
/* For a manageable flag. Returns null, or a message to free. */
char *services_set_flag(const char *name, const char *value);

/* ---- For agents. The questions are no safepoints. ---- */

typedef enum { KIND_THREAD, KIND_CARRIER, KIND_GROUP, KIND_LOADER } LibraryKind;
/* False for null. */
bool services_is_a(GcRef object, LibraryKind kind);

/* Of a thread, or of a thread group: then `group` is its parent, and `priority` its maximum. */
typedef struct {
    GcRef name, group, context_loader;
    int32_t priority;
    int32_t status; /* in JVMTI's bits */
    bool is_daemon, is_interrupted;
} ThreadFacts;

ThreadFacts services_thread_facts(Thread *thread, GcRef object);
ThreadFacts services_group_facts(Thread *thread, GcRef group);
void services_each_subgroup(Thread *thread, GcRef group, void (*action)(Thread *thread, GcRef subgroup, void *context),
                            void *context);

/* Makes a java.lang.Class drop the members and annotations that it has cached. */
void services_forget_reflection(Thread *thread, GcRef mirror);

/* False without an exception if the system class loader cannot do it. */
bool services_append_to_class_path(Thread *thread, const char *path);
/* Makes the class's module read the unnamed modules in which agents live. */
void services_note_transformed(Thread *thread, Class *class);
