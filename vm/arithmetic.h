/* The Java arithmetic that C leaves undefined or defines otherwise. Wrapping comes from -fwrapv. */
#pragma once

#include "classfile/descriptor.h"

/* The divisor is not zero. Dividing the most negative number by -1 traps in hardware. */
static inline int32_t java_divide_int(int32_t a, int32_t b) {
    return b == -1 ? -a : a / b;
}

static inline int32_t java_remainder_int(int32_t a, int32_t b) {
    return b == -1 ? 0 : a % b;
}

static inline int64_t java_divide_long(int64_t a, int64_t b) {
    return b == -1 ? -a : a / b;
}

static inline int64_t java_remainder_long(int64_t a, int64_t b) {
    return b == -1 ? 0 : a % b;
}

/* Every float is exactly a double, so these serve both. */
static inline int32_t java_to_int(double value) {
    return __builtin_isnan(value) ? 0 : value >= 0x1p31 ? INT32_MAX : value <= -0x1p31 ? INT32_MIN : (int32_t)value;
}

static inline int64_t java_to_long(double value) {
    return __builtin_isnan(value) ? 0 : value >= 0x1p63 ? INT64_MAX : value <= -0x1p63 ? INT64_MIN : (int64_t)value;
}

static inline int32_t java_compare(double a, double b, int32_t if_unordered) {
    return __builtin_isunordered(a, b) ? if_unordered : (a > b) - (a < b);
}

/* What ireturn makes of an int, in a method that returns `type`. */
static inline int32_t java_narrow(BasicType type, int32_t value) {
    if (LIKELY(type == TYPE_INT)) {
        return value;
    }
    return type == TYPE_BOOLEAN ? value & 1
           : type == TYPE_BYTE  ? (int8_t)value
           : type == TYPE_CHAR  ? (uint16_t)value
                                : (int16_t)value;
}
