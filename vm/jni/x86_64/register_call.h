/* Calls a C function whose arguments all travel in registers. The System V convention fills integer and floating-point
 * registers independently and lets a callee ignore the rest, so one C signature serves every such function, at a
 * fraction of the cost of libffi. */
#pragma once

#include "vm/types.h"

enum { INTEGER_ARGUMENT_REGISTERS = 6, FLOAT_ARGUMENT_REGISTERS = 8 };

/* Returned in rax and xmm0, which is where any one result lies. */
typedef struct {
    int64_t integer;
    double floating;
} RegisterResult;

typedef RegisterResult (*RegisterFunction)(int64_t, int64_t, int64_t, int64_t, int64_t, int64_t, double, double, double,
                                           double, double, double, double, double);

static inline Slot register_call(void *function, const Slot *integers, const Slot *floats, bool returns_floating) {
    RegisterResult result = ((RegisterFunction)function)(
        integers[0].j, integers[1].j, integers[2].j, integers[3].j, integers[4].j, integers[5].j, floats[0].d,
        floats[1].d, floats[2].d, floats[3].d, floats[4].d, floats[5].d, floats[6].d, floats[7].d);
    return returns_floating ? (Slot){.d = result.floating} : slot_long(result.integer);
}
