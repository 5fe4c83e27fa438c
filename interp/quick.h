/* Quickened instructions. Once an instruction is resolved, the interpreter rewrites it, in its own copy of the code, to
 * a form that skips the checks. Each form is as long as the original.
 * Invariant: slow paths read operands from the original code, and an opcode is stored after its operands. So a thread
 * that races with the rewriting sees one whole form or the other. */
#pragma once

#include "classfile/code/bytecode.h"

/* The field forms hold the field's offset, in the machine's byte order. The others keep their constant's index. */
#define QUICK_OPCODES(X)   \
    X(GETFIELD_BYTE)       \
    X(GETFIELD_CHAR)       \
    X(GETFIELD_SHORT)      \
    X(GETFIELD_INT)        \
    X(GETFIELD_LONG)       \
    X(GETFIELD_REFERENCE)  \
    X(PUTFIELD_BOOLEAN)    \
    X(PUTFIELD_BYTE)       \
    X(PUTFIELD_SHORT)      \
    X(PUTFIELD_INT)        \
    X(PUTFIELD_LONG)       \
    X(PUTFIELD_REFERENCE)  \
    X(GETSTATIC_PRIMITIVE) \
    X(GETSTATIC_REFERENCE) \
    X(PUTSTATIC_PLAIN)     \
    X(LDC_OBJECT) X(LDC_W_OBJECT) X(CONSTRUCT) X(CALL_STATIC) X(CALL_DIRECT) X(CALL_VIRTUAL) X(CALL_INTERFACE)

typedef enum {
    QUICK_BEFORE_FIRST = OPCODE_COUNT - 1,
#define X(name) OP_##name,
    QUICK_OPCODES(X)
#undef X
} QuickOpcode;

/* CALL_INTERFACE is five bytes long, so it has a profile cell to spare for the class word of the interface it names. */
enum { PROFILE_REQUIRED_INTERFACE = 3 };
