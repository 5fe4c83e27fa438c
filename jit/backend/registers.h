/* Register allocation within a block. The lowering of a node asks for its operands, then for its result, and only then
 * emits its instructions, because asking may emit moves and change the flags.
 * Invariant: a register that was handed out stays locked until the node ends. */
#pragma once

#include "jit/backend/generator.h"

/* Whether the current node is the last to need the value, and needs it for nothing but an input. */
static inline bool dies_here(const Generator *g, IrRef ref) {
    return g->values[ref].death == g->position;
}

/* Inputs, which must not be written. */
Register use_register(Generator *g, IrRef ref);
Register take_temporary(Generator *g, RegisterSet among);
/* Empties these registers for the node's own use. Comes before everything else. */
void reserve_registers(Generator *g, RegisterSet set);
/* Copies a value to a register that the node may write. */
void copy_value(Generator *g, Register target, IrRef ref);

/* The result, in a register that is none of the inputs'. */
Register define_apart(Generator *g);
/* In any register: the node reads all of its inputs before it writes. */
Register define_anywhere(Generator *g);
/* In a register that starts out with the value of `ref`. */
Register define_from(Generator *g, IrRef ref);
void define_in(Generator *g, Register reg);

/* Before a call's arguments are moved: puts whatever outlives the call out of the way of `clobbered`. */
void registers_prepare_call(Generator *g, RegisterSet clobbered);
/* After they are moved. */
void registers_finish_call(Generator *g, RegisterSet clobbered);

void registers_begin_block(Generator *g);
void registers_begin_node(Generator *g, IrNode *node);
void registers_end_node(Generator *g);

/* Bookkeeping that emits nothing. */
void hold_in_register(Generator *g, IrRef ref, Register reg);
void hold_in_slot(Generator *g, IrRef ref, uint32_t slot);
void drop_register(Generator *g, IrRef ref);
void drop_slot(Generator *g, IrRef ref);
/* The best of these free registers for a value, and the best free slot. */
Register prefer_register(Generator *g, IrRef ref, RegisterSet among);
uint32_t prefer_slot(Generator *g, IrRef ref);
/* The value's first use from the current position on, in the order of the scan. */
const Use *next_use(Generator *g, IrRef ref);
