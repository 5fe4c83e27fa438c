/* Prefixes, opcode, ModRM, SIB, displacement and immediate: the parts of an instruction, in that order. */
#include "jit/x86_64/assembler/encoder.h"

#include "jit/x86_64/cpu.h"

#include <string.h>

enum { REX = 0x40, REX_B = 1, REX_X = 2, REX_R = 4, REX_W = 8 };
enum { MODE_INDIRECT = 0x00, MODE_OFFSET_8 = 0x40, MODE_OFFSET_32 = 0x80, MODE_REGISTER = 0xc0 };
/* What the numbers of rsp and rbp mean in a ModRM or SIB byte. */
enum { HAS_SIB = 4, NO_INDEX = 4, NO_BASE = 5 };

static unsigned low_bits(int reg) {
    return (unsigned)reg & 7;
}

static bool is_high(int reg) {
    return reg != NO_REGISTER && (reg & 8) != 0;
}

static unsigned extension_bits(Register reg, Operand operand) {
    return (is_high(reg) ? REX_R : 0) | (is_high(operand.index) ? REX_X : 0) | (is_high(operand.base) ? REX_B : 0);
}

/* Without a REX prefix, the numbers of these would mean ah to bh. */
static bool byte_needs_rex(int reg) {
    return reg >= RSP && reg <= RDI;
}

static void put_value(Assembler *a, int64_t value, unsigned size) {
    memcpy(asm_reserve(a), &value, sizeof value);
    a->next += size;
}

static void put_memory(Assembler *a, unsigned reg_field, Operand operand) {
    unsigned index = operand.index == NO_REGISTER ? NO_INDEX : low_bits(operand.index);
    uint8_t sib = (uint8_t)(operand.scale << 6 | index << 3);
    if (operand.base == NO_REGISTER) {
        *a->next++ = MODE_INDIRECT | reg_field | HAS_SIB;
        *a->next++ = sib | NO_BASE;
        put_value(a, operand.offset, 4);
        return;
    }
    unsigned base = low_bits(operand.base);
    unsigned mode = MODE_OFFSET_32;
    if (fits_int8(operand.offset)) {
        mode = operand.offset == 0 && base != NO_BASE ? MODE_INDIRECT : MODE_OFFSET_8;
    }
    if (operand.index != NO_REGISTER || base == HAS_SIB) {
        *a->next++ = mode | reg_field | HAS_SIB;
        *a->next++ = sib | base;
    } else {
        *a->next++ = mode | reg_field | base;
    }
    put_value(a, operand.offset, mode == MODE_OFFSET_32 ? 4 : mode == MODE_OFFSET_8);
}

static void put_operands(Assembler *a, Opcode opcode, Register reg, Operand operand) {
    unsigned reg_field = low_bits(reg == NO_REGISTER ? (int)opcode >> DIGIT_SHIFT : reg) << 3;
    *a->next++ = (uint8_t)opcode;
    if (operand.kind == OPERAND_REGISTER) {
        *a->next++ = MODE_REGISTER | reg_field | low_bits(operand.base);
    } else if (operand.kind == OPERAND_LABEL) {
        *a->next++ = MODE_INDIRECT | reg_field | NO_BASE;
        asm_fixup(a, (Fixup){.label = (Label)operand.offset});
    } else if (operand.kind == OPERAND_NEARBY) {
        *a->next++ = MODE_INDIRECT | reg_field | NO_BASE;
        asm_fixup(a, (Fixup){.address = (const void *)((intptr_t)a->anchor + operand.offset)});
    } else {
        put_memory(a, reg_field, operand);
    }
}

void asm_binary(Assembler *a, Opcode opcode, unsigned width, Register reg, Operand operand) {
    static const uint8_t prefixes[] = {0, 0x66, 0xf3, 0xf2};
    uint8_t *next = asm_reserve(a);
    if (opcode & LOCKED) {
        *next++ = 0xf0;
    }
    if (width == 2) {
        *next++ = 0x66;
    }
    if (opcode & PREFIX_BITS) {
        *next++ = prefixes[(opcode & PREFIX_BITS) / PREFIX_66];
    }
    unsigned rex = extension_bits(reg, operand) | (width == 8 && !(opcode & ALWAYS_64) ? REX_W : 0);
    bool has_byte_operand = (width == 1 || (opcode & READS_BYTE)) && operand.kind == OPERAND_REGISTER;
    if (rex != 0 || (width == 1 && byte_needs_rex(reg)) || (has_byte_operand && byte_needs_rex(operand.base))) {
        *next++ = REX | rex;
    }
    if (opcode & MAP_BITS) {
        *next++ = 0x0f;
        if ((opcode & MAP_BITS) != MAP_0F) {
            *next++ = (opcode & MAP_BITS) == MAP_0F38 ? 0x38 : 0x3a;
        }
    }
    a->next = next;
    /* An instruction's form for bytes has the lowest bit clear. */
    put_operands(a, width == 1 ? (Opcode)(opcode & ~1U) : opcode, reg, operand);
}

