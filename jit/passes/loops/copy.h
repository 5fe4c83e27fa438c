/* Copies iterations of an innermost counted loop, without its counter's test and its poll. */
#pragma once

#include "jit/passes/loops/prefix_loop.h"

enum { LOOP_MOST_PHIS = 6 };

typedef struct {
    IrGraph *graph;
    const IrLoop *loop;
    CountedLoop counted;
    /* What loop_copier_create has found. */
    IrNode *poll;
    uint32_t size, phi_count, branch_count, counter_position;
    bool has_calls;     /* or allocations, locks or a switch */
    bool has_side_exit; /* a branch other than the counter's test leaves the loop */
    bool
        can_restart; /* nothing has had an effect where it is left, so the original loop may run that iteration again */

    const IrNode *assumed; /* null, or a branch that the copies take to its first successor */
    PrefixLoop *prefix;    /* which gets the side exits */
    IrRef shared_counter;  /* none, or the value that indices are made relative to */

    IrRef *copies; /* for each older node: what stands for it in the iteration being made, or none */
    uint32_t node_count;
    VECTOR(IrRef) copied;
    IrBlock **starts, **ends; /* likewise for each block */
} LoopCopier;

LoopCopier loop_copier_create(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted);
/* Emits at the cursor, which must be at a block's end if there are branches. `values` has the phis' values at the start
 * of the iteration, and gets those at its end. */
void loop_copy_iteration(LoopCopier *copier, IrRef *values);
/* In terms of the last iteration that was copied. Not emitted. */
IrNode *loop_copy_poll(LoopCopier *copier);
