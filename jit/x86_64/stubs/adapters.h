/* What the adapters of jit/target.h share with other stubs that take a call from compiled code. */
#pragma once

#include "jit/target.h"
#include "vm/class/method.h"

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
