/* Asks the processor what it can do. */
#include "jit/x86_64/cpu.h"

#include "jit/target.h"

#include <cpuid.h>

CpuFeatures cpu;

typedef struct {
    unsigned eax, ebx, ecx, edx;
} CpuidLeaf;

/* A hypervisor traps each cpuid, so this asks for no more leaves than it must. */
static CpuidLeaf ask(unsigned leaf) {
    CpuidLeaf answer;
    __cpuid_count(leaf, 0, answer.eax, answer.ebx, answer.ecx, answer.edx);
    return answer;
}

enum { AVX_REGISTERS = 0x06, AVX_512_REGISTERS = 0xe6 };

static bool system_saves(unsigned registers) {
    unsigned low;
    unsigned high;
    __asm__("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return (low & registers) == registers;
}

void cpu_detect(int64_t avx_level) {
    unsigned basic = ask(1).ecx;
    cpu = (CpuFeatures){.sse4 = basic & bit_SSE4_1, .popcnt = basic & bit_POPCNT};
    cpu.aes = cpu.sse4 && (basic & bit_AES) && (basic & bit_PCLMUL);
    cpu.avx = avx_level >= 1 && (basic & bit_AVX) && (basic & bit_OSXSAVE) && system_saves(AVX_REGISTERS);
    if (cpu.avx && avx_level >= 2) {
        CpuidLeaf leaf = ask(7); /* whatever has AVX has this leaf */
        unsigned extended = leaf.ebx;
        cpu.fma = basic & bit_FMA;
        cpu.avx2 = extended & bit_AVX2;
        cpu.avx512 =
            avx_level >= 3 && (extended & bit_AVX512DQ) && (extended & bit_AVX512VL) && system_saves(AVX_512_REGISTERS);
        cpu.bmi1 = extended & bit_BMI;
        cpu.bmi2 = extended & bit_BMI2;
        cpu.lzcnt = ask(0x80000001).ecx & bit_LZCNT;
        cpu.aes_512 = avx_level >= 3 && (extended & bit_AVX512F) && (extended & bit_AVX512BW) &&
                      (leaf.ecx & bit_VAES) && (leaf.ecx & bit_VPCLMULQDQ) && system_saves(AVX_512_REGISTERS);
    }
}

bool jit_machine_supports(IrOperation operation) {
    switch (operation) {
    case IR_COUNT_ONES:
        return cpu.popcnt;
    case IR_COUNT_LEADING_ZEROS:
        return cpu.lzcnt;
    case IR_COUNT_TRAILING_ZEROS:
        return cpu.bmi1;
    case IR_ROUND:
        return cpu.sse4;
    case IR_VECTOR_LOOP:
        return cpu.avx2;
    case IR_MULTIPLY_ADD:
        return cpu.fma;
    default:
        return true;
    }
}
