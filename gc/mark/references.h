/* Soft, weak, final and phantom references, and weak roots. Marking discovers them, and they are cleared after Final
 * Mark with the world running. Invariant: in between, the weak barrier hides every referent that will be cleared. */
#pragma once

#include "gc/slot.h"

void gc_references_initialize(void);
GcSlot *gc_referent_slot(GcRef reference);

void gc_references_begin_marking(void);
/* For markers. False if the referent is to be marked like any other field. */
bool gc_references_discover(unsigned worker, GcRef reference, GcRef referent);
/* Visits the unmarked referents of the final references that were discovered since the last call. */
void gc_references_each_new_finalizable(void (*action)(GcRef referent));
bool gc_references_have_new_finalizable(void);

/* Drops what an old marking that was abandoned had discovered. */
void gc_references_forget_old(void);

/* For the weak barrier, between Final Mark and gc_references_release: whether `slot`, which holds `object`, is about to
 * be cleared; and that the program has been given an object. */
bool gc_references_will_clear(const GcSlot *slot, GcRef object, GcStrength strength);
void gc_references_note_load(GcRef object);

/* Clears dead referents, and puts their references on the pending list. */
void gc_references_process(void);
/* Nobody can take that list between these calls. The first needs the world stopped. */
void gc_references_withhold(void);
void gc_references_release(void);
/* Clears dead weak roots, and brings live ones to to-space. */
void gc_weak_roots_process(void);
