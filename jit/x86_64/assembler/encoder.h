/* Encodes x86_64 instructions, each in its shortest form. Targets come first, and widths are in bytes.
 * Invariant: a function that only moves data leaves the flags alone, unless it says otherwise. */
#pragma once

#include "jit/target.h"
#include "jit/x86_64/assembler/opcodes.h"

typedef enum { OPERAND_REGISTER, OPERAND_MEMORY, OPERAND_LABEL, OPERAND_NEARBY } OperandKind;

typedef struct {
    uint8_t kind;       /* OperandKind */
    int8_t base, index; /* Register */
    uint8_t scale;      /* a shift */
    int32_t offset;     /* or the label, or the distance from Assembler.anchor */
} Operand;

static inline Operand in_register(Register reg) {
    return (Operand){OPERAND_REGISTER, (int8_t)reg, NO_REGISTER, 0, 0};
}

/* Either register may be NO_REGISTER. */
static inline Operand at_index(Register base, Register index, unsigned scale, int32_t offset) {
    return (Operand){OPERAND_MEMORY, (int8_t)base, (int8_t)index, (uint8_t)scale, offset};
}

static inline Operand at(Register base, int32_t offset) {
    return at_index(base, NO_REGISTER, 0, offset);
}

/* Not for an instruction that has an immediate. */
static inline Operand at_label(Label label) {
    return (Operand){OPERAND_LABEL, NO_REGISTER, NO_REGISTER, 0, (int32_t)label};
}

/* For an address within 2 GB of the code. Not for an instruction that ends with asm_byte. */
static inline Operand at_nearby(const Assembler *a, const void *address) {
    return (Operand){OPERAND_NEARBY, NO_REGISTER, NO_REGISTER, 0, (int32_t)((intptr_t)address - (intptr_t)a->anchor)};
}

#define AT_FIELD(base, Type, field) at(base, (int32_t)offsetof(Type, field))
#define AT_THREAD(field) AT_FIELD(THREAD_REGISTER, Thread, field)

static inline bool fits_int8(int64_t value) {
    return value == (int8_t)value;
}

static inline bool fits_int32(int64_t value) {
    return value == (int32_t)value;
}

/* The form of a floating instruction for floats (4) or doubles (8). */
static inline Opcode opcode_for_width(Opcode opcode, unsigned width) {
    return width == 8 ? (Opcode)(opcode | PREFIX_66) : opcode;
}

/* For X86_CMOV and X86_SET. */
static inline Opcode opcode_if(Opcode opcode, Condition condition) {
    return (Opcode)(opcode + condition);
}

/* The form of X86_ADD to X86_CMP whose operand is the target, and whose register is the source. */
static inline Opcode opcode_reversed(Opcode opcode) {
    return (Opcode)(opcode ^ 2);
}

void asm_plain(Assembler *a, PlainOpcode opcode);
void asm_byte(Assembler *a, uint8_t byte);
void asm_binary(Assembler *a, Opcode opcode, unsigned width, Register reg, Operand operand);
void asm_unary(Assembler *a, Opcode opcode, unsigned width, Operand operand);
/* X86_ADD to X86_CMP, X86_TEST, X86_STORE and the shifts. */
void asm_immediate(Assembler *a, Opcode opcode, unsigned width, Operand operand, int32_t value);
void asm_multiply_immediate(Assembler *a, unsigned width, Register target, Operand operand, int32_t value);
void asm_swap_bytes(Assembler *a, unsigned width, Register reg);
void asm_push(Assembler *a, Register reg);
void asm_pop(Assembler *a, Register reg);
/* Returns, and drops the words that the caller pushed. */
void asm_return(Assembler *a, unsigned pushed_words);

/* `second` may be NO_REGISTER. */
void asm_vex(Assembler *a, Opcode opcode, bool is_wide, Register reg, Register second, Operand operand);
/* The same opcode with an EVEX prefix, for lanes of eight bytes. `reg` may be NO_REGISTER. */
void asm_evex_wide(Assembler *a, Opcode opcode, Register reg, Register second, Register third);
/* An SSE instruction that reads nothing from its target, in its AVX form where there is one. */
void asm_floating(Assembler *a, Opcode opcode, bool is_wide, Register reg, Operand operand);
/* target = left op right. Without AVX, `right` must not be `target` unless `left` is too. */
void asm_floating_binary(Assembler *a, Opcode opcode, bool is_wide, Register target, Register left, Operand right);

/* These take registers of both kinds. A move copies eight bytes, and is left out if it would change nothing. */
void asm_move(Assembler *a, Register target, Register source);
void asm_load(Assembler *a, unsigned width, Register target, Operand source);
void asm_store(Assembler *a, unsigned width, Operand target, Register source);
/* For a general register. */
void asm_constant(Assembler *a, Register target, uint64_t value);
void asm_pointer(Assembler *a, Register target, const void *pointer);
/* Changes the flags. */
void asm_zero(Assembler *a, Register target);

/* To an address in the code cache. */
void asm_call(Assembler *a, const void *address);
void asm_jump_out(Assembler *a, Condition condition, const void *address);
/* To a C function, through SCRATCH. */
void asm_call_c(Assembler *a, void (*function)(void));
#define C_FUNCTION(function) ((void (*)(void))(function))
