/* Folds tests, accesses and what is asked of objects. Arithmetic has a file of its own. */
#include "jit/ir/fold/emit.h"

#include "jit/ir/fold/heap.h"

static bool holds_for_constant(IrGraph *graph, IrTest test, IrRef a) {
    IrProof unused;
    test.a = a;
    return ir_decide(graph, test, &unused) == IR_ALWAYS;
}

/* A test of a choice between two constants is the test that made the choice. Late in the pipeline a comparison of two
 * objects must stay where it is, since its barrier, or the reason why it has none, would not come along. */
static bool fold_test_of_select(IrGraph *graph, IrTest *test, const IrNode *select) {
    int64_t unused = 0;
    bool compares_objects =
        ir_value(graph, select->inputs[0])->type == IR_REFERENCE && !ir_is_constant(graph, select->inputs[1], &unused);
    if ((compares_objects && graph->tables->is_lowered) || !ir_is_constant(graph, select->inputs[2], &unused) ||
        !ir_is_constant(graph, select->inputs[3], &unused)) {
        return false;
    }
    bool if_true = holds_for_constant(graph, *test, select->inputs[2]);
    if (if_true == holds_for_constant(graph, *test, select->inputs[3])) {
        return false;
    }
    *test = if_true ? ir_test_of(select) : ir_negate(ir_test_of(select));
    test->a = ir_resolve(graph, test->a);
    test->b = ir_resolve(graph, test->b);
    return true;
}

IrTest ir_fold_test(IrGraph *graph, IrTest test) {
    if (test.condition >= IR_SUBTYPE) {
        int64_t class = 0;
        bool is_final = ir_is_constant(graph, test.b, &class) && ir_instance_type((Class *)class).is_exact;
        test.condition = !is_final ? test.condition : test.condition == IR_SUBTYPE ? IR_EQUAL : IR_NOT_EQUAL;
        return test;
    }
    if (ir_has(ir_value(graph, test.a), IR_FLOATS) && ir_value(graph, test.b)->operation != IR_CONSTANT) {
        test = ir_swap(test);
    }
    const IrNode *a = ir_value(graph, test.a);
    const IrNode *b = ir_value(graph, test.b);
    if (a->operation == IR_SELECT && b->operation == IR_CONSTANT && fold_test_of_select(graph, &test, a)) {
        return test;
    }
    if (test.condition > IR_NOT_EQUAL) {
        return test;
    }
    if (a->operation == IR_AND && b->operation == IR_CONSTANT && b->integer == 0) {
        return ir_test(ir_resolve(graph, a->inputs[0]), test.condition == IR_EQUAL ? IR_NO_BITS : IR_SOME_BITS,
                       ir_resolve(graph, a->inputs[1]));
    }
    if (a->operation == IR_MIRROR && (b->operation == IR_MIRROR || ir_mirrored_class(graph, test.b) != NULL)) {
        return ir_test(ir_class_of_mirror(graph, test.a), test.condition, ir_class_of_mirror(graph, test.b));
    }
    return test;
}

static IrRef fold_select(IrGraph *graph, IrNode *node) {
    IrTest test = ir_fold_test(graph, ir_test_of(node));
    if (test.condition < IR_SUBTYPE) {
        ir_set_test(graph, node, test);
    }
    IrProof proof = {0};
    IrVerdict verdict = node->inputs[2] == node->inputs[3] ? IR_ALWAYS : ir_decide(graph, test, &proof);
    if (verdict == IR_SOMETIMES) {
        return IR_NONE;
    }
    return node->inputs[verdict == IR_ALWAYS ? 2 : 3];
}

IrOperation ir_extreme_of(const IrGraph *graph, const IrNode *node) {
    if (node->operation != IR_SELECT) {
        return node->operation == IR_MINIMUM || node->operation == IR_MAXIMUM ? node->operation : IR_NOTHING;
    }
    IrTest test = ir_test_of(node);
    test = ir_strip(graph, test.a) == ir_strip(graph, node->inputs[2]) ? test : ir_swap(test);
    if (ir_strip(graph, test.a) != ir_strip(graph, node->inputs[2]) ||
        ir_strip(graph, test.b) != ir_strip(graph, node->inputs[3])) {
        return IR_NOTHING;
    }
    if (test.condition == IR_LESS || test.condition == IR_LESS_EQUAL) {
        return IR_MINIMUM;
    }
    return test.condition == IR_GREATER || test.condition == IR_GREATER_EQUAL ? IR_MAXIMUM : IR_NOTHING;
}

static IrRef fold_array_length(IrGraph *graph, const IrNode *node) {
    const IrNode *array = ir_value(graph, node->inputs[0]);
    if (array->operation == IR_NEW_ARRAY) {
        return ir_resolve(graph, array->inputs[0]);
    }
    bool is_constant = array->operation == IR_OBJECT && class_is_array(array->known_class);
    return is_constant ? ir_int(graph, ir_constant_length(graph, node->inputs[0])) : IR_NONE;
}

/* Only an index that needed no proof is folded: otherwise the access must keep depending on it. */
void ir_fold_address(IrGraph *graph, IrNode *access) {
    const IrNode *index = ir_node(graph, access->inputs[IR_INDEX]);
    if (index->operation == IR_CONSTANT && index->integer >= 0 && index->integer < 1 << 24 &&
        access->memory.offset < 1 << 24) {
        access->memory.offset += (int32_t)(index->integer << access->memory.scale);
        access->memory.scale = 0;
        access->inputs[IR_INDEX] = IR_NONE;
    }
}

