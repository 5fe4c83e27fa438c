/* Turns bytecode into a graph, inlining and folding as it goes. */
#pragma once

#include "jit/ir/ir.h"

/* Fills an empty graph from its request. */
void build_graph(IrGraph *graph);
