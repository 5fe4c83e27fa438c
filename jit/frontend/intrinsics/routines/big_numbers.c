/* The routines of BigInteger. Its digits are ints, the most significant first. They are multiplied as limbs, which are
 * twice as wide and the other way round, and so take a quarter of the multiplications. */
#include "jit/frontend/intrinsics/routines.h"

#include "vm/object/array.h"

#include <string.h>

enum { MOST_DIGITS = 256, MOST_LIMBS = MOST_DIGITS / 2 };

static bool has_digits(GcRef array, int32_t count, int32_t most) {
    return !gc_ref_is_null(array) && count >= 0 && count <= MIN(most, array_length(array));
}

static int32_t to_limbs(uint64_t *limbs, GcRef array, int32_t count) {
    const uint32_t *digits = array_for_read(array);
    int32_t limb_count = 0;
    for (int32_t low = count - 1; low >= 0; low -= 2) {
        limbs[limb_count++] = (low > 0 ? (uint64_t)digits[low - 1] << 32 : 0) | digits[low];
    }
    return limb_count;
}

static void to_digits(GcRef array, const uint64_t *limbs, int32_t count) {
    uint32_t *digits = array_for_write(current_thread, array);
    for (int32_t place = 0; place < count; place++) {
        digits[count - 1 - place] = (uint32_t)(limbs[place / 2] >> (place % 2 * 32));
    }
}

/* Returns the carry. */
static uint64_t add_product(uint64_t *sum, const uint64_t *limbs, int32_t count, uint64_t factor) {
    uint64_t carry = 0;
    for (int32_t i = 0; i < count; i++) {
        unsigned __int128 product = (unsigned __int128)limbs[i] * factor;
        uint64_t low = (uint64_t)product;
        uint64_t high = (uint64_t)(product >> 64) + __builtin_add_overflow(low, sum[i], &low);
        carry = high + __builtin_add_overflow(low, carry, &sum[i]);
    }
    return carry;
}

static void multiply(uint64_t *product, GcRef x, int32_t x_count, GcRef y, int32_t y_count) {
    uint64_t a[MOST_LIMBS];
    uint64_t b[MOST_LIMBS];
    int32_t a_count = to_limbs(a, x, x_count);
    int32_t b_count = to_limbs(b, y, y_count);
    memset(product, 0, (size_t)b_count * sizeof(uint64_t));
    for (int32_t i = 0; i < a_count; i++) {
        product[i + b_count] = add_product(product + i, b, b_count, a[i]);
    }
}

int32_t routine_multiply_digits(GcRef x, int32_t x_count, GcRef y, int32_t y_count, GcRef product) {
    if (!has_digits(x, x_count, MOST_DIGITS) || !has_digits(y, y_count, MOST_DIGITS) ||
        !has_digits(product, x_count + y_count, INT32_MAX)) {
        return ROUTINE_DECLINES;
    }
    uint64_t limbs[2 * MOST_LIMBS];
    multiply(limbs, x, x_count, y, y_count);
    to_digits(product, limbs, x_count + y_count);
    return 0;
}

int32_t routine_square_digits(GcRef x, int32_t count, GcRef square, int32_t square_count) {
    return square_count == 2 * count ? routine_multiply_digits(x, count, x, count, square) : ROUTINE_DECLINES;
}

int64_t routine_multiply_add_digits(GcRef out, GcRef in, int32_t offset, int32_t count, int32_t factor) {
    if (!has_digits(in, count, MOST_DIGITS * MOST_DIGITS / 4) || offset < 0 ||
        !has_digits(out, offset + count, INT32_MAX)) {
        return INT64_MIN;
    }
    uint32_t *sum = (uint32_t *)array_for_write(current_thread, out) + array_length(out) - offset - count;
    const uint32_t *digits = array_for_read(in);
    uint64_t carry = 0;
    while (count-- > 0) {
        carry += (uint64_t)digits[count] * (uint32_t)factor + sum[count];
        sum[count] = (uint32_t)carry;
        carry >>= 32;
    }
    return (int64_t)carry;
}

