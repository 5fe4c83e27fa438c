/* The C library's functions where they meet Java's bounds, and others where they do not. */
#include "vm/elementary.h"

#include "base/base.h"

#include <float.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

/* Past about 10^8, glibc reduces an angle with too few bits of pi for one that lies near a multiple of pi/2. */
static bool is_huge(double angle) {
    return UNLIKELY(fabs(angle) > 0x1p26);
}

double java_sin(double angle) {
    return is_huge(angle) ? (double)sinl(angle) : sin(angle);
}

double java_cos(double angle) {
    return is_huge(angle) ? (double)cosl(angle) : cos(angle);
}

double java_tan(double angle) {
    return is_huge(angle) ? (double)tanl(angle) : tan(angle);
}

double java_log(double value) {
    return log(value);
}

/* glibc's log10 is up to two units off, and its log10l is slow. So a value is written as 2^k * (1 + r) * STEPS / step,
 * where the step lies from STEPS / 2 to STEPS and r is exact and at most 2^-8. The large terms of the logarithm are
 * exact too, and the small ones are off by less than 2^-58 of it: too little to break the order of two results. */
enum { STEPS = 256, MANTISSA_BITS = 52, EXPONENT_BIAS = 1023 };

typedef struct {
    double high, low;
} Sum;

static Sum step_logarithms[STEPS / 2 + 1]; /* of STEPS / step. The first is that of 2 */
static Sum inverse_of_log_10;
static _Atomic bool has_logarithms; /* saves the call of pthread_once */
static pthread_once_t logarithms_once = PTHREAD_ONCE_INIT;

static Sum split_at(long double value, double unit) {
    double high = (double)(rintl(value / unit) * unit);
    return (Sum){high, (double)(value - high)};
}

static void make_logarithms(void) {
    for (int step = STEPS / 2; step <= STEPS; step++) {
        step_logarithms[step - STEPS / 2] = split_at(0 - log10l((long double)step / STEPS), 0x1p-42);
    }
    inverse_of_log_10 = split_at(1 / logl(10), 0x1p-27);
    has_logarithms = true;
}

double java_log10(double value) {
    if (UNLIKELY(!(value >= DBL_MIN && value <= DBL_MAX))) {
        return (double)log10l(value);
    }
    if (UNLIKELY(!has_logarithms)) {
        pthread_once(&logarithms_once, make_logarithms);
    }
    const int64_t one = INT64_C(1) << MANTISSA_BITS;
    int64_t bits = 0;
    memcpy(&bits, &value, sizeof(bits));
    double k = (double)((bits >> MANTISSA_BITS) - EXPONENT_BIAS);
    int64_t mantissa = (bits & (one - 1)) | one;
    int64_t step = (int64_t)((double)(STEPS * one) / (double)mantissa + 0.5);
    double r = (double)(mantissa * step - STEPS * one) / (double)(STEPS * one);
    double r_high = (float)r;

    Sum of_two = step_logarithms[0], of_step = step_logarithms[step - STEPS / 2];
    double tabled = k * of_two.high + of_step.high;
    double linear = r_high * inverse_of_log_10.high;
    double large = tabled + linear;
    double square = r * r;
    double series =
        square * ((-1. / 2 + r * (1. / 3)) + square * ((-1. / 4 + r * (1. / 5)) + square * (-1. / 6 + r * (1. / 7))));
    double small = (k * of_two.low + of_step.low) + (r - r_high) * inverse_of_log_10.high + r * inverse_of_log_10.low;
    return large + (((tabled - large) + linear) + (small + series * M_LOG10E));
}

double java_exp(double value) {
    return exp(value);
}

/* C differs for a signalling NaN to the power of 0, and for 1 or -1 to a power that is not finite. */
double java_pow(double base, double exponent) {
    if (exponent == 2) {
        return base * base;
    }
    if (exponent == 0) {
        return 1;
    }
    return isnan(exponent) || (fabs(base) == 1 && isinf(exponent)) ? NAN : pow(base, exponent);
}
