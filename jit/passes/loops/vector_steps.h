/* Translates the nodes of a loop's body into the steps of jit/ir/vector_loop.h. */
#pragma once

#include "jit/ir/vector_loop.h"
#include "jit/passes/loops/induction.h"
#include "jit/target.h"

typedef struct {
    IrGraph *graph;
    const IrLoop *loop;
    CountedLoop counted;
    IrNode *poll;
    IrNode *accumulator; /* the only other phi, or null */
    IrRef carrier;       /* the accumulator's newest value */
    IrVectorLoop body;
    IrRef values[VECTOR_MOST_STEPS]; /* what each step stands for */
    IrRef inputs[VECTOR_MOST_INPUTS];
    uint32_t input_count, displacement_count;
    bool is_full;
} Vectorizer;

static inline bool is_invariant(const Vectorizer *vectorizer, IrRef value) {
    return loop_is_invariant(vectorizer->graph, vectorizer->loop, value);
}

/* These set `is_full` if there is no room. */
uint8_t vector_add_input(Vectorizer *vectorizer, IrRef value);
int vector_add_step(Vectorizer *vectorizer, IrRef value, VectorStep step);
/* False if it does not follow the counter, or stores a value that has no step. */
bool vector_add_access(Vectorizer *vectorizer, const IrNode *node);
/* A node that gets no step does no harm, unless a store or the accumulator turns out to need it. */
void vector_add_computation(Vectorizer *vectorizer, const IrNode *node);
/* Gives each step its register. False if they are too many. */
bool vector_assign_registers(IrVectorLoop *body);
