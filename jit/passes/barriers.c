/* Gives each heap access the barriers that the collector's model asks for, and no more (section 4 of the paper).
 *
 * All of a thread's roots are in to-space after a safepoint, so a value that is in to-space once stays there: a new
 * object, a constant, and the result of a write barrier. A read barrier's result is good until the alias class that it
 * is used for may have been written, since the write may have gone to a newer copy. */
#include "jit/passes/passes.h"

#include "gc/config.h"
#include "jit/ir/fold/heap.h"

#include <inttypes.h>
#include <stdio.h>

#define BARRIER_KINDS(X) \
    X(READ, "read")      \
    X(WRITE, "write") X(LOAD, "load") X(SATB, "satb") X(STORE_VALUE, "store value") X(ACMP, "acmp") X(CARD, "card")

#define BARRIER_RULES(X)                    \
    X(EMITTED, "emitted")                   \
    X(HOISTED, "hoisted from a loop")       \
    X(NEW_OBJECT, "new object")             \
    X(NULL_VALUE, "null")                   \
    X(CONSTANT, "constant")                 \
    X(AFTER_WRITE, "after a write barrier") \
    X(AFTER_READ, "after a read barrier")   \
    X(INTO_WRITE, "folded into a write")    \
    X(IMMUTABLE, "same in all copies")

#define X(name, text) KIND_##name,
typedef enum { BARRIER_KINDS(X) KIND_COUNT } Kind;
#undef X
#define X(name, text) RULE_##name,
typedef enum { BARRIER_RULES(X) RULE_COUNT } Rule;
#undef X

static _Atomic uint64_t statistics[KIND_COUNT][RULE_COUNT];

/* A node that stands for some value: its root's contents, or its read or write barrier. */
typedef struct Form {
    IrNode *node;
    struct Form *older;
} Form;

typedef struct {
    Form *forms;
    const IrBlock *written_in; /* the current block, if that writes to the object */
    bool is_in_to_space;       /* phis */
    bool is_shared;            /* allocations: the walk has seen a use that may let others reach it */
    bool is_needed;            /* something does more than compare it with null */
} ValueInfo;

typedef struct {
    IrGraph *graph;
    ValueInfo *values; /* for the nodes that the pass found */
    uint32_t value_count;
    uint32_t *clock_at_end; /* for each block */
    IrRef *youngest_at_end; /* likewise */
    IrRef youngest;         /* an allocation with no safepoint after it */
    bool optimizes;
} Barriers;

static void count(Kind kind, Rule rule) {
    if (jit_pass_options.prints_barrier_statistics) {
        statistics[kind][rule]++;
    }
}

static bool is_allocation(const IrNode *node) {
    return node->operation == IR_NEW || node->operation == IR_NEW_ARRAY;
}

/* The root of a class that may be dead must not be evacuated on suspicion, so its constants keep their barriers. */
static bool is_settled_constant(const Barriers *barriers, IrRef value) {
    const IrNode *node = ir_node(barriers->graph, value);
    return node->operation == IR_OBJECT ? barriers->optimizes && ir_object_is_permanent(barriers->graph, value)
                                        : (node->flags & IR_IN_TO_SPACE) != 0;
}

/* Why a value is known to be in to-space. */
static Rule to_space_rule(const Barriers *barriers, IrRef value) {
    return is_allocation(ir_node(barriers->graph, value)) ? RULE_NEW_OBJECT
           : is_settled_constant(barriers, value)         ? RULE_CONSTANT
                                                          : RULE_AFTER_WRITE;
}

static bool is_in_to_space(const Barriers *barriers, IrRef value) {
    const IrNode *node = ir_node(barriers->graph, value);
    return is_allocation(node) || is_settled_constant(barriers, value) || node->operation == IR_WRITE_BARRIER ||
           node->operation == IR_CONSTANT || (node->operation == IR_PHI && barriers->values[value].is_in_to_space);
}

/* The newest form of this kind that dominates the walk and is no older than `version`. */
static IrNode *find_form(const Barriers *barriers, IrRef value, IrOperation operation, uint32_t version) {
    const IrGraph *graph = barriers->graph;
    if (ir_node(graph, value)->operation == IR_OBJECT) {
        version = MAX(version, ir_memory_version(graph, ALIAS_ANY)); /* loading again beats saving it over a call */
    }
    uint32_t steps = 0;
    for (const Form *form = barriers->values[value].forms; form != NULL && steps++ < 16; form = form->older) {
        if (form->node->operation == operation && form->node->version >= version &&
            ir_dominates(form->node->block, graph->tables->block)) {
            return form->node;
        }
    }
    return NULL;
}

