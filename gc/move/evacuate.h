/* Evacuation: moves live objects out of the collection set while mutators run. */
#pragma once

#include "gc/space/copy.h"

/* The copy that may be written, of any live object or null. For workers, until the roots have been evacuated. */
GcRef gc_evacuate_if_chosen(unsigned worker, GcRef object);
/* Brings the slots of the strong and the live traced root groups to to-space. */
void gc_evacuate_roots(void);
void gc_evacuate_collection_set(void);