void asm_unary(Assembler *a, Opcode opcode, unsigned width, Operand operand) {
    asm_binary(a, opcode, width, NO_REGISTER, operand);
}

/* A distance counts from the instruction's end, so an immediate that follows it makes it shorter. */
static Operand before_immediate(Operand operand, unsigned size) {
    operand.offset -= operand.kind == OPERAND_NEARBY ? (int32_t)size : 0;
    return operand;
}

void asm_immediate(Assembler *a, Opcode opcode, unsigned width, Operand operand, int32_t value) {
    unsigned form;
    unsigned size = MIN(width, 4);
    if (opcode == X86_TEST) {
        form = 0xf7;
    } else if (opcode == X86_STORE) {
        form = 0xc7;
    } else if ((uint8_t)opcode == (uint8_t)X86_SHL) {
        form = (opcode & DIGIT(7)) | (value == 1 ? 0xd1 : 0xc1);
        size = value != 1;
    } else if (width > 1 && fits_int8(value)) {
        form = DIGIT(opcode >> 3) | 0x83;
        size = 1;
    } else {
        form = DIGIT(opcode >> 3) | 0x81;
    }
    asm_unary(a, (Opcode)form, width, before_immediate(operand, size));
    put_value(a, value, size);
}

void asm_multiply_immediate(Assembler *a, unsigned width, Register target, Operand operand, int32_t value) {
    unsigned size = fits_int8(value) ? 1 : 4;
    asm_binary(a, (Opcode)(size == 1 ? 0x6b : 0x69), width, target, before_immediate(operand, size));
    put_value(a, value, size);
}

void asm_plain(Assembler *a, PlainOpcode opcode) {
    put_value(a, opcode, opcode > UINT16_MAX ? 3 : opcode > UINT8_MAX ? 2 : 1);
}

void asm_byte(Assembler *a, uint8_t byte) {
    put_value(a, byte, 1);
}

static void put_rex_for(Assembler *a, bool is_wide, Register reg) {
    if (is_wide || is_high(reg)) {
        asm_byte(a, REX | (is_wide ? REX_W : 0) | (is_high(reg) ? REX_B : 0));
    }
}

void asm_swap_bytes(Assembler *a, unsigned width, Register reg) {
    put_rex_for(a, width == 8, reg);
    asm_byte(a, 0x0f);
    asm_byte(a, 0xc8 + low_bits(reg));
}

void asm_push(Assembler *a, Register reg) {
    put_rex_for(a, false, reg);
    asm_byte(a, 0x50 + low_bits(reg));
}

void asm_pop(Assembler *a, Register reg) {
    put_rex_for(a, false, reg);
    asm_byte(a, 0x58 + low_bits(reg));
}

void asm_return(Assembler *a, unsigned pushed_words) {
    if (pushed_words == 0) {
        asm_plain(a, X86_RET);
    } else {
        asm_byte(a, 0xc2);
        put_value(a, pushed_words * SLOT_SIZE, 2);
    }
}

void asm_vex(Assembler *a, Opcode opcode, bool is_wide, Register reg, Register second, Operand operand) {
    uint8_t *next = asm_reserve(a);
    unsigned extension = extension_bits(reg, operand);
    unsigned tail = (second == NO_REGISTER ? 15 : ~(unsigned)second & 15) << 3 | (opcode & PREFIX_BITS) / PREFIX_66;
    tail |= opcode & FULL_VECTOR ? 4 : 0;
    if ((opcode & MAP_BITS) == MAP_0F && !is_wide && (extension & (REX_X | REX_B)) == 0) {
        *next++ = 0xc5;
        *next++ = (~extension & REX_R) << 5 | tail;
    } else {
        *next++ = 0xc4;
        *next++ = (~extension & 7) << 5 | (opcode & MAP_BITS) / MAP_0F;
        *next++ = (is_wide ? 0x80 : 0) | tail;
    }
    a->next = next;
    put_operands(a, opcode, reg, operand);
}

