/* Loader constraints (JVMS 5.3.4), for the files of this folder. The caller holds class_lock. */
#pragma once

#include "vm/load/loader.h"

/* Notes that the loader is about to know `class` by its name. Returns null, or the class that it must mean instead. */
Class *constraints_check(Loader *loader, Class *class);
void constraints_remove_dead(void);
