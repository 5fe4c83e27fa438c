/* Decides tests. Each value has a list of the facts learnt about it, newest first; a fact counts only where its block
 * dominates, so nothing needs undoing when the walk leaves a branch. */
#include "jit/ir/fold/facts.h"

#include "jit/ir/control.h"
#include "jit/ir/fold/orders.h"

#include <string.h>

enum { LONGEST_SEARCH = 24 };

/* Visits the facts about a stripped value that hold in a block. */
typedef struct {
    const IrFact *fact;
    uint32_t next, steps;
} FactWalk;

static FactWalk facts_about(const IrGraph *graph, IrRef subject) {
    return (FactWalk){NULL, graph->tables->is_walking ? ir_node(graph, subject)->facts : 0, 0};
}

static bool next_fact(const IrGraph *graph, FactWalk *walk, const IrBlock *block) {
    while (walk->next != 0 && walk->steps++ < LONGEST_SEARCH) {
        walk->fact = &graph->tables->facts.items[walk->next];
        walk->next = walk->fact->next;
        if (ir_dominates(walk->fact->block, block)) {
            return true;
        }
    }
    return false;
}

static void rely_on(IrProof *proof, const IrFact *fact) {
    if (proof->block == NULL) {
        *proof = (IrProof){fact->block, fact->guard};
    } else if (fact->guard == IR_NONE || fact->guard != proof->guard) {
        *proof =
            (IrProof){fact->block->dominator_depth > proof->block->dominator_depth ? fact->block : proof->block, 0};
    }
}

IrRef ir_proof_node(IrGraph *graph, IrProof proof) {
    return proof.guard != IR_NONE || proof.block == NULL ? proof.guard : ir_anchor(graph, proof.block);
}

void ir_set_test(const IrGraph *graph, IrNode *node, IrTest test) {
    node->detail = test.condition;
    node->inputs[0] = test.a;
    node->inputs[1] = test.b;
    node->flags &= ~IR_HOLDS_IF_UNORDERED;
    if (test.holds_if_unordered && ir_is_floating_type(ir_node(graph, test.a)->type)) {
        node->flags |= IR_HOLDS_IF_UNORDERED;
    }
}

static void add_fact(IrGraph *graph, IrRef subject, IrTest test, IrRef guard, bool is_about_class) {
    IrTables *tables = graph->tables;
    IrNode *node = ir_node(graph, subject);
    if (node->operation != IR_CONSTANT) {
        VECTOR_PUSH_IN(&graph->arena, &tables->facts,
                       (IrFact){tables->block, guard, test.b, node->facts, test.condition, is_about_class});
        node->facts = tables->facts.count - 1;
    }
}

void ir_learn(IrGraph *graph, IrTest test, IrRef guard) {
    test.a = ir_strip(graph, test.a);
    test.b = ir_strip(graph, test.b);
    const IrNode *a = ir_node(graph, test.a);
    if (ir_is_floating_type(a->type) || graph->tables->block->is_dead) {
        return;
    }
    add_fact(graph, test.a, test, guard, false);
    if (ir_is_comparison(test.condition)) {
        add_fact(graph, test.b, ir_swap(test), guard, false);
    }
    if (a->operation == IR_CLASS_OF && ir_node(graph, test.b)->operation == IR_CONSTANT &&
        (test.condition == IR_EQUAL || test.condition == IR_SUBTYPE)) {
        add_fact(graph, ir_strip(graph, a->inputs[0]), test, guard, true);
    }
}

void ir_facts_reset(IrGraph *graph) {
    for (IrRef ref = 0; ref < graph->node_count && graph->tables->facts.count > 1; ref++) {
        graph->nodes[ref].facts = 0;
    }
    graph->tables->facts.count = 0;
    VECTOR_PUSH_IN(&graph->arena, &graph->tables->facts, (IrFact){0});
}

/* ---- Types ---- */

static bool is_null(const IrNode *node) {
    return node->operation == IR_CONSTANT;
}

