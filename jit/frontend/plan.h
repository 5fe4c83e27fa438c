/* What the builder works out about a method's bytecode before it parses it, once for each compilation. */
#pragma once

#include "classfile/code/flow.h"
#include "jit/ir/ir.h"

typedef struct {
    uint64_t *blocks;   /* those that reach a back edge without passing the header */
    uint64_t *assigned; /* the locals that those may write */
} PlanLoop;

typedef struct {
    Flow *flow;
    PlanLoop *loops;           /* for each block; filled in for loop headers */
    uint64_t *live;            /* for each bci, a set of locals */
    bool *has_live;            /* for each block: its part of `live` is filled in */
    const uint8_t *kept_types; /* null, or from plan_keep_locals: each local's type at the start of each block */
    bool has_loops;
    bool is_irreducible; /* some loop has a second entry */
} Plan;

Plan *plan_of(IrGraph *graph, Method *method);
/* kept_locals.c: fills in all liveness, for a debugger. */
void plan_keep_locals(Arena *arena, Plan *plan, const Method *method);
/* The locals that are live just before an instruction. */
const uint64_t *plan_live_locals(Plan *plan, uint32_t bci);
/* The type of a local that is live at the start of a block; TYPE_VOID for the second half of a long or a double. */
BasicType plan_local_type(IrGraph *graph, const Plan *plan, uint32_t block, uint32_t local);
