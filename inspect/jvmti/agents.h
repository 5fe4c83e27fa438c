/* Agents' libraries, and the events of the VM's life. */
#pragma once

#include "vm/types.h"

#include <stdio.h>

/* Loads those that the options name. Returns null, or a message to free. */
char *agents_load(void);
void agents_announce_start(Thread *thread);
/* For a tool. Prints the agent's answer, or why there is none. */
bool agents_attach(Thread *thread, const char *name, bool is_path, const char *options, FILE *out);
