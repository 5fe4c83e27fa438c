/* Keeps the collector out of the program's way, for as long as nobody waits for it.
 * Invariant: its threads keep their scheduling class and priority, so no load can starve a cycle or a lock's holder. */
#pragma once

#include "gc/share.h"

/* For the control thread, first of all. */
void gc_cores_enter_control(void);
/* For the collector's other threads, which may have inherited its cores. */
void gc_cores_enter_helper(void);

/* For the control thread, before each cycle. */
void gc_cores_weigh_load(void);

/* For a mutator that is about to wake the control thread, and will run on. */
void gc_cores_avoid_mine(void);
/* For one that is about to wait for the collector. Until the next gc_cores_avoid_mine, that gives way to nobody. */
void gc_cores_use_all(void);

/* Around a pause, in which the program has no use for its core. */
void gc_cores_begin_pause(void);
void gc_cores_end_pause(void);
