/* Unrolls small counted loops whose body has no branch: wholly if they run a few times, else so that several iterations
 * share one test and one poll. */
#include "jit/passes/loops/prefix_loop.h"
#include "jit/passes/passes.h"

#include <string.h>

enum { FACTOR = 4, FEWEST_ITERATIONS = 12, MOST_PHIS = 6, MOST_TRIPS = 8, MOST_COPIED_NODES = 240 };

typedef struct {
    IrGraph *graph;
    const IrLoop *loop;
    CountedLoop counted;
    IrNode *poll;
    IrRef *copies; /* for each node that the pass found: what stands for it in the iteration being made, or none */
    uint32_t node_count;
    VECTOR(IrRef) copied;
} Unroller;

static bool is_worth_unrolling(Unroller *unroller) {
    const IrLoop *loop = unroller->loop;
    int64_t size = 0;
    uint32_t phis = 0;
    IR_EACH_BLOCK (block, &loop->blocks) {
        IR_EACH_NODE (node, unroller->graph, block) {
            if (node->operation == IR_POLL) {
                unroller->poll = node;
            } else if (node->operation == IR_PHI) {
                phis++;
            } else if (node != unroller->counted.test && node->operation != IR_JUMP) {
                if (ir_has(node, IR_SAFEPOINT | IR_ENDS_BLOCK) || node->operation == IR_CALL_LEAF) {
                    return false;
                }
                size++;
            }
        }
    }
    return unroller->poll != NULL && phis <= MOST_PHIS && size <= jit_pass_options.unroll_limit &&
           loop->header->frequency >= FEWEST_ITERATIONS * ir_preheader(loop)->frequency;
}

static void set_copy(Unroller *unroller, IrRef original, IrRef copy) {
    unroller->copies[original] = copy;
    VECTOR_PUSH_IN(&unroller->graph->arena, &unroller->copied, original);
}

static IrNode *copy_node(Unroller *unroller, const IrNode *original);

/* States and virtual objects are copied on first use, and once, so that an object stays one node. */
static IrRef copy_of(Unroller *unroller, IrRef value) {
    const IrNode *node = ir_node(unroller->graph, value);
    if (value >= unroller->node_count) {
        return value;
    }
    if (unroller->copies[value] == IR_NONE && (node->operation == IR_STATE || node->operation == IR_VIRTUAL_OBJECT)) {
        set_copy(unroller, value, ir_ref(unroller->graph, copy_node(unroller, node)));
    }
    return unroller->copies[value] != IR_NONE ? unroller->copies[value] : value;
}

static IrNode *copy_node(Unroller *unroller, const IrNode *original) {
    IrNode *node = ir_copy(unroller->graph, original);
    for (uint32_t i = 0; i < node->input_count; i++) {
        node->inputs[i] = copy_of(unroller, original->inputs[i]);
    }
    node->state = copy_of(unroller, original->state);
    return node;
}

/* An index that is the counter plus a constant becomes the counter and a larger offset. */
static void share_index(const Unroller *unroller, IrNode *access, IrRef counter) {
    const IrGraph *graph = unroller->graph;
    const IrNode *index = ir_input(graph, access, IR_INDEX);
    int64_t addend = 0;
    if (index->operation == IR_ADD && index->inputs[0] == counter && ir_is_constant(graph, index->inputs[1], &addend) &&
        ir_node(graph, counter)->flags & IR_NOT_NEGATIVE && addend >= 0 && addend < 1 << 20) {
        access->inputs[IR_INDEX] = counter;
        access->memory.offset += (int32_t)(addend << access->memory.scale);
    }
}

/* `values` has the phis' values at the start of the iteration, and gets those at its end. */
static void copy_iteration(Unroller *unroller, IrRef *values, IrRef first_counter) {
    IrGraph *graph = unroller->graph;
    while (unroller->copied.count > 0) {
        unroller->copies[VECTOR_POP(&unroller->copied)] = IR_NONE;
    }
    IrRef *value = values;
    IR_EACH_BLOCK (block, &unroller->loop->blocks) {
        IR_EACH_NODE (node, graph, block) {
            if (node->operation == IR_PHI) {
                set_copy(unroller, ir_ref(graph, node), *value++);
            } else if (node->operation == IR_ANCHOR) {
                set_copy(unroller, ir_ref(graph, node), ir_anchor(graph, graph->tables->block));
            } else if (node != unroller->counted.test && node != unroller->poll && node->operation != IR_JUMP) {
                IrNode *copy = copy_node(unroller, node);
                if (ir_has(copy, IR_ACCESSES) && first_counter != IR_NONE) {
                    share_index(unroller, copy, first_counter);
                }
                set_copy(unroller, ir_ref(graph, node), ir_emit(graph, copy));
            }
        }
    }
    value = values;
    IR_EACH_PHI (phi, graph, unroller->loop->header) {
        *value++ = copy_of(unroller, phi->inputs[IR_LATCH]);
    }
}

