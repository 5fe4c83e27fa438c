/* The functions that build intrinsics. */
#pragma once

#include "jit/frontend/builder.h"
#include "jit/frontend/intrinsics/routines.h"

typedef struct {
    Builder *builder;
    IrGraph *graph;
    const Call *call;
    const IrRef *arguments;
    uint32_t detail;
    IrRef result;   /* for the path that the builder leaves the cursor on */
    Merge declined; /* the paths that make the real call after all */
} Expansion;

/* False, with nothing emitted, leaves the call as it is. */
typedef bool IntrinsicBuilder(Expansion *expansion);

/* The intrinsic covers only the cases in which the test holds. Nothing has had an effect yet. Returns the proof. */
IrRef intrinsic_require(Expansion *expansion, IrTest test);
IrRef intrinsic_require_not_null(Expansion *expansion, IrRef object);
IrRef intrinsic_leaf(Expansion *expansion, const IrFunction *function, const IrRef *arguments);
/* The instance field that lies there, or null. */
const Field *field_at_offset(const Class *class, int64_t offset, BasicType type);
/* 1 or 0. */
IrRef intrinsic_truth(Expansion *expansion, IrTest test);

/* numbers.c. The detail is an IrOperation, an IrRounding, an IrCondition or a row of the table of C functions. */
IntrinsicBuilder intrinsic_operation, intrinsic_round, intrinsic_extreme, intrinsic_function;
IntrinsicBuilder intrinsic_rotate_right, intrinsic_absolute, intrinsic_check_index, intrinsic_box;
IntrinsicBuilder intrinsic_multiply_exactly, intrinsic_check_buffer_index;

/* reflection.c */
enum { CLASS_PROPERTY_ARRAY, CLASS_PROPERTY_INTERFACE, CLASS_PROPERTY_PRIMITIVE, CLASS_PROPERTY_HIDDEN };
IntrinsicBuilder intrinsic_get_class, intrinsic_identity_hash, intrinsic_current_thread;
IntrinsicBuilder intrinsic_thread_root, intrinsic_set_thread_root;
IntrinsicBuilder intrinsic_is_instance, intrinsic_is_assignable, intrinsic_cast, intrinsic_class_property;
IntrinsicBuilder intrinsic_new_array, intrinsic_length_of_array, intrinsic_allocate_instance;
IntrinsicBuilder intrinsic_superclass, intrinsic_modifiers, intrinsic_is_constant, intrinsic_first_argument;
IntrinsicBuilder intrinsic_construct, intrinsic_caller_class, intrinsic_call_site_target;

/* copies.c. The detail is the Routine for arrays of unknown kinds. */
IntrinsicBuilder intrinsic_copy_array, intrinsic_clone;

/* strings.c. The detail is the Routine that finishes the job. */
IntrinsicBuilder intrinsic_bytes_equal, intrinsic_bytes_compare, intrinsic_bytes_find_byte;

/* accesses.c. The detail is an UnsafeAccess, an IrFence or a Routine. */
typedef enum {
    UNSAFE_GET,
    UNSAFE_GET_VOLATILE,
    UNSAFE_PUT,
    UNSAFE_PUT_RELEASE,
    UNSAFE_PUT_VOLATILE,
    UNSAFE_SWAP,
    UNSAFE_FETCH_ADD,
    UNSAFE_COMPARE_EXCHANGE,
    UNSAFE_COMPARE_SET,
} UnsafeAccess;
IntrinsicBuilder intrinsic_unsafe, intrinsic_fence, intrinsic_routine, intrinsic_char_of_bytes;
IntrinsicBuilder intrinsic_get_referent, intrinsic_refers_to, intrinsic_keep_alive;
