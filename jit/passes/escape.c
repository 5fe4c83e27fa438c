/* Escape analysis and scalar replacement. An object escapes if anything but its own accesses, its monitor, comparisons
 * and states uses it. Paths that were never taken are guards, so an object that escapes only there is made by
 * deoptimisation.
 *
 * An object that is stored in another counts as escaping. If that other one is taken apart, the next round sees it. */
#include "jit/passes/escape.h"

enum { LONGEST_ARRAY = 32, MOST_VALUES = 512, MOST_ROUNDS = 5, DEEPEST_COPY = 3 };

typedef struct {
    IrNode *allocation;
    VECTOR(IrPart) parts; /* those that are accessed */
    const IrShape *shape;
    uint32_t first_value; /* in a block's values: its parts, then how often it is locked */
    bool escapes;
    bool may_be_freed; /* by taking others apart: it is stored in one, or used by a phi that may then be dead */
} Candidate;

typedef struct {
    IrRef rewritten;
    uint32_t epoch;
} Rewrite;

typedef struct {
    IrGraph *graph;
    VECTOR(Candidate) candidates;
    uint32_t node_count; /* at the start */
    uint32_t *numbers;   /* for each node, its position among the candidates + 1 */
    uint32_t value_count;
    IrRef **block_values; /* at the end of each block */
    IrRef *values;        /* where the walk is */
    Rewrite *rewrites;    /* for each node: what stands for it in states, until the values next change */
    uint32_t epoch;
} Escape;

enum { EVERY_EPOCH = UINT32_MAX };

static Candidate *candidate_of(const Escape *escape, IrRef value) {
    IrRef ref = ir_strip(escape->graph, value);
    uint32_t number = ref < escape->node_count ? escape->numbers[ref] : 0;
    return number == 0 ? NULL : &escape->candidates.items[number - 1];
}

static int32_t constant_length(const IrGraph *graph, const IrNode *allocation) {
    int64_t length = 0;
    return allocation->operation == IR_NEW || (ir_is_constant(graph, allocation->inputs[0], &length) && length >= 0)
               ? (int32_t)length
               : INT32_MAX;
}

bool is_replaceable_allocation(const IrGraph *graph, const IrNode *node) {
    return (node->operation == IR_NEW || node->operation == IR_NEW_ARRAY) && node->flags & IR_EXACT_CLASS &&
           constant_length(graph, node) <= LONGEST_ARRAY && node->known_class->layout.strength == GC_STRENGTH_STRONG &&
           node->known_class->layout.group_offset == 0;
}

static void find_candidates(Escape *escape) {
    IrGraph *graph = escape->graph;
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            if (is_replaceable_allocation(graph, node)) {
                VECTOR_PUSH_IN(&graph->arena, &escape->candidates, (Candidate){.allocation = node});
            }
        }
    }
}

static uint32_t part_at(const Candidate *candidate, int32_t offset) {
    uint32_t index = 0;
    while (index < candidate->parts.count && candidate->parts.items[index].offset != (uint32_t)offset) {
        index++;
    }
    return index;
}

bool accesses_one_part(const IrGraph *graph, const IrNode *allocation, const IrNode *access) {
    const Class *class = allocation->known_class;
    bool is_field = access->memory.alias >= ALIAS_FIRST_FIELD && !class_is_array(class);
    bool is_element = class_is_array(class) && !(access->flags & IR_ORDERED) &&
                      access->memory.alias == ir_array_alias(class->component->primitive_type);
    size_t size = is_element ? class->layout.data_offset +
                                   ((size_t)constant_length(graph, allocation) << class->layout.element_shift)
                             : class->layout.size;
    return access->inputs[IR_INDEX] == IR_NONE && (is_field || is_element) && (size_t)access->memory.offset < size;
}

bool only_compares(const IrNode *user, uint32_t input) {
    return ir_has(user, IR_TESTS) && input < 2 && !ir_is_refinement(user);
}

