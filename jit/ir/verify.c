/* The IR verifier (section 8.1 of the paper has the idea of checking barriers this way). */
#include "jit/ir/verify.h"

#include "gc/config.h"
#include "jit/ir/control.h"
#include "jit/ir/fold/memory.h"
#include "jit/ir/vector_loop.h"

#include <stdio.h>

typedef struct {
    IrGraph *graph;
    uint32_t *places; /* for each node in a block, its position there + 1 */
    uint32_t *stamps; /* for each block, the search that last saw it */
    uint32_t search;
    const char *violation;
} Verifier;

const char *ir_describe_violation(IrGraph *graph, const IrNode *node, const char *rule) {
    enum { SIZE = 160 };
    char *text = arena_allocate(&graph->arena, SIZE);
    snprintf(text, SIZE, "%s %u: %s", ir_operations[node->operation].name, ir_ref(graph, node), rule);
    return text;
}

static void require(Verifier *verifier, bool condition, const IrNode *node, const char *rule) {
    if (!condition && verifier->violation == NULL) {
        verifier->violation = ir_describe_violation(verifier->graph, node, rule);
    }
}

/* `place` is where in `block` the use lies. */
static void check_use(Verifier *verifier, const IrNode *user, IrRef value, const IrBlock *block, uint32_t place) {
    const IrNode *node = ir_node(verifier->graph, value);
    require(verifier, value == IR_NONE || node->operation != IR_NOTHING, user, "uses a removed node");
    if (ir_has(node, IR_FLOATS)) {
        for (uint32_t i = 0; i < node->input_count; i++) {
            check_use(verifier, user, node->inputs[i], block, place);
        }
        return;
    }
    bool dominates = verifier->places[value] != 0 &&
                     (node->block == block ? verifier->places[value] < place : ir_dominates(node->block, block));
    require(verifier, dominates, user, "uses a value that does not dominate it");
}

static void check_types(Verifier *verifier, const IrNode *node) {
    const IrGraph *graph = verifier->graph;
    IrType first = node->input_count == 0 ? IR_VOID : ir_input(graph, node, 0)->type;
    if (ir_has(node, IR_TESTS)) {
        require(verifier, first != IR_VOID && first == ir_input(graph, node, 1)->type, node,
                "compares values of two types");
    } else if (ir_has(node, IR_ACCESSES)) {
        require(verifier, first == IR_REFERENCE || first == IR_LONG, node, "has a base that is no address");
    } else if (node->operation == IR_MINIMUM || node->operation == IR_MAXIMUM) {
        require(verifier, ir_is_floating_type(first) && first == node->type && first == ir_input(graph, node, 1)->type,
                node, "needs two floats or two doubles");
    } else if (node->operation == IR_PHI || (node->operation >= IR_ADD && node->operation <= IR_XOR)) {
        for (uint32_t i = 0; i < node->input_count; i++) {
            require(verifier, ir_input(graph, node, i)->type == node->type, node, "has an input of another type");
        }
    }
}

static void check_vector_node(Verifier *verifier, const IrNode *node) {
    const IrGraph *graph = verifier->graph;
    if (node->operation == IR_VECTOR_LOOP) {
        const char *rule = vector_check_body(node->vector_loop);
        require(verifier, rule == NULL, node, rule);
        require(verifier,
                ir_input(graph, node, VECTOR_START)->type == IR_LONG &&
                    ir_input(graph, node, VECTOR_END)->type == IR_LONG,
                node, "has a bound that is no long");
        return;
    }
    const IrNode *loop = node;
    while (loop->operation == IR_VECTOR_RESULT) {
        loop = ir_node(graph, loop->previous);
    }
    bool is_defined = loop->operation == IR_VECTOR_LOOP && node->detail < loop->vector_loop->accumulator_count &&
                      ir_input(graph, loop, loop->vector_loop->steps[node->detail].input)->type == node->type;
    require(verifier, is_defined, node, "does not follow a vector loop with such an accumulator");
}

