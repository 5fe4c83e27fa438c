/* The encoder against Zydis: whatever is encoded must read back as what was asked for. */
#include "jit/x86_64/assembler/encoder.h"
#include "jit/x86_64/cpu.h"
#include "tests/unit/jit_backend/listing.h"
#include "tests/unit/unit.h"

#include <stdio.h>

/* Encodes the statement alone, and compares its listing. */
#define EXPECT(statement, ...)                  \
    do {                                        \
        Listing listing;                        \
        Assembler *a = listing_begin(&listing); \
        statement;                              \
        listing_expect(&listing, __VA_ARGS__);  \
    } while (0)

#define EACH_GENERAL(reg) for (Register reg = RAX; (reg) <= R15; (reg)++)
#define EACH_FLOATING(reg) for (Register reg = XMM0; (reg) <= XMM15; (reg)++)
#define EACH_WIDTH(width) for (unsigned width = 1; (width) <= 8; (width) *= 2)

static const char *name(Register reg, unsigned width) {
    static const char *const names[][16] = {
        {"al", "cl", "dl", "bl", "spl", "bpl", "sil", "dil", "r8b", "r9b", "r10b", "r11b", "r12b", "r13b", "r14b",
         "r15b"},
        {"ax", "cx", "dx", "bx", "sp", "bp", "si", "di", "r8w", "r9w", "r10w", "r11w", "r12w", "r13w", "r14w", "r15w"},
        {"eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi", "r8d", "r9d", "r10d", "r11d", "r12d", "r13d", "r14d",
         "r15d"},
        {"rax", "rcx", "rdx", "rbx", "rsp", "rbp", "rsi", "rdi", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15"},
    };
    return names[__builtin_ctz(width)][reg];
}

static const struct {
    Opcode opcode;
    const char *name;
} arithmetic[] = {{X86_ADD, "add"}, {X86_OR, "or"},   {X86_AND, "and"},
                  {X86_SUB, "sub"}, {X86_XOR, "xor"}, {X86_CMP, "cmp"}};

START_TEST(every_pair_of_registers_in_every_width) {
    EACH_WIDTH(width) {
        EACH_GENERAL(left) {
            EACH_GENERAL(right) {
                EXPECT(asm_binary(a, arithmetic[_i].opcode, width, left, in_register(right)), "%s %s, %s",
                       arithmetic[_i].name, name(left, width), name(right, width));
                EXPECT(asm_binary(a, opcode_reversed(arithmetic[_i].opcode), width, left, in_register(right)),
                       "%s %s, %s", arithmetic[_i].name, name(right, width), name(left, width));
            }
        }
    }
}
END_TEST

START_TEST(immediates_on_both_sides_of_a_byte) {
    static const int32_t values[] = {0, 1, -1, 127, 128, -128, -129, INT32_MAX, INT32_MIN};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        EACH_GENERAL(reg) {
            EXPECT(asm_immediate(a, arithmetic[_i].opcode, 8, in_register(reg), values[i]), "%s %s, %d",
                   arithmetic[_i].name, name(reg, 8), values[i]);
        }
    }
    EXPECT(asm_immediate(a, arithmetic[_i].opcode, 1, at(RSI, 0), 100), "%s byte ptr [rsi], 100", arithmetic[_i].name);
    EXPECT(asm_immediate(a, arithmetic[_i].opcode, 2, at(R9, 0), 300), "%s word ptr [r9], 300", arithmetic[_i].name);
}
END_TEST

static void describe_address(char *text, size_t size, Operand address) {
    int length = snprintf(text, size, "%s", address.base == NO_REGISTER ? "" : name(address.base, 8));
    if (address.index != NO_REGISTER) {
        length += snprintf(text + length, size - (size_t)length, "%s%s*%d", length > 0 ? "+" : "",
                           name(address.index, 8), 1 << address.scale);
    }
    if (address.offset != 0) {
        snprintf(text + length, size - (size_t)length, "%+d", address.offset);
    }
}