/* Subtracts the modulus from `limbs`, which has one more limb than it, unless that would go below zero. */
static bool subtract_modulus(uint64_t *limbs, const uint64_t *modulus, int32_t count) {
    uint64_t difference[MOST_LIMBS];
    bool borrow = false;
    for (int32_t i = 0; i < count; i++) {
        bool is_less = __builtin_sub_overflow(limbs[i], modulus[i], &difference[i]);
        borrow = __builtin_sub_overflow(difference[i], (uint64_t)borrow, &difference[i]) || is_less;
    }
    if (borrow && limbs[count] == 0) {
        return false;
    }
    limbs[count] -= borrow;
    memcpy(limbs, difference, (size_t)count * sizeof(uint64_t));
    return true;
}

int32_t routine_montgomery_multiply(GcRef x, GcRef y, GcRef n, int32_t count, int64_t inverse, GcRef result) {
    if (count % 2 != 0 || count == 0 || !has_digits(x, count, MOST_DIGITS) || !has_digits(y, count, MOST_DIGITS) ||
        !has_digits(n, count, MOST_DIGITS) || !has_digits(result, count, MOST_DIGITS)) {
        return ROUTINE_DECLINES;
    }
    uint64_t modulus[MOST_LIMBS];
    uint64_t limbs[2 * MOST_LIMBS + 1];
    int32_t limb_count = to_limbs(modulus, n, count);
    multiply(limbs, x, count, y, count);

    /* Each step adds the multiple of the modulus that clears the lowest limb. */
    uint64_t overflow = 0;
    for (int32_t i = 0; i < limb_count; i++) {
        uint64_t carry = add_product(limbs + i, modulus, limb_count, limbs[i] * (uint64_t)inverse);
        unsigned __int128 top = (unsigned __int128)limbs[i + limb_count] + carry + overflow;
        limbs[i + limb_count] = (uint64_t)top;
        overflow = (uint64_t)(top >> 64);
    }
    limbs[2 * limb_count] = overflow;

    /* Factors below the modulus need one subtraction at most. */
    uint64_t *reduced = limbs + limb_count;
    subtract_modulus(reduced, modulus, limb_count);
    if (subtract_modulus(reduced, modulus, limb_count)) {
        return ROUTINE_DECLINES;
    }
    to_digits(result, reduced, count);
    return 0;
}

int32_t routine_montgomery_square(GcRef x, GcRef n, int32_t count, int64_t inverse, GcRef result) {
    return routine_montgomery_multiply(x, x, n, count, inverse, result);
}

/* Callers may shift in place, so the digits go in the order that each direction needs for that. */
typedef uint32_t Digits __attribute__((vector_size(16), aligned(4)));

static bool can_shift(GcRef to, GcRef from, int32_t to_index, int32_t bits, int32_t count) {
    return bits > 0 && bits < 32 && routine_has_range(to, to_index, count, 2) &&
           routine_has_range(from, 0, count + 1, 2);
}

int32_t routine_shift_digits_left(GcRef to, GcRef from, int32_t to_index, int32_t bits, int32_t count) {
    if (!can_shift(to, from, to_index, bits, count) || (to_index > 0 && gc_ref_equal(&current_thread->gc, to, from))) {
        return ROUTINE_DECLINES;
    }
    uint32_t *target = (uint32_t *)array_for_write(current_thread, to) + to_index;
    const uint32_t *source = array_for_read(from);
    int32_t i = 0;
    for (; i + 4 <= count; i += 4) {
        *(Digits *)(target + i) =
            *(const Digits *)(source + i) << bits | *(const Digits *)(source + i + 1) >> (32 - bits);
    }
    for (; i < count; i++) {
        target[i] = source[i] << bits | source[i + 1] >> (32 - bits);
    }
    return 0;
}

int32_t routine_shift_digits_right(GcRef to, GcRef from, int32_t to_index, int32_t bits, int32_t count) {
    if (!can_shift(to, from, to_index, bits, count) || to_index > 1 ||
        (to_index == 0 && gc_ref_equal(&current_thread->gc, to, from))) {
        return ROUTINE_DECLINES;
    }
    uint32_t *target = (uint32_t *)array_for_write(current_thread, to) + to_index;
    const uint32_t *source = array_for_read(from);
    for (; count >= 4; count -= 4) {
        const uint32_t *high = source + count - 4;
        *(Digits *)(target + count - 4) = *(const Digits *)(high + 1) >> bits | *(const Digits *)high << (32 - bits);
    }
    for (; count > 0; count--) {
        target[count - 1] = source[count] >> bits | source[count - 1] << (32 - bits);
    }
    return 0;
}
