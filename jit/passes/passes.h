/* The passes, one to a file. jit/pipeline.c runs them.
 * Invariant: between passes the graph is valid, no replaced node is used, and its control-flow analysis is current. */
#pragma once

#include "jit/ir/control.h"
#include "jit/ir/fold/emit.h"
#include "jit/ir/options.h"

/* Folds every node again with all that dominates it known, and removes the branches and guards that this decides. */
void pass_simplify(IrGraph *graph);
void pass_remove_dead_code(IrGraph *graph);
/* Replaces a loop of a few iterations with copies of its body, whose indices are then constants. */
void pass_unroll_short_loops(IrGraph *graph);
/* Keeps the fields of objects that never escape in SSA values, and drops their locks. */
void pass_replace_objects(IrGraph *graph);
/* Moves invariant values and guards out of loops, and proves range checks for a whole loop before it starts. */
void pass_optimize_loops(IrGraph *graph);
/* Turns small branches that are hard to predict into selects. */
void pass_convert_branches(IrGraph *graph);
/* Removes what only the passes before it need. After this, no node may move. */
void pass_lower(IrGraph *graph);
/* Keeps a lock that would soon be taken again. Only for a graph whose locks come in pairs. */
void pass_coarsen_locks(IrGraph *graph);
/* Adds the collector's barriers, and loads constant objects from their roots. */
void pass_insert_barriers(IrGraph *graph);
/* Lets a vectorised or an unrolled copy do most of the iterations of a simple loop. */
void pass_widen_loops(IrGraph *graph);
void pass_remove_short_polls(IrGraph *graph);
void pass_lay_out_blocks(IrGraph *graph);

/* Joins each block to its successor where neither has another edge there, and analyses control anew. */
void merge_blocks(IrGraph *graph);
void print_barrier_statistics(void);
