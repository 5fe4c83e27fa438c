/* Arithmetic, conversions and comparisons. Part of the loop in interp/loop.inc.
 * In the macros a type is named by its member of Slot: i, j, f or d. */

#define SLOTS_i 1
#define SLOTS_j 2
#define SLOTS_f 1
#define SLOTS_d 2
#define MAKE_i slot_int
#define MAKE_j slot_long
#define MAKE_f slot_float
#define MAKE_d slot_double

#define UNARY(name, from, to, expression) \
    INSTRUCTION(name) {                   \
        sp -= SLOTS_##from;               \
        __auto_type a = sp->from;         \
        *sp = MAKE_##to(expression);      \
        sp += SLOTS_##to;                 \
        NEXT(1);                          \
    }

#define BINARY_UNLESS(name, left, right, to, divides_by_zero, expression) \
    INSTRUCTION(name) {                                                   \
        sp -= SLOTS_##left + SLOTS_##right;                               \
        __auto_type a = sp->left;                                         \
        __auto_type b = sp[SLOTS_##left].right;                           \
        if (UNLIKELY(divides_by_zero)) {                                  \
            THROW(throw_division_by_zero(thread));                        \
        }                                                                 \
        *sp = MAKE_##to(expression);                                      \
        sp += SLOTS_##to;                                                 \
        NEXT(1);                                                          \
    }
#define BINARY(name, type, expression) BINARY_UNLESS(name, type, type, type, false, expression)
#define DIVISION(name, type, function) BINARY_UNLESS(name, type, type, type, b == 0, function(a, b))
#define SHIFT(name, type, expression) BINARY_UNLESS(name, type, i, type, false, expression)
#define COMPARISON(name, type, expression) BINARY_UNLESS(name, type, type, i, false, expression)

BINARY(IADD, i, a + b)
BINARY(ISUB, i, a - b)
BINARY(IMUL, i, (a * b))
BINARY(IAND, i, (a & b))
BINARY(IOR, i, a | b)
BINARY(IXOR, i, a ^ b)
DIVISION(IDIV, i, java_divide_int)
DIVISION(IREM, i, java_remainder_int)
SHIFT(ISHL, i, (uint32_t)a << (b & 31))
SHIFT(ISHR, i, a >> (b & 31))
SHIFT(IUSHR, i, (uint32_t)a >> (b & 31))
UNARY(INEG, i, i, -a)

BINARY(LADD, j, a + b)
BINARY(LSUB, j, a - b)
BINARY(LMUL, j, (a * b))
BINARY(LAND, j, (a & b))
BINARY(LOR, j, a | b)
BINARY(LXOR, j, a ^ b)
DIVISION(LDIV, j, java_divide_long)
DIVISION(LREM, j, java_remainder_long)
SHIFT(LSHL, j, (uint64_t)a << (b & 63))
SHIFT(LSHR, j, a >> (b & 63))
SHIFT(LUSHR, j, (uint64_t)a >> (b & 63))
UNARY(LNEG, j, j, -a)

BINARY(FADD, f, a + b)
BINARY(FSUB, f, a - b)
BINARY(FMUL, f, (a * b))
BINARY(FDIV, f, a / b)
BINARY(FREM, f, fmodf(a, b))
UNARY(FNEG, f, f, -a)

BINARY(DADD, d, a + b)
BINARY(DSUB, d, a - b)
BINARY(DMUL, d, (a * b))
BINARY(DDIV, d, a / b)
BINARY(DREM, d, fmod(a, b))
UNARY(DNEG, d, d, -a)

UNARY(I2L, i, j, a)
UNARY(I2F, i, f, (float)a)
UNARY(I2D, i, d, a)
UNARY(I2B, i, i, (int8_t)a)
UNARY(I2C, i, i, (uint16_t)a)
UNARY(I2S, i, i, (int16_t)a)
UNARY(L2I, j, i, (int32_t)a)
UNARY(L2F, j, f, (float)a)
UNARY(L2D, j, d, (double)a)
UNARY(F2I, f, i, java_to_int(a))
UNARY(F2L, f, j, java_to_long(a))
UNARY(F2D, f, d, a)
UNARY(D2I, d, i, java_to_int(a))
UNARY(D2L, d, j, java_to_long(a))
UNARY(D2F, d, f, (float)a)

COMPARISON(LCMP, j, (a > b) - (a < b))
COMPARISON(FCMPL, f, java_compare(a, b, -1))
COMPARISON(FCMPG, f, java_compare(a, b, 1))
COMPARISON(DCMPL, d, java_compare(a, b, -1))
COMPARISON(DCMPG, d, java_compare(a, b, 1))
