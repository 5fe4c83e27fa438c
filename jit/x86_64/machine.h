/* The registers of x86_64, and the conventions of compiled code.
 *
 * r15 holds the Thread. r11 and xmm15 are scratch: no value lives in them. A call preserves no register, passes the
 * callee's Method in rbx, and returns in rax or xmm0. A frame has no frame pointer; from the stack pointer up it holds
 *
 *   slot 0     where the true return address into this frame is kept while a trap stands in for it
 *   slots 1..  arguments that found no register, then spilled values
 *
 * Invariant: the upper half of a register or slot that holds an int is zero. */
#pragma once

#include "base/base.h"

/* clang-format off */
typedef enum {
    NO_REGISTER = -1,
    RAX, RCX, RDX, RBX, RSP, RBP, RSI, RDI, R8, R9, R10, R11, R12, R13, R14, R15,
    XMM0, XMM1, XMM2, XMM3, XMM4, XMM5, XMM6, XMM7, XMM8, XMM9, XMM10, XMM11, XMM12, XMM13, XMM14, XMM15,
    REGISTER_COUNT
} Register;
/* clang-format on */

#define THREAD_REGISTER R15
#define METHOD_REGISTER RBX
#define RECEIVER_REGISTER RSI
#define RESULT_REGISTER RAX
#define FLOATING_RESULT_REGISTER XMM0
#define SCRATCH R11
#define FLOATING_SCRATCH XMM15

typedef uint32_t RegisterSet;
#define REGISTER_BIT(reg) ((RegisterSet)1 << (reg))

/* Those that may hold values. */
#define GENERAL_REGISTERS (0xffffu & ~(REGISTER_BIT(RSP) | REGISTER_BIT(SCRATCH) | REGISTER_BIT(THREAD_REGISTER)))
#define FLOATING_REGISTERS (0xffff0000u & ~REGISTER_BIT(FLOATING_SCRATCH))
#define VALUE_REGISTERS (GENERAL_REGISTERS | FLOATING_REGISTERS)
/* Those that a C function leaves alone. */
#define PRESERVED_BY_C \
    (REGISTER_BIT(RBX) | REGISTER_BIT(RBP) | REGISTER_BIT(R12) | REGISTER_BIT(R13) | REGISTER_BIT(R14))
/* Those that no call or instruction asks for by name, and so the first choice for a value without a hint. */
#define QUIET_REGISTERS \
    (REGISTER_BIT(RAX) | REGISTER_BIT(RBX) | REGISTER_BIT(RBP) | REGISTER_BIT(RDI) | FLOATING_REGISTERS)

#define REGISTER_EACH(reg, set)                   \
    for (RegisterSet reg##_rest = (set), reg = 0; \
         reg##_rest != 0 && (reg = (RegisterSet)__builtin_ctz(reg##_rest), true); reg##_rest &= reg##_rest - 1)

enum { SLOT_SIZE = 8, STACK_ALIGNMENT = 16, FIRST_ARGUMENT_SLOT = 1 };
/* Other processors see a thread's stores in the order in which it made them. A vector loop uses AVX2. */
enum { MACHINE_REORDERS_STORES = false, MACHINE_VECTOR_BYTES = 32, MACHINE_VECTOR_REGISTERS = 14 };

static inline bool register_is_floating(Register reg) {
    return reg >= XMM0;
}

/* A register's number, or REGISTER_COUNT plus the number of a slot. */
typedef uint16_t Location;

static inline Location location_of_slot(uint32_t slot) {
    return (Location)(REGISTER_COUNT + slot);
}

static inline bool location_is_slot(Location location) {
    return location >= REGISTER_COUNT;
}

static inline uint32_t location_slot(Location location) {
    return location - REGISTER_COUNT;
}

/* Hands out the places of a call's arguments, in order. Zeroed, it is ready for a call of a Java method. */
typedef struct {
    bool is_c;
    uint8_t general, floating;
    uint16_t slots;
} ArgumentPlaces;

static inline Location argument_next(ArgumentPlaces *places, bool is_floating) {
    static const uint8_t java[] = {RECEIVER_REGISTER, RDX, RCX, R8, R9, RDI, R12, R13};
    static const uint8_t c[] = {RDI, RSI, RDX, RCX, R8, R9};
    if (is_floating && places->floating < 8) {
        return (Location)(XMM0 + places->floating++);
    }
    if (!is_floating && places->general < (places->is_c ? COUNT_OF(c) : COUNT_OF(java))) {
        return (places->is_c ? c : java)[places->general++];
    }
    return location_of_slot(FIRST_ARGUMENT_SLOT + places->slots++);
}

/* What lies just below a frame that has called a stub which saves registers. */
typedef struct {
    uint64_t registers[REGISTER_COUNT];
    void *detour; /* room for one more return address, for a stub that goes on into a callee */
    void *return_address;
} SavedRegisters;