static bool note_access(IrGraph *graph, Candidate *candidate, const IrNode *access) {
    if (!accesses_one_part(graph, candidate->allocation, access)) {
        return false;
    }
    uint32_t index = part_at(candidate, access->memory.offset);
    if (index == candidate->parts.count) {
        VECTOR_PUSH_IN(&graph->arena, &candidate->parts, (IrPart){(uint32_t)access->memory.offset, access->detail});
    }
    return candidate->parts.items[index].type == access->detail;
}

static bool is_harmless_use(Escape *escape, Candidate *candidate, IrNode *user, uint32_t input) {
    switch (user->operation) {
    case IR_SWAP:
    case IR_FETCH_ADD:
    case IR_COMPARE_EXCHANGE:
        ir_fold_address(escape->graph, user);
        return input == IR_BASE && note_access(escape->graph, candidate, user);
    case IR_LOAD:
    case IR_STORE:
        if (input == IR_BASE) {
            return note_access(escape->graph, candidate, user);
        }
        candidate->may_be_freed |= candidate_of(escape, user->inputs[IR_BASE]) != NULL;
        return false;
    case IR_PHI:
        candidate->may_be_freed = true;
        return false;
    case IR_MONITOR_ENTER:
    case IR_MONITOR_EXIT:
        return !escape->graph->tables->has_unpaired_locks;
    default:
        return user->operation == IR_REFINE || user->operation == IR_KEEP_ALIVE || only_compares(user, input);
    }
}

/* Forgets the candidates that escape, and gives the others their place among the values. */
static void find_escapes(Escape *escape) {
    IrGraph *graph = escape->graph;
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            for (uint32_t i = 0; i < node->input_count; i++) {
                Candidate *candidate =
                    ir_input(graph, node, i)->type == IR_REFERENCE ? candidate_of(escape, node->inputs[i]) : NULL;
                if (candidate != NULL && !is_harmless_use(escape, candidate, node, i)) {
                    candidate->escapes = true;
                }
            }
        }
    }
    VECTOR_EACH (candidate, &escape->candidates) {
        candidate->escapes |= escape->value_count + candidate->parts.count >= MOST_VALUES;
        if (candidate->escapes) {
            escape->numbers[ir_ref(graph, candidate->allocation)] = 0;
            continue;
        }
        candidate->first_value = escape->value_count;
        escape->value_count += candidate->parts.count + 1;
        IrShape *shape = ARENA_NEW(&graph->arena, IrShape, 1);
        *shape = (IrShape){candidate->allocation->known_class, constant_length(graph, candidate->allocation),
                           candidate->parts.items};
        candidate->shape = shape;
    }
}

static IrRef make_virtual(Escape *escape, const Candidate *candidate) {
    const IrRef *values = escape->values + candidate->first_value;
    IrNode *object = ir_create(escape->graph, IR_VIRTUAL_OBJECT, IR_REFERENCE, candidate->parts.count);
    for (uint32_t i = 0; i < object->input_count; i++) {
        object->inputs[i] = ir_strip(escape->graph, values[i]);
    }
    object->object = candidate->shape;
    object->detail = (uint8_t)values[candidate->parts.count];
    return ir_ref(escape->graph, object);
}

/* States are shared, so one that names a candidate is copied. Remembering the copies keeps one object one node. */
static IrRef rewrite(Escape *escape, IrRef ref) {
    IrGraph *graph = escape->graph;
    ref = ir_strip(graph, ref);
    const IrNode *node = ir_node(graph, ref);
    const Candidate *candidate = candidate_of(escape, ref);
    if (candidate == NULL && node->operation != IR_STATE && node->operation != IR_VIRTUAL_OBJECT) {
        return ref;
    }
    Rewrite *known = &escape->rewrites[ref];
    if (known->epoch == escape->epoch || known->epoch == EVERY_EPOCH) {
        return known->rewritten;
    }
    IrRef result = candidate != NULL ? make_virtual(escape, candidate) : ref;
    for (uint32_t i = 0; i < node->input_count && candidate == NULL; i++) {
        IrRef input = rewrite(escape, node->inputs[i]);
        if (input != ir_strip(graph, node->inputs[i])) {
            result = result == ref ? ir_ref(graph, ir_copy(graph, node)) : result;
            ir_node(graph, result)->inputs[i] = input;
        }
    }
    *known = (Rewrite){result, result == ref ? EVERY_EPOCH : escape->epoch};
    return result;
}

