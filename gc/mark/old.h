/* Marking the old generation, between young cycles. It is snapshot marking of the regions that were old at one young
 * cycle's Init Mark. That cycle hands it the old objects that the roots and the young objects lead to.
 * Invariant: until it ends, nothing in those regions moves, and nothing is added to them or freed. */
#pragma once

#include "base/base.h"

/* Before that Init Mark. */
void gc_old_marking_prepare(void);
/* Marks for a moment. Returns whether so little is left that the marking should be finished at one go. */
bool gc_old_marking_advance(void);
/* For that: makes its regions the traced ones, so that it ends as any marking does. */
void gc_old_marking_take_scope(void);
/* Once every thread has left it. Unless it was finished, a marking of the whole heap must follow. */
void gc_old_marking_end(void);
