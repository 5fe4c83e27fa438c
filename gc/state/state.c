/* The state that every other part of the collector reads. */
#include "gc/state/state.h"

_Atomic uint32_t gc_epoch;
GcCycle gc_cycle;
_Atomic bool gc_allocation_has_failed;
