/* Builds small graphs by hand, without a running VM, and compares their text with what is expected. */
#pragma once

#include "gc/config.h"
#include "jit/passes/passes.h"
#include "tests/unit/unit.h"

/* Each test runs in a process of its own, on this graph. */
extern IrGraph *graph;
/* An instance class with four fields of eight bytes, a subclass of it, and a class that is neither. */
extern Class *shape, *circle, *stranger;

/* Nodes are emitted outside any walk, so only constants fold before a pass runs. */
void begin_graph(uint32_t barriers);
IrRef parameter(IrType type);
IrRef non_null_parameter(void);
/* A frame with these locals, which end with none. */
IrRef state_of(const IrRef *locals);
IrRef emit_guard(IrTest test, IrType type, IrReason reason);
IrRef checked_not_null(IrRef object);
/* With its range check. */
IrPlace element(IrRef array, IrRef index, BasicType type);
IrPlace field(IrRef object, uint32_t number, BasicType type);
IrRef allocate(void);
IrNode *emit(IrOperation operation, IrRef input);
void call_out(IrRef argument);
/* Goes on in the block where the test holds, and returns the other. */
IrBlock *branch(IrTest test, float chance);
/* Joins the cursor's block and `other`, and returns a phi unless the values are none. */
IrRef join(IrBlock *other, IrRef value, IrRef other_value);

typedef struct {
    IrBlock *header, *exit;
    IrRef counter;
} TestLoop;

/* for (counter = first; counter < limit; counter += step), with the cursor in its body and then after it. */
TestLoop begin_loop(IrRef first, IrRef limit);
void end_loop(TestLoop loop, int32_t step);

/* Returns the value, if there is one, and analyses the graph. */
void finish_graph(IrRef result);
/* Also verifies the graph. */
const char *graph_text(void);
void expect_text(const char *actual, const char *expected);
#define EXPECT_GRAPH(expected) expect_text(graph_text(), expected)
