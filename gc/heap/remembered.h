/* The remembered set: what tells a cycle that spares some regions where those point into the others. Partial mode keeps
 * a matrix, and generational mode keeps cards. */
#pragma once

#include "gc/heap/cards.h"
#include "gc/heap/connections.h"
#include "gc/settings/settings.h"

/* For the collector, which has read or written a slot in the heap. */
ALWAYS_INLINE void gc_remember(const GcSlot *slot, GcRef value) {
    if (gc_connections_are_kept()) {
        gc_connect(slot, value);
    } else if (gc_has_generations()) {
        gc_remember_in_card(slot, value);
    }
}
