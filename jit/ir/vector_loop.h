/* The body of an IR_VECTOR_LOOP: a straight list of steps, each on all lanes of a vector at once.
 * Invariant: vectors exist only inside that node, so no stack map, state or merge ever meets one. */
#pragma once

#include "jit/ir/ir.h"

enum { VECTOR_MOST_STEPS = 40, VECTOR_MOST_INPUTS = 16 };
/* In place of a shift's count: each lane has its own, in `right`. */
enum { VECTOR_COUNTS_IN_LANES = -1 };

/* The node's inputs: it runs from the first index up to the second, a whole number of vectors and at least one. Then
 * come those that its steps name. Its value is the accumulator's, if it has one. */
enum { VECTOR_START, VECTOR_END };

typedef enum {
    VECTOR_BROADCAST,    /* `input` in every lane */
    VECTOR_ACCUMULATOR,  /* lanes that `operation` combines to `input` at the start, and to the result at the end */
    VECTOR_LOAD,         /* elements of `type` from the array `input`, widened to the lanes */
    VECTOR_STORE,        /* `left` to the array `input` */
    VECTOR_COMPUTE,      /* `left operation right`. If `left` is the accumulator, so is the result */
    VECTOR_COMPARE,      /* all ones where `left` is IR_EQUAL to `right` or IR_GREATER, as `constant` says */
    VECTOR_BLEND,        /* `right` where `third` is all ones, else `left` */
    VECTOR_MULTIPLY_ADD, /* `left * right + third` */
} VectorStepKind;

typedef struct {
    uint8_t kind;               /* VectorStepKind */
    uint8_t operation;          /* IrOperation; IR_SELECT is the minimum or the maximum */
    uint8_t type;               /* the BasicType of an access, else an IrType */
    uint8_t left, right, third; /* steps */
    uint8_t vector; /* the register for its result, below vector_count. Only the accumulator's is also an operand's */
    uint8_t input;
    uint8_t displacement; /* an input that is added to an access's index, or 0 */
    int32_t
        constant; /* an access's offset in bytes; a shift's count; IR_LESS or IR_GREATER for a select; an IrRounding */
} VectorStep;

typedef struct IrVectorLoop {
    uint32_t lane_shift; /* log2 of a lane's bytes */
    uint32_t count, vector_count;
    VectorStep steps[VECTOR_MOST_STEPS];
} IrVectorLoop;
