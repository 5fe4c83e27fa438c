/* Barriers that one byte can switch off. With either value in that byte, the code is valid from every place where a
 * thread could have been interrupted, so it can be patched while it runs.
 *
 *   test byte [r15], bits; jnz slow    becomes    mov r11, <the rest of those two instructions>
 *   mov target, [object - 8]           becomes    mov target, object; clc
 *   clc; mov object, [object + 8]; shl object, 3
 *                                      becomes    mov r11, <those two instructions>
 *
 * The third is the read barrier for narrow references, which below 4 GB has no shift. */
#pragma once

#include "gc/config.h"
#include "jit/x86_64/assembler/buffer.h"

typedef enum { PATCH_TEST, PATCH_READ } PatchKind;

/* At the start of the barrier. */
typedef struct {
    Mark mark;
    PatchKind kind;
} PendingPatch;

enum { PATCH_CLC_OPCODE = 0xf8, PATCH_EMPTY_PREFIX = 0x40 /* gives an instruction the length that it has with r8 */ };

/* Two bytes that do nothing, and once toggled skip the next four bytes, or the next eight. */
void patch_emit_skip(Assembler *a, bool skips_eight);
/* For finished code, as yet unused. Returns the offset of the byte to patch, or 0 if this barrier has none. */
uint32_t patch_prepare(const Assembler *a, PendingPatch patch, uint8_t *code);

/* Switches a barrier off if it is on, and on if it is off. */
static inline void patch_toggle(uint8_t *byte, PatchKind kind) {
    enum { TEST_OPCODE = 0xf6, MOVE_TO_SCRATCH_OPCODE = 0xbb, MEMORY_OR_REGISTER = 0x80 };
    uint8_t difference = kind == PATCH_TEST    ? TEST_OPCODE ^ MOVE_TO_SCRATCH_OPCODE
                         : gc_config.is_narrow ? PATCH_CLC_OPCODE ^ MOVE_TO_SCRATCH_OPCODE
                                               : MEMORY_OR_REGISTER;
    __atomic_store_n(byte, *byte ^ difference, __ATOMIC_RELAXED);
}
