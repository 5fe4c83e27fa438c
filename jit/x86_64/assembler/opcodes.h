/* The one table of the instructions that take a ModRM byte. */
#pragma once

/* Conditions, as the instruction set numbers them. */
enum {
    IF_OVERFLOW,
    IF_NO_OVERFLOW,
    IF_BELOW,
    IF_ABOVE_EQUAL,
    IF_EQUAL,
    IF_NOT_EQUAL,
    IF_BELOW_EQUAL,
    IF_ABOVE,
    IF_SIGN,
    IF_NO_SIGN,
    IF_PARITY,
    IF_NO_PARITY,
    IF_LESS,
    IF_GREATER_EQUAL,
    IF_LESS_EQUAL,
    IF_GREATER,
};

/* An Opcode packs: the opcode byte, its map, its mandatory prefix, the digit that stands in for a register, traits. */
enum {
    MAP_0F = 1 << 8,
    MAP_0F38 = 2 << 8,
    MAP_0F3A = 3 << 8,
    MAP_BITS = 3 << 8,
    PREFIX_66 = 1 << 10,
    PREFIX_F3 = 2 << 10,
    PREFIX_F2 = 3 << 10,
    PREFIX_BITS = 3 << 10,
    PACKED = PREFIX_66 | MAP_0F,
    PACKED_38 = PREFIX_66 | MAP_0F38,
    DIGIT_SHIFT = 12,
    READS_BYTE = 1 << 15, /* whatever the width, the second operand is a byte */
    LOCKED = 1 << 16,
    ALWAYS_64 = 1 << 17,   /* takes eight bytes without being told */
    FULL_VECTOR = 1 << 18, /* with a VEX prefix: 32 bytes */
};
#define DIGIT(digit) ((digit) << DIGIT_SHIFT)

