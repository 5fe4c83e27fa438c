/* The part of the verifier that guards the rule of refinements: whatever has all its inputs may run.
 * So what makes an access, a store check or a division safe must follow from its inputs alone, never from its place. */
#pragma once

#include "jit/ir/ir.h"

/* The graph does not name every class that the bytecode verifier has proved: that of a loop's phi, for one. This marks
 * the accesses that the builder has made on such values. All others must keep a proof of their base's class. */
void ir_vouch_for_bases(IrGraph *graph);
/* Null, or the first violation, as in jit/ir/verify.h. For a graph that still has its refinements. */
const char *ir_check_dependences(IrGraph *graph);
