/* VerifyIR's rule for locks: wherever a frame can be stopped or left, it holds as many as it did before the pass. */
#pragma once

#include "jit/ir/ir.h"

/* The `detail` of a phi whose value is an object that is still locked, or null if that has been released. */
enum { PHI_CARRIES_LOCK = 1 };

typedef struct LockCounts LockCounts;

LockCounts *count_locks(IrGraph *graph);
/* Null, or the violation. */
const char *check_lock_counts(IrGraph *graph, const LockCounts *before);
