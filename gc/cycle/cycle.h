/* The collection cycle. The control thread calls these between gc_phase_begin_cycle and gc_phase_end_cycle.
 * All return the bytes that marking found alive. */
#pragma once

#include "base/base.h"

/* Marks, evacuates and updates references: concurrently, unless the world is or gets stopped. Under piggyback the
 * update is left to the next marking, unless the memory `is_wanted_now`. */
size_t gc_cycle_collect(bool is_wanted_now);
/* Marks, and slides everything together. The world is stopped. */
size_t gc_cycle_collect_fully(void);
/* Ends an old marking that has nearly run dry, clears its references and frees what is wholly dead. */
size_t gc_cycle_finish_old(void);