static void check_node(Verifier *verifier, const IrNode *node) {
    const IrGraph *graph = verifier->graph;
    const IrBlock *block = node->block;
    uint32_t place = verifier->places[ir_ref(graph, node)];
    const IrNode *previous = ir_node(graph, node->previous);
    require(verifier, !ir_has(node, IR_FLOATS), node, "must not lie in a block");
    require(verifier, ir_has(node, IR_ENDS_BLOCK) == (node->next == IR_NONE), node,
            "a block has one end, and that comes last");
    require(verifier, node->operation != IR_CATCH || ir_has(previous, IR_THROWS), node, "follows nothing that throws");
    bool needs_state = ir_has(node, IR_SAFEPOINT) || node->operation == IR_GUARD || node->operation == IR_DEOPTIMIZE;
    require(verifier, !needs_state || ir_node(graph, node->state)->operation == IR_STATE, node, "has no state");
    check_use(verifier, node, node->state, block, place);
    check_types(verifier, node);
    if (node->operation == IR_VECTOR_LOOP || node->operation == IR_VECTOR_RESULT) {
        check_vector_node(verifier, node);
    }
    if (node->operation != IR_PHI) {
        for (uint32_t i = 0; i < node->input_count; i++) {
            check_use(verifier, node, node->inputs[i], block, place);
        }
        return;
    }
    require(verifier, node->previous == IR_NONE || previous->operation == IR_PHI, node, "does not open its block");
    require(verifier, node->input_count == block->predecessors.count, node, "needs an input for each predecessor");
    for (uint32_t i = 0; i < MIN(node->input_count, block->predecessors.count); i++) {
        check_use(verifier, node, node->inputs[i], block->predecessors.items[i], UINT32_MAX);
    }
}

static void check_edges(Verifier *verifier, const IrBlock *block) {
    const IrNode *end = ir_terminator(verifier->graph, block);
    uint32_t expected = end->operation == IR_JUMP                                   ? 1
                        : end->operation == IR_BRANCH || end->operation == IR_CATCH ? 2
                                                                                    : 0;
    require(verifier, end->operation == IR_SWITCH || block->successors.count == expected, end,
            "has the wrong number of successors");
    require(verifier, block->dominator == NULL || block->dominator->position < block->position, end,
            "comes before its dominator");
    require(verifier,
            !block->is_loop_header || (block->predecessors.count == 2 && ir_dominates(block, ir_latch(block->loop))),
            end, "a loop header dominates its one latch");
    IR_EACH_BLOCK (successor, &block->successors) {
        require(verifier, block->successors.count == 1 || successor->predecessors.count == 1, end,
                "has a critical edge");
        require(verifier, successor->predecessors.items[ir_predecessor_index(successor, block)] == block, end,
                "has a one-sided edge");
    }
}

const char *ir_check_structure(IrGraph *graph) {
    Verifier verifier = {.graph = graph, .places = memory_allocate(graph->node_count * sizeof(uint32_t))};
    IR_EACH_BLOCK (block, &graph->order) {
        uint32_t place = 0;
        IR_EACH_NODE (node, graph, block) {
            require(&verifier, node->block == block, node, "names another block than its own");
            verifier.places[ir_ref(graph, node)] = ++place;
        }
    }
    IR_EACH_BLOCK (block, &graph->order) {
        check_edges(&verifier, block);
        IR_EACH_NODE (node, graph, block) {
            check_node(&verifier, node);
        }
    }
    free(verifier.places);
    return verifier.violation;
}

/* ---- Barriers ---- */

static bool loads_listed_constant(const IrGraph *graph, const IrNode *node) {
    const IrNode *base = node->operation == IR_LOAD ? ir_input(graph, node, IR_BASE) : NULL;
    for (uint32_t i = 0; base != NULL && base->operation == IR_CONSTANT && i < graph->constants.count; i++) {
        if ((intptr_t)graph->constants.items[i] == base->integer) {
            return true;
        }
    }
    return false;
}

