/* The locks of java.util.concurrent that threads own. Only the lock knows its owner, so finding them walks the heap. */
#pragma once

#include "base/vector.h"
#include "vm/types.h"

typedef struct {
    Handle lock, owner;
} OwnedSynchronizer;

typedef VECTOR(OwnedSynchronizer) OwnedSynchronizers;

/* The caller provides the handle scope, and frees the vector. */
OwnedSynchronizers synchronizers_find(Thread *thread);
