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

#include "jit/target.h"

enum { PATCH_CLC_OPCODE = 0xf8, PATCH_EMPTY_PREFIX = 0x40 /* gives an instruction the length that it has with r8 */ };

/* Two bytes that do nothing, and once toggled skip the next four bytes, or the next eight. */
void patch_emit_skip(Assembler *a, bool skips_eight);
