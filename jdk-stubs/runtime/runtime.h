/* What the files about the process, its libraries and its references share with the rest of jdk-stubs/. */
#pragma once

#include "base/vector.h"
#include "vm/thread/thread.h"

/* The system properties that come from the VM: keys and values in turn. A later one overrides an earlier one. */
typedef VECTOR(const char *) PropertyTexts;
PropertyTexts properties_of_vm(void);

/* Opens libjava.so, which has the library's own natives. Returns null, or a message to free. */
char *native_libraries_initialize(void);
/* A function that libjava.so is known to have. */
void *native_library_function(Thread *thread, const char *name);
/* A string from text in the platform's encoding, such as a path or an option. */
GcRef native_platform_string(Thread *thread, const char *text);

/* Loads the reference classes and tells the collector of their fields. */
bool references_initialize(Thread *thread);
/* Stands in for Reference.get. */
Slot reference_get(Thread *thread, Slot *arguments);

/* Makes the errors that must be thrown when nothing can be allocated. */
bool errors_initialize(Thread *thread);

/* Starts the thread that passes signals on to Java. */
bool signals_initialize(Thread *thread);