/* At the end of a preheader, or at the cursor if that is null. */
static IrRef add_form(Barriers *barriers, IrRef value, IrNode *node, IrBlock *preheader) {
    IrGraph *graph = barriers->graph;
    IrTables *tables = graph->tables;
    ir_insert(graph, node, preheader != NULL ? preheader : tables->block,
              preheader != NULL ? preheader->last : tables->position);
    node->version = preheader != NULL ? barriers->clock_at_end[preheader->id] : tables->clock;
    Form *form = ARENA_NEW(&graph->arena, Form, 1);
    *form = (Form){node, barriers->optimizes ? barriers->values[value].forms : NULL};
    barriers->values[value].forms = barriers->optimizes ? form : NULL;
    return ir_ref(graph, node);
}

/* The preheader of the outermost loop around the walk that the value is defined before, if that is less busy. */
static IrBlock *place_to_hoist(const Barriers *barriers, IrRef value) {
    const IrGraph *graph = barriers->graph;
    const IrBlock *block = graph->tables->block;
    const IrNode *node = ir_node(graph, value);
    IrBlock *best = NULL;
    for (const IrLoop *loop = block->loop; loop != NULL && barriers->optimizes && !ir_loop_contains(loop, node->block);
         loop = loop->parent) {
        IrBlock *preheader = ir_preheader(loop);
        if (node->operation == IR_OBJECT &&
            ir_memory_version(graph, ALIAS_ANY) > barriers->clock_at_end[preheader->id]) {
            break;
        }
        if (preheader->frequency < (best != NULL ? best : block)->frequency) {
            best = preheader;
        }
    }
    return best;
}

/* `rule` is RULE_EMITTED, or the reason why the barrier is not needed. */
static void attach(const Barriers *barriers, IrNode *node, GcBarrier barrier, Kind kind, Rule rule) {
    if (gc_config.barriers & barrier) {
        rule = barriers->optimizes ? rule : RULE_EMITTED;
        node->barriers |= rule == RULE_EMITTED ? barrier : 0;
        count(kind, rule);
    }
}

static void list_constant(IrGraph *graph, GcSlot *slot) {
    VECTOR_EACH (listed, &graph->constants) {
        if (*listed == slot) {
            return;
        }
    }
    VECTOR_PUSH_IN(&graph->arena, &graph->constants, slot);
}

static IrRef load_constant(Barriers *barriers, IrRef object) {
    IrGraph *graph = barriers->graph;
    const IrNode *loaded = find_form(barriers, object, IR_LOAD, 0);
    if (loaded != NULL) {
        return ir_ref(graph, loaded);
    }
    GcSlot *slot = ir_object_slot(graph, ir_node(graph, object));
    IrPlace root = ir_metadata_place(ir_address(graph, slot), 0, TYPE_REFERENCE);
    IrNode *load = ir_create_access(graph, IR_LOAD, root, IR_NONE);
    bool is_settled = is_settled_constant(barriers, object);
    load->flags = IR_NOT_NULL | (is_settled ? IR_IN_TO_SPACE : 0);
    if (is_settled) {
        list_constant(graph, slot);
    }
    attach(barriers, load, GC_BARRIER_LOAD, KIND_LOAD, is_settled ? RULE_CONSTANT : RULE_EMITTED);
    return add_form(barriers, object, load, place_to_hoist(barriers, object));
}

/* The form to use where any will do. A write barrier's result lets the original die, and may save other barriers. */
static IrRef any_form(Barriers *barriers, IrRef value) {
    IrGraph *graph = barriers->graph;
    const IrNode *written = value < barriers->value_count ? find_form(barriers, value, IR_WRITE_BARRIER, 0) : NULL;
    if (written != NULL) {
        return ir_ref(graph, written);
    }
    return ir_node(graph, value)->operation == IR_OBJECT ? load_constant(barriers, value) : value;
}