START_TEST(every_form_of_address) {
    static const int32_t offsets[] = {0, 8, -8, 127, 128, -128, -129, INT32_MAX};
    for (Register base = NO_REGISTER; base <= R15; base++) {
        for (Register index = base == NO_REGISTER ? RAX : NO_REGISTER; index <= R15; index++) {
            for (size_t i = 0; index != RSP && i < COUNT_OF(offsets); i++) {
                Operand address = at_index(base, index, index == NO_REGISTER ? 0 : i % 4, offsets[i]);
                char text[64];
                describe_address(text, sizeof text, address);
                EXPECT(asm_load(a, 4, R9, address), "mov r9d, dword ptr [%s]", text);
                EXPECT(asm_vex(a, X86_ADDS, false, XMM1, XMM12, address), "vaddss xmm1, xmm12, dword ptr [%s]", text);
            }
        }
    }
    EXPECT(asm_load(a, 8, R8, at_nearby(a, (void *)5000)), "mov r8, qword ptr [5000]");
    EXPECT(asm_immediate(a, X86_CMP, 4, at_nearby(a, (void *)5000), 1), "cmp dword ptr [5000], 1");
    EXPECT(asm_immediate(a, X86_STORE, 8, at_nearby(a, (void *)5000), 1), "mov qword ptr [5000], 1");
    EXPECT(asm_multiply_immediate(a, 4, RAX, at_nearby(a, (void *)5000), 999), "imul eax, dword ptr [5000], 999");
    EXPECT(asm_load(a, 8, RAX, at(NO_REGISTER, 4096)), "mov rax, qword ptr [4096]");
}
END_TEST

START_TEST(bytes_of_every_register) {
    EACH_GENERAL(reg) {
        EXPECT(asm_store(a, 1, at(RAX, 0), reg), "mov byte ptr [rax], %s", name(reg, 1));
        EXPECT(asm_binary(a, X86_MOVZX_BYTE, 4, RAX, in_register(reg)), "movzx eax, %s", name(reg, 1));
        EXPECT(asm_binary(a, X86_MOVSX_BYTE, 4, RDI, in_register(reg)), "movsx edi, %s", name(reg, 1));
        EXPECT(asm_unary(a, opcode_if(X86_SET, IF_LESS), 4, in_register(reg)), "setl %s", name(reg, 1));
        EXPECT(asm_immediate(a, X86_TEST, 1, in_register(reg), 8), "test %s, 8", name(reg, 1));
    }
}
END_TEST

START_TEST(register_in_the_opcode) {
    EACH_GENERAL(reg) {
        EXPECT(asm_push(a, reg), "push %s", name(reg, 8));
        EXPECT(asm_pop(a, reg), "pop %s", name(reg, 8));
        EXPECT(asm_swap_bytes(a, 4, reg), "bswap %s", name(reg, 4));
        EXPECT(asm_swap_bytes(a, 8, reg), "bswap %s", name(reg, 8));
        EXPECT(asm_constant(a, reg, INT32_MAX), "mov %s, 2147483647", name(reg, 4));
        EXPECT(asm_constant(a, reg, UINT32_MAX), "mov %s, -1", name(reg, 4));
        EXPECT(asm_constant(a, reg, (uint64_t)-5), "mov %s, -5", name(reg, 8));
        EXPECT(asm_constant(a, reg, (uint64_t)1 << 32), "mov %s, 4294967296", name(reg, 8));
    }
}
END_TEST

