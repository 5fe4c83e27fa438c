/* Translates the values of a loop's body into the steps of jit/ir/vector_loop.h. */
#pragma once

#include "jit/ir/vector_loop.h"
#include "jit/passes/loops/induction.h"
#include "jit/target.h"

/* A position in IrVectorLoop.steps. */
typedef uint8_t Step;

typedef struct {
    IrRef value;
    Step step;
} Translation;

/* One attempt, with one shape of vector. Once it has failed, the steps mean nothing. */
typedef struct {
    IrGraph *graph;
    const IrLoop *loop;
    const CountedLoop *counted;
    int32_t scale;      /* 1 or -1: the vector loop's index is the counter times this, and all accesses follow it */
    BasicType int_lane; /* lanes narrower than an int hold its low bits */
    IrVectorLoop body;
    LinearIndex indices[VECTOR_MOST_STEPS]; /* of the steps that are accesses */
    IrRef inputs[VECTOR_OTHER_INPUTS + 2 * VECTOR_MOST_STEPS];
    uint32_t input_count;
    Translation translations[2 * VECTOR_MOST_STEPS];
    uint32_t translation_count;
    bool has_failed;
} VectorPlan;

uint8_t vector_add_input(VectorPlan *plan, IrRef value);
/* These come first, one for each phi but the counter. */
void vector_add_accumulator(VectorPlan *plan, const IrNode *phi);
/* Adds the steps that the value needs and that are not there yet. */
Step vector_translate(VectorPlan *plan, IrRef value);
void vector_add_store(VectorPlan *plan, const IrNode *store, Step value);
/* These come last: the steps that lead from an accumulator to its next value. */
void vector_carry(VectorPlan *plan, const IrNode *phi, Step accumulator);
