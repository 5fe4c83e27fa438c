/* Code that passes a call between the two conventions: arguments in registers, and arguments in an array of Slots.
 * Methods whose arguments and results have the same kinds share their adapters, which are never freed. */
#pragma once

#include "vm/class/method.h"

typedef struct Adapters {
    const Symbol *shape;       /* one of I, J, F, D and L for each argument, and then for the result */
    const void *into_compiled; /* a MethodEntry: opens an activation, and calls Method.compiled_entry */
    const void *from_compiled; /* a compiled_entry that calls Method.entry */
    const void *check_failed;  /* the same, but calls jit_call_after_check */
} Adapters;

/* Thread-safe, and no safepoint. */
const Adapters *adapters_for(const Method *method);
/* For a loop entry of this method, whose one argument is the address of the locals. */
const Adapters *adapters_for_loop(const Method *method);

static inline bool shape_is_floating(char letter) {
    return letter == 'F' || letter == 'D';
}
