/* The cells that remember resolutions: Class.resolved, and one for each invokedynamic instruction.
 * A cell holds null, a result, or a tagged record of failure. It is written once.
 *
 * In the files that use this, a null thread means a peek: nothing is loaded, and failure throws nothing. */
#pragma once

#include "vm/link/resolve.h"

enum { RESOLUTION_FAILED = 1, RESOLUTION_IS_CALL_TARGET = 2, RESOLUTION_TAGS = 3 };

/* The cell's result, if it has an untagged one. */
static inline void *resolution_get(void *_Atomic *cell) {
    void *value = atomic_load_explicit(cell, memory_order_acquire);
    return (uintptr_t)value & RESOLUTION_TAGS ? NULL : value;
}

/* Stores `result`, or if that is null the pending LinkageError, unless another thread was first. Then as
 * resolution_replay. */
void *resolution_settle(Thread *thread, Class *from, void *_Atomic *cell, void *result);
/* The result in a cell that is not empty; or null, having thrown its error again. */
void *resolution_replay(Thread *thread, void *_Atomic *cell);

/* The Class constant at `index`, by resolve_class or peek_class. */
Class *resolution_of_class(Thread *thread, Class *from, uint16_t index);
/* Imposes the loader constraints of using a member of `holder`. */
bool resolution_constrain(Thread *thread, Class *from, Class *holder, const Symbol *name, const Symbol *descriptor);