static bool is_in_to_space(const IrGraph *graph, const IrNode *node) {
    if (node->operation == IR_PHI && !node->block->is_loop_header) {
        uint32_t proved = 0;
        while (proved < node->input_count && is_in_to_space(graph, ir_input(graph, node, proved))) {
            proved++;
        }
        return proved == node->input_count;
    }
    return node->operation == IR_NEW || node->operation == IR_NEW_ARRAY || node->operation == IR_WRITE_BARRIER ||
           node->operation == IR_CONSTANT || loads_listed_constant(graph, node);
}

typedef bool Obstacle(const IrNode *node, const IrNode *access);

/* Whether some path from `origin` to `access` passes an obstacle. Searches backwards from `last`, in `block`. */
static bool is_obstructed(Verifier *verifier, const IrNode *origin, const IrNode *access, Obstacle *obstacle,
                          const IrBlock *block, IrRef last) {
    for (const IrNode *node = ir_node(verifier->graph, last); node != verifier->graph->nodes;
         node = ir_node(verifier->graph, node->previous)) {
        if (node == origin || obstacle(node, access)) {
            return node != origin;
        }
    }
    IR_EACH_BLOCK (predecessor, &block->predecessors) {
        if (verifier->stamps[predecessor->id] != verifier->search) {
            verifier->stamps[predecessor->id] = verifier->search;
            if (is_obstructed(verifier, origin, access, obstacle, predecessor, predecessor->last)) {
                return true;
            }
        }
    }
    return false;
}

static bool lies_between(Verifier *verifier, const IrNode *origin, const IrNode *access, Obstacle *obstacle) {
    verifier->search++;
    return is_obstructed(verifier, origin, access, obstacle, access->block, access->previous);
}

static bool may_write_same(const IrNode *node, const IrNode *access) {
    return ir_aliases_changed(node) >> access->memory.alias & 1;
}

static bool is_safepoint(const IrNode *node, const IrNode *access UNUSED) {
    return ir_has(node, IR_SAFEPOINT);
}

static void check_load(Verifier *verifier, const IrNode *load, const IrNode *base) {
    bool needs_none = load->flags & IR_SAME_IN_COPIES || load->memory.alias == ALIAS_METADATA ||
                      is_in_to_space(verifier->graph, base);
    if (gc_config.barriers & GC_BARRIER_READ && base->type == IR_REFERENCE && !needs_none) {
        require(verifier, base->operation == IR_READ_BARRIER, load, "lacks a read barrier");
        require(verifier, base->operation != IR_READ_BARRIER || !lies_between(verifier, base, load, may_write_same),
                load, "may miss a write to a newer copy");
    }
}

static bool lacks(const IrNode *node, GcBarrier barrier) {
    return (gc_config.barriers & barrier & ~node->barriers) != 0;
}

static void check_reference_store(Verifier *verifier, const IrNode *store, const IrNode *base) {
    const IrNode *value = ir_input(verifier->graph, store, IR_VALUE);
    bool is_new = base->operation == IR_NEW || base->operation == IR_NEW_ARRAY;
    if (store->flags & IR_SKIPS_CARD) {
        require(verifier, is_new && !lies_between(verifier, base, store, is_safepoint), store, "lacks a card mark");
    }
    if (lacks(store, GC_BARRIER_SATB)) {
        require(verifier,
                is_new && (!lies_between(verifier, base, store, is_safepoint) ||
                           !lies_between(verifier, base, store, may_write_same)),
                store, "lacks a SATB barrier");
    }
    bool needs_none =
        value->operation == IR_CONSTANT || (!gc_config.records_stored_values && is_in_to_space(verifier->graph, value));
    require(verifier, !lacks(store, GC_BARRIER_STORE_VALUE) || needs_none, store, "lacks a store-value barrier");
}

