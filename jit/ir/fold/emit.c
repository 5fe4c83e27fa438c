/* The constructors of nodes, and the steps of a walk. */
#include "jit/ir/fold/emit.h"

#include "vm/library.h"

#include "jit/ir/control.h"

#include <string.h>

void ir_walk_begin(IrGraph *graph) {
    graph->tables->is_walking = true;
    ir_facts_reset(graph);
    ir_memory_reset(graph);
}

void ir_walk_enter(IrGraph *graph, IrBlock *block, uint64_t loop_changes) {
    ir_cursor_at_end(graph, block);
    ir_set_dominator(block);
    ir_memory_enter(graph, block, loop_changes);
    if (block->predecessors.count == 1) {
        const IrBlock *before = block->predecessors.items[0];
        const IrNode *end = ir_terminator(graph, before);
        if (end->operation == IR_BRANCH) {
            IrTest test = ir_test_of(end);
            ir_learn(graph, block == before->successors.items[0] ? test : ir_negate(test), IR_NONE);
        }
    }
}

void ir_walk_pass(IrGraph *graph, IrNode *node) {
    if (node->operation == IR_GUARD) {
        ir_learn(graph, ir_test_of(node), ir_ref(graph, node));
    } else {
        ir_memory_record(graph, node);
    }
}

void ir_walk_end(IrGraph *graph) {
    graph->tables->is_walking = false;
}

IrRef ir_emit(IrGraph *graph, IrNode *node) {
    IrRef ref = ir_ref(graph, node);
    IrRef folded = ir_fold(graph, node);
    if (folded != IR_NONE) {
        ir_remove(graph, node);
        graph->node_count -= ref == graph->node_count - 1;
        return folded;
    }
    ir_insert(graph, node, graph->tables->block, graph->tables->position);
    if (graph->tables->is_walking) {
        ir_walk_pass(graph, node);
    }
    return ref;
}

IrRef ir_constant(IrGraph *graph, IrType type, int64_t bits) {
    if (type == IR_INT || type == IR_FLOAT) {
        bits = type == IR_INT ? (int64_t)(int32_t)bits : (int64_t)(uint32_t)bits;
    }
    IrRef *bucket =
        &graph->tables->constant_buckets[((uint64_t)bits * 0x9e3779b97f4a7c15U >> 40) % IR_CONSTANT_BUCKETS];
    for (IrRef ref = *bucket; ref != IR_NONE; ref = ir_node(graph, ref)->next) {
        if (ir_node(graph, ref)->integer == bits && ir_node(graph, ref)->type == type) {
            return ref;
        }
    }
    IrNode *node = ir_create(graph, IR_CONSTANT, type, 0);
    node->integer = bits;
    node->next = *bucket;
    return *bucket = ir_ref(graph, node);
}

IrRef ir_float(IrGraph *graph, float value) {
    return ir_constant(graph, IR_FLOAT, (Slot){.f = value}.i);
}

IrRef ir_double(IrGraph *graph, double value) {
    return ir_constant(graph, IR_DOUBLE, (Slot){.d = value}.j);
}

IrRef ir_class(IrGraph *graph, Class *class) {
    ir_mention_class(graph, class);
    return ir_address(graph, class);
}

IrRef ir_thread(IrGraph *graph) {
    if (graph->tables->thread == IR_NONE) {
        graph->tables->thread = ir_ref(graph, ir_create(graph, IR_THREAD, IR_LONG, 0));
    }
    return graph->tables->thread;
}

IrRef ir_unary(IrGraph *graph, IrOperation operation, IrType type, IrRef a) {
    IrNode *node = ir_create(graph, operation, type, 1);
    node->inputs[0] = a;
    return ir_emit(graph, node);
}

IrRef ir_binary(IrGraph *graph, IrOperation operation, IrRef a, IrRef b) {
    IrNode *node = ir_create(graph, operation, ir_value(graph, a)->type, 2);
    node->inputs[0] = a;
    node->inputs[1] = b;
    return ir_emit(graph, node);
}