static IrRef emit_barrier(Barriers *barriers, IrOperation operation, IrRef value, bool may_hoist) {
    IrGraph *graph = barriers->graph;
    IrRef plain = any_form(barriers, value);
    IrBlock *preheader = may_hoist ? place_to_hoist(barriers, plain) : NULL;
    IrNode *barrier = ir_create(graph, operation, IR_REFERENCE, 1);
    barrier->inputs[0] = plain;
    count(operation == IR_READ_BARRIER ? KIND_READ : KIND_WRITE, preheader != NULL ? RULE_HOISTED : RULE_EMITTED);
    return add_form(barriers, value, barrier, preheader);
}

/* None unless the value, or a form of it, is known to be in to-space. */
static IrRef known_to_space_form(Barriers *barriers, IrRef value, Kind kind) {
    const IrNode *written = find_form(barriers, value, IR_WRITE_BARRIER, 0);
    if (written == NULL && !(barriers->optimizes && is_in_to_space(barriers, value))) {
        return IR_NONE;
    }
    count(kind, to_space_rule(barriers, value));
    return any_form(barriers, value);
}

static IrRef form_for_write(Barriers *barriers, IrRef value) {
    if (!(gc_config.barriers & GC_BARRIER_WRITE)) {
        return any_form(barriers, value);
    }
    IrRef known = known_to_space_form(barriers, value, KIND_WRITE);
    return known != IR_NONE ? known : emit_barrier(barriers, IR_WRITE_BARRIER, value, true);
}

static IrRef form_for_read(Barriers *barriers, const IrNode *load) {
    IrGraph *graph = barriers->graph;
    IrRef value = load->inputs[IR_BASE];
    if (!(gc_config.barriers & GC_BARRIER_READ)) {
        return any_form(barriers, value);
    }
    if (load->flags & IR_SAME_IN_COPIES || load->memory.alias == ALIAS_METADATA) {
        count(KIND_READ, RULE_IMMUTABLE);
        return any_form(barriers, value);
    }
    IrRef known = known_to_space_form(barriers, value, KIND_READ);
    if (known != IR_NONE) {
        return known;
    }
    bool must_be_fresh = load->flags & IR_ORDERED || load->memory.alias == ALIAS_ANY;
    uint32_t version = must_be_fresh ? UINT32_MAX : ir_memory_version(graph, load->memory.alias);
    const IrNode *read = find_form(barriers, value, IR_READ_BARRIER, version);
    if (read != NULL) {
        count(KIND_READ, RULE_AFTER_READ);
        return ir_ref(graph, read);
    }
    /* Where a read barrier could not leave a loop, a write barrier can. */
    const IrBlock *preheader = place_to_hoist(barriers, any_form(barriers, value));
    IrProof unused = {0};
    bool read_can_leave = preheader != NULL && version <= barriers->clock_at_end[preheader->id] &&
                          ir_type_in(graph, value, preheader, &unused).is_not_null;
    bool is_written = barriers->optimizes && barriers->values[value].written_in == load->block;
    if (gc_config.barriers & GC_BARRIER_WRITE && (is_written || (preheader != NULL && !read_can_leave))) {
        count(KIND_READ, RULE_INTO_WRITE);
        return emit_barrier(barriers, IR_WRITE_BARRIER, value, true);
    }
    return emit_barrier(barriers, IR_READ_BARRIER, value, read_can_leave);
}

/* Marking never scans an object that was allocated during it, and loses nothing when null is overwritten. */
static Rule satb_rule(const Barriers *barriers, const IrNode *store, IrRef object) {
    bool is_initializing = !barriers->values[object].is_shared && ir_memory_is_untouched(barriers->graph, store);
    return object == barriers->youngest || is_initializing ? RULE_NEW_OBJECT : RULE_EMITTED;
}

static Rule store_value_rule(const Barriers *barriers, IrRef value) {
    const IrNode *node = ir_node(barriers->graph, value);
    if (node->operation == IR_CONSTANT) {
        return RULE_NULL_VALUE;
    }
    if (gc_config.records_stored_values || !is_in_to_space(barriers, value)) {
        return RULE_EMITTED;
    }
    return to_space_rule(barriers, value);
}

/* A card is marked unless the store says otherwise. An object stays young at least until the next safepoint. */
static void consider_card(const Barriers *barriers, IrNode *store, IrRef object) {
    if (!(gc_config.barriers & GC_BARRIER_CARD) || ir_node(barriers->graph, object)->type != IR_REFERENCE) {
        return;
    }
    Rule rule = ir_input(barriers->graph, store, IR_VALUE)->operation == IR_CONSTANT ? RULE_NULL_VALUE
                : barriers->optimizes && object == barriers->youngest                ? RULE_NEW_OBJECT
                                                                                     : RULE_EMITTED;
    store->flags |= rule == RULE_NEW_OBJECT ? IR_SKIPS_CARD : 0;
    count(KIND_CARD, rule);
}

