/* A graph as text, for -XX:+PrintIR and for the tests of passes. */
#pragma once

#include "jit/ir/ir.h"

#include <stdio.h>

typedef enum {
    /* Values are numbered in the order of the text, and frequencies and states are left out. So the text changes only
     * when the code does. */
    IR_PRINT_BRIEF,
    IR_PRINT_FULL,
} IrPrintStyle;

void ir_print_as(const IrGraph *graph, FILE *file, IrPrintStyle style);

static inline void ir_print(const IrGraph *graph, FILE *file) {
    ir_print_as(graph, file, IR_PRINT_FULL);
}
