/* C functions that compiled code calls in place of the library's loops over arrays. Each takes the method's own
 * arguments and gives its result.
 *
 * Invariant: a routine is no safepoint, so it declines work that would take long, as it does anything that might throw.
 * Whatever it has done by then, the real call may do again. */
#pragma once

#include "jit/ir/ir.h"

typedef enum {
    ROUTINE_COPY_ARRAY,
    ROUTINE_COPY_MEMORY,
    ROUTINE_MISMATCH,
    ROUTINE_BYTES_EQUAL,
    ROUTINE_BYTES_COMPARE,
    ROUTINE_BYTES_HASH,
    ROUTINE_BYTES_FIND_BYTE,
    ROUTINE_BYTES_FIND,
    ROUTINE_BYTES_HAVE_NEGATIVE,
    ROUTINE_WIDEN_BYTES,
    ROUTINE_NARROW_CHARS,
    ROUTINE_MULTIPLY_DIGITS,
    ROUTINE_SQUARE_DIGITS,
    ROUTINE_MULTIPLY_ADD_DIGITS,
    ROUTINE_COUNT,
} Routine;

/* The result of a routine that declines. One that may give any int returns a long, and INT64_MIN for this. */
enum { ROUTINE_DECLINES = INT32_MIN, ROUTINE_MAX_ARGUMENTS = 6 };

typedef struct {
    IrFunction function;
    uint32_t
        destination; /* the argument that it writes to, if any; also the result of a method that returns an array */
} RoutineInfo;

extern const RoutineInfo routines[ROUTINE_COUNT];

/* Math.pow, where it differs from C's. */
double routine_power(double base, double exponent);