static void unroll(Unroller *unroller) {
    IrGraph *graph = unroller->graph;
    const CountedLoop *counted = &unroller->counted;
    PrefixLoop prefix = prefix_loop_prepare(graph, unroller->loop);

    /* A round may start while its last iteration would pass the test. Where that bound would wrap, none may. */
    bool rises = counted->step > 0;
    int32_t reach = (FACTOR - 1) * counted->step;
    IrRef extreme = ir_int(graph, rises ? INT32_MIN : INT32_MAX);
    IrRef bound = ir_binary_with(graph, IR_SUBTRACT, counted->limit, reach);
    IrTest wraps = ir_test(counted->limit, rises ? IR_LESS : IR_GREATER, ir_binary_with(graph, IR_ADD, extreme, reach));
    bound = ir_select(graph, wraps, extreme, bound);
    IrCondition before = rises ? IR_LESS : IR_GREATER;
    prefix_loop_enter(&prefix, ir_fold_test(graph, ir_test(counted->counter->inputs[IR_PREHEADER], before, bound)));

    IrRef values[MOST_PHIS];
    memcpy(values, prefix.phis, prefix.phi_count * sizeof(IrRef));
    uint32_t position = 0;
    for (IrRef phi = unroller->loop->header->first; phi != ir_ref(graph, counted->counter);
         phi = ir_node(graph, phi)->next) {
        position++;
    }
    for (uint32_t iteration = 0; iteration < FACTOR; iteration++) {
        copy_iteration(unroller, values, prefix.phis[position]);
    }
    float rounds = unroller->loop->header->frequency / ir_preheader(unroller->loop)->frequency / FACTOR;
    prefix_loop_close(&prefix, values, ir_test(values[position], before, bound), 1 - 1 / rounds,
                      copy_node(unroller, unroller->poll));
}

bool loop_try_unrolling(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted) {
    Unroller unroller = {.graph = graph, .loop = loop, .counted = *counted, .node_count = graph->node_count};
    if (!is_worth_unrolling(&unroller)) {
        return false;
    }
    unroller.copies = ARENA_NEW(&graph->arena, IrRef, graph->node_count);
    unroll(&unroller);
    return true;
}

/* Zero if that is not a small constant. */
static uint32_t count_trips(const IrGraph *graph, const CountedLoop *counted) {
    int64_t value = 0;
    int64_t limit = 0;
    if (counted->tests_next || counted->passed == NULL || !ir_is_constant(graph, counted->limit, &limit) ||
        !ir_is_constant(graph, counted->counter->inputs[IR_PREHEADER], &value)) {
        return 0;
    }
    uint32_t trips = 0;
    for (; trips <= MOST_TRIPS && value == (int32_t)value; trips++, value += counted->step) {
        if (value == limit ? !counted->is_inclusive : (value > limit) == (counted->step > 0)) {
            return trips;
        }
    }
    return 0;
}

static bool is_small_and_straight(Unroller *unroller, uint32_t trips) {
    uint32_t size = 0;
    uint32_t phis = 0;
    IR_EACH_BLOCK (block, &unroller->loop->blocks) {
        IR_EACH_NODE (node, unroller->graph, block) {
            if (ir_has(node, IR_ENDS_BLOCK) && node->operation != IR_JUMP && node != unroller->counted.test) {
                return false;
            }
            unroller->poll = node->operation == IR_POLL ? node : unroller->poll;
            phis += node->operation == IR_PHI;
            size++;
        }
    }
    return phis <= MOST_PHIS && size * trips <= MOST_COPIED_NODES;
}

/* The iterations go to the preheader. What is left of the loop runs up to its test, and leaves. */
static void unroll_wholly(Unroller *unroller, uint32_t trips) {
    IrGraph *graph = unroller->graph;
    IrBlock *header = unroller->loop->header;
    IrNode *end = ir_terminator(graph, ir_preheader(unroller->loop));
    if (ir_node(graph, end->previous)->operation == IR_LOOP_ENTRY) {
        ir_remove(graph, ir_node(graph, end->previous));
    }
    IrRef values[MOST_PHIS];
    IrRef *value = values;
    IR_EACH_PHI (phi, graph, header) {
        *value++ = phi->inputs[IR_PREHEADER];
    }
    ir_cursor_before(graph, end);
    while (trips-- > 0) {
        copy_iteration(unroller, values, IR_NONE);
    }
    value = values;
    IR_EACH_PHI (phi, graph, header) {
        phi->inputs[IR_PREHEADER] = *value++;
    }
    IrBlock *tester = unroller->counted.test->block;
    ir_disconnect(graph, tester, unroller->counted.passed);
    ir_remove(graph, unroller->counted.test);
    ir_insert(graph, ir_create(graph, IR_JUMP, IR_VOID, 0), tester, IR_NONE);
}

static bool unroll_short_inner_loops(IrGraph *graph) {
    bool has_changed = false;
    VECTOR_EACH (loop, &graph->loops) {
        Unroller unroller = {.graph = graph, .loop = *loop, .node_count = graph->node_count};
        uint32_t trips = !(*loop)->has_inner_loop && loop_find_counter(graph, *loop, false, &unroller.counted)
                             ? count_trips(graph, &unroller.counted)
                             : 0;
        if (trips > 0 && graph->node_count < jit_pass_options.inline_node_limit &&
            is_small_and_straight(&unroller, trips)) {
            unroller.copies = ARENA_NEW(&graph->arena, IrRef, graph->node_count);
            unroll_wholly(&unroller, trips);
            has_changed = true;
        }
    }
    return has_changed;
}

void pass_unroll_short_loops(IrGraph *graph) {
    for (uint32_t nesting = 0; nesting < 2 && unroll_short_inner_loops(graph); nesting++) {
        ir_analyze_control(graph);
        merge_blocks(graph);
        pass_simplify(graph);
    }
}