static IrRef fold_load(IrGraph *graph, IrNode *load) {
    const IrNode *equal = ir_find_equal(graph, load);
    if (equal == NULL) {
        return ir_memory_is_untouched(graph, load) ? ir_constant(graph, load->type, 0) : IR_NONE;
    }
    if (equal->operation == IR_LOAD) {
        return ir_stand_in_for_load(graph, load, ir_ref(graph, equal));
    }
    IrRef stored = ir_narrow(graph, ir_resolve(graph, equal->inputs[IR_VALUE]), load->detail);
    return ir_stand_in_for_load(graph, load, stored);
}

static IrRef fold_store(IrGraph *graph, IrNode *store) {
    const IrNode *value = ir_value(graph, store->inputs[IR_VALUE]);
    if (value->operation == IR_NARROW &&
        basic_types[value->detail].size_shift >= basic_types[store->detail].size_shift) {
        store->inputs[IR_VALUE] = ir_resolve(graph, value->inputs[0]);
    }
    bool stores_zero = value->operation == IR_CONSTANT && value->integer == 0;
    return stores_zero && ir_memory_is_untouched(graph, store) ? store->inputs[IR_VALUE] : IR_NONE;
}

static IrRef fold_access(IrGraph *graph, IrNode *access) {
    ir_fold_address(graph, access);
    if (!graph->tables->is_walking) {
        return IR_NONE;
    }
    return access->operation == IR_LOAD ? fold_load(graph, access) : fold_store(graph, access);
}

/* Folding can lose what a proof rested on: the length of a new array is not negative, but the value that takes its
 * place may be, above the allocation. The claim is still true here, so from then on it stays here. */
static IrRef fold_claim(IrGraph *graph, IrNode *node) {
    if (!ir_claim_is_proved(graph, node)) {
        node->inputs[1] = ir_anchor(graph, graph->tables->block);
    }
    bool holds_anywhere = node->inputs[1] == IR_NONE && ir_input(graph, node, 0)->operation == IR_CONSTANT &&
                          ir_value(graph, node->inputs[2])->operation == IR_CONSTANT;
    return holds_anywhere ? node->inputs[0] : IR_NONE;
}

static IrRef fold_refinement(IrGraph *graph, IrNode *node) {
    const IrNode *input = ir_node(graph, node->inputs[0]);
    IrTypeFacts own = ir_own_type(node);
    IrTypeFacts given = ir_own_type(input);
    if (input->operation == IR_CONSTANT) {
        return own.is_not_null ? IR_NONE : node->inputs[0];
    }
    if (given.is_exact && given.is_not_null && !(node->flags & IR_PINS) &&
        (own.class == NULL || class_is_subtype(given.class, own.class))) {
        return node->inputs[0];
    }
    ir_set_type(node, ir_type_refined(given, own));
    return IR_NONE;
}

IrRef ir_fold_phi(IrGraph *graph, IrNode *phi) {
    IrRef only = IR_NONE;
    bool are_identical = true;
    bool are_one_value = true;
    bool has_plain_input = false;
    for (uint32_t i = 0; i < phi->input_count && are_one_value; i++) {
        IrRef input = ir_resolve(graph, phi->inputs[i]);
        if (ir_value(graph, input) != phi) {
            only = only == IR_NONE ? input : only;
            are_identical &= input == only;
            has_plain_input |= input == ir_strip(graph, input);
            are_one_value &= ir_strip(graph, input) == ir_strip(graph, only);
        }
    }
    if (phi->type != IR_REFERENCE) {
        return !are_one_value ? IR_NONE : are_identical ? only : ir_strip(graph, only);
    }
    ir_infer_phi_type(graph, phi);
    if (!are_one_value) {
        return IR_NONE;
    }
    if (are_identical || has_plain_input) {
        return ir_stand_in(graph, phi, are_identical ? only : ir_strip(graph, only));
    }
    /* The bytecode may take casts to String[] and to Integer[] for an Object[], which the phi's class does not say. */
    return ir_pin(graph, ir_strip(graph, only), ir_own_type(phi));
}

static IrRef fold_alone(IrGraph *graph, IrNode *node) {
    switch (node->operation) {
    case IR_SELECT:
        return fold_select(graph, node);
    case IR_ARRAY_LENGTH:
        return fold_array_length(graph, node);
    case IR_CLASS_OF: {
        const IrNode *object = ir_input(graph, node, 0);
        return object->flags & IR_EXACT_CLASS ? ir_class(graph, object->known_class) : IR_NONE;
    }
    case IR_COMPONENT_OF: {
        const IrNode *array = ir_input(graph, node, 0);
        Class *component = array->flags & IR_EXACT_CLASS ? array->known_class->component : NULL;
        return component != NULL ? ir_class(graph, component) : IR_NONE;
    }
    case IR_LOAD:
    case IR_STORE:
        return fold_access(graph, node);
    case IR_REFINE:
        return node->type == IR_REFERENCE ? fold_refinement(graph, node) : fold_claim(graph, node);
    default:
        return node->operation >= IR_ADD && node->operation < IR_SELECT ? ir_fold_arithmetic(graph, node) : IR_NONE;
    }
}

IrRef ir_fold(IrGraph *graph, IrNode *node) {
    IrRef folded = fold_alone(graph, node);
    if (folded != IR_NONE || !graph->tables->is_walking || node->operation == IR_LOAD) {
        return folded;
    }
    const IrNode *equal = ir_find_equal(graph, node);
    return equal == NULL ? IR_NONE : ir_ref(graph, equal);
}