void ir_infer_phi_type(IrGraph *graph, IrNode *phi) {
    IrTypeFacts all = {0};
    bool has_object = false;
    bool has_null = false;
    for (uint32_t i = 0; i < phi->input_count; i++) {
        IrRef input = ir_resolve(graph, phi->inputs[i]);
        if (is_null(ir_value(graph, input))) {
            has_null = true;
        } else if (input != ir_ref(graph, phi)) {
            IrProof unused = {0}; /* a phi never moves */
            IrTypeFacts one = ir_type_in(graph, input, phi->block->predecessors.items[i], &unused);
            all = has_object ? ir_type_either(all, one) : one;
            has_object = true;
        }
    }
    all.is_not_null &= !has_null;
    ir_set_type(phi, ir_type_both(ir_own_type(phi), all));
}

IrTypeFacts ir_type_in(const IrGraph *graph, IrRef object, const IrBlock *block, IrProof *proof) {
    IrTypeFacts type = ir_own_type(ir_node(graph, object));
    if (type.is_exact && type.is_not_null) {
        return type;
    }
    for (FactWalk walk = facts_about(graph, ir_strip(graph, object)); next_fact(graph, &walk, block);) {
        const IrNode *other = ir_value(graph, walk.fact->other);
        IrTypeFacts learnt = {.is_not_null = walk.fact->condition == IR_NOT_EQUAL && is_null(other)};
        if (walk.fact->is_about_class) {
            learnt = ir_instance_type((Class *)other->integer);
            learnt.is_exact |= walk.fact->condition == IR_EQUAL;
            learnt.is_not_null = true;
        }
        IrTypeFacts both = ir_type_both(type, learnt);
        if (both.class != type.class || both.is_exact != type.is_exact || both.is_not_null != type.is_not_null) {
            rely_on(proof, walk.fact);
            type = both;
        }
    }
    return type;
}

/* ---- Verdicts ---- */

static IrVerdict verdict_of(bool holds) {
    return holds ? IR_ALWAYS : IR_NEVER;
}

/* For a test of equality, of bits or of a subtype, given whether the operands are equal, share no bits or are such. */
static IrVerdict verdict_given(IrTest test, bool are_so) {
    bool denies = test.condition == IR_NOT_EQUAL || test.condition == IR_SOME_BITS || test.condition == IR_NOT_SUBTYPE;
    return verdict_of(are_so != denies);
}

static IrRange range_here(const IrGraph *graph, IrRef value, IrRange range, IrProof *proof) {
    const IrNode *node = ir_node(graph, value);
    if (node->operation == IR_ADD && node->type == IR_INT &&
        ir_value(graph, node->inputs[1])->operation == IR_CONSTANT) {
        IrRef base = ir_strip(graph, node->inputs[0]);
        int64_t addend = ir_value(graph, node->inputs[1])->integer;
        IrRange of_base = range_here(graph, base, ir_own_range(graph, base), proof);
        if (of_base.low + addend >= INT32_MIN && of_base.high + addend <= INT32_MAX) {
            range = (IrRange){of_base.low + addend, of_base.high + addend};
        }
    }
    for (FactWalk walk = facts_about(graph, value); next_fact(graph, &walk, graph->tables->block);) {
        if (ir_is_comparison(walk.fact->condition)) {
            IrRange tighter = ir_range_narrowed(range, walk.fact->condition, ir_own_range(graph, walk.fact->other));
            if ((tighter.low != range.low || tighter.high != range.high) && tighter.low <= tighter.high) {
                rely_on(proof, walk.fact);
                range = tighter;
            }
        }
    }
    return range;
}

/* From the facts about these very operands, which may be ordered in the `possible` ways. */
static IrVerdict decide_by_pair(const IrGraph *graph, IrTest test, IrOrders *possible, IrProof *proof) {
    for (FactWalk walk = facts_about(graph, test.a); next_fact(graph, &walk, graph->tables->block);) {
        const IrFact *fact = walk.fact;
        if (fact->other != test.b || fact->is_about_class) {
            continue;
        }
        if (fact->condition == test.condition || fact->condition == ir_negate(test).condition) {
            *proof = (IrProof){fact->block, fact->guard};
            return verdict_of(fact->condition == test.condition);
        }
        if (ir_is_comparison(fact->condition) && (*possible & ~ir_orders_of(fact->condition)) != 0) {
            *possible &= ir_orders_of(fact->condition);
            rely_on(proof, fact);
        }
    }
    return ir_is_comparison(test.condition) ? ir_verdict_of_orders(test.condition, *possible) : IR_SOMETIMES;
}