/* An exchange that succeeds gives the very address that it expected. A write barrier or a store may then move just one
 * of the two on to its copy. */
static bool tests_fresh_witness(const IrGraph *graph, const IrNode *test) {
    const IrNode *witness = ir_input(graph, test, 0);
    if (witness->operation != IR_COMPARE_EXCHANGE || witness->inputs[IR_EXPECTED] != test->inputs[1] ||
        witness->block != test->block) {
        return false;
    }
    const IrNode *node = ir_node(graph, test->previous);
    while (node != witness && node->operation != IR_WRITE_BARRIER && node->barriers == 0) {
        node = ir_node(graph, node->previous);
    }
    return node == witness;
}

static void attach_to_comparison(const Barriers *barriers, IrNode *node) {
    const IrGraph *graph = barriers->graph;
    IrRef a = node->inputs[0];
    IrRef b = node->inputs[1];
    if (ir_node(graph, b)->operation == IR_CONSTANT) {
        if (gc_config.barriers & GC_BARRIER_ACMP) {
            count(KIND_ACMP, RULE_NULL_VALUE);
        }
        return;
    }
    bool are_current = (is_in_to_space(barriers, a) && is_in_to_space(barriers, b)) || tests_fresh_witness(graph, node);
    attach(barriers, node, GC_BARRIER_ACMP, KIND_ACMP, are_current ? to_space_rule(barriers, b) : RULE_EMITTED);
}

/* `object` is the base as it was before its barrier. */
static void attach_to_access(const Barriers *barriers, IrNode *node, IrRef object) {
    if (node->detail != TYPE_REFERENCE || ir_node(barriers->graph, object)->operation == IR_THREAD) {
        return;
    }
    switch (node->operation) {
    case IR_LOAD:
        attach(barriers, node, GC_BARRIER_LOAD, KIND_LOAD,
               barriers->values[ir_ref(barriers->graph, node)].is_needed ? RULE_EMITTED : RULE_NULL_VALUE);
        break;
    case IR_STORE:
        attach(barriers, node, GC_BARRIER_SATB, KIND_SATB, satb_rule(barriers, node, object));
        attach(barriers, node, GC_BARRIER_STORE_VALUE, KIND_STORE_VALUE,
               store_value_rule(barriers, node->inputs[IR_VALUE]));
        consider_card(barriers, node, object);
        break;
    case IR_LOAD_WEAK:
        node->barriers = gc_config.barriers & (GC_BARRIER_WEAK | GC_BARRIER_LOAD);
        break;
    default:
        node->barriers =
            gc_config.barriers & (GC_BARRIER_SATB | GC_BARRIER_STORE_VALUE | GC_BARRIER_LOAD | GC_BARRIER_CAS);
    }
}

static bool writes_first_input(const IrNode *node) {
    return node->operation == IR_MONITOR_ENTER || node->operation == IR_MONITOR_EXIT ||
           (ir_has(node, IR_ACCESSES) && node->operation != IR_LOAD && node->operation != IR_LOAD_WEAK);
}

static void choose_input(Barriers *barriers, IrRef *input) {
    if (ir_node(barriers->graph, *input)->type == IR_REFERENCE) {
        barriers->values[*input].is_shared = true;
        *input = any_form(barriers, *input);
    }
}

static void visit_node(Barriers *barriers, IrNode *node) {
    IrGraph *graph = barriers->graph;
    IrRef first = node->input_count == 0 ? IR_NONE : node->inputs[0];
    bool has_base =
        ir_node(graph, first)->type == IR_REFERENCE && (ir_has(node, IR_ACCESSES) || writes_first_input(node));
    ir_cursor_before(graph, node);
    if (node->operation == IR_GUARD) {
        ir_walk_pass(graph, node);
    }
    if (has_base) {
        node->inputs[0] = writes_first_input(node) ? form_for_write(barriers, first) : form_for_read(barriers, node);
    }
    for (uint32_t i = has_base; i < node->input_count; i++) {
        choose_input(barriers, &node->inputs[i]);
    }
    if (ir_has(node, IR_ACCESSES)) {
        attach_to_access(barriers, node, first);
    } else if (ir_has(node, IR_TESTS) && ir_node(graph, first)->type == IR_REFERENCE) {
        attach_to_comparison(barriers, node);
    }
    ir_memory_change(graph, ir_aliases_changed(node));
    node->version = graph->tables->clock;
    if (ir_has(node, IR_SAFEPOINT)) {
        barriers->youngest = is_allocation(node) ? ir_ref(graph, node) : IR_NONE;
    }
}

