/* What tools and agents need from the class library, and the settings that both they and the beans show. */
#pragma once

#include "base/flag.h"
#include "vm/types.h"

#include <stdio.h>

/* The system properties, or those that agents keep, as Properties.store writes them. */
bool services_print_properties(Thread *thread, bool of_agents, FILE *out);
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
