/* Counts along the first path that reaches each instruction. */
#include "jit/runtime/stack/held_monitors.h"

#include "base/vector.h"
#include "classfile/code/bytecode.h"

#include <stdlib.h>

typedef struct {
    uint32_t bci;
    int32_t held;
} Arrival;

typedef VECTOR(Arrival) Arrivals;

/* No exception gets past a handler for all of them, which is the one that unlocks. */
static void add_handlers(Arrivals *work, const Code *code, Arrival from) {
    for (const ExceptionHandler *handler = code->handlers; handler < code->handlers + code->handler_count; handler++) {
        if (from.bci >= handler->start && from.bci < handler->end) {
            VECTOR_PUSH(work, (Arrival){handler->handler, from.held});
            if (handler->catch_type == 0) {
                return;
            }
        }
    }
}

static int32_t change_by(Opcode opcode) {
    return (opcode == OP_MONITORENTER) - (opcode == OP_MONITOREXIT);
}

static void add_successors(Arrivals *work, const Code *code, Arrival from) {
    Bytecode bytecode = bytecode_decode(code->bytes, from.bci);
    int32_t held = from.held + change_by(bytecode.opcode);
    for (uint32_t i = bytecode_target_count(code->bytes, from.bci); i-- > 0;) {
        VECTOR_PUSH(work, (Arrival){bytecode_target_at(code->bytes, from.bci, i), held});
    }
    if (!(opcodes[bytecode.opcode].flags & BYTECODE_STOPS)) {
        VECTOR_PUSH(work, (Arrival){bytecode.next_bci, held});
    }
}

int32_t held_monitor_count(const Code *code, uint32_t bci, ResumeMode mode) {
    bool *is_reached = memory_allocate(code->length);
    Arrivals work = {0};
    Arrival here = {0, 0};
    while (here.bci != bci) {
        if (!is_reached[here.bci]) {
            is_reached[here.bci] = true;
            add_handlers(&work, code, here);
            add_successors(&work, code, here);
        }
        here = work.count > 0 ? VECTOR_POP(&work) : (Arrival){bci, 0};
    }
    VECTOR_FREE(&work);
    free(is_reached);
    return here.held + (mode == RESUME_AFTER ? change_by(code->bytes[bci]) : 0);
}
