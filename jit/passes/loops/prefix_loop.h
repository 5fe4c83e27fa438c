/* Puts a faster loop in front of a counted one. The original stays, and runs the iterations that are left, so nothing
 * after it changes and a loop that the faster one cannot help loses only a test. */
#pragma once

#include "jit/passes/loops/induction.h"

typedef struct {
    IrBlock *block;
    const IrRef *values; /* with which the original loop starts */
} PrefixExit;

typedef struct {
    IrGraph *graph;
    const IrLoop *original;
    IrBlock *header, *join;
    VECTOR(PrefixExit) exits;
    IrRef *phis; /* the new loop's, in the order of the original's */
    uint32_t phi_count;
} PrefixLoop;

/* Takes the cursor to the end of the preheader, where the caller may compute its test. */
PrefixLoop prefix_loop_prepare(IrGraph *graph, const IrLoop *original);
/* Opens the new loop, which is entered if the test holds, and takes the cursor there. */
void prefix_loop_enter(PrefixLoop *loop, IrTest test);
/* In these, an array has a value for each phi. The block has no end yet, and goes on to the original loop. */
void prefix_loop_add_exit(PrefixLoop *loop, IrBlock *block, const IrRef *values);
void prefix_loop_leave_unless(PrefixLoop *loop, const IrRef *values, IrTest test, float chance);
/* Ends an iteration, and the loop. The poll's state must be in terms of `next`. */
void prefix_loop_repeat(PrefixLoop *loop, const IrRef *next, IrNode *poll);
/* The last two in one. */
void prefix_loop_close(PrefixLoop *loop, const IrRef *next, IrTest again, float chance, IrNode *poll);

/* Each adds such a loop if it can, and if that looks worthwhile. */
LoopChange loop_try_unswitching, loop_try_vectorizing, loop_try_unrolling;
