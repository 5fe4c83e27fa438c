/* What the machine-independent scan asks of the machine. */
#pragma once

#include "jit/backend/generator.h"

/* Counts uses, and folds nodes into the instructions of their users. */
void lower_select(Generator *g);
/* Takes over the arguments, or the interpreter's locals, as the entry block starts. */
void lower_parameters(Generator *g);
void lower_node(Generator *g, IrNode *node);
/* Adds the prologue and the epilogues, once the frame's size is known. */
void lower_frame(Generator *g);

/* Neither of these touches SCRATCH unless it is named. The second may change the flags. */
void lower_move(Generator *g, Location to, Location from);
void lower_constant(Generator *g, Location to, const IrNode *constant);
