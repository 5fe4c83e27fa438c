/* Where an iteration reads the element that the one before it stored, as in `row[k] = f(row[k - 1])`, the value goes
 * round in a phi. Each iteration has to wait for it, so its way should be short. */
#include "jit/ir/fold/emit.h"
#include "jit/passes/loops/hoist.h"

static bool match_element(const Hoisting *hoisting, const IrNode *access, LinearIndex *index) {
    const IrGraph *graph = hoisting->graph;
    return access->detail != TYPE_REFERENCE && access->memory.alias == ir_array_alias(access->detail) &&
           !(access->flags & IR_ORDERED) && loop_is_invariant(graph, hoisting->loop, access->inputs[IR_BASE]) &&
           loop_match_linear(graph, hoisting->loop, hoisting->counted.counter, access->inputs[IR_INDEX], index) &&
           index->scale != 0;
}

/* The one node of the loop that may change what the load reads, or null. */
static IrNode *only_writer(const Hoisting *hoisting, const IrNode *load) {
    IrNode *writer = NULL;
    uint32_t count = 0;
    IR_EACH_BLOCK (block, &hoisting->loop->blocks) {
        IR_EACH_NODE (node, hoisting->graph, block) {
            if (ir_aliases_changed(node) >> load->memory.alias & 1) {
                writer = node;
                count++;
            }
        }
    }
    return count == 1 ? writer : NULL;
}

static bool stores_for_next_iteration(const Hoisting *hoisting, const IrNode *store, const IrNode *load,
                                      const LinearIndex *read) {
    const IrGraph *graph = hoisting->graph;
    LinearIndex written;
    return store->operation == IR_STORE && ir_dominates(store->block, ir_latch(hoisting->loop)) &&
           store->detail == load->detail && store->integer == load->integer && /* all of `memory` */
           ir_strip(graph, store->inputs[IR_BASE]) == ir_strip(graph, load->inputs[IR_BASE]) &&
           match_element(hoisting, store, &written) && written.scale == read->scale &&
           written.invariant == read->invariant &&
           (read->invariant == IR_NONE || written.subtracts == read->subtracts) &&
           written.constant == read->constant + read->scale * hoisting->counted.step;
}

/* The first iteration's element. The loop may not run at all, so this has a range check of its own. */
static IrRef load_before_loop(Hoisting *hoisting, const IrNode *load, const LinearIndex *index, IrRef length) {
    IrGraph *graph = hoisting->graph;
    ir_cursor_before(graph, hoisting->entry);
    IrRef position = ir_binary_with(graph, IR_MULTIPLY, first_value(hoisting), index->scale);
    position = ir_binary_with(graph, IR_ADD, position, index->constant);
    if (index->invariant != IR_NONE) {
        position = ir_binary(graph, index->subtracts ? IR_SUBTRACT : IR_ADD, position, index->invariant);
    }
    IrNode *first = ir_copy(graph, load);
    ir_resolve_inputs(graph, first);
    first->inputs[IR_INDEX] =
        hoist_emit_guard(hoisting, ir_test(position, IR_BELOW, length), IR_INT, REASON_LOOP_GUESS);
    return ir_emit(graph, first);
}

static bool is_made_from(const IrGraph *graph, IrRef value, const IrNode *phi) {
    const IrNode *node = ir_value(graph, value);
    return node == phi || (node->operation == IR_ADD &&
                           (ir_value(graph, node->inputs[0]) == phi || ir_value(graph, node->inputs[1]) == phi));
}

static IrRef emit_extreme(IrGraph *graph, IrOperation extreme, IrRef a, IrRef b) {
    a = ir_resolve(graph, a);
    b = ir_resolve(graph, b);
    return ir_select(graph, ir_test(a, extreme == IR_MINIMUM ? IR_LESS : IR_GREATER, b), a, b);
}

/* min(min(carried, a), b) becomes min(carried, min(a, b)), for integers. */
static void shorten_chain(IrGraph *graph, const IrNode *phi) {
    IrNode *outer = ir_node(graph, ir_resolve(graph, phi->inputs[IR_LATCH]));
    IrOperation extreme = outer->operation == IR_SELECT ? ir_extreme_of(graph, outer) : IR_NOTHING;
    for (uint32_t side = 0; side < 2 && extreme != IR_NOTHING; side++) {
        const IrNode *inner = ir_value(graph, outer->inputs[side]);
        for (uint32_t carried = 0; carried < 2 && ir_extreme_of(graph, inner) == extreme; carried++) {
            if (is_made_from(graph, inner->inputs[carried], phi)) {
                ir_cursor_before(graph, outer);
                IrRef others = emit_extreme(graph, extreme, inner->inputs[1 - carried], outer->inputs[1 - side]);
                ir_replace(graph, outer, emit_extreme(graph, extreme, inner->inputs[carried], others));
                return;
            }
        }
    }
}

static void try_carrying(Hoisting *hoisting, IrNode *load) {
    IrGraph *graph = hoisting->graph;
    const IrNode *checked = ir_node(graph, ir_resolve(graph, load->inputs[IR_INDEX]));
    LinearIndex index;
    if (!ir_is_refinement(checked) || checked->detail != IR_BELOW || !match_element(hoisting, load, &index)) {
        return;
    }
    IrRef length = ir_resolve(graph, ir_claim_of(checked).b);
    const IrNode *store = only_writer(hoisting, load);
    if (store == NULL || !loop_is_invariant(graph, hoisting->loop, length) ||
        !stores_for_next_iteration(hoisting, store, load, &index)) {
        return;
    }
    IrNode *phi = ir_create_phi(graph, hoisting->loop->header, load->type, 2);
    phi->inputs[IR_PREHEADER] = load_before_loop(hoisting, load, &index, length);
    ir_replace(graph, load, ir_ref(graph, phi));
    phi->inputs[IR_LATCH] = ir_resolve(graph, store->inputs[IR_VALUE]);
    shorten_chain(graph, phi);
}

/* Only whole ints and wider values: what has been proved of a byte's range would not hold of a phi. */
void loop_carry_elements(Hoisting *hoisting) {
    const IrLoop *loop = hoisting->loop;
    if (loop->has_inner_loop || loop->has_call || !hoisting->allows[REASON_LOOP_GUESS]) {
        return;
    }
    VECTOR(IrNode *) loads = {0};
    IR_EACH_BLOCK (block, &loop->blocks) {
        IR_EACH_NODE (node, hoisting->graph, block) {
            if (node->operation == IR_LOAD && basic_types[node->detail].size_shift >= 2 &&
                block->frequency >= 0.2F * loop->header->frequency) {
                VECTOR_PUSH_IN(&hoisting->graph->arena, &loads, node);
            }
        }
    }
    VECTOR_EACH (load, &loads) {
        try_carrying(hoisting, *load);
    }
}
