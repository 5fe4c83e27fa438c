/* Soft, weak, final and phantom references, and weak roots. Marking discovers them, and they are cleared after Final
 * Mark with the world running. Invariant: in between, the weak barrier hides every referent that will be cleared. */
#pragma once

#include "gc/heap/discovered.h"

void gc_references_initialize(void);

void gc_references_begin_marking(void);
/* For markers. False if the referent is to be marked like any other field. */
bool gc_references_discover(unsigned worker, GcRef reference, GcRef referent);
/* Visits the unmarked referents of the final references that were discovered since the last call. */
void gc_references_each_new_finalizable(void (*action)(GcRef referent));
bool gc_references_have_new_finalizable(void);

/* Clears dead referents, and puts their references on the pending list. */
void gc_references_process(void);
/* Nobody can take that list between these calls. The first needs the world stopped. */
void gc_references_withhold(void);
void gc_references_release(void);
/* Clears dead weak roots, and brings live ones to to-space. */
void gc_weak_roots_process(void);
