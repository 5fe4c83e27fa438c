/* The C library's functions where they meet Java's bounds, and their long double forms where they do not. */
#include "vm/elementary.h"

#include "base/base.h"

#include <math.h>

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

/* glibc's log10 is up to two units off. */
double java_log10(double value) {
    return (double)log10l(value);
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