IrRef ir_binary_with(IrGraph *graph, IrOperation operation, IrRef a, int64_t b) {
    bool is_count = operation >= IR_SHIFT_LEFT && operation <= IR_ROTATE_LEFT;
    return ir_binary(graph, operation, a, ir_constant(graph, is_count ? IR_INT : ir_value(graph, a)->type, b));
}

IrRef ir_narrow(IrGraph *graph, IrRef value, BasicType type) {
    if (type == TYPE_BOOLEAN) {
        return ir_binary_with(graph, IR_AND, value, 1);
    }
    if (type != TYPE_BYTE && type != TYPE_CHAR && type != TYPE_SHORT) {
        return value;
    }
    IrNode *node = ir_create(graph, IR_NARROW, IR_INT, 1);
    node->inputs[0] = value;
    node->detail = type;
    return ir_emit(graph, node);
}

IrRef ir_select(IrGraph *graph, IrTest test, IrRef if_true, IrRef if_false) {
    IrNode *node = ir_create(graph, IR_SELECT, ir_value(graph, if_true)->type, 4);
    ir_set_test(graph, node, test);
    node->inputs[2] = if_true;
    node->inputs[3] = if_false;
    return ir_emit(graph, node);
}

static IrRef emit_refinement(IrGraph *graph, IrRef object, IrTypeFacts facts, IrRef dependence, uint16_t flags) {
    IrNode *node = ir_create(graph, IR_REFINE, IR_REFERENCE, 2);
    node->inputs[0] = object;
    node->inputs[1] = dependence;
    node->flags = flags;
    ir_set_type(node, ir_type_refined(ir_own_type(ir_node(graph, object)), facts));
    return ir_emit(graph, node);
}

IrRef ir_refine(IrGraph *graph, IrRef object, IrTypeFacts facts, IrRef dependence) {
    IrTypeFacts own = ir_own_type(ir_node(graph, object));
    IrTypeFacts both = ir_type_both(own, facts);
    bool implies_class = facts.class == NULL || (own.class != NULL && class_is_subtype(own.class, facts.class));
    if (implies_class && both.is_exact == own.is_exact && both.is_not_null == own.is_not_null) {
        return object;
    }
    dependence = dependence != IR_NONE ? dependence : ir_anchor(graph, graph->tables->block);
    const IrNode *proof = ir_node(graph, dependence);
    if (proof->operation == IR_GUARD && proof->type == IR_REFERENCE && proof->inputs[0] == object &&
        facts.class == own.class && facts.is_exact == own.is_exact && proof->flags & IR_NOT_NULL) {
        return dependence;
    }
    return emit_refinement(graph, object, facts, dependence, 0);
}

IrRef ir_refine_integer(IrGraph *graph, IrTest claim, IrRef dependence) {
    IrNode *node = ir_create(graph, IR_REFINE, ir_value(graph, claim.a)->type, 3);
    node->inputs[0] = claim.a;
    node->inputs[1] = dependence;
    node->inputs[2] = claim.b;
    node->detail = claim.condition;
    return ir_emit(graph, node);
}

IrRef ir_pin(IrGraph *graph, IrRef object, IrTypeFacts facts) {
    return emit_refinement(graph, object, facts, ir_anchor(graph, graph->tables->block), IR_PINS);
}

IrRef ir_stand_in(IrGraph *graph, const IrNode *original, IrRef value) {
    value = ir_resolve(graph, value);
    bool has_facts = original->type == IR_REFERENCE && !graph->tables->is_lowered;
    return has_facts ? ir_refine(graph, value, ir_own_type(original), IR_NONE) : value;
}

/* The value without the refinements that say only that it is not null. */
static const IrNode *as_cast(const IrGraph *graph, IrRef value) {
    const IrNode *node = ir_node(graph, ir_resolve(graph, value));
    while (ir_is_refinement(node) && !(node->flags & IR_PINS)) {
        const IrNode *input = ir_node(graph, ir_resolve(graph, node->inputs[0]));
        if (input->known_class != node->known_class) {
            break;
        }
        node = input;
    }
    return node;
}

