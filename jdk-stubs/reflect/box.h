/* Primitives in objects, as reflection passes them. */
#pragma once

#include "classfile/descriptor.h"
#include "vm/types.h"

/* A new box. A reference is returned as it is, and void as null. */
GcRef box_new(Thread *thread, BasicType type, Slot value);
/* These fail with IllegalArgumentException unless a widening conversion leads to `to`. */
bool box_widen(Thread *thread, Slot *value, BasicType from, BasicType to);
bool box_open(Thread *thread, GcRef box, BasicType to, Slot *value);
