/* The scope of a marking. A whole cycle traces every region. Others trace some and spare the rest: whatever lies in a
 * spared region counts as alive, and its references into traced regions are roots. A partial cycle spares what its
 * policy has not picked, and a young cycle spares the old generation. */
#pragma once

#include "gc/heap/heap.h"

/* Before marking. */
void gc_scope_set(void);
/* After the first pause: finds the spared regions that may point into traced ones. Every thread must pass a handshake
 * between this and gc_scope_mark_from_sources. */
void gc_scope_find_sources(void);
void gc_scope_mark_from_sources(void);
/* The bytes that were scanned for that. */
size_t gc_scope_source_bytes(void);
/* For the pacer, before gc_scope_set: what scanning the sources will add to the marking, if it is like the last. */
size_t gc_scope_expected_work(void);
