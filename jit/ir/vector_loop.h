/* The body of an IR_VECTOR_LOOP: a straight list of steps, each on all lanes of a vector at once. Every step has the
 * same number of lanes, so a vector of narrower values fills only part of a register.
 * Invariant: vectors exist only inside that node, so no stack map, state or merge ever meets one. */
#pragma once

#include "jit/ir/ir.h"

enum { VECTOR_MOST_STEPS = 48, VECTOR_MOST_OPERANDS = 3, VECTOR_MOST_ACCUMULATORS = 4, VECTOR_MOST_ARRAYS = 9 };

/* The node's first inputs, two longs. Its index goes from one to the other in whole rounds, and at least one. The
 * inputs that its steps name follow. */
enum { VECTOR_START, VECTOR_END, VECTOR_OTHER_INPUTS };

typedef enum {
    /* These three are made before the loop. */
    VECTOR_ACCUMULATOR,  /* lanes that `operation` combines to `input` at the start, and to a result at the end */
    VECTOR_BROADCAST,    /* `input` in every lane */
    VECTOR_LANE_NUMBERS, /* the ints 0, 1, 2 and so on */

    VECTOR_INDEX,   /* the low half of the loop's index, in every lane */
    VECTOR_LOAD,    /* `access`, from the array `input`. Narrower elements are widened to the lanes */
    VECTOR_STORE,   /* value; likewise, but the elements are as wide as the lanes */
    VECTOR_COMPUTE, /* the operands of `operation`. A shift has a count below the width in each lane */
    VECTOR_SHIFT,   /* value; `operation` by `count`. Bytes shift in pairs, and keep no sign */
    VECTOR_ROUND,   /* value; `rounding` */
    /* value, with lanes of type `from`. Not between longs and floating types. To short or byte: only from the next
     * wider type, and the values must fit. */
    VECTOR_CONVERT,
    VECTOR_EQUAL,   /* a, b: all ones where that holds. Ints and longs */
    VECTOR_GREATER, /* likewise */
    VECTOR_BLEND,   /* value where the third is zero, value where it is all ones, the third */
    VECTOR_CARRY,   /* an accumulator, its value for the next round */
} VectorStepKind;

/* The first lane lies at array + ((index + displacement) << the element's shift) + offset. */
typedef struct {
    uint8_t element; /* BasicType */
    bool is_displaced;
    uint8_t displacement; /* an input, a long */
    int32_t offset;
} VectorAccess;

typedef struct {
    uint8_t kind;      /* VectorStepKind */
    uint8_t lane;      /* BasicType: neither boolean nor char */
    uint8_t operation; /* IrOperation */
    uint8_t operand_count;
    uint8_t operands[VECTOR_MOST_OPERANDS]; /* earlier steps */
    uint8_t vector;                         /* the result's register, below vector_count, and none of its operands' */
    uint8_t input;
    union {
        VectorAccess access;
        int32_t count;
        IrRounding rounding;
        BasicType from;
    };
} VectorStep;

typedef struct IrVectorLoop {
    int32_t lanes;
    int32_t stride;             /* what a round adds to the index: `lanes`, or its negative */
    uint32_t accumulator_count; /* they are the first steps, and have the first registers */
    uint32_t count, vector_count;
    VectorStep steps[VECTOR_MOST_STEPS];
} IrVectorLoop;

static inline uint32_t vector_lane_shift(BasicType lane) {
    return basic_types[lane].size_shift;
}

static inline bool vector_is_made_before_loop(const VectorStep *step) {
    return step->kind == VECTOR_ACCUMULATOR || step->kind == VECTOR_BROADCAST || step->kind == VECTOR_LANE_NUMBERS;
}

static inline bool vector_is_access(const VectorStep *step) {
    return step->kind == VECTOR_LOAD || step->kind == VECTOR_STORE;
}

static inline bool vector_has_result(const VectorStep *step) {
    return step->kind != VECTOR_STORE && step->kind != VECTOR_CARRY;
}

/* Gives each step its register. */
void vector_assign_registers(IrVectorLoop *body);
/* For the verifier: the rule that the body breaks, or null. */
const char *vector_check_body(const IrVectorLoop *body);
