/* Divides the counts of a profile. Other threads go on counting meanwhile, and may lose a few. */
#include "jit/runtime/tiering/ageing.h"

#include "classfile/code/bytecode.h"

static void divide(uint32_t *cells, uint32_t count, uint32_t divisor) {
    for (uint32_t i = 0; i < count; i++) {
        uint32_t old = cells[i];
        if (old != 0) {
            cells[i] = (old - 1) / divisor + 1;
        }
    }
}

void profile_age(MethodBody *body, uint32_t invocations) {
    const Code *code = body->code;
    uint32_t divisor = body->invocations / invocations;
    if (divisor <= 1) {
        return;
    }
    divide(&body->invocations, 1, divisor);
    for (uint32_t bci = 0; bci < code->length; bci += bytecode_length(code->bytes, bci)) {
        uint32_t flags = opcodes[code->bytes[bci]].flags;
        uint32_t *cells = body->profile + bci;
        if (flags & BYTECODE_INVOKES) {
            divide(cells + PROFILE_COUNT, 1, divisor);
        } else if (flags & BYTECODE_SWITCHES) {
            divide(cells + PROFILE_DEFAULT_CASE, 1 + bytecode_switch(code->bytes, bci).count, divisor);
        } else if (flags & BYTECODE_BRANCHES) {
            divide(cells + PROFILE_TAKEN, 2, divisor);
        }
    }
}