static void choose_phi_inputs(Barriers *barriers, IrBlock *block) {
    IrGraph *graph = barriers->graph;
    const IrNode *end = ir_terminator(graph, block);
    const IrNode *poll = ir_node(graph, end->previous);
    ir_cursor_before(graph, poll->operation == IR_POLL ? poll : end);
    uint32_t index = ir_predecessor_index(block->successors.items[0], block);
    IR_EACH_PHI (phi, graph, block->successors.items[0]) {
        choose_input(barriers, &phi->inputs[index]);
    }
}

static void visit_block(Barriers *barriers, IrBlock *block) {
    IrGraph *graph = barriers->graph;
    ir_walk_enter(graph, block, block->is_loop_header ? block->loop->changes : 0);
    barriers->youngest =
        block->predecessors.count == 1 ? barriers->youngest_at_end[block->predecessors.items[0]->id] : IR_NONE;
    IR_EACH_NODE (node, graph, block) {
        if (writes_first_input(node)) {
            barriers->values[node->inputs[0]].written_in = block;
        }
    }
    IR_EACH_NODE (node, graph, block) {
        if (node->operation != IR_PHI) {
            visit_node(barriers, node);
            continue;
        }
        bool all_in_to_space = !block->is_loop_header && node->type == IR_REFERENCE;
        for (uint32_t i = 0; i < node->input_count && all_in_to_space; i++) {
            all_in_to_space = is_in_to_space(barriers, node->inputs[i]);
        }
        barriers->values[ir_ref(graph, node)].is_in_to_space = all_in_to_space;
    }
    if (block->successors.count == 1) {
        choose_phi_inputs(barriers, block);
    }
    barriers->clock_at_end[block->id] = graph->tables->clock;
    barriers->youngest_at_end[block->id] = barriers->youngest;
}

/* Also gives a root to each constant that a state names. */
static void find_needed_values(Barriers *barriers) {
    IrGraph *graph = barriers->graph;
    for (IrRef ref = 1; ref < barriers->value_count; ref++) {
        const IrNode *node = ir_node(graph, ref);
        bool tests_null =
            ir_has(node, IR_TESTS) && node->input_count > 1 && ir_input(graph, node, 1)->operation == IR_CONSTANT;
        for (uint32_t i = tests_null; i < node->input_count; i++) {
            barriers->values[node->inputs[i]].is_needed = true;
            if (node->block == NULL && ir_input(graph, node, i)->operation == IR_OBJECT) {
                ir_object_slot(graph, ir_input(graph, node, i));
            }
        }
    }
}

void pass_insert_barriers(IrGraph *graph) {
    Barriers barriers = {
        .graph = graph,
        .values = ARENA_NEW(&graph->arena, ValueInfo, graph->node_count),
        .value_count = graph->node_count,
        .clock_at_end = ARENA_NEW(&graph->arena, uint32_t, graph->block_count),
        .youngest_at_end = ARENA_NEW(&graph->arena, IrRef, graph->block_count),
        .optimizes = jit_pass_options.optimizes_barriers,
    };
    find_needed_values(&barriers);
    ir_walk_begin(graph);
    IR_EACH_BLOCK (block, &graph->order) {
        visit_block(&barriers, block);
    }
    ir_walk_end(graph);
}

void print_barrier_statistics(void) {
#define X(name, text) text,
    static const char *const kinds[] = {BARRIER_KINDS(X)};
    static const char *const rules[] = {BARRIER_RULES(X)};
#undef X
    printf("%-24s", "Barriers in compiled code");
    for (Kind kind = 0; kind < KIND_COUNT; kind++) {
        printf(" %11s", kinds[kind]);
    }
    for (Rule rule = 0; rule < RULE_COUNT; rule++) {
        printf("\n  %-23s", rules[rule]);
        for (Kind kind = 0; kind < KIND_COUNT; kind++) {
            printf(" %11" PRIu64, (uint64_t)statistics[kind][rule]);
        }
    }
    putchar('\n');
}