static IrVerdict decide_integers(const IrGraph *graph, IrTest test, IrProof *proof) {
    IrRange a = ir_own_range(graph, test.a);
    IrRange b = ir_own_range(graph, test.b);
    if (!ir_is_comparison(test.condition)) {
        IrOrders unused = ORDER_ANY;
        return a.low == a.high && b.low == b.high ? verdict_given(test, (a.low & b.low) == 0)
                                                  : decide_by_pair(graph, test, &unused, proof);
    }
    IrOrders possible = test.a == test.b ? ORDER_SAME : ir_orders_of_ranges(a, b);
    IrVerdict verdict = ir_verdict_of_orders(test.condition, possible);
    if (verdict == IR_SOMETIMES) {
        verdict = decide_by_pair(graph, test, &possible, proof);
    }
    if (verdict == IR_SOMETIMES) {
        possible &= ir_orders_of_ranges(range_here(graph, test.a, a, proof), range_here(graph, test.b, b, proof));
        verdict = ir_verdict_of_orders(test.condition, possible);
    }
    return verdict;
}

/* `given` has stripped operands. */
static IrRange range_given(const IrGraph *graph, IrRef value, IrTest given) {
    IrRange range = ir_own_range(graph, value);
    given = given.b == value ? ir_swap(given) : given;
    return given.a == value ? ir_range_narrowed(range, given.condition, ir_own_range(graph, given.b)) : range;
}

static IrTest stripped_claim(const IrGraph *graph, const IrNode *node) {
    IrTest claim = ir_claim_of(node);
    return ir_test(ir_strip(graph, claim.a), claim.condition, ir_strip(graph, claim.b));
}

bool ir_claim_is_proved(const IrGraph *graph, const IrNode *refinement) {
    const IrNode *proof = ir_node(graph, ir_resolve(graph, refinement->inputs[1]));
    if (proof->operation == IR_ANCHOR) {
        return true;
    }
    bool is_comparison =
        (proof->operation == IR_GUARD || (proof->operation == IR_REFINE && proof->type != IR_REFERENCE)) &&
        ir_is_comparison(proof->detail);
    IrTest given = is_comparison ? stripped_claim(graph, proof) : (IrTest){0};
    IrTest claim = stripped_claim(graph, refinement);
    IrOrders possible = ir_orders_of_ranges(range_given(graph, claim.a, given), range_given(graph, claim.b, given));
    given = given.b == claim.a ? ir_swap(given) : given;
    possible &= given.a == claim.a && given.b == claim.b ? ir_orders_of(given.condition) : ORDER_ANY;
    return ir_verdict_of_orders(claim.condition, possible) == IR_ALWAYS;
}

static bool is_allocation(const IrNode *node) {
    return node->operation == IR_NEW || node->operation == IR_NEW_ARRAY;
}

/* Two different nodes of these kinds are two different objects. */
static bool are_distinct(const IrNode *a, const IrNode *b) {
    if (is_allocation(a)) {
        return is_allocation(b) || b->operation == IR_OBJECT || b->operation == IR_PARAMETER;
    }
    return a->operation == IR_OBJECT && b->operation == IR_OBJECT;
}

static IrVerdict decide_references(const IrGraph *graph, IrTest test, IrRef refined_a, IrProof *proof) {
    const IrNode *a = ir_node(graph, test.a);
    const IrNode *b = ir_node(graph, test.b);
    if (a == b || are_distinct(a, b) || are_distinct(b, a)) {
        return verdict_given(test, a == b);
    }
    if (is_null(b) && ir_node(graph, refined_a)->flags & IR_NOT_NULL) {
        return verdict_given(test, false);
    }
    IrOrders possible = ORDER_ANY;
    IrVerdict verdict = decide_by_pair(graph, test, &possible, proof);
    if (verdict == IR_SOMETIMES && is_null(b) &&
        (a->flags & IR_NOT_NULL || ir_type_in(graph, test.a, graph->tables->block, proof).is_not_null)) {
        return verdict_given(test, false);
    }
    return verdict;
}