static void check_access(Verifier *verifier, const IrNode *node) {
    const IrNode *base = ir_input(verifier->graph, node, IR_BASE);
    bool reads = node->operation == IR_LOAD || node->operation == IR_LOAD_WEAK;
    if (reads) {
        check_load(verifier, node, base);
    } else if (gc_config.barriers & GC_BARRIER_WRITE && base->type == IR_REFERENCE) {
        require(verifier, is_in_to_space(verifier->graph, base), node, "lacks a write barrier");
    }
    if (!ir_has(node, IR_ACCESSES) || node->detail != TYPE_REFERENCE || base->operation == IR_THREAD) {
        return;
    }
    if (node->operation == IR_STORE) {
        check_reference_store(verifier, node, base);
    } else if (node->operation != IR_LOAD) {
        GcBarrier wanted = reads ? GC_BARRIER_WEAK : GC_BARRIER_CAS | GC_BARRIER_SATB | GC_BARRIER_STORE_VALUE;
        require(verifier, !lacks(node, wanted | GC_BARRIER_LOAD), node, "lacks its barriers");
    }
}

/* A load without its barrier may give a from-space address, which is good for nothing but comparing with null. */
static void check_loaded_values(Verifier *verifier, const IrNode *user) {
    const IrGraph *graph = verifier->graph;
    bool tests_null = ir_has(user, IR_TESTS) && ir_input(graph, user, 1)->operation == IR_CONSTANT;
    for (uint32_t i = tests_null; i < user->input_count; i++) {
        const IrNode *value = ir_input(graph, user, i);
        if (value->operation == IR_STATE || value->operation == IR_VIRTUAL_OBJECT) {
            check_loaded_values(verifier, value);
        } else if (value->operation == IR_LOAD && value->type == IR_REFERENCE) {
            require(verifier,
                    !lacks(value, GC_BARRIER_LOAD) || ir_input(graph, value, IR_BASE)->operation == IR_THREAD ||
                        loads_listed_constant(graph, value),
                    value, "lacks a load barrier");
        }
        require(verifier, value->operation != IR_OBJECT || (user->block == NULL && value->slot != NULL), user,
                "uses a constant that has no root");
    }
}

static bool may_move_to_copy(const IrNode *node, const IrNode *access UNUSED) {
    return node->operation == IR_WRITE_BARRIER || node->barriers & GC_BARRIER_STORE_VALUE;
}

static void check_comparison(Verifier *verifier, const IrNode *node) {
    const IrGraph *graph = verifier->graph;
    const IrNode *a = ir_input(graph, node, 0);
    const IrNode *b = ir_input(graph, node, 1);
    bool needs_none = a->type != IR_REFERENCE || b->operation == IR_CONSTANT ||
                      (is_in_to_space(graph, a) && is_in_to_space(graph, b)) ||
                      (a->operation == IR_COMPARE_EXCHANGE && ir_input(graph, a, IR_EXPECTED) == b &&
                       !lies_between(verifier, a, node, may_move_to_copy));
    require(verifier, !lacks(node, GC_BARRIER_ACMP) || needs_none, node, "lacks an acmp barrier");
}

const char *ir_check_barriers(IrGraph *graph) {
    Verifier verifier = {.graph = graph, .stamps = memory_allocate(graph->block_count * sizeof(uint32_t))};
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            if (ir_has(node, IR_ACCESSES) || node->operation == IR_MONITOR_ENTER ||
                node->operation == IR_MONITOR_EXIT) {
                check_access(&verifier, node);
            } else if (ir_has(node, IR_TESTS)) {
                check_comparison(&verifier, node);
            }
            check_loaded_values(&verifier, node);
            check_loaded_values(&verifier, ir_node(graph, node->state));
        }
    }
    free(verifier.stamps);
    return verifier.violation;
}
