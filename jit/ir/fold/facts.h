/* What is known of a value: from how it is computed, and from the branches and guards that dominate the walk. */
#pragma once

#include "jit/ir/edit.h"

typedef struct {
    IrCondition condition;
    IrRef a, b;
    bool holds_if_unordered;
} IrTest;

static inline IrTest ir_test(IrRef a, IrCondition condition, IrRef b) {
    return (IrTest){condition, a, b, false};
}

static inline IrTest ir_test_of(const IrNode *node) {
    return (IrTest){node->detail, node->inputs[0], node->inputs[1], node->flags & IR_HOLDS_IF_UNORDERED};
}

/* What holds once a guard, or a refinement of an integer, has its value. */
static inline IrTest ir_claim_of(const IrNode *node) {
    return node->operation == IR_GUARD ? ir_test_of(node) : ir_test(node->inputs[0], node->detail, node->inputs[2]);
}

/* Of two numbers by their size, or of two references. */
static inline bool ir_is_comparison(IrCondition condition) {
    return condition <= IR_BELOW_EQUAL;
}

static inline bool ir_is_subtype_test(IrCondition condition) {
    return condition == IR_SUBTYPE || condition == IR_NOT_SUBTYPE;
}

IrTest ir_negate(IrTest test);
/* The same test with its operands exchanged. Not for subtypes. */
IrTest ir_swap(IrTest test);
void ir_set_test(const IrGraph *graph, IrNode *node, IrTest test);

/* The place from which on something is known. Zeroed: wherever its operands are. */
typedef struct {
    IrBlock *block;
    IrRef guard; /* if one guard alone proves it */
} IrProof;

/* The second input for a refinement. */
IrRef ir_proof_node(IrGraph *graph, IrProof proof);

typedef struct {
    int64_t low, high;
} IrRange;

typedef struct {
    Class *class; /* null: any */
    bool is_exact;
    bool is_not_null;
} IrTypeFacts;

static inline IrTypeFacts ir_own_type(const IrNode *node) {
    return (IrTypeFacts){node->known_class, node->flags & IR_EXACT_CLASS, node->flags & IR_NOT_NULL};
}

void ir_set_type(IrNode *node, IrTypeFacts facts);
/* Both hold. */
IrTypeFacts ir_type_both(IrTypeFacts a, IrTypeFacts b);
/* The same, but the class that a refinement asserts is kept even if the other rules it out, as it may in dead code. */
IrTypeFacts ir_type_refined(IrTypeFacts given, IrTypeFacts asserted);
/* One of them holds. */
IrTypeFacts ir_type_either(IrTypeFacts a, IrTypeFacts b);
/* Whether an instance of `known` may be an instance of `class` too. */
bool ir_classes_may_overlap(const Class *known, const Class *class);
/* Gives a phi what is true of all its inputs. */
void ir_infer_phi_type(IrGraph *graph, IrNode *phi);
/* For an instance of this class, or null. */
IrTypeFacts ir_instance_type(Class *class);

/* What holds wherever the int or long is defined. */
IrRange ir_own_range(const IrGraph *graph, IrRef value);
/* What holds at the end of `block`, as far as the walk has come. */
IrTypeFacts ir_type_in(const IrGraph *graph, IrRef object, const IrBlock *block, IrProof *proof);

typedef enum { IR_NEVER, IR_ALWAYS, IR_SOMETIMES } IrVerdict;

/* Where the walk is. */
IrVerdict ir_decide(const IrGraph *graph, IrTest test, IrProof *proof);
/* Whether a refinement of an integer is true wherever its inputs are defined: by an anchor, or by ranges and its guard.
 */
bool ir_claim_is_proved(const IrGraph *graph, const IrNode *refinement);
/* The test holds from here on, by `guard` or, if that is none, by the branch into this block. */
void ir_learn(IrGraph *graph, IrTest test, IrRef guard);
void ir_facts_reset(IrGraph *graph);
