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
    ROUTINE_ENCODE_ASCII,
    ROUTINE_ENCODE_LATIN1,
    ROUTINE_MONTGOMERY_MULTIPLY,
    ROUTINE_MONTGOMERY_SQUARE,
    ROUTINE_SHA256,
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

/* big_numbers.c */
int32_t routine_multiply_digits(GcRef x, int32_t x_count, GcRef y, int32_t y_count, GcRef product);
int32_t routine_square_digits(GcRef x, int32_t count, GcRef square, int32_t square_count);
/* Adds `in` times a digit to `out`, ending `offset` digits before its end, and gives the carry. */
int64_t routine_multiply_add_digits(GcRef out, GcRef in, int32_t offset, int32_t count, int32_t factor);
/* x * y / 2^(32 * count) modulo n. `inverse` is -1 / n modulo 2^64. */
int32_t routine_montgomery_multiply(GcRef x, GcRef y, GcRef n, int32_t count, int64_t inverse, GcRef result);
int32_t routine_montgomery_square(GcRef x, GcRef n, int32_t count, int64_t inverse, GcRef result);

/* Takes where a digest keeps its int[] of state. False if the machine has no use for the routine. */
bool routine_sha256_prepare(uint32_t offset_of_state);
int32_t routine_sha256(GcRef digest, GcRef bytes, int32_t start);
