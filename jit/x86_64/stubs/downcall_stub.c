/* downcall_enter, in machine code for one call. From the stack pointer up, the frame holds the C arguments that find no
 * register, and the Java arguments. */
#include "jit/x86_64/stubs/downcall_stub.h"

#include "jit/x86_64/stubs/stubs.h"
#include "vm/thread/safepoint.h"

/* No argument comes in this, and C preserves it. */
#define FUNCTION_THEN_RESULT RBX

static Register register_of(uint16_t place) {
    if (place >= FOREIGN_FIRST_FLOAT) {
        return (Register)(XMM0 + place - FOREIGN_FIRST_FLOAT);
    }
    ArgumentPlaces places = {.is_c = true, .general = place - FOREIGN_FIRST_INTEGER};
    return place == FOREIGN_FUNCTION ? FUNCTION_THEN_RESULT : (Register)argument_next(&places, false);
}

static void pass_arguments(Assembler *a, const Downcall *call, int32_t arguments) {
    for (const DowncallMove *move = call->moves; move != call->moves + call->move_count; move++) {
        Operand value = at(RSP, arguments + move->slot * SLOT_SIZE);
        if (move->place >= FOREIGN_FIRST_STACK) {
            asm_load(a, 8, RAX, value);
            asm_store(a, 8, at(RSP, (move->place - FOREIGN_FIRST_STACK) * SLOT_SIZE), RAX);
        } else if (move->place != FOREIGN_UNUSED) {
            asm_load(a, 8, register_of(move->place), value);
        }
    }
    asm_constant(a, RAX, FLOAT_ARGUMENT_REGISTERS); /* for a variadic function: at most so many are in use */
}

void downcall_stub_generate(const Adapters *adapters, Downcall *call) {
    StubBuilder builder;
    Assembler *a = &builder.assembler;
    int32_t arguments = (int32_t)call->stack_words * SLOT_SIZE;
    int32_t frame = arguments + adapter_argument_bytes(adapters->shape);

    stub_builder_begin(&builder);
    stub_begin(&builder, &call->stub);
    adapter_begin_call_out(a, adapters->shape, frame, arguments);
    if (!call->shape.is_critical) {
        stub_become_safe(a);
    }
    pass_arguments(a, call, arguments);
    asm_unary(a, X86_CALL, 8, in_register(FUNCTION_THEN_RESULT));
    asm_move(a, FUNCTION_THEN_RESULT, call->shape.result_is_float[0] ? FLOATING_RESULT_REGISTER : RAX);
    if (!call->shape.is_critical) {
        asm_move(a, RDI, THREAD_REGISTER);
        asm_call_c(a, C_FUNCTION(safepoint_leave_safe));
    }
    asm_move(a, RAX, FUNCTION_THEN_RESULT);
    adapter_end_call_out(a, adapters->shape, frame);
    stub_builder_finish(&builder, "downcall stub");
}
