/* The table of opcodes, in numerical order: X(NAME, mnemonic, length, pops, pushes, flags).
 *
 * A length of 0 varies. `pops` and `pushes` list values from the bottom up: I, J, F and D as in descriptors, A for a
 * reference, R for a return address, and ? for what the instruction's operand decides. The instructions that only
 * shuffle the stack name slots instead, with small letters. */
#pragma once

enum {
    BYTECODE_TRAPS = 1 << 0,    /* may throw */
    BYTECODE_STOPS = 1 << 1,    /* never continues with the next instruction */
    BYTECODE_BRANCHES = 1 << 2, /* has one target */
    BYTECODE_SWITCHES = 1 << 3,
    BYTECODE_RETURNS = 1 << 4,
    BYTECODE_INVOKES = 1 << 5,
    BYTECODE_LOADS = 1 << 6,  /* reads a local */
    BYTECODE_STORES = 1 << 7, /* writes a local */
    BYTECODE_SHUFFLES = 1 << 8,
};

#define OPCODES(X)                                                                         \
    X(NOP, "nop", 1, "", "", 0)                                                            \
    X(ACONST_NULL, "aconst_null", 1, "", "A", 0)                                           \
    X(ICONST_M1, "iconst_m1", 1, "", "I", 0)                                               \
    X(ICONST_0, "iconst_0", 1, "", "I", 0)                                                 \
    X(ICONST_1, "iconst_1", 1, "", "I", 0)                                                 \
    X(ICONST_2, "iconst_2", 1, "", "I", 0)                                                 \
    X(ICONST_3, "iconst_3", 1, "", "I", 0)                                                 \
    X(ICONST_4, "iconst_4", 1, "", "I", 0)                                                 \
    X(ICONST_5, "iconst_5", 1, "", "I", 0)                                                 \
    X(LCONST_0, "lconst_0", 1, "", "J", 0)                                                 \
    X(LCONST_1, "lconst_1", 1, "", "J", 0)                                                 \
    X(FCONST_0, "fconst_0", 1, "", "F", 0)                                                 \
    X(FCONST_1, "fconst_1", 1, "", "F", 0)                                                 \
    X(FCONST_2, "fconst_2", 1, "", "F", 0)                                                 \
    X(DCONST_0, "dconst_0", 1, "", "D", 0)                                                 \
    X(DCONST_1, "dconst_1", 1, "", "D", 0)                                                 \
    X(BIPUSH, "bipush", 2, "", "I", 0)                                                     \
    X(SIPUSH, "sipush", 3, "", "I", 0)                                                     \
    X(LDC, "ldc", 2, "", "?", BYTECODE_TRAPS)                                              \
    X(LDC_W, "ldc_w", 3, "", "?", BYTECODE_TRAPS)                                          \
    X(LDC2_W, "ldc2_w", 3, "", "?", BYTECODE_TRAPS)                                        \
    X(ILOAD, "iload", 2, "", "I", BYTECODE_LOADS)                                          \
    X(LLOAD, "lload", 2, "", "J", BYTECODE_LOADS)                                          \
    X(FLOAD, "fload", 2, "", "F", BYTECODE_LOADS)                                          \
    X(DLOAD, "dload", 2, "", "D", BYTECODE_LOADS)                                          \
    X(ALOAD, "aload", 2, "", "A", BYTECODE_LOADS)                                          \
    X(ILOAD_0, "iload_0", 1, "", "I", BYTECODE_LOADS)                                      \
    X(ILOAD_1, "iload_1", 1, "", "I", BYTECODE_LOADS)                                      \
    X(ILOAD_2, "iload_2", 1, "", "I", BYTECODE_LOADS)                                      \
    X(ILOAD_3, "iload_3", 1, "", "I", BYTECODE_LOADS)                                      \
    X(LLOAD_0, "lload_0", 1, "", "J", BYTECODE_LOADS)                                      \
    X(LLOAD_1, "lload_1", 1, "", "J", BYTECODE_LOADS)                                      \
    X(LLOAD_2, "lload_2", 1, "", "J", BYTECODE_LOADS)                                      \
    X(LLOAD_3, "lload_3", 1, "", "J", BYTECODE_LOADS)                                      \
    X(FLOAD_0, "fload_0", 1, "", "F", BYTECODE_LOADS)                                      \
    X(FLOAD_1, "fload_1", 1, "", "F", BYTECODE_LOADS)                                      \
    X(FLOAD_2, "fload_2", 1, "", "F", BYTECODE_LOADS)                                      \
    X(FLOAD_3, "fload_3", 1, "", "F", BYTECODE_LOADS)                                      \
    X(DLOAD_0, "dload_0", 1, "", "D", BYTECODE_LOADS)                                      \
    X(DLOAD_1, "dload_1", 1, "", "D", BYTECODE_LOADS)                                      \
    X(DLOAD_2, "dload_2", 1, "", "D", BYTECODE_LOADS)                                      \
    X(DLOAD_3, "dload_3", 1, "", "D", BYTECODE_LOADS)                                      \
    X(ALOAD_0, "aload_0", 1, "", "A", BYTECODE_LOADS)                                      \
    X(ALOAD_1, "aload_1", 1, "", "A", BYTECODE_LOADS)                                      \
    X(ALOAD_2, "aload_2", 1, "", "A", BYTECODE_LOADS)                                      \
    X(ALOAD_3, "aload_3", 1, "", "A", BYTECODE_LOADS)                                      \
    X(IALOAD, "iaload", 1, "AI", "I", BYTECODE_TRAPS)                                      \
    X(LALOAD, "laload", 1, "AI", "J", BYTECODE_TRAPS)                                      \
    X(FALOAD, "faload", 1, "AI", "F", BYTECODE_TRAPS)                                      \
    X(DALOAD, "daload", 1, "AI", "D", BYTECODE_TRAPS)                                      \
    X(AALOAD, "aaload", 1, "AI", "A", BYTECODE_TRAPS)                                      \
    X(BALOAD, "baload", 1, "AI", "I", BYTECODE_TRAPS)                                      \
    X(CALOAD, "caload", 1, "AI", "I", BYTECODE_TRAPS)                                      \
    X(SALOAD, "saload", 1, "AI", "I", BYTECODE_TRAPS)                                      \
    X(ISTORE, "istore", 2, "I", "", BYTECODE_STORES)                                       \
    X(LSTORE, "lstore", 2, "J", "", BYTECODE_STORES)                                       \
    X(FSTORE, "fstore", 2, "F", "", BYTECODE_STORES)                                       \
    X(DSTORE, "dstore", 2, "D", "", BYTECODE_STORES)                                       \
    X(ASTORE, "astore", 2, "A", "", BYTECODE_STORES)                                       \
    X(ISTORE_0, "istore_0", 1, "I", "", BYTECODE_STORES)                                   \
    X(ISTORE_1, "istore_1", 1, "I", "", BYTECODE_STORES)                                   \
    X(ISTORE_2, "istore_2", 1, "I", "", BYTECODE_STORES)                                   \
    X(ISTORE_3, "istore_3", 1, "I", "", BYTECODE_STORES)                                   \
    X(LSTORE_0, "lstore_0", 1, "J", "", BYTECODE_STORES)                                   \
    X(LSTORE_1, "lstore_1", 1, "J", "", BYTECODE_STORES)                                   \
    X(LSTORE_2, "lstore_2", 1, "J", "", BYTECODE_STORES)                                   \
    X(LSTORE_3, "lstore_3", 1, "J", "", BYTECODE_STORES)                                   \
    X(FSTORE_0, "fstore_0", 1, "F", "", BYTECODE_STORES)                                   \
    X(FSTORE_1, "fstore_1", 1, "F", "", BYTECODE_STORES)                                   \
    X(FSTORE_2, "fstore_2", 1, "F", "", BYTECODE_STORES)                                   \
    X(FSTORE_3, "fstore_3", 1, "F", "", BYTECODE_STORES)                                   \
    X(DSTORE_0, "dstore_0", 1, "D", "", BYTECODE_STORES)                                   \
    X(DSTORE_1, "dstore_1", 1, "D", "", BYTECODE_STORES)                                   \
    X(DSTORE_2, "dstore_2", 1, "D", "", BYTECODE_STORES)                                   \
    X(DSTORE_3, "dstore_3", 1, "D", "", BYTECODE_STORES)                                   \
    X(ASTORE_0, "astore_0", 1, "A", "", BYTECODE_STORES)                                   \
    X(ASTORE_1, "astore_1", 1, "A", "", BYTECODE_STORES)                                   \
    X(ASTORE_2, "astore_2", 1, "A", "", BYTECODE_STORES)                                   \
    X(ASTORE_3, "astore_3", 1, "A", "", BYTECODE_STORES)                                   \
    X(IASTORE, "iastore", 1, "AII", "", BYTECODE_TRAPS)                                    \
    X(LASTORE, "lastore", 1, "AIJ", "", BYTECODE_TRAPS)                                    \
    X(FASTORE, "fastore", 1, "AIF", "", BYTECODE_TRAPS)                                    \
    X(DASTORE, "dastore", 1, "AID", "", BYTECODE_TRAPS)                                    \
    X(AASTORE, "aastore", 1, "AIA", "", BYTECODE_TRAPS)                                    \
    X(BASTORE, "bastore", 1, "AII", "", BYTECODE_TRAPS)                                    \
    X(CASTORE, "castore", 1, "AII", "", BYTECODE_TRAPS)                                    \
    X(SASTORE, "sastore", 1, "AII", "", BYTECODE_TRAPS)                                    \
    X(POP, "pop", 1, "a", "", BYTECODE_SHUFFLES)                                           \
    X(POP2, "pop2", 1, "ab", "", BYTECODE_SHUFFLES)                                        \
    X(DUP, "dup", 1, "a", "aa", BYTECODE_SHUFFLES)                                         \
    X(DUP_X1, "dup_x1", 1, "ab", "bab", BYTECODE_SHUFFLES)                                 \
    X(DUP_X2, "dup_x2", 1, "abc", "cabc", BYTECODE_SHUFFLES)                               \
    X(DUP2, "dup2", 1, "ab", "abab", BYTECODE_SHUFFLES)                                    \
    X(DUP2_X1, "dup2_x1", 1, "abc", "bcabc", BYTECODE_SHUFFLES)                            \
    X(DUP2_X2, "dup2_x2", 1, "abcd", "cdabcd", BYTECODE_SHUFFLES)                          \
    X(SWAP, "swap", 1, "ab", "ba", BYTECODE_SHUFFLES)                                      \
    X(IADD, "iadd", 1, "II", "I", 0)                                                       \
    X(LADD, "ladd", 1, "JJ", "J", 0)                                                       \
    X(FADD, "fadd", 1, "FF", "F", 0)                                                       \
    X(DADD, "dadd", 1, "DD", "D", 0)                                                       \
    X(ISUB, "isub", 1, "II", "I", 0)                                                       \
    X(LSUB, "lsub", 1, "JJ", "J", 0)                                                       \
    X(FSUB, "fsub", 1, "FF", "F", 0)                                                       \
    X(DSUB, "dsub", 1, "DD", "D", 0)                                                       \
    X(IMUL, "imul", 1, "II", "I", 0)                                                       \
    X(LMUL, "lmul", 1, "JJ", "J", 0)                                                       \
    X(FMUL, "fmul", 1, "FF", "F", 0)                                                       \
    X(DMUL, "dmul", 1, "DD", "D", 0)                                                       \
    X(IDIV, "idiv", 1, "II", "I", BYTECODE_TRAPS)                                          \
    X(LDIV, "ldiv", 1, "JJ", "J", BYTECODE_TRAPS)                                          \
    X(FDIV, "fdiv", 1, "FF", "F", 0)                                                       \
    X(DDIV, "ddiv", 1, "DD", "D", 0)                                                       \
    X(IREM, "irem", 1, "II", "I", BYTECODE_TRAPS)                                          \
    X(LREM, "lrem", 1, "JJ", "J", BYTECODE_TRAPS)                                          \
    X(FREM, "frem", 1, "FF", "F", 0)                                                       \
    X(DREM, "drem", 1, "DD", "D", 0)                                                       \
    X(INEG, "ineg", 1, "I", "I", 0)                                                        \
    X(LNEG, "lneg", 1, "J", "J", 0)                                                        \
    X(FNEG, "fneg", 1, "F", "F", 0)                                                        \
    X(DNEG, "dneg", 1, "D", "D", 0)                                                        \
    X(ISHL, "ishl", 1, "II", "I", 0)                                                       \
    X(LSHL, "lshl", 1, "JI", "J", 0)                                                       \
    X(ISHR, "ishr", 1, "II", "I", 0)                                                       \
    X(LSHR, "lshr", 1, "JI", "J", 0)                                                       \
    X(IUSHR, "iushr", 1, "II", "I", 0)                                                     \
    X(LUSHR, "lushr", 1, "JI", "J", 0)                                                     \
    X(IAND, "iand", 1, "II", "I", 0)                                                       \
    X(LAND, "land", 1, "JJ", "J", 0)                                                       \
    X(IOR, "ior", 1, "II", "I", 0)                                                         \
    X(LOR, "lor", 1, "JJ", "J", 0)                                                         \
    X(IXOR, "ixor", 1, "II", "I", 0)                                                       \
    X(LXOR, "lxor", 1, "JJ", "J", 0)                                                       \
    X(IINC, "iinc", 3, "", "", BYTECODE_LOADS | BYTECODE_STORES)                           \
    X(I2L, "i2l", 1, "I", "J", 0)                                                          \
    X(I2F, "i2f", 1, "I", "F", 0)                                                          \
    X(I2D, "i2d", 1, "I", "D", 0)                                                          \
    X(L2I, "l2i", 1, "J", "I", 0)                                                          \
    X(L2F, "l2f", 1, "J", "F", 0)                                                          \
    X(L2D, "l2d", 1, "J", "D", 0)                                                          \
    X(F2I, "f2i", 1, "F", "I", 0)                                                          \
    X(F2L, "f2l", 1, "F", "J", 0)                                                          \
    X(F2D, "f2d", 1, "F", "D", 0)                                                          \
    X(D2I, "d2i", 1, "D", "I", 0)                                                          \
    X(D2L, "d2l", 1, "D", "J", 0)                                                          \
    X(D2F, "d2f", 1, "D", "F", 0)                                                          \
    X(I2B, "i2b", 1, "I", "I", 0)                                                          \
    X(I2C, "i2c", 1, "I", "I", 0)                                                          \
    X(I2S, "i2s", 1, "I", "I", 0)                                                          \
    X(LCMP, "lcmp", 1, "JJ", "I", 0)                                                       \
    X(FCMPL, "fcmpl", 1, "FF", "I", 0)                                                     \
    X(FCMPG, "fcmpg", 1, "FF", "I", 0)                                                     \
    X(DCMPL, "dcmpl", 1, "DD", "I", 0)                                                     \
    X(DCMPG, "dcmpg", 1, "DD", "I", 0)                                                     \
    X(IFEQ, "ifeq", 3, "I", "", BYTECODE_BRANCHES)                                         \
    X(IFNE, "ifne", 3, "I", "", BYTECODE_BRANCHES)                                         \
    X(IFLT, "iflt", 3, "I", "", BYTECODE_BRANCHES)                                         \
    X(IFGE, "ifge", 3, "I", "", BYTECODE_BRANCHES)                                         \
    X(IFGT, "ifgt", 3, "I", "", BYTECODE_BRANCHES)                                         \
    X(IFLE, "ifle", 3, "I", "", BYTECODE_BRANCHES)                                         \
    X(IF_ICMPEQ, "if_icmpeq", 3, "II", "", BYTECODE_BRANCHES)                              \
    X(IF_ICMPNE, "if_icmpne", 3, "II", "", BYTECODE_BRANCHES)                              \
    X(IF_ICMPLT, "if_icmplt", 3, "II", "", BYTECODE_BRANCHES)                              \
    X(IF_ICMPGE, "if_icmpge", 3, "II", "", BYTECODE_BRANCHES)                              \
    X(IF_ICMPGT, "if_icmpgt", 3, "II", "", BYTECODE_BRANCHES)                              \
    X(IF_ICMPLE, "if_icmple", 3, "II", "", BYTECODE_BRANCHES)                              \
    X(IF_ACMPEQ, "if_acmpeq", 3, "AA", "", BYTECODE_BRANCHES)                              \
    X(IF_ACMPNE, "if_acmpne", 3, "AA", "", BYTECODE_BRANCHES)                              \
    X(GOTO, "goto", 3, "", "", BYTECODE_BRANCHES | BYTECODE_STOPS)                         \
    X(JSR, "jsr", 3, "", "R", BYTECODE_BRANCHES)                                           \
    X(RET, "ret", 2, "", "", BYTECODE_LOADS | BYTECODE_STOPS)                              \
    X(TABLESWITCH, "tableswitch", 0, "I", "", BYTECODE_SWITCHES | BYTECODE_STOPS)          \
    X(LOOKUPSWITCH, "lookupswitch", 0, "I", "", BYTECODE_SWITCHES | BYTECODE_STOPS)        \
    X(IRETURN, "ireturn", 1, "I", "", BYTECODE_RETURNS | BYTECODE_STOPS | BYTECODE_TRAPS)  \
    X(LRETURN, "lreturn", 1, "J", "", BYTECODE_RETURNS | BYTECODE_STOPS | BYTECODE_TRAPS)  \
    X(FRETURN, "freturn", 1, "F", "", BYTECODE_RETURNS | BYTECODE_STOPS | BYTECODE_TRAPS)  \
    X(DRETURN, "dreturn", 1, "D", "", BYTECODE_RETURNS | BYTECODE_STOPS | BYTECODE_TRAPS)  \
    X(ARETURN, "areturn", 1, "A", "", BYTECODE_RETURNS | BYTECODE_STOPS | BYTECODE_TRAPS)  \
    X(RETURN, "return", 1, "", "", BYTECODE_RETURNS | BYTECODE_STOPS | BYTECODE_TRAPS)     \
    X(GETSTATIC, "getstatic", 3, "", "?", BYTECODE_TRAPS)                                  \
    X(PUTSTATIC, "putstatic", 3, "?", "", BYTECODE_TRAPS)                                  \
    X(GETFIELD, "getfield", 3, "A", "?", BYTECODE_TRAPS)                                   \
    X(PUTFIELD, "putfield", 3, "A?", "", BYTECODE_TRAPS)                                   \
    X(INVOKEVIRTUAL, "invokevirtual", 3, "A?", "?", BYTECODE_INVOKES | BYTECODE_TRAPS)     \
    X(INVOKESPECIAL, "invokespecial", 3, "A?", "?", BYTECODE_INVOKES | BYTECODE_TRAPS)     \
    X(INVOKESTATIC, "invokestatic", 3, "?", "?", BYTECODE_INVOKES | BYTECODE_TRAPS)        \
    X(INVOKEINTERFACE, "invokeinterface", 5, "A?", "?", BYTECODE_INVOKES | BYTECODE_TRAPS) \
    X(INVOKEDYNAMIC, "invokedynamic", 5, "?", "?", BYTECODE_INVOKES | BYTECODE_TRAPS)      \
    X(NEW, "new", 3, "", "A", BYTECODE_TRAPS)                                              \
    X(NEWARRAY, "newarray", 2, "I", "A", BYTECODE_TRAPS)                                   \
    X(ANEWARRAY, "anewarray", 3, "I", "A", BYTECODE_TRAPS)                                 \
    X(ARRAYLENGTH, "arraylength", 1, "A", "I", BYTECODE_TRAPS)                             \
    X(ATHROW, "athrow", 1, "A", "", BYTECODE_STOPS | BYTECODE_TRAPS)                       \
    X(CHECKCAST, "checkcast", 3, "A", "A", BYTECODE_TRAPS)                                 \
    X(INSTANCEOF, "instanceof", 3, "A", "I", BYTECODE_TRAPS)                               \
    X(MONITORENTER, "monitorenter", 1, "A", "", BYTECODE_TRAPS)                            \
    X(MONITOREXIT, "monitorexit", 1, "A", "", BYTECODE_TRAPS)                              \
    X(WIDE, "wide", 0, "", "", 0)                                                          \
    X(MULTIANEWARRAY, "multianewarray", 4, "?", "A", BYTECODE_TRAPS)                       \
    X(IFNULL, "ifnull", 3, "A", "", BYTECODE_BRANCHES)                                     \
    X(IFNONNULL, "ifnonnull", 3, "A", "", BYTECODE_BRANCHES)                               \
    X(GOTO_W, "goto_w", 5, "", "", BYTECODE_BRANCHES | BYTECODE_STOPS)                     \
    X(JSR_W, "jsr_w", 5, "", "R", BYTECODE_BRANCHES)
