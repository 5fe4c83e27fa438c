/* Follows each operand down through its refinements, to the one that establishes what the user needs. A guard must test
 * just that, of that very value. An anchor, a phi or a call never moves, so what is claimed there is taken as true. */
#include "jit/ir/dependences.h"

#include "jit/ir/fold/emit.h"
#include "jit/ir/fold/heap.h"
#include "jit/ir/verify.h"
#include "vm/library.h"

typedef enum { NEED_NOT_NULL, NEED_CLASS } Need;

static bool is_element_access(const IrNode *node) {
    return ir_has(node, IR_ACCESSES) && node->memory.alias > ALIAS_FIRST_ARRAY &&
           node->memory.alias < ALIAS_FIRST_FIELD;
}

/* The others never move, whatever their inputs are. */
static bool is_plain_access(const IrNode *node) {
    return (node->operation == IR_LOAD || node->operation == IR_STORE) && !(node->flags & IR_ORDERED) &&
           node->memory.alias != ALIAS_ANY;
}

static bool reaches_into_object(const IrGraph *graph, const IrNode *node) {
    return node->operation == IR_CLASS_OF || node->operation == IR_ARRAY_LENGTH || node->operation == IR_COMPONENT_OF ||
           (is_plain_access(node) && ir_input(graph, node, IR_BASE)->type == IR_REFERENCE);
}

static bool has_field(const Class *class, const IrNode *access) {
    for (; class != NULL; class = class->super) {
        for (uint32_t i = 0; i < class->field_count; i++) {
            const Field *field = &class->fields[i];
            if (!(field->access_flags & ACC_STATIC) && field->offset == (uint32_t)access->memory.offset &&
                field->type == access->detail) {
                return true;
            }
        }
    }
    return false;
}

/* Whether `user` is safe on every instance of the class, which may be unknown. */
static bool class_suits(const Class *class, const IrNode *user) {
    const Class *component = class != NULL ? class->component : NULL;
    switch (user->operation) {
    case IR_CLASS_OF:
        return true;
    case IR_ARRAY_LENGTH:
        return component != NULL;
    case IR_COMPONENT_OF:
        return component != NULL && component->primitive_type == TYPE_REFERENCE;
    default:
        if (is_element_access(user)) {
            return component != NULL && ir_array_alias(component->primitive_type) == user->memory.alias;
        }
        return user->memory.alias == ALIAS_METADATA ? class == library.class : has_field(class, user);
    }
}

static bool claims(const IrNode *value, Need need, const IrNode *user) {
    return need == NEED_NOT_NULL ? (value->flags & IR_NOT_NULL) != 0 : class_suits(value->known_class, user);
}

static bool guard_proves(const IrGraph *graph, const IrNode *guard, const IrNode *object, Need need,
                         const IrNode *user) {
    const IrNode *a = ir_value(graph, guard->inputs[0]);
    const IrNode *b = ir_value(graph, guard->inputs[1]);
    if (b->operation != IR_CONSTANT) {
        return false;
    }
    if (a->operation == IR_CLASS_OF && ir_value(graph, a->inputs[0]) == object) {
        return need == NEED_NOT_NULL || ((guard->detail == IR_EQUAL || guard->detail == IR_SUBTYPE) &&
                                         class_suits((const Class *)b->integer, user));
    }
    return need == NEED_NOT_NULL && a == object && guard->detail == IR_NOT_EQUAL;
}

static bool is_established(const IrGraph *graph, const IrNode *value, Need need, const IrNode *user) {
    const IrNode *object = ir_value(graph, ir_ref(graph, value));
    for (; value != object; value = ir_input(graph, value, 0)) {
        const IrNode *proof = value->operation == IR_GUARD ? value : ir_input(graph, value, 1);
        bool is_claimed = claims(value, need, user);
        if (proof->operation == IR_ANCHOR && (is_claimed || (need == NEED_CLASS && value->flags & IR_PINS))) {
            return true;
        }
        if (proof->operation == IR_GUARD && guard_proves(graph, proof, object, need, user)) {
            return true;
        }
        /* A test that an earlier refinement had decided depends on that refinement. */
        if (is_claimed && proof != value && proof->type == IR_REFERENCE &&
            ir_value(graph, ir_ref(graph, proof)) == object && is_established(graph, proof, need, user)) {
            return true;
        }
    }
    return claims(object, need, user) || (need == NEED_CLASS && object->operation == IR_CONSTANT);
}

/* Whether the bytecode verifier may know a narrower class for the value than the graph does. */
static bool may_be_narrower(const IrGraph *graph, IrRef value) {
    const IrNode *node = ir_node(graph, value);
    if (node->flags & IR_PINS) {
        return true;
    }
    if (ir_is_refinement(node) || (node->operation == IR_LOAD && is_element_access(node))) {
        return may_be_narrower(graph, node->inputs[0]);
    }
    return node->known_class == NULL || node->operation == IR_PHI;
}