static IrVerdict decide_class(const IrGraph *graph, IrTest test, IrRef object, IrProof *proof) {
    const Class *class = (const Class *)ir_node(graph, test.b)->integer;
    IrTypeFacts type = ir_type_in(graph, object, graph->tables->block, proof);
    bool is_equality = test.condition == IR_EQUAL || test.condition == IR_NOT_EQUAL;
    if (type.class == NULL) {
        return IR_SOMETIMES;
    }
    if (type.is_exact) {
        return verdict_given(test, is_equality ? type.class == class : class_is_subtype(type.class, class));
    }
    if (is_equality) {
        return class_is_subtype(class, type.class) ? IR_SOMETIMES : verdict_given(test, false);
    }
    if (class_is_subtype(type.class, class)) {
        return verdict_given(test, true);
    }
    return ir_classes_may_overlap(type.class, class) ? IR_SOMETIMES : verdict_given(test, false);
}

static IrVerdict decide_subtype(const IrGraph *graph, IrTest test, IrProof *proof) {
    const IrNode *a = ir_node(graph, test.a);
    const IrNode *b = ir_node(graph, test.b);
    if (a->operation == IR_CONSTANT && b->operation == IR_CONSTANT) {
        return verdict_given(test, class_is_subtype((Class *)a->integer, (Class *)b->integer));
    }
    IrOrders unused = ORDER_ANY;
    return a == b ? verdict_given(test, true) : decide_by_pair(graph, test, &unused, proof);
}

static double floating_value(const IrNode *constant) {
    float narrow = 0;
    double wide = 0;
    memcpy(&narrow, &(int32_t){(int32_t)constant->integer}, sizeof(narrow));
    memcpy(&wide, &constant->integer, sizeof(wide));
    return constant->type == IR_FLOAT ? narrow : wide;
}

static IrVerdict decide_floating(IrTest test, const IrNode *a, const IrNode *b) {
    if (a->operation != IR_CONSTANT || b->operation != IR_CONSTANT) {
        return IR_SOMETIMES;
    }
    double x = floating_value(a);
    double y = floating_value(b);
    if (__builtin_isunordered(x, y)) {
        return verdict_of(test.holds_if_unordered);
    }
    return ir_verdict_of_orders(test.condition, x == y ? ORDER_SAME : x < y ? ORDER_LESS_BELOW : ORDER_GREATER_ABOVE);
}

IrVerdict ir_decide(const IrGraph *graph, IrTest test, IrProof *proof) {
    if (!ir_is_subtype_test(test.condition) && ir_value(graph, test.a)->operation == IR_CONSTANT) {
        test = ir_swap(test);
    }
    IrRef refined_a = ir_resolve(graph, test.a);
    test.a = ir_strip(graph, test.a);
    test.b = ir_strip(graph, test.b);
    const IrNode *a = ir_node(graph, test.a);
    const IrNode *b = ir_node(graph, test.b);
    *proof = (IrProof){0};
    if (ir_is_floating_type(a->type)) {
        return decide_floating(test, a, b);
    }
    if (a->type == IR_REFERENCE) {
        return decide_references(graph, test, refined_a, proof);
    }
    if (a->operation == IR_CLASS_OF && b->operation == IR_CONSTANT) {
        const IrNode *object = ir_node(graph, ir_resolve(graph, a->inputs[0]));
        IrVerdict verdict = decide_class(graph, test, ir_strip(graph, a->inputs[0]), proof);
        if (verdict == IR_SOMETIMES && ir_is_refinement(object)) {
            *proof = (IrProof){object->block, ir_ref(graph, object)};
            verdict = decide_class(graph, test, proof->guard, proof);
        }
        if (verdict != IR_SOMETIMES) {
            return verdict;
        }
        *proof = (IrProof){0};
    }
    return ir_is_subtype_test(test.condition) ? decide_subtype(graph, test, proof)
                                              : decide_integers(graph, test, proof);
}
