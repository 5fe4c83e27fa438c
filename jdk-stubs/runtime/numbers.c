/* The floating-point natives, which numeric loops call too often to afford JNI. */
#include "jdk-stubs/builtin.h"

#include <math.h>

/* A slot holds a float and an int, or a double and a long, as the same bits. */
static Slot same_bits(UNUSED Thread *thread, Slot *arguments) {
    return arguments[0];
}

static Slot square_root(UNUSED Thread *thread, Slot *arguments) {
    return (Slot){.d = sqrt(arguments[0].d)};
}

const BuiltinEntry number_builtins[] = {
    {"java/lang/Float", "floatToRawIntBits", NULL, same_bits},
    {"java/lang/Float", "intBitsToFloat", NULL, same_bits},
    {"java/lang/Double", "doubleToRawLongBits", NULL, same_bits},
    {"java/lang/Double", "longBitsToDouble", NULL, same_bits},
    {"java/lang/StrictMath", "sqrt", NULL, square_root},
    {0},
};