void ir_vouch_for_bases(IrGraph *graph) {
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            if (reaches_into_object(graph, node) &&
                !is_established(graph, ir_input(graph, node, 0), NEED_CLASS, node) &&
                may_be_narrower(graph, node->inputs[0])) {
                node->flags |= IR_BASE_IS_VOUCHED_FOR;
            }
        }
    }
}

/* The outermost refinement is the one that was made for the user. */
static const IrNode *claimed_bound(const IrGraph *graph, const IrNode *value, IrCondition condition) {
    return ir_is_refinement(value) && value->detail == condition ? ir_value(graph, ir_claim_of(value).b) : NULL;
}

static bool is_not_zero(const IrGraph *graph, const IrNode *value) {
    const IrNode *other = claimed_bound(graph, value, IR_NOT_EQUAL);
    return value->operation == IR_CONSTANT ? value->integer != 0
                                           : other != NULL && other->operation == IR_CONSTANT && other->integer == 0;
}

/* Null unless it is known without a load. */
static const IrNode *known_length(IrGraph *graph, const IrNode *array) {
    if (array->operation == IR_OBJECT && class_is_array(array->known_class)) {
        return ir_node(graph, ir_int(graph, ir_constant_length(graph, ir_ref(graph, array))));
    }
    return array->operation == IR_NEW_ARRAY ? ir_value(graph, array->inputs[0]) : NULL;
}

static bool index_is_checked(IrGraph *graph, const IrNode *access) {
    const IrNode *array = ir_value(graph, access->inputs[IR_BASE]);
    const IrNode *index = ir_input(graph, access, IR_INDEX);
    const IrNode *length = known_length(graph, array);
    IrPlace first = ir_element_place(IR_NONE, IR_NONE, access->detail);
    if (access->inputs[IR_INDEX] == IR_NONE || index->operation == IR_CONSTANT) {
        int64_t position = index->integer + ((access->memory.offset - first.offset) >> first.scale);
        return length != NULL && length->operation == IR_CONSTANT && position >= 0 && position < length->integer;
    }
    const IrNode *bound = claimed_bound(graph, index, IR_BELOW);
    return bound != NULL && access->memory.offset == first.offset &&
           (bound == length || (bound->operation == IR_ARRAY_LENGTH && ir_value(graph, bound->inputs[0]) == array));
}

/* A pointer that was loaded from a Class, as its superclass or its component, may be null. */
static bool is_some_class(const IrGraph *graph, const IrNode *value) {
    return value->operation != IR_LOAD || ir_input(graph, value, IR_BASE)->type == IR_REFERENCE;
}

static const char *object_violation(IrGraph *graph, const IrNode *node) {
    const IrNode *base = ir_input(graph, node, 0);
    if (!is_established(graph, base, NEED_NOT_NULL, node)) {
        return "does not depend on a null check";
    }
    if (!(node->flags & IR_BASE_IS_VOUCHED_FOR) && !is_established(graph, base, NEED_CLASS, node)) {
        return "does not depend on a test of its object's class";
    }
    return is_element_access(node) && !index_is_checked(graph, node) ? "does not depend on a range check" : NULL;
}

static const char *violation_of(IrGraph *graph, const IrNode *node) {
    if (reaches_into_object(graph, node)) {
        return object_violation(graph, node);
    }
    if ((node->operation == IR_DIVIDE || node->operation == IR_REMAINDER) && !ir_is_floating_type(node->type)) {
        return is_not_zero(graph, ir_input(graph, node, 1)) ? NULL : "does not depend on a test of its divisor";
    }
    if (node->operation == IR_REFINE && node->type != IR_REFERENCE) {
        return ir_claim_is_proved(graph, node) ? NULL : "does not depend on a proof of its claim";
    }
    bool tests_subtype = ir_has(node, IR_TESTS) && node->detail >= IR_SUBTYPE;
    bool reads_class = tests_subtype || (is_plain_access(node) && node->memory.alias == ALIAS_METADATA);
    if ((reads_class && !is_some_class(graph, ir_input(graph, node, 0))) ||
        (tests_subtype && !is_some_class(graph, ir_input(graph, node, 1)))) {
        return "does not depend on a test that its class exists";
    }
    return NULL;
}

const char *ir_check_dependences(IrGraph *graph) {
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            const char *rule = violation_of(graph, node);
            if (rule != NULL) {
                return ir_describe_violation(graph, node, rule);
            }
        }
    }
    return NULL;
}
