/* -XX:+PrintAssembly. */
#pragma once

#include "jit/runtime/code/code.h"
#include "jit/x86_64/assembler/buffer.h"

/* Prints the first `size` bytes of the code, with the comments of the assembler that made it. */
void disassemble(const CompiledCode *code, Assembler *a, uint32_t size);
