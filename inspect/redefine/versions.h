/* The versions of a redefined class.
 *
 * A redefinition changes annotations (see annotations.c) and else one pointer: a method whose code differs gets a new
 * body. That body's constants lie in a *version*, a copy of the Class with a file and resolutions of its own. Neither
 * ever changes, so a thread that is half way through resolving a constant is not disturbed. Frames that run the old
 * body are given an *obsolete* copy of their Method, and a version is freed once no method and no frame needs it. */
#pragma once

#include "base/vector.h"
#include "vm/class/method.h"

typedef struct Version {
    struct Version *older;
    const Code **codes;     /* for each of the class's methods, free of subroutines */
    VECTOR(GcSlot *) roots; /* of its resolved constants */
    bool is_needed, is_kept_for_good;
    Class pool; /* its methods are the obsolete ones. That is all that the first version uses of it */
} Version;

bool versions_are_possible(const Class *class);

/* It has an arena, and the caller gives it a file and codes. */
Version *version_create(Class *class);
/* For one that was never installed, or that versions_install has given back. */
void version_free(Thread *thread, Version *version);
/* With the world stopped by jit_stop_world. Adds the versions that are no longer needed to the list `unneeded`. */
void versions_install(Class *class, Version *version, Version **unneeded);

/* None of the rest is a safepoint, and what they return lasts until the next. */
const ClassFile *versions_current_file(Class *class);
/* As a debugger must see a method: in the current file, unless it is obsolete. The code may be null. */
const ClassFile *versions_file_of(const Method *method);
const Code *versions_code_of(const Method *method);
void versions_keep_for_good(const Method *obsolete);

/* The bytes that a retransformation starts from: by default those of the current file. Setting copies them. */
ByteSpan versions_original(Class *class);
void versions_set_original(Class *class, ByteSpan bytes);

/* As the class is freed. */
void versions_free(Class *class);