void asm_evex_wide(Assembler *a, Opcode opcode, Register reg, Register second, Register third) {
    enum { FIRST_SIXTEEN_FOR_REG = 0x10, WIDE = 0x84, FIRST_SIXTEEN_FOR_SECOND = 0x08, THIRTY_TWO_BYTES = 0x20 };
    uint8_t *next = asm_reserve(a);
    *next++ = 0x62;
    *next++ =
        (~extension_bits(reg, in_register(third)) & 7) << 5 | FIRST_SIXTEEN_FOR_REG | (opcode & MAP_BITS) / MAP_0F;
    *next++ = WIDE | (~(unsigned)second & 15) << 3 | (opcode & PREFIX_BITS) / PREFIX_66;
    *next++ = FIRST_SIXTEEN_FOR_SECOND | (opcode & FULL_VECTOR ? THIRTY_TWO_BYTES : 0);
    a->next = next;
    put_operands(a, opcode, reg, in_register(third));
}

void asm_floating(Assembler *a, Opcode opcode, bool is_wide, Register reg, Operand operand) {
    if (cpu.avx) {
        asm_vex(a, opcode, is_wide, reg, NO_REGISTER, operand);
    } else {
        asm_binary(a, opcode, is_wide ? 8 : 4, reg, operand);
    }
}

void asm_floating_binary(Assembler *a, Opcode opcode, bool is_wide, Register target, Register left, Operand right) {
    if (cpu.avx) {
        asm_vex(a, opcode, is_wide, target, left, right);
    } else {
        ASSERT(target == left || right.kind != OPERAND_REGISTER || right.base != target);
        asm_move(a, target, left);
        asm_binary(a, opcode, is_wide ? 8 : 4, target, right);
    }
}

void asm_move(Assembler *a, Register target, Register source) {
    if (target != source) {
        asm_load(a, 8, target, in_register(source));
    }
}

void asm_load(Assembler *a, unsigned width, Register target, Operand source) {
    bool from_register = source.kind == OPERAND_REGISTER;
    bool from_floating = from_register && register_is_floating(source.base);
    if (!register_is_floating(target)) {
        if (from_floating) {
            asm_floating(a, X86_MOVD_FROM_FLOATING, width == 8, source.base, in_register(target));
        } else {
            asm_binary(a, X86_LOAD, width, target, source);
        }
    } else if (from_floating) {
        asm_floating(a, X86_MOVAPS, false, target, source);
    } else if (from_register) {
        asm_floating(a, X86_MOVD_TO_FLOATING, width == 8, target, source);
    } else {
        asm_floating(a, opcode_for_width(X86_LOADS, width), false, target, source);
    }
}

void asm_store(Assembler *a, unsigned width, Operand target, Register source) {
    if (register_is_floating(source)) {
        asm_floating(a, opcode_for_width(X86_STORES, width), false, source, target);
    } else {
        asm_binary(a, X86_STORE, width, source, target);
    }
}

void asm_constant(Assembler *a, Register target, uint64_t value) {
    bool is_wide = value > UINT32_MAX;
    if (is_wide && fits_int32((int64_t)value)) {
        asm_immediate(a, X86_STORE, 8, in_register(target), (int32_t)value);
        return;
    }
    put_rex_for(a, is_wide, target);
    asm_byte(a, 0xb8 + low_bits(target));
    put_value(a, (int64_t)value, is_wide ? 8 : 4);
}

void asm_pointer(Assembler *a, Register target, const void *pointer) {
    asm_constant(a, target, (uintptr_t)pointer);
}

void asm_zero(Assembler *a, Register target) {
    if (register_is_floating(target)) {
        asm_floating_binary(a, X86_XORPS, false, target, target, in_register(target));
    } else {
        asm_binary(a, X86_XOR, 4, target, in_register(target));
    }
}

void asm_call(Assembler *a, const void *address) {
    asm_byte(a, 0xe8);
    asm_fixup(a, (Fixup){.address = address});
}

void asm_jump_out(Assembler *a, Condition condition, const void *address) {
    if (condition == ALWAYS) {
        asm_byte(a, 0xe9);
    } else {
        asm_byte(a, 0x0f);
        asm_byte(a, 0x80 + condition);
    }
    asm_fixup(a, (Fixup){.address = address});
}

void asm_call_c(Assembler *a, void (*function)(void)) {
    asm_constant(a, SCRATCH, (uintptr_t)function);
    asm_unary(a, X86_CALL, 8, in_register(SCRATCH));
}
