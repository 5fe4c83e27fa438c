/* What the compiler can do in place of a call. jdk-stubs/ says which methods of the library these stand for, by setting
 * Method.intrinsic. Types come from the method's descriptor, so one intrinsic serves int and long alike. */
#pragma once

#include "jit/frontend/intrinsics/routines.h"

/* X(NAME, builder, detail). A builder and what it makes of the detail are in jit/frontend/intrinsics/builders.h. */
#define INTRINSICS(X)                                                      \
    X(BIT_CAST, operation, IR_BIT_CAST)                                    \
    X(SQUARE_ROOT, operation, IR_SQUARE_ROOT)                              \
    X(MULTIPLY_HIGH, operation, IR_MULTIPLY_HIGH)                          \
    X(MULTIPLY_ADD, operation, IR_MULTIPLY_ADD)                            \
    X(COUNT_ONES, operation, IR_COUNT_ONES)                                \
    X(COUNT_LEADING_ZEROS, operation, IR_COUNT_LEADING_ZEROS)              \
    X(COUNT_TRAILING_ZEROS, operation, IR_COUNT_TRAILING_ZEROS)            \
    X(SWAP_BYTES, operation, IR_SWAP_BYTES)                                \
    X(ROTATE_LEFT, operation, IR_ROTATE_LEFT)                              \
    X(ROTATE_RIGHT, rotate_right, 0)                                       \
    X(FLOOR, round, IR_ROUND_DOWN)                                         \
    X(CEILING, round, IR_ROUND_UP)                                         \
    X(ROUND_TO_EVEN, round, IR_ROUND_TO_EVEN)                              \
    X(ABSOLUTE, absolute, 0)                                               \
    X(MINIMUM, extreme, IR_LESS)                                           \
    X(MAXIMUM, extreme, IR_GREATER)                                        \
    X(SINE, function, 0)                                                   \
    X(COSINE, function, 1)                                                 \
    X(TANGENT, function, 2)                                                \
    X(LOGARITHM, function, 3)                                              \
    X(LOGARITHM_10, function, 4)                                           \
    X(EXPONENTIAL, function, 5)                                            \
    X(POWER, function, 6)                                                  \
    X(NANO_TIME, function, 7)                                              \
    X(TIME_MILLIS, function, 8)                                            \
    X(CHECK_INDEX, check_index, 0)                                         \
    X(CHECK_BUFFER_INDEX, check_buffer_index, 0)                           \
    X(BOX, box, 0)                                                         \
    X(CONSTRUCT, construct, 0)                                             \
    X(GET_CLASS, get_class, 0)                                             \
    X(IDENTITY_HASH, identity_hash, 0)                                     \
    X(COPY_ARRAY, copy_array, ROUTINE_COPY_ANY_ARRAY)                      \
    X(STRINGS_EQUAL, bytes_equal, ROUTINE_BYTES_EQUAL)                     \
    X(STRINGS_COMPARE, bytes_compare, ROUTINE_BYTES_COMPARE)               \
    X(STRING_FIND_BYTE, bytes_find_byte, ROUTINE_BYTES_FIND_BYTE)          \
    X(CLONE, clone, 0)                                                     \
    X(CURRENT_THREAD, current_thread, 0)                                   \
    X(SET_CURRENT_THREAD, set_thread_root, offsetof(Thread, current))      \
    X(CARRIER_THREAD, thread_root, offsetof(Thread, object))               \
    X(SCOPED_VALUES, thread_root, offsetof(Thread, scoped_values))         \
    X(SET_SCOPED_VALUES, set_thread_root, offsetof(Thread, scoped_values)) \
    X(IS_INSTANCE, is_instance, 0)                                         \
    X(IS_ASSIGNABLE, is_assignable, 0)                                     \
    X(CAST, cast, 0)                                                       \
    X(IS_ARRAY, class_property, CLASS_PROPERTY_ARRAY)                      \
    X(IS_INTERFACE, class_property, CLASS_PROPERTY_INTERFACE)              \
    X(IS_PRIMITIVE, class_property, CLASS_PROPERTY_PRIMITIVE)              \
    X(IS_HIDDEN, class_property, CLASS_PROPERTY_HIDDEN)                    \
    X(MODIFIERS, modifiers, 0)                                             \
    X(SUPERCLASS, superclass, 0)                                           \
    X(NEW_ARRAY, new_array, 0)                                             \
    X(LENGTH_OF_ARRAY, length_of_array, 0)                                 \
    X(ALLOCATE_INSTANCE, allocate_instance, 0)                             \
    X(GET_REFERENT, get_referent, 0)                                       \
    X(REFERS_TO, refers_to, 0)                                             \
    X(KEEP_ALIVE, keep_alive, 0)                                           \
    X(IS_CONSTANT, is_constant, 0)                                         \
    X(FIRST_ARGUMENT, first_argument, 0)                                   \
    X(ACQUIRE_FENCE, fence, IR_FENCE_ACQUIRE)                              \
    X(RELEASE_FENCE, fence, IR_FENCE_RELEASE)                              \
    X(FULL_FENCE, fence, IR_FENCE_FULL)                                    \
    X(SPIN_WAIT, fence, IR_FENCE_SPIN)                                     \
    X(UNSAFE_GET, unsafe, UNSAFE_GET)                                      \
    X(UNSAFE_GET_VOLATILE, unsafe, UNSAFE_GET_VOLATILE)                    \
    X(UNSAFE_PUT, unsafe, UNSAFE_PUT)                                      \
    X(UNSAFE_PUT_RELEASE, unsafe, UNSAFE_PUT_RELEASE)                      \
    X(UNSAFE_PUT_VOLATILE, unsafe, UNSAFE_PUT_VOLATILE)                    \
    X(UNSAFE_SWAP, unsafe, UNSAFE_SWAP)                                    \
    X(UNSAFE_FETCH_ADD, unsafe, UNSAFE_FETCH_ADD)                          \
    X(UNSAFE_COMPARE_EXCHANGE, unsafe, UNSAFE_COMPARE_EXCHANGE)            \
    X(UNSAFE_COMPARE_SET, unsafe, UNSAFE_COMPARE_SET)                      \
    X(GET_CHAR_OF_BYTES, char_of_bytes, 0)                                 \
    X(PUT_CHAR_OF_BYTES, char_of_bytes, 0)                                 \
    X(MULTIPLY_EXACTLY, multiply_exactly, 0)                               \
    X(CALLER_CLASS, caller_class, 0)                                       \
    X(CALL_SITE_TARGET, call_site_target, 0)

typedef enum {
    INTRINSIC_NONE,
#define X(name, builder, detail) INTRINSIC_##name,
    INTRINSICS(X)
#undef X
/* Each routine is an intrinsic too. */
#define X(name, ...) INTRINSIC_##name,
        ROUTINES(X)
#undef X
            INTRINSIC_COUNT
} Intrinsic;