START_TEST(the_other_integer_instructions) {
    EXPECT(asm_binary(a, X86_TEST, 8, R8, at(RDI, 0)), "test qword ptr [rdi], r8");
    EXPECT(asm_binary(a, X86_XCHG, 4, RCX, at(RDI, 0)), "xchg dword ptr [rdi], ecx");
    EXPECT(asm_binary(a, X86_LEA, 4, RCX, at_index(RDX, R13, 2, 1)), "lea ecx, [rdx+r13*4+1]");
    EXPECT(asm_binary(a, X86_MOVSXD, 8, R10, in_register(RBX)), "movsxd r10, ebx");
    EXPECT(asm_binary(a, X86_MOVZX_WORD, 4, RAX, at(R12, 0)), "movzx eax, word ptr [r12]");
    EXPECT(asm_binary(a, X86_MOVSX_WORD, 4, RAX, in_register(RSI)), "movsx eax, si");
    EXPECT(asm_binary(a, X86_IMUL, 8, RAX, in_register(R14)), "imul rax, r14");
    EXPECT(asm_binary(a, opcode_if(X86_CMOV, IF_ABOVE), 4, RAX, in_register(R14)), "cmovnbe eax, r14d");
    EXPECT(asm_binary(a, X86_LOCK_CMPXCHG, 8, R9, at(RSI, 8)), "lock cmpxchg qword ptr [rsi+8], r9");
    EXPECT(asm_binary(a, X86_LOCK_CMPXCHG, 1, RSI, at(RDI, 0)), "lock cmpxchg byte ptr [rdi], sil");
    EXPECT(asm_binary(a, X86_LOCK_XADD, 4, R11, at(RSI, 0)), "lock xadd dword ptr [rsi], r11d");
    EXPECT(asm_binary(a, X86_POPCNT, 8, R9, in_register(RAX)), "popcnt r9, rax");
    EXPECT(asm_binary(a, X86_LZCNT, 4, RAX, in_register(R9)), "lzcnt eax, r9d");
    EXPECT(asm_binary(a, X86_TZCNT, 4, RAX, in_register(RCX)), "tzcnt eax, ecx");
    EXPECT(asm_multiply_immediate(a, 4, RAX, in_register(R9), 31), "imul eax, r9d, 31");
    EXPECT(asm_multiply_immediate(a, 8, RAX, at(RSP, 8), -1000), "imul rax, qword ptr [rsp+8], -1000");
    EXPECT(asm_immediate(a, X86_STORE, 2, at(RAX, 0), 300); asm_plain(a, X86_RET), "mov word ptr [rax], 300; ret");
    EXPECT(asm_immediate(a, X86_STORE, 8, at(RAX, 0), -1), "mov qword ptr [rax], -1");
    EXPECT(asm_immediate(a, X86_SHL, 4, in_register(RAX), 1), "shl eax, 1");
    EXPECT(asm_immediate(a, X86_SAR, 8, in_register(R8), 63), "sar r8, 63");
    EXPECT(asm_immediate(a, X86_ROL, 4, in_register(RBX), 0), "rol ebx, 0");
    EXPECT(asm_unary(a, X86_SHR, 8, in_register(RDX)), "shr rdx, cl");
    EXPECT(asm_vex(a, X86_SHLX, true, RAX, R10, in_register(R9)), "shlx rax, r9, r10");
    EXPECT(asm_vex(a, X86_SARX, false, R8, RCX, at(RSP, 0)), "sarx r8d, dword ptr [rsp], ecx");
    EXPECT(asm_vex(a, X86_SHRX, false, RAX, RCX, in_register(RDX)), "shrx eax, edx, ecx");
    EXPECT(asm_unary(a, X86_NOT, 4, in_register(RAX)); asm_unary(a, X86_NEG, 8, in_register(R9)), "not eax; neg r9");
    EXPECT(asm_unary(a, X86_INC, 4, in_register(RAX));
           asm_unary(a, X86_DEC, 4, at(R11, 0)), "inc eax; dec dword ptr [r11]");
    EXPECT(asm_plain(a, X86_CDQ); asm_unary(a, X86_IDIV, 4, in_register(RCX)), "cdq; idiv ecx");
    EXPECT(asm_plain(a, X86_CQO); asm_unary(a, X86_IMUL_WIDE, 8, in_register(RCX)), "cqo; imul rcx");
    EXPECT(asm_unary(a, X86_CALL, 8, at(RBX, 8));
           asm_unary(a, X86_JMP, 8, in_register(R11)), "call qword ptr [rbx+8]; jmp r11");
    EXPECT(asm_unary(a, X86_PUSH, 8, at(RSP, 0)); asm_return(a, 2), "push qword ptr [rsp]; ret 16");
    EXPECT(asm_unary(a, X86_LOCK_BTS, 4, at(R8, 0)); asm_byte(a, 2), "lock bts dword ptr [r8], 2");
    EXPECT(asm_unary(a, X86_LOCK_ADD, 4, at(RSP, -64)); asm_byte(a, 0), "lock add dword ptr [rsp-64], 0");
    EXPECT(asm_plain(a, X86_PAUSE); asm_plain(a, X86_UD2), "pause; ud2");
}
END_TEST

/* The second round of each floating test has AVX. */
static const char *use_avx(int round) {
    cpu.avx = round == 1;
    return cpu.avx ? "v" : "";
}

