/* Code that passes a call between the two conventions: arguments in registers, and arguments in an array of Slots.
 * Methods whose arguments and results have the same kinds share their adapters, which are never freed. */
#pragma once

#include "jit/x86_64/assembler/buffer.h"
#include "vm/class/method.h"

typedef struct Adapters {
    const Symbol *shape;        /* one of I, J, F, D and L for each argument, and then for the result */
    const void *into_compiled;  /* a MethodEntry: opens an activation, and calls Method.compiled_entry */
    const void *from_compiled;  /* a compiled_entry that calls Method.entry */
    const void *check_failed;   /* the same, but calls jit_call_after_check */
    const void *into_native[2]; /* compiled entries of JNI methods, instance and static; made on first use */
} Adapters;

/* Thread-safe, and no safepoint. */
const Adapters *adapters_for(const Method *method);
/* The compiled_entry of a method that has no code. */
const void *adapters_first_entry(const Method *method);
/* For a loop entry of this method, whose one argument is the address of the locals. */
const Adapters *adapters_for_loop(const Method *method);

static inline bool shape_is_floating(char letter) {
    return letter == 'F' || letter == 'D';
}

/* In an array of Slots. */
static inline int32_t shape_bytes(char letter) {
    return (letter == 'J' || letter == 'D' ? 2 : 1) * (int32_t)sizeof(Slot);
}

/* For stubs that take a call from compiled code. The first makes a frame of at least `frame` bytes, with the arguments
 * as Slots from offset `array` on. The second leaves it, and returns the Slot in rax or unwinds. */
int32_t adapter_argument_bytes(const Symbol *shape);
void adapter_begin_call_out(Assembler *a, const Symbol *shape, int32_t frame, int32_t array);
void adapter_end_call_out(Assembler *a, const Symbol *shape, int32_t frame);
