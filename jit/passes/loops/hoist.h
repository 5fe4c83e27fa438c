/* What the steps of pass_optimize_loops share, as they work on one loop. */
#pragma once

#include "jit/passes/loops/induction.h"

typedef struct {
    IrGraph *graph;
    IrLoop *loop;
    IrNode *entry; /* what is hoisted goes before this */
    bool allows[REASON_COUNT];
    CountedLoop counted;
    IrRef last; /* a long, once it is needed: the last value that passes the test */
    bool cannot_wrap;
} Hoisting;

static inline IrRef first_value(const Hoisting *hoisting) {
    return ir_resolve(hoisting->graph, hoisting->counted.counter->inputs[IR_PREHEADER]);
}

/* hoist.c. At the cursor: a guard that sends the interpreter to the start of the loop. */
IrRef hoist_emit_guard(Hoisting *hoisting, IrTest test, IrType type, IrReason reason);

/* counters.c. Both let more indices follow an int counter. The first is true if it has given the loop one. */
bool loop_narrow_counter(Hoisting *hoisting);
void loop_tie_cursors(Hoisting *hoisting);

/* recurrences.c. The first needs no counter, and may give the loop one. */
void loop_carry_fields(Hoisting *hoisting);
void loop_carry_elements(Hoisting *hoisting);