/* A value passes for an element only after the store check, or a cast of the array. Neither need have left its class in
 * the load: the bytecode may know more of the array than the graph does. */
IrRef ir_stand_in_for_load(IrGraph *graph, const IrNode *load, IrRef value) {
    if (load->memory.alias != ir_array_alias(TYPE_REFERENCE)) {
        return ir_stand_in(graph, load, value);
    }
    value = ir_resolve(graph, value);
    const IrNode *known = ir_node(graph, value);
    const IrNode *array = as_cast(graph, load->inputs[IR_BASE]);
    const Class *component = array->flags & IR_EXACT_CLASS ? array->known_class->component : NULL;
    bool is_element_anyway =
        (known->operation == IR_LOAD && known->memory.alias == load->memory.alias &&
         as_cast(graph, known->inputs[IR_BASE]) == array) ||
        (component != NULL && (component == library.object ||
                               (known->known_class != NULL && class_is_subtype(known->known_class, component))));
    return is_element_anyway ? ir_stand_in(graph, load, value) : ir_pin(graph, value, ir_own_type(load));
}

IrRef ir_sharpen(IrGraph *graph, IrRef object) {
    IrProof proof = {0};
    IrTypeFacts facts = ir_type_in(graph, object, graph->tables->block, &proof);
    return proof.block == NULL ? object : ir_refine(graph, object, facts, ir_proof_node(graph, proof));
}

IrRef ir_proven_guard(IrGraph *graph, const IrNode *guard, IrProof proof) {
    IrRef dependence = ir_proof_node(graph, proof);
    IrRef value = guard->inputs[0];
    if (guard->type == IR_VOID) {
        return dependence != IR_NONE ? dependence : ir_anchor(graph, graph->tables->block);
    }
    if (guard->type == IR_REFERENCE) {
        return ir_refine(graph, value, (IrTypeFacts){.is_not_null = true}, dependence);
    }
    const IrNode *prover = ir_node(graph, dependence);
    bool is_same_guard = prover->operation == IR_GUARD && prover->type != IR_VOID && prover->inputs[0] == value &&
                         prover->detail == guard->detail &&
                         ir_strip(graph, prover->inputs[1]) == ir_strip(graph, guard->inputs[1]);
    return is_same_guard ? dependence : ir_refine_integer(graph, ir_test_of(guard), dependence);
}

IrNode *ir_create_access(IrGraph *graph, IrOperation operation, IrPlace place, IrRef value) {
    uint32_t input_count = operation == IR_COMPARE_EXCHANGE ? IR_EXPECTED + 1 : IR_VALUE + (value != IR_NONE);
    IrNode *node =
        ir_create(graph, operation, operation == IR_STORE || operation == IR_HOLDS ? IR_VOID : ir_type_of(place.type),
                  input_count);
    node->inputs[IR_BASE] = place.base;
    node->inputs[IR_INDEX] = place.index;
    if (value != IR_NONE) {
        node->inputs[IR_VALUE] = value;
    }
    node->detail = place.type;
    node->flags = place.flags;
    node->memory.offset = place.offset;
    node->memory.scale = place.scale;
    node->memory.alias = place.alias;
    return node;
}

IrRef ir_load(IrGraph *graph, IrPlace place) {
    return ir_emit(graph, ir_create_access(graph, IR_LOAD, place, IR_NONE));
}

void ir_store(IrGraph *graph, IrPlace place, IrRef value) {
    ir_emit(graph, ir_create_access(graph, IR_STORE, place, value));
}

IrNode *ir_create_c_call(IrGraph *graph, IrOperation operation, const IrFunction *function, const IrRef *arguments) {
    uint32_t count = 0;
    while (arguments[count] != IR_NONE) {
        count++;
    }
    IrNode *node = ir_create(graph, operation, function->result, count);
    for (uint32_t i = 0; i < count; i++) {
        node->inputs[i] = arguments[i];
    }
    node->function = function;
    return node;
}