static IrRef join_part(Escape *escape, IrBlock *block, uint32_t index, IrType type) {
    uint32_t count = block->predecessors.count;
    bool differs = block->is_loop_header;
    for (uint32_t i = 1; i < count && !differs; i++) {
        differs = escape->block_values[block->predecessors.items[i]->id][index] != escape->values[index];
    }
    if (!differs) {
        return escape->values[index];
    }
    IrNode *phi = ir_create_phi(escape->graph, block, type, count);
    phi->version = index;
    for (uint32_t i = 0; i < (block->is_loop_header ? 1 : count); i++) {
        phi->inputs[i] = escape->block_values[block->predecessors.items[i]->id][index];
    }
    return ir_ref(escape->graph, phi);
}

static void enter_block(Escape *escape, IrBlock *block) {
    Arena *arena = &escape->graph->arena;
    size_t size = escape->value_count * sizeof(IrRef);
    escape->values = block->predecessors.count == 0
                         ? arena_allocate(arena, size)
                         : arena_copy(arena, escape->block_values[block->predecessors.items[0]->id], size);
    escape->block_values[block->id] = escape->values;
    escape->epoch++;
    VECTOR_EACH (candidate, &escape->candidates) {
        if (block->predecessors.count > 1 && !candidate->escapes &&
            ir_dominates(candidate->allocation->block, block->dominator)) {
            for (uint32_t i = 0; i < candidate->parts.count; i++) {
                uint32_t index = candidate->first_value + i;
                escape->values[index] = join_part(escape, block, index, ir_type_of(candidate->parts.items[i].type));
            }
        }
    }
}

/* No other thread can see the object, so its volatile fields order nothing. */
static void weaken_own_fence(const IrGraph *graph, const IrNode *access) {
    IrNode *fence = ir_node(graph, access->next);
    if (access->flags & IR_ORDERED && fence->operation == IR_FENCE && fence->flags & IR_ORDERED) {
        fence->detail = IR_FENCE_RELEASE;
        fence->flags = 0;
    }
}

static void replace_atomic(IrGraph *graph, IrNode *node, IrRef *part) {
    IrRef old = *part;
    ir_resolve_inputs(graph, node);
    IrRef value = node->inputs[IR_VALUE];
    *part = node->operation == IR_SWAP ? value
            : node->operation == IR_FETCH_ADD
                ? ir_binary(graph, IR_ADD, old, value)
                : ir_select(graph, ir_test(old, IR_EQUAL, node->inputs[IR_EXPECTED]), value, old);
    ir_replace(graph, node, ir_stand_in_for_load(graph, node, old));
}

static void decide_comparison(const Escape *escape, IrNode *node) {
    IrGraph *graph = escape->graph;
    const Candidate *a = candidate_of(escape, node->inputs[0]);
    const Candidate *b = candidate_of(escape, node->inputs[1]);
    if (a != NULL || b != NULL) {
        ir_set_test(graph, node, ir_test(ir_int(graph, a != b), node->detail, ir_int(graph, 0)));
    }
}

static void replace_use(Escape *escape, const Candidate *candidate, IrNode *node) {
    IrGraph *graph = escape->graph;
    IrRef *values = escape->values + candidate->first_value;
    ir_cursor_before(graph, node);
    weaken_own_fence(graph, node);
    switch (node->operation) {
    case IR_SWAP:
    case IR_FETCH_ADD:
    case IR_COMPARE_EXCHANGE:
        replace_atomic(graph, node, &values[part_at(candidate, node->memory.offset)]);
        escape->epoch++;
        return;
    case IR_REFINE:
        ir_replace(graph, node, ir_ref(graph, candidate->allocation));
        return;
    case IR_LOAD:
        ir_replace(graph, node, ir_stand_in_for_load(graph, node, values[part_at(candidate, node->memory.offset)]));
        return;
    case IR_STORE:
        values[part_at(candidate, node->memory.offset)] =
            ir_narrow(graph, ir_resolve(graph, node->inputs[IR_VALUE]), node->detail);
        break;
    default:
        values[candidate->parts.count] += (node->operation == IR_MONITOR_ENTER) - (node->operation == IR_MONITOR_EXIT);
    }
    escape->epoch++;
    ir_remove(graph, node);
}

