/* Where an iteration reads what the one before it stored, as in `position++` on a field or `row[k] = f(row[k - 1])`,
 * the value goes round in a phi. Each iteration has to wait for it, so its way should be short. The stores stay. */
#include "jit/ir/fold/emit.h"
#include "jit/passes/loops/hoist.h"

typedef struct {
    IrNode *load;
    const IrNode *store;
} Recurrence;

typedef VECTOR(Recurrence) Recurrences;

/* The one node of the loop that may change what the load reads, or null. */
static const IrNode *only_writer(const Hoisting *hoisting, const IrNode *load) {
    const IrNode *writer = NULL;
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

/* Only whole ints and wider numbers: what has been proved from a byte's range would not hold of a phi. */
static bool may_be_carried(const Hoisting *hoisting, const IrNode *node) {
    return node->operation == IR_LOAD && node->type != IR_REFERENCE && basic_types[node->detail].size_shift >= 2 &&
           !(node->flags & IR_ORDERED) && node->state == IR_NONE && node->memory.alias > ALIAS_NATIVE &&
           hoisting->loop->changes >> node->memory.alias & 1 &&
           node->block->frequency >= 0.2F * hoisting->loop->header->frequency &&
           loop_is_invariant(hoisting->graph, hoisting->loop, node->inputs[IR_BASE]);
}

/* The two differ in their indices at most, and no iteration skips the store. */
static bool pairs_with(const Hoisting *hoisting, const IrNode *store, const IrNode *load) {
    return store != NULL && store->operation == IR_STORE && !(store->flags & IR_ORDERED) &&
           ir_dominates(store->block, ir_latch(hoisting->loop)) && store->detail == load->detail &&
           store->memory.offset == load->memory.offset && store->memory.scale == load->memory.scale &&
           ir_strip(hoisting->graph, store->inputs[IR_BASE]) == ir_strip(hoisting->graph, load->inputs[IR_BASE]);
}

static Recurrences find_candidates(const Hoisting *hoisting) {
    enum { MOST_CANDIDATES = 6 };
    const IrLoop *loop = hoisting->loop;
    Recurrences candidates = {0};
    if (loop->has_inner_loop || loop->has_call) {
        return candidates;
    }
    IR_EACH_BLOCK (block, &loop->blocks) {
        IR_EACH_NODE (node, hoisting->graph, block) {
            bool is_wanted = candidates.count < MOST_CANDIDATES && may_be_carried(hoisting, node);
            const IrNode *store = is_wanted ? only_writer(hoisting, node) : NULL;
            if (pairs_with(hoisting, store, node)) {
                VECTOR_PUSH_IN(&hoisting->graph->arena, &candidates, (Recurrence){node, store});
            }
        }
    }
    return candidates;
}

/* Not yet emitted. */
static IrNode *copy_load(IrGraph *graph, const IrNode *load) {
    IrNode *copy = ir_copy(graph, load);
    ir_resolve_inputs(graph, copy);
    return copy;
}

static IrNode *carry(const Hoisting *hoisting, Recurrence recurrence, IrRef first) {
    IrGraph *graph = hoisting->graph;
    IrNode *phi = ir_create_phi(graph, hoisting->loop->header, recurrence.load->type, 2);
    ir_replace(graph, recurrence.load, ir_ref(graph, phi));
    phi->inputs[IR_PREHEADER] = first;
    phi->inputs[IR_LATCH] = ir_resolve(graph, recurrence.store->inputs[IR_VALUE]);
    return phi;
}

/* ---- One place throughout ---- */

static bool comes_after(const IrGraph *graph, const IrNode *node, const IrNode *earlier) {
    if (node->block != earlier->block) {
        return ir_dominates(earlier->block, node->block);
    }
    while (node != earlier && node->previous != IR_NONE) {
        node = ir_node(graph, node->previous);
    }
    return node == earlier;
}

void loop_carry_fields(Hoisting *hoisting) {
    IrGraph *graph = hoisting->graph;
    Recurrences candidates = find_candidates(hoisting);
    VECTOR_EACH (each, &candidates) {
        IrRef index = each->load->inputs[IR_INDEX];
        if (loop_is_invariant(graph, hoisting->loop, index) &&
            ir_strip(graph, index) == ir_strip(graph, each->store->inputs[IR_INDEX]) &&
            !comes_after(graph, each->load, each->store)) {
            ir_cursor_before(graph, hoisting->entry);
            carry(hoisting, *each, ir_emit(graph, copy_load(graph, each->load)));
        }
    }
}

/* ---- Neighbouring elements ---- */

static bool is_one_iteration_ahead(const Hoisting *hoisting, const LinearIndex *written, const LinearIndex *read) {
    return read->scale != 0 && written->scale == read->scale && linear_have_same_invariant(written, read) &&
           written->constant == read->constant + read->scale * hoisting->counted.step;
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
    IrNode *first = copy_load(graph, load);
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

static void try_carrying_element(Hoisting *hoisting, Recurrence recurrence) {
    IrGraph *graph = hoisting->graph;
    const IrLoop *loop = hoisting->loop;
    const IrNode *counter = hoisting->counted.counter;
    const IrNode *checked = ir_node(graph, ir_resolve(graph, recurrence.load->inputs[IR_INDEX]));
    bool is_whole_element = recurrence.load->memory.scale == basic_types[recurrence.load->detail].size_shift;
    if (!is_whole_element || !ir_is_refinement(checked) || checked->detail != IR_BELOW) {
        return;
    }
    IrRef length = ir_resolve(graph, ir_claim_of(checked).b);
    LinearIndex read;
    LinearIndex written;
    if (loop_is_invariant(graph, loop, length) &&
        loop_match_linear(graph, loop, counter, recurrence.load->inputs[IR_INDEX], &read) &&
        loop_match_linear(graph, loop, counter, recurrence.store->inputs[IR_INDEX], &written) &&
        is_one_iteration_ahead(hoisting, &written, &read)) {
        shorten_chain(graph, carry(hoisting, recurrence, load_before_loop(hoisting, recurrence.load, &read, length)));
    }
}

void loop_carry_elements(Hoisting *hoisting) {
    Recurrences candidates = hoisting->allows[REASON_LOOP_GUESS] ? find_candidates(hoisting) : (Recurrences){0};
    VECTOR_EACH (each, &candidates) {
        try_carrying_element(hoisting, *each);
    }
}
