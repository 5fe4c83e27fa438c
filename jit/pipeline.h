/* The compiler's machine-independent half, from bytecode to a graph that is ready for the back end. */
#pragma once

#include "base/flag.h"
#include "jit/ir/ir.h"

/* Builds and optimises a new graph. False, with graph->failure set, if the method must stay in the interpreter.
 * Afterwards every node in a block is used or has an effect, and each block's frequency and loop are up to date. */
bool jit_build_and_optimize(IrGraph *graph);

/* The switches of the builder and the passes. */
extern const Flag jit_pass_flags[];
/* Prints the statistics that those flags asked for. Called once, as the VM exits. */
void jit_print_pass_statistics(void);

/* The runtime provides these. */

/* Whether code has deoptimised at this instruction for this reason, in whichever method it was inlined. */
bool jit_site_has_failed(const Method *method, uint32_t bci, IrReason reason);
/* Whether the method's code has been discarded so often for this reason, or for a class that was unloaded, that it had
 * better make no such guess any more. */
bool jit_keeps_failing(const Method *method, IrReason reason);
bool jit_keeps_losing_classes(const Method *method);
/* The bytes of code that the method has at the optimising level, or zero. */
uint32_t jit_compiled_size(const Method *method);
/* How often the method's code has been thrown away. */
uint32_t jit_discard_count(const Method *method);