START_TEST(moves_between_all_kinds_of_register) {
    const char *v = use_avx(_i);
    EACH_FLOATING(floating) {
        int number = floating - XMM0;
        EACH_GENERAL(general) {
            EXPECT(asm_move(a, floating, general), "%smovq xmm%d, %s", v, number, name(general, 8));
            EXPECT(asm_load(a, 4, general, in_register(floating)), "%smovd %s, xmm%d", v, name(general, 4), number);
            EXPECT(asm_load(a, 4, floating, at(general, 0)), "%smovss xmm%d, dword ptr [%s]", v, number,
                   name(general, 8));
            EXPECT(asm_store(a, 8, at(general, 0), floating), "%smovsd qword ptr [%s], xmm%d", v, name(general, 8),
                   number);
        }
        EXPECT(asm_move(a, floating, XMM9), floating == XMM9 ? "" : "%smovaps xmm%d, xmm9", v, number);
    }
}
END_TEST

START_TEST(floating_arithmetic) {
    static const struct {
        Opcode opcode;
        const char *single, *twice;
    } binary[] = {{X86_ADDS, "addss", "addsd"},    {X86_SUBS, "subss", "subsd"},
                  {X86_MULS, "mulss", "mulsd"},    {X86_DIVS, "divss", "divsd"},
                  {X86_SQRTS, "sqrtss", "sqrtsd"}, {X86_CVT_OTHER_WIDTH, "cvtss2sd", "cvtsd2ss"},
                  {X86_ANDPS, "andps", "andpd"},   {X86_XORPS, "xorps", "xorpd"}};
    const char *v = use_avx(_i);
    for (size_t i = 0; i < COUNT_OF(binary); i++) {
        for (unsigned width = 4; width <= 8; width += 4) {
            EXPECT(asm_floating_binary(a, opcode_for_width(binary[i].opcode, width), false, XMM8, XMM1,
                                       in_register(XMM14)),
                   cpu.avx ? "v%s xmm8, xmm1, xmm14" : "movaps xmm8, xmm1; %s xmm8, xmm14",
                   width == 4 ? binary[i].single : binary[i].twice);
        }
    }
    EXPECT(asm_floating(a, X86_UCOMIS, false, XMM2, in_register(XMM10)), "%sucomiss xmm2, xmm10", v);
    EXPECT(asm_floating(a, opcode_for_width(X86_CVT_TO_INTEGER, 8), true, R9, in_register(XMM3)),
           "%scvttsd2si r9, xmm3", v);
    EXPECT(asm_floating_binary(a, X86_CVT_FROM_INTEGER, true, XMM3, XMM3, in_register(R9)),
           cpu.avx ? "vcvtsi2ss xmm3, xmm3, r9" : "cvtsi2ss xmm3, r9");
    EXPECT(asm_floating_binary(a, X86_ROUNDSD, false, XMM3, XMM3, in_register(XMM4));
           asm_byte(a, 9), cpu.avx ? "vroundsd xmm3, xmm3, xmm4, 9" : "roundsd xmm3, xmm4, 9");
    EXPECT(asm_vex(a, X86_FMADD231, true, XMM0, XMM1, in_register(XMM2)), "vfmadd231sd xmm0, xmm1, xmm2");
    EXPECT(asm_evex_wide(a, X86_PMULLD | FULL_VECTOR, XMM9, XMM1, XMM14), "vpmullq ymm9, ymm1, ymm14");
    EXPECT(asm_evex_wide(a, X86_PMINSD, XMM2, XMM15, XMM3), "vpminsq xmm2, xmm15, xmm3");
}
END_TEST

UNIT_TESTS(encoder) {
    tcase_add_loop_test(tests, every_pair_of_registers_in_every_width, 0, COUNT_OF(arithmetic));
    tcase_add_loop_test(tests, immediates_on_both_sides_of_a_byte, 0, COUNT_OF(arithmetic));
    tcase_add_test(tests, every_form_of_address);
    tcase_add_test(tests, bytes_of_every_register);
    tcase_add_test(tests, register_in_the_opcode);
    tcase_add_test(tests, the_other_integer_instructions);
    tcase_add_loop_test(tests, moves_between_all_kinds_of_register, 0, 2);
    tcase_add_loop_test(tests, floating_arithmetic, 0, 2);
}
