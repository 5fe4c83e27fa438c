/* How much of the machine the process may use: the hardware's limits, narrowed by its cgroups (v1 or v2). */
#pragma once

#include "base/base.h"

/* `root` is prefixed to the paths under /proc and /sys; it is "" outside tests. */
size_t gc_machine_memory(const char *root);
int gc_machine_processors(const char *root);
/* The runnable threads of all processes at this moment, for each core of the whole machine. Zero if that is unknown. */
double gc_machine_load(void);
