/* Checks a graph against the IR's invariants. A violation is a fault of the compiler. */
#pragma once

#include "jit/ir/ir.h"

/* Each gives null, or the first violation as text that lives in the graph's arena. */
const char *ir_check_structure(IrGraph *graph);
/* Proves that every heap access has the barriers that gc_config asks for, by other means than the pass that adds them.
 */
const char *ir_check_barriers(IrGraph *graph);

const char *ir_describe_violation(IrGraph *graph, const IrNode *node, const char *rule);
