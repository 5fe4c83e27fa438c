/* Groups the files of rotated sets (gc.log, gc.log.0, gc.log.1.gz) into runs of a VM.
 * Invariant: files join a run only where their contents follow on, since a VM also moves an earlier run's log to
 * gc.log.0, and people number unrelated logs. */
#pragma once

#include "base/vector.h"

typedef struct {
    const char *name;
    VECTOR(const char *) paths; /* the oldest first */
    int argument_index;
} Run;

typedef VECTOR(Run) Runs;

/* In the order of the arguments. The current file of a set, named alone, brings the older files of its run. */
Runs rotation_find_runs(Arena *arena, char *const *paths, int count);