/* clang-format off */
#define OPCODES(X)                                                                                                     \
    /* register, operand. The first six also have forms with an immediate, and with the operand as the target. */      \
    X(ADD, 0x03) X(OR, 0x0b) X(AND, 0x23) X(SUB, 0x2b) X(XOR, 0x33) X(CMP, 0x3b)                                       \
    X(TEST, 0x85) X(XCHG, 0x87) X(STORE, 0x89) X(LOAD, 0x8b) X(LEA, 0x8d) X(MOVSXD, 0x63)                              \
    X(IMUL, MAP_0F | 0xaf) X(CMOV, MAP_0F | 0x40)                                                                      \
    X(MOVZX_BYTE, READS_BYTE | MAP_0F | 0xb6) X(MOVZX_WORD, MAP_0F | 0xb7)                                             \
    X(MOVSX_BYTE, READS_BYTE | MAP_0F | 0xbe) X(MOVSX_WORD, MAP_0F | 0xbf)                                             \
    X(LOCK_CMPXCHG, LOCKED | MAP_0F | 0xb1) X(LOCK_XADD, LOCKED | MAP_0F | 0xc1)                                       \
    X(POPCNT, PREFIX_F3 | MAP_0F | 0xb8) X(TZCNT, PREFIX_F3 | MAP_0F | 0xbc) X(LZCNT, PREFIX_F3 | MAP_0F | 0xbd)       \
    /* operand alone */                                                                                                \
    X(NOT, DIGIT(2) | 0xf7) X(NEG, DIGIT(3) | 0xf7) X(IMUL_WIDE, DIGIT(5) | 0xf7) X(IDIV, DIGIT(7) | 0xf7)             \
    X(DEC, DIGIT(1) | 0xff) X(INC, DIGIT(0) | 0xff) X(CALL, ALWAYS_64 | DIGIT(2) | 0xff)                               \
    X(JMP, ALWAYS_64 | DIGIT(4) | 0xff) X(SET, READS_BYTE | MAP_0F | 0x90)                                             \
    X(PUSH, ALWAYS_64 | DIGIT(6) | 0xff) X(PREFETCHW, DIGIT(1) | MAP_0F | 0x0d)                                        \
    /* operand, and a count in cl or an immediate */                                                                   \
    X(ROL, DIGIT(0) | 0xd3) X(SHL, DIGIT(4) | 0xd3) X(SHR, DIGIT(5) | 0xd3) X(SAR, DIGIT(7) | 0xd3)                    \
    /* operand, then a byte */                                                                                         \
    X(LOCK_BTS, LOCKED | DIGIT(5) | MAP_0F | 0xba) X(LOCK_ADD, LOCKED | DIGIT(0) | 0x83)                               \
    X(BTS, DIGIT(5) | MAP_0F | 0xba) X(RORX, PREFIX_F2 | MAP_0F3A | 0xf0) /* the second only with a VEX prefix */      \
    /* only with a VEX prefix */                                                                                       \
    X(SHLX, PREFIX_66 | MAP_0F38 | 0xf7) X(SARX, PREFIX_F3 | MAP_0F38 | 0xf7) X(SHRX, PREFIX_F2 | MAP_0F38 | 0xf7)     \
    X(FMADD231, PREFIX_66 | MAP_0F38 | 0xb9)                                                                           \
    /* for floats; opcode_for_width gives the form for doubles */                                                      \
    X(ADDS, PREFIX_F3 | MAP_0F | 0x58) X(MULS, PREFIX_F3 | MAP_0F | 0x59) X(SUBS, PREFIX_F3 | MAP_0F | 0x5c)           \
    X(DIVS, PREFIX_F3 | MAP_0F | 0x5e) X(SQRTS, PREFIX_F3 | MAP_0F | 0x51) X(UCOMIS, MAP_0F | 0x2e)                    \
    X(LOADS, PREFIX_F3 | MAP_0F | 0x10) X(STORES, PREFIX_F3 | MAP_0F | 0x11)                                           \
    X(CVT_OTHER_WIDTH, PREFIX_F3 | MAP_0F | 0x5a) X(CVT_FROM_INTEGER, PREFIX_F3 | MAP_0F | 0x2a)                       \
    X(CVT_TO_INTEGER, PREFIX_F3 | MAP_0F | 0x2c)                                                                       \
    X(MINS, PREFIX_F3 | MAP_0F | 0x5d) X(MAXS, PREFIX_F3 | MAP_0F | 0x5f)                                              \
    /* packed, only with a VEX prefix. Opcodes for wider lanes follow those of PSUBB and the shifts. */                \
    X(MOVUPS, MAP_0F | 0x10) X(STOREUPS, MAP_0F | 0x11) X(ADDP, MAP_0F | 0x58) X(MULP, MAP_0F | 0x59)                  \
    X(SUBP, MAP_0F | 0x5c) X(DIVP, MAP_0F | 0x5e) X(SQRTP, MAP_0F | 0x51) X(PSHUFD, PACKED | 0x70)                     \
    X(PADDB, PACKED | 0xfc) X(PADDW, PACKED | 0xfd) X(PADDD, PACKED | 0xfe) X(PADDQ, PACKED | 0xd4)                    \
    X(PSUBB, PACKED | 0xf8) X(PAND, PACKED | 0xdb) X(POR, PACKED | 0xeb) X(PXOR, PACKED | 0xef)                        \
    X(PMULLW, PACKED | 0xd5) X(PMULLD, PACKED_38 | 0x40) X(PMINSD, PACKED_38 | 0x39) X(PMAXSD, PACKED_38 | 0x3d)       \
    X(PSLLW, DIGIT(6) | PACKED | 0x71) X(PSRLW, DIGIT(2) | PACKED | 0x71) X(PSRAW, DIGIT(4) | PACKED | 0x71)           \
    X(PBROADCASTB, PACKED_38 | 0x78) X(PBROADCASTW, PACKED_38 | 0x79) X(PBROADCASTD, PACKED_38 | 0x58)                 \
    X(PBROADCASTQ, PACKED_38 | 0x59) X(PMOVSXBD, PACKED_38 | 0x21) X(PMOVSXWD, PACKED_38 | 0x23)                       \
    X(PMOVZXWD, PACKED_38 | 0x33) X(PMOVSXDQ, PACKED_38 | 0x25) X(EXTRACTI128, PREFIX_66 | MAP_0F3A | 0x39)            \
    X(PSLLVD, PACKED_38 | 0x47) X(PSRLVD, PACKED_38 | 0x45) X(PSRAVD, PACKED_38 | 0x46) X(FMADD231P, PACKED_38 | 0xb8) \
    X(PCMPEQD, PACKED | 0x76) X(PCMPGTD, PACKED | 0x66) X(PCMPEQQ, PACKED_38 | 0x29) X(PCMPGTQ, PACKED_38 | 0x37)      \
    X(PBLENDVB, PREFIX_66 | MAP_0F3A | 0x4c) X(ROUNDPD, PREFIX_66 | MAP_0F3A | 0x09)                                   \
    X(MINP, MAP_0F | 0x5d) X(MAXP, MAP_0F | 0x5f) X(CMPP, MAP_0F | 0xc2) X(SHUFPS, MAP_0F | 0xc6)                      \
    X(CVTP_OTHER_WIDTH, MAP_0F | 0x5a) X(CVTDQ2PS, MAP_0F | 0x5b) X(CVTDQ2PD, PREFIX_F3 | MAP_0F | 0xe6)               \
    X(CVTTPS2DQ, PREFIX_F3 | MAP_0F | 0x5b) X(CVTTPD2DQ, PACKED | 0xe6) X(PMULUDQ, PACKED | 0xf4)                      \
    X(PACKSSDW, PACKED | 0x6b) X(PACKSSWB, PACKED | 0x63)                                                              \
    X(PMOVSXBW, PACKED_38 | 0x20) X(PMOVZXBW, PACKED_38 | 0x30) X(PMOVZXBD, PACKED_38 | 0x31)                          \
    /* for either */                                                                                                   \
    X(MOVAPS, MAP_0F | 0x28) X(ANDPS, MAP_0F | 0x54) X(ORPS, MAP_0F | 0x56) X(XORPS, MAP_0F | 0x57)                    \
    X(MOVD_TO_FLOATING, PREFIX_66 | MAP_0F | 0x6e) X(MOVD_FROM_FLOATING, PREFIX_66 | MAP_0F | 0x7e)                    \
    X(ROUNDSD, PREFIX_66 | MAP_0F3A | 0x0b)
/* clang-format on */

typedef enum {
#define X(name, encoding) X86_##name = (encoding),
    OPCODES(X)
#undef X
} Opcode;

/* In the byte that follows ROUNDSD and ROUNDPD. */
enum { SUPPRESS_INEXACT = 8 };

/* Instructions without operands, with their first byte lowest. */
typedef enum {
    X86_RET = 0xc3,
    X86_CDQ = 0x99,
    X86_CQO = 0x9948,
    X86_PAUSE = 0x90f3,
    X86_UD2 = 0x0b0f,
    X86_VZEROUPPER = 0x77f8c5,
} PlainOpcode;
