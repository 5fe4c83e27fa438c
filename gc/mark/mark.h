/* Marking: finds what is reachable while mutators run, and decides when that is complete. */
#pragma once

#include "base/base.h"

/* In Init Mark. */
void gc_mark_begin(void);
void gc_mark_roots(void);
/* A handshake that hands the markers what each thread has recorded. */
void gc_mark_collect_records(void);
/* Marks until, as far as can be told without stopping the world, nothing is left. */
void gc_mark_concurrently(void);
/* In Final Mark. False if mutators have meanwhile found more work than a pause should do: marking must go on. */
bool gc_mark_try_finish(void);
/* Frees what marking needed, once every thread has left it. */
void gc_mark_trim(void);
