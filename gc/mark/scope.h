/* The scope of a marking. A whole cycle traces every region. A partial cycle traces some and spares the rest: whatever
 * lies in a spared region counts as alive, and its references into traced regions are roots. */
#pragma once

#include "gc/heap/heap.h"

/* Before marking. In a partial cycle, spares the regions that the policy has not picked. */
void gc_scope_set(void);
/* After Init Partial: finds the spared regions that point into traced ones. Every thread must pass a handshake between
 * this and gc_scope_mark_from_sources. */
void gc_scope_find_sources(void);
void gc_scope_mark_from_sources(void);
/* The bytes that were scanned for that. */
size_t gc_scope_source_bytes(void);
