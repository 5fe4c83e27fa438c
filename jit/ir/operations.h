/* The one table of IR operations. A comment gives an operation's inputs, in order, and then what else it uses.
 * Arithmetic has Java's meaning, in the node's type. Any constant may take the place of a phi without being folded, so
 * nothing may count on a folded form. */
#pragma once

typedef enum {
    IR_PURE = 1 << 0,     /* the value depends on the inputs alone */
    IR_COMMUTES = 1 << 1, /* folding makes a constant operand the second */
    IR_READS = 1 << 2,    /* no effect, but the value depends on memory */
    IR_EFFECT = 1 << 3,   /* stays even if nothing uses it */
    IR_SAFEPOINT = 1 << 4,
    IR_THROWS = 1 << 5,
    IR_ENDS_BLOCK = 1 << 6,
    IR_FLOATS = 1 << 7,   /* lies in no block */
    IR_ACCESSES = 1 << 8, /* base, index or none, ...; `memory` */
    IR_TESTS = 1 << 9,    /* a, b, ...; `detail` is an IrCondition on them */
    IR_CALLS = IR_EFFECT | IR_SAFEPOINT | IR_THROWS,
} IrProperty;

/* clang-format off */
#define IR_OPERATIONS(X)                                                                                               \
    X(NOTHING, "nothing", IR_FLOATS)   /* node zero, and nodes that were removed */                                    \
    X(CONSTANT, "constant", IR_FLOATS) /* `integer`: an int sign-extended, a float's or double's bits, or null */      \
    X(STATE, "state", IR_FLOATS)       /* see IR_STATE_CALLER; `frame`; `detail` is a ResumeMode */                    \
    /* In states only: an object that was never allocated, which deoptimisation must make. Its inputs are the values   \
     * of its parts, and may lead back to it. One node is one object. `object`; it is locked `detail` times. */        \
    X(VIRTUAL_OBJECT, "virtual", IR_FLOATS)                                                                            \
    X(PARAMETER, "parameter", 0) /* `parameter`. These open the entry block; unused ones may be missing */             \
    X(PHI, "phi", 0)             /* one for each predecessor. These open their block */                                \
    X(THREAD, "thread", IR_FLOATS) /* the Thread *, a long */                                                          \
                                                                                                                       \
    X(ADD, "add", IR_PURE | IR_COMMUTES)                                                                               \
    X(SUBTRACT, "subtract", IR_PURE)                                                                                   \
    X(MULTIPLY, "multiply", IR_PURE | IR_COMMUTES)                                                                     \
    X(DIVIDE, "divide", IR_PURE)       /* an integer divisor is not zero, but may be -1 */                             \
    X(REMAINDER, "remainder", IR_PURE) /* likewise; integers only */                                                   \
    X(MULTIPLY_HIGH, "multiply_high", IR_PURE | IR_COMMUTES) /* longs, signed */                                       \
    X(NEGATE, "negate", IR_PURE)                                                                                       \
    X(AND, "and", IR_PURE | IR_COMMUTES)                                                                               \
    X(OR, "or", IR_PURE | IR_COMMUTES)                                                                                 \
    X(XOR, "xor", IR_PURE | IR_COMMUTES)                                                                               \
    X(SHIFT_LEFT, "shift_left", IR_PURE) /* in these four the count is an int, taken modulo the width */               \
    X(SHIFT_RIGHT, "shift_right", IR_PURE)                                                                             \
    X(SHIFT_RIGHT_UNSIGNED, "shift_right_unsigned", IR_PURE)                                                           \
    X(ROTATE_LEFT, "rotate_left", IR_PURE)                                                                             \
    X(CONVERT, "convert", IR_PURE)         /* from the input's type to the node's, as i2l, l2i, d2i and the rest */    \
    X(ZERO_EXTEND, "zero_extend", IR_PURE) /* int to long */                                                           \
    X(NARROW, "narrow", IR_PURE)           /* i2b, i2c or i2s: `detail` is the BasicType */                            \
    X(BIT_CAST, "bit_cast", IR_PURE)       /* between int and float, or long and double */                             \
    X(ABSOLUTE, "absolute", IR_PURE)       /* floats and doubles */                                                    \
    X(SQUARE_ROOT, "square_root", IR_PURE)                                                                             \
    X(MINIMUM, "minimum", IR_PURE) /* floats and doubles, as Math.min. Integers use a select */                        \
    X(MAXIMUM, "maximum", IR_PURE)                                                                                     \
    X(SWAP_BYTES, "swap_bytes", IR_PURE)                                                                               \
    /* These five appear only if jit_machine_supports them. A count is an int, whatever its input is. */               \
    X(COUNT_ONES, "count_ones", IR_PURE)                                                                               \
    X(COUNT_LEADING_ZEROS, "count_leading_zeros", IR_PURE)                                                             \
    X(COUNT_TRAILING_ZEROS, "count_trailing_zeros", IR_PURE)                                                           \
    X(ROUND, "round", IR_PURE)               /* a double; `detail` is an IrRounding */                                 \
    X(MULTIPLY_ADD, "multiply_add", IR_PURE) /* a * b + c, rounded once */                                             \
    X(SELECT, "select", IR_PURE | IR_TESTS)  /* a, b, value if it holds, value if not; never a float or double */      \
                                                                                                                       \
    /* The address is base + (index << scale) + offset. The base is a non-null reference or a long; the index is a     \
     * long, or an int that is not negative. `detail` is the BasicType in memory; a boolean loads as unsigned.         \
     * An access that has a state deoptimises if it faults. */                                                         \
    X(LOAD, "load", IR_READS | IR_ACCESSES)    /* barriers: LOAD */                                                    \
    X(STORE, "store", IR_EFFECT | IR_ACCESSES) /* ..., value; barriers: SATB, STORE_VALUE */                           \
    /* Ints, longs and references. Each gives the old value and is a full fence. With any barrier bit, a reference's   \
     * acts as gc_swap or gc_compare_exchange does. */                                                                 \
    X(SWAP, "swap", IR_EFFECT | IR_ACCESSES)                         /* ..., value */                                  \
    X(FETCH_ADD, "fetch_add", IR_EFFECT | IR_ACCESSES)               /* ..., addend */                                 \
    X(COMPARE_EXCHANGE, "compare_exchange", IR_EFFECT | IR_ACCESSES) /* ..., value, expected */                        \
    /* As gc_load_weak with GC_STRENGTH `memory.strength`; barriers: WEAK, LOAD */                                     \
    X(LOAD_WEAK, "load_weak", IR_EFFECT | IR_ACCESSES)                                                                 \
    X(FENCE, "fence", IR_EFFECT)                 /* `detail` is an IrFence */                                          \
    X(CLASS_OF, "class_of", IR_PURE)             /* non-null object: its Class *, a long below 2 GB */                 \
    X(ARRAY_LENGTH, "array_length", IR_PURE)     /* non-null array */                                                  \
    X(READ_BARRIER, "read_barrier", IR_READS)    /* non-null object: gc_for_read */                                    \
    X(WRITE_BARRIER, "write_barrier", IR_PURE)   /* object or null: gc_for_write */                                    \
    X(VECTOR_LOOP, "vector_loop", IR_EFFECT)     /* `vector_loop`: see jit/ir/vector_loop.h. Only if supported */      \
    X(VECTOR_RESULT, "vector_result", 0)         /* these directly follow a vector loop: accumulator `detail` */       \
    X(KEEP_ALIVE, "keep_alive", IR_EFFECT)       /* object: a use that needs no code */                                \
    X(COUNT, "count", IR_EFFECT)                 /* adds one to the profile cell whose address is `integer` */         \
    X(RECORD_CLASS, "record_class", IR_EFFECT)   /* Class *: likewise notes it, as PROFILE_CLASS describes */          \
    X(SAMPLE_CLASS, "sample_class", IR_EFFECT)   /* Class *: counts down the CallSamples at `integer` */               \
                                                                                                                       \
    /* Whoever sees a reference to the result of these two also sees its header, its length and its zeros. */          \
    X(NEW, "new", IR_SAFEPOINT | IR_THROWS) /* `class`: initialised and concrete */                  \
    /* length, which may be negative; Class *. If the latter is no constant, it is a class of reference arrays. */     \
    X(NEW_ARRAY, "new_array", IR_CALLS)                                                                                \
    /* A non-null object that has been through its write barrier. */                                                   \
    X(MONITOR_ENTER, "monitor_enter", IR_EFFECT | IR_SAFEPOINT)                                                        \
    X(MONITOR_EXIT, "monitor_exit", IR_EFFECT) /* the builder has proved that the thread holds it */                   \
    X(POLL, "poll", IR_EFFECT | IR_SAFEPOINT)  /* in loops. Its state is at the bytecode's loop header */              \
    /* Deoptimises unless the condition holds; `reason`. The state's mode is RESUME_AT. */                             \
    X(GUARD, "guard", IR_EFFECT | IR_TESTS)                                                                            \
                                                                                                                       \
    /* The inputs are the arguments, one for each value. A receiver is not null. */                                    \
    X(CALL, "call", IR_CALLS)                   /* `method`, of any kind; its class is initialised */                  \
    /* As method_select on the resolved `method`. The receiver need not implement an interface method's holder. */     \
    X(CALL_VIRTUAL, "call_virtual", IR_CALLS)                                                                          \
    X(CALL_INDIRECT, "call_indirect", IR_CALLS) /* the last input is no argument, but the Method * */                  \
    /* C functions of at most six integer and two floating arguments; `function`. A result fills its whole type. */    \
    X(CALL_RUNTIME, "call_runtime", IR_CALLS)   /* fails by leaving an exception pending */                            \
    X(CALL_LEAF, "call_leaf", IR_EFFECT)        /* no safepoint, and throws nothing */                                 \
    X(EXCEPTION, "exception", IR_EFFECT)        /* opens a landing block: takes the pending exception */               \
                                                                                                                       \
    X(JUMP, "jump", IR_ENDS_BLOCK)                                                                                     \
    X(BRANCH, "branch", IR_ENDS_BLOCK | IR_TESTS) /* to successor 0 if the condition holds, else to 1 */               \
    X(SWITCH, "switch", IR_ENDS_BLOCK)            /* int; `cases`. Successor 0 is the default */                       \
    /* Directly follows a node that throws: to successor 0 if that returned, else to 1, a landing block. Any other     \
     * node that throws leaves the frame, unless it has IR_THROW_DEOPTIMIZES. */                                       \
    X(CATCH, "catch", IR_ENDS_BLOCK)                                                                                   \
    X(RETURN, "return", IR_ENDS_BLOCK)            /* the result, if there is one */                                    \
    X(UNWIND, "unwind", IR_ENDS_BLOCK)            /* non-null exception: leaves the frame with it pending */           \
    X(DEOPTIMIZE, "deoptimize", IR_ENDS_BLOCK)    /* as a guard that fails */                                          \
    X(UNREACHABLE, "unreachable", IR_ENDS_BLOCK)                                                                       \
                                                                                                                       \
    /* The non-null constant object in `slot`. The back end meets it only in states. */                                \
    X(OBJECT, "object", IR_FLOATS)                                                                                     \
    /* The back end never sees the rest. */                                                                            \
    /* value, guard or anchor or none: the same value, with facts that hold after the second input. Whatever relies    \
     * on those facts uses this node, and so can never move above their proof. A guard with a type does as much for    \
     * its own first operand. See also IR_PINS. An index or a divisor has a third input, and claims that the           \
     * condition in `detail` holds between the two. If their ranges prove that, the second input is none. */           \
    X(REFINE, "refine", IR_PURE)                                                                                       \
    X(COMPONENT_OF, "component_of", IR_PURE) /* non-null array of references: the Class * of its elements */           \
    X(HOLDS, "holds", IR_ACCESSES)         /* ..., value: tells the walk what an immutable place holds */              \
    X(ANCHOR, "anchor", 0)                 /* stands for its block, and never moves */                                 \
    X(HELD_OBJECT, "held_object", 0)       /* constant object: reads its root here. See jit/ir/fold/heap.h */          \
    X(LOOP_ENTRY, "loop_entry", IR_EFFECT) /* in a preheader: has the state for guards that leave the loop */          \
    X(RESUME_POINT, "resume_point", IR_EFFECT) /* has the state and flags for an allocation that moves here */         \
    X(MIRROR, "mirror", IR_PURE)           /* Class *: its java.lang.Class. Has a state, in case that must be made */

/* Why code deoptimises. Failures are recorded for the method and bci of the innermost state. */
#define IR_REASONS(X)                                                                                                  \
    X(UNRESOLVED, "unresolved")   /* a reference was not resolved, or a class not initialised */                       \
    X(UNREACHED, "unreached")     /* the profile had never seen this path */                                           \
    X(NULL_CHECK, "null_check")                                                                                        \
    X(RANGE_CHECK, "range_check")                                                                                      \
    X(ZERO_CHECK, "zero_check")                                                                                        \
    X(CAST_CHECK, "cast_check")   /* a cast, an array store or a required interface */                                 \
    X(TYPE_PROFILE, "type_profile")                                                                                    \
    X(NULL_PROFILE, "null_profile")                                                                                    \
    X(INTRINSIC, "intrinsic")     /* arguments that an intrinsic leaves to the method itself */                        \
    X(LOOP_PREDICATE, "loop_predicate")                                                                                \
    X(LOOP_GUESS, "loop_guess")   /* a predicate for a speculation, or for a check that the loop may skip */           \
    X(EXCEPTION, "exception")     /* IR_THROW_DEOPTIMIZES */
/* clang-format on */
