/* Wide references, and narrow ones below 4 GB, need no instruction. Other narrow ones need a shift, and if the heap's
 * window does not start at zero, decoding also sets the bits of its start. */
#include "jit/x86_64/slots.h"

#include "jit/x86_64/cpu.h"

void slot_decode(Assembler *a, Register reg, bool may_be_null) {
    if (gc_config.narrow_shift != 0) {
        asm_immediate(a, X86_SHL, 8, in_register(reg), (int32_t)gc_config.narrow_shift);
    }
    if (gc_config.narrow_base == 0) {
        return;
    }
    Label is_null = asm_label(a);
    if (may_be_null) {
        asm_jump(a, IF_EQUAL, is_null);
    }
    for (uintptr_t bits = gc_config.narrow_base; bits != 0; bits &= bits - 1) {
        asm_unary(a, X86_BTS, 8, in_register(reg));
        asm_byte(a, (uint8_t)__builtin_ctzl(bits));
    }
    asm_bind(a, is_null);
}

Register slot_encode(Assembler *a, Register spare, Register value) {
    if (gc_config.narrow_shift == 0) {
        return value;
    }
    if (cpu.bmi2 && spare != value) {
        asm_vex(a, X86_RORX, true, spare, NO_REGISTER, in_register(value)); /* the bits that come round are zero */
        asm_byte(a, (uint8_t)gc_config.narrow_shift);
    } else {
        asm_move(a, spare, value);
        asm_immediate(a, X86_SHR, 8, in_register(spare), (int32_t)gc_config.narrow_shift);
    }
    return spare;
}

void slot_load(Assembler *a, Register target, Operand slot, bool may_be_null) {
    asm_load(a, slot_width(), target, slot);
    slot_decode(a, target, may_be_null);
}

void slot_store(Assembler *a, Operand slot, Register value) {
    asm_store(a, slot_width(), slot, slot_encode(a, value, value));
    if (gc_config.narrow_shift != 0) {
        asm_immediate(a, X86_SHL, 8, in_register(value), (int32_t)gc_config.narrow_shift);
    }
}