static void replace_in_block(Escape *escape, IrBlock *block) {
    IrGraph *graph = escape->graph;
    enter_block(escape, block);
    IR_EACH_NODE (node, graph, block) {
        if (ir_has(node, IR_TESTS)) {
            decide_comparison(escape, node);
        }
        const Candidate *used =
            node->input_count == 0 || node->operation == IR_PHI ? NULL : candidate_of(escape, node->inputs[0]);
        const Candidate *made =
            used != NULL || node->type != IR_REFERENCE ? NULL : candidate_of(escape, ir_ref(graph, node));
        if (used != NULL) {
            replace_use(escape, used, node);
        } else if (made != NULL) {
            for (uint32_t i = 0; i < made->parts.count; i++) {
                escape->values[made->first_value + i] = ir_constant(graph, ir_type_of(made->parts.items[i].type), 0);
            }
            escape->values[made->first_value + made->parts.count] = 0;
        } else if (node->state != IR_NONE) {
            node->state = rewrite(escape, node->state);
        }
    }
}

static void replace_candidates(Escape *escape) {
    IrGraph *graph = escape->graph;
    escape->block_values = ARENA_NEW(&graph->arena, IrRef *, graph->block_count);
    escape->rewrites = ARENA_NEW(&graph->arena, Rewrite, escape->node_count);
    IR_EACH_BLOCK (block, &graph->order) {
        replace_in_block(escape, block);
    }
    VECTOR_EACH (loop, &graph->loops) {
        IR_EACH_PHI (phi, graph, (*loop)->header) {
            if (phi->inputs[IR_LATCH] == IR_NONE) {
                phi->inputs[IR_LATCH] = escape->block_values[ir_latch(*loop)->id][phi->version];
            }
        }
    }
    ir_resolve_all(graph);
}

/* True if another round may find more. */
static bool run_round(IrGraph *graph) {
    Escape escape = {.graph = graph, .node_count = graph->node_count};
    find_candidates(&escape);
    if (escape.candidates.count == 0) {
        return false;
    }
    escape.numbers = ARENA_NEW(&graph->arena, uint32_t, graph->node_count);
    for (uint32_t i = 0; i < escape.candidates.count; i++) {
        escape.numbers[ir_ref(graph, escape.candidates.items[i].allocation)] = i + 1;
    }
    find_escapes(&escape);
    if (escape.value_count == 0) {
        return false;
    }
    replace_candidates(&escape);
    pass_remove_dead_code(graph);
    pass_simplify(graph);
    pass_remove_dead_code(graph);
    bool may_find_more = false;
    VECTOR_EACH (candidate, &escape.candidates) {
        may_find_more |= candidate->may_be_freed;
    }
    return may_find_more;
}

static void run_rounds(IrGraph *graph) {
    for (uint32_t round = 0; round < MOST_ROUNDS && run_round(graph); round++) {
    }
}

static void remove_resume_points(IrGraph *graph) {
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            if (node->operation == IR_RESUME_POINT) {
                ir_remove(graph, node);
            }
        }
    }
    pass_remove_dead_code(graph);
}

void pass_replace_objects(IrGraph *graph) {
    run_rounds(graph);
    if (graph->tables->has_resume_points) {
        /* Once an object is gone, those that it held may turn out to escape only with its copies. */
        for (uint32_t depth = 0; depth < DEEPEST_COPY && copy_where_objects_escape(graph); depth++) {
            run_rounds(graph);
        }
        remove_resume_points(graph);
    }
    bool has_merged_objects = take_merged_objects_apart(graph);
    if (remove_unused_boxes(graph) || has_merged_objects) {
        run_round(graph);
    }
}
