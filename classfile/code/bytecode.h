/* Reading instructions. Invariant: all but bytecode_checked_length take code that is known to be well formed. */
#pragma once

#include "classfile/code/opcodes.h"
#include "classfile/descriptor.h"

typedef enum {
#define X(name, ...) OP_##name,
    OPCODES(X)
#undef X
} Opcode;
enum { OPCODE_COUNT = OP_JSR_W + 1 };

typedef struct {
    char name[16];
    char pops[5], pushes[7]; /* see opcodes.h */
    uint8_t length;
    uint16_t flags;
} OpcodeInfo;

extern const OpcodeInfo opcodes[OPCODE_COUNT];

static inline int16_t read_s2(const uint8_t *bytes) {
    return (int16_t)read_u2(bytes);
}

static inline int32_t read_s4(const uint8_t *bytes) {
    return (int32_t)read_u4(bytes);
}

uint32_t bytecode_length(const uint8_t *code, uint32_t bci);
bool code_has_instruction_at(const Code *code, uint32_t bci);
/* 0 if the instruction is illegal or does not fit in the code. */
uint32_t bytecode_checked_length(const Code *code, uint32_t bci);

/* An instruction in its general form: iload_1 and wide iload become OP_ILOAD (likewise all loads, stores, iinc and
 * ret), ldc_w becomes OP_LDC, goto_w OP_GOTO and jsr_w OP_JSR. ldc2_w and the xconst_n stay as they are. */
typedef struct {
    Opcode opcode;
    uint32_t bci, next_bci;
    uint32_t index;  /* of a local or a constant */
    int32_t value;   /* of iconst_n, bipush, sipush and iinc; newarray's code; dimensions; invokeinterface's count */
    uint32_t target; /* of a branch, as a bci */
} Bytecode;

Bytecode bytecode_decode(const uint8_t *code, uint32_t bci);

/* The type of the local that a decoded load, store, iinc or ret names. */
BasicType bytecode_local_type(Opcode opcode);

typedef struct {
    uint32_t popped_slots, pushed_slots;
    BasicType pushed_type; /* TYPE_VOID if it pushes nothing or only shuffles */
} StackEffect;

StackEffect bytecode_stack_effect(const ClassFile *file, const Bytecode *bytecode);
/* The type that ldc or ldc2_w pushes for a constant; TYPE_VOID if it cannot be loaded. */
BasicType constant_loaded_type(const ClassFile *file, uint32_t index);

/* A tableswitch or lookupswitch. Keys ascend, and targets are bcis. */
typedef struct {
    const uint8_t *entries;
    uint32_t bci;
    uint32_t count;
    uint32_t default_target;
    int32_t low; /* tables only */
    bool is_table;
} BytecodeSwitch;

BytecodeSwitch bytecode_switch(const uint8_t *code, uint32_t bci);

static inline int32_t bytecode_switch_key(const BytecodeSwitch *cases, uint32_t position) {
    return cases->is_table ? (int32_t)(cases->low + position) : read_s4(cases->entries + 8 * position);
}

static inline uint32_t bytecode_switch_target(const BytecodeSwitch *cases, uint32_t position) {
    return cases->bci + read_u4(cases->entries + (cases->is_table ? 4 * position : 8 * position + 4));
}

/* Where an instruction may jump, the next instruction aside: a branch's target, or a switch's cases and then its
 * default. A target may come more than once. */
uint32_t bytecode_target_count(const uint8_t *code, uint32_t bci);
uint32_t bytecode_target_at(const uint8_t *code, uint32_t bci, uint32_t position);
