/* What the code around a vector loop asks of the code for its steps. Both may use FLOATING_SCRATCH. */
#pragma once

#include "jit/ir/vector_loop.h"
#include "jit/x86_64/lower/internal.h"

typedef struct {
    Generator *g;
    int32_t bytes; /* of the vectors */
} VectorOutput;

static inline Opcode vector_sized(Opcode opcode, int32_t bytes) {
    return bytes == MACHINE_VECTOR_BYTES ? (Opcode)(opcode | FULL_VECTOR) : opcode;
}

/* In these, the target is none of the operands. */
void vector_emit_operation(VectorOutput out, IrOperation operation, BasicType lane, Register target,
                           const Register *operands);
/* A step of the current node that has operands and is no store. */
void vector_emit_step(Generator *g, const VectorStep *step, Register target, const Register *operands);
