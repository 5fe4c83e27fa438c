/* Puts a faster loop in front of a counted one. The original stays, and runs the iterations that are left, so nothing
 * after it changes and a loop that the faster one cannot help loses only a test. */
#pragma once

#include "jit/passes/loops/induction.h"

typedef struct {
    IrGraph *graph;
    const IrLoop *original;
    IrBlock *header, *skipped, *join;
    IrRef *phis; /* the new loop's, in the order of the original's */
    uint32_t phi_count;
} PrefixLoop;

/* Takes the cursor to the end of the preheader, where the caller may compute its test. */
PrefixLoop prefix_loop_prepare(IrGraph *graph, const IrLoop *original);
/* Opens the new loop, which is entered if the test holds, and takes the cursor there. */
void prefix_loop_enter(PrefixLoop *loop, IrTest test);
/* Ends an iteration. `next` has a value for each phi. The poll's state must be in terms of those. */
void prefix_loop_close(PrefixLoop *loop, const IrRef *next, IrTest again, float chance, IrNode *poll);

/* Each adds such a loop if it can, and if that looks worthwhile. The original is innermost, and tests its counter
 * before it steps it. */
bool loop_try_vectorizing(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted);
bool loop_try_unrolling(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted);
