/* Puts a vector loop in front of each simple counted loop over arrays.
 *
 * This runs last. By then the range checks and barriers of a loop that qualifies are all in its preheader, so its body
 * is nothing but loads, arithmetic and stores. The vector loop works in strips, with a poll between them. */
#include "jit/passes/loops/prefix_loop.h"
#include "jit/passes/loops/vector_steps.h"
#include "jit/passes/passes.h"

enum { ROUNDS_IN_A_STRIP = 1024, MOST_NODES = 60, MOST_SITE_GUARDS = 4, FEWEST_ITERATIONS = 6 };

typedef struct {
    VectorPlan plan;
    const IrNode *poll;
    bool stores;
    const IrNode *accumulators[VECTOR_MOST_ACCUMULATORS]; /* the phis other than the counter */
    uint32_t accumulator_count;
    const IrNode *site_guards[MOST_SITE_GUARDS];
    uint32_t site_guard_count;
} Vectorizer;

/* ---- Planning ---- */

static bool is_invariant(const VectorPlan *plan, IrRef value) {
    return loop_is_invariant(plan->graph, plan->loop, value);
}

/* The load of a call site's target, with its guard next. The loop cannot change that, and another thread's change need
 * only be seen in time, so once in each strip is enough. */
static bool is_site_load(const VectorPlan *plan, const IrNode *node) {
    const IrNode *guard = ir_node(plan->graph, node->next);
    return node->operation == IR_LOAD && node->type == IR_REFERENCE && node->state == IR_NONE &&
           node->inputs[IR_INDEX] == IR_NONE && is_invariant(plan, node->inputs[IR_BASE]) &&
           guard->operation == IR_GUARD && guard->reason == REASON_INTRINSIC && guard->detail == IR_EQUAL &&
           ir_input(plan->graph, guard, 0) == node && is_invariant(plan, guard->inputs[1]);
}

/* False if the node rules vectors out. */
static bool survey_node(Vectorizer *vectorizer, const IrNode *node) {
    VectorPlan *plan = &vectorizer->plan;
    LinearIndex index;
    if (node == plan->counted->test || node == plan->counted->counter || node->operation == IR_JUMP ||
        is_site_load(plan, node)) {
        return true;
    }
    switch (node->operation) {
    case IR_POLL:
        vectorizer->poll = node;
        return true;
    case IR_LOAD:
    case IR_STORE:
        if (node->flags & IR_ORDERED ||
            !loop_match_linear(plan->graph, plan->loop, plan->counted->counter, node->inputs[IR_INDEX], &index)) {
            return false;
        }
        plan->scale = index.scale < 0 ? -1 : 1;
        vectorizer->stores |= node->operation == IR_STORE;
        return true;
    case IR_PHI:
        if (node->block != plan->loop->header || vectorizer->accumulator_count == VECTOR_MOST_ACCUMULATORS) {
            return false;
        }
        vectorizer->accumulators[vectorizer->accumulator_count++] = node;
        return true;
    case IR_GUARD:
        if (!is_site_load(plan, ir_node(plan->graph, node->previous)) ||
            vectorizer->site_guard_count == MOST_SITE_GUARDS) {
            return false;
        }
        vectorizer->site_guards[vectorizer->site_guard_count++] = node;
        return true;
    default:
        return !ir_has(node, IR_EFFECT | IR_SAFEPOINT | IR_ENDS_BLOCK);
    }
}

static bool survey(Vectorizer *vectorizer) {
    uint32_t node_count = 0;
    IR_EACH_BLOCK (block, &vectorizer->plan.loop->blocks) {
        IR_EACH_NODE (node, vectorizer->plan.graph, block) {
            if (++node_count > MOST_NODES || !survey_node(vectorizer, node)) {
                return false;
            }
        }
    }
    return (vectorizer->stores || vectorizer->accumulator_count > 0) && vectorizer->poll != NULL;
}

/* The number of the accumulator whose next value this is, or else their count. */
static uint32_t accumulator_of(const Vectorizer *vectorizer, IrRef value) {
    uint32_t number = 0;
    while (number < vectorizer->accumulator_count && vectorizer->accumulators[number]->inputs[IR_LATCH] != value) {
        number++;
    }
    return number;
}

static bool follows_from_counter(const VectorPlan *plan, IrRef value, uint32_t depth) {
    const IrNode *node = ir_node(plan->graph, value);
    if (node == plan->counted->counter || is_invariant(plan, value)) {
        return true;
    }
    bool follows =
        depth > 0 && (node->operation == IR_ADD || node->operation == IR_SUBTRACT || node->operation == IR_CONVERT);
    for (uint32_t i = 0; i < node->input_count && follows; i++) {
        follows = follows_from_counter(plan, node->inputs[i], depth - 1);
    }
    return follows;
}

/* Whether a state's input can be given after any strip, from the counter and the accumulators alone. */
static bool can_describe(const Vectorizer *vectorizer, IrRef value, bool is_local) {
    enum { DEEPEST = 4 };
    const VectorPlan *plan = &vectorizer->plan;
    const IrNode *node = ir_node(plan->graph, value);
    bool is_described =
        is_invariant(plan, value) || (is_local && (accumulator_of(vectorizer, value) < vectorizer->accumulator_count ||
                                                   follows_from_counter(plan, value, DEEPEST)));
    for (uint32_t i = 0; i < node->input_count && node->block == NULL; i++) {
        is_described &= can_describe(vectorizer, node->inputs[i], value == vectorizer->poll->state);
    }
    return is_described;
}

/* An array counts once for each displacement, since each such pair takes a register. */
static uint32_t count_arrays(const VectorPlan *plan) {
    const VectorStep *steps = plan->body.steps;
    uint32_t count = 0;
    for (uint32_t number = 0; number < plan->body.count; number++) {
        bool is_new = vector_is_access(&steps[number]);
        for (uint32_t earlier = 0; earlier < number && is_new; earlier++) {
            is_new = !vector_is_access(&steps[earlier]) || steps[earlier].input != steps[number].input ||
                     !linear_have_same_invariant(&plan->indices[earlier], &plan->indices[number]);
        }
        count += is_new;
    }
    return count;
}

/* A load is translated when it is first needed, which saves registers, but no later than the next store. */
static void translate_stores(VectorPlan *plan) {
    IrRef loads[MOST_NODES];
    uint32_t load_count = 0;
    IR_EACH_BLOCK (block, &plan->loop->blocks) {
        IR_EACH_NODE (node, plan->graph, block) {
            if (node->operation == IR_LOAD && !is_site_load(plan, node)) {
                loads[load_count++] = ir_ref(plan->graph, node);
            } else if (node->operation == IR_STORE) {
                Step value = vector_translate(plan, node->inputs[IR_VALUE]);
                while (load_count > 0) {
                    vector_translate(plan, loads[--load_count]);
                }
                vector_add_store(plan, node, value);
            }
        }
    }
}

static bool plan_body(Vectorizer *vectorizer, BasicType int_lane, BasicType widest_lane) {
    VectorPlan *plan = &vectorizer->plan;
    int32_t lanes = MACHINE_VECTOR_BYTES >> vector_lane_shift(widest_lane);
    plan->int_lane = int_lane;
    plan->body = (IrVectorLoop){.lanes = lanes, .stride = lanes * plan->scale * plan->counted->step};
    plan->input_count = VECTOR_OTHER_INPUTS;
    plan->translation_count = 0;
    plan->has_failed = false;
    for (uint32_t i = 0; i < vectorizer->accumulator_count; i++) {
        vector_add_accumulator(plan, vectorizer->accumulators[i]);
    }
    translate_stores(plan);
    for (uint32_t i = 0; i < vectorizer->accumulator_count; i++) {
        vector_carry(plan, vectorizer->accumulators[i], (Step)i);
    }
    if (plan->has_failed) {
        return false;
    }
    vector_assign_registers(&plan->body);
    return plan->body.vector_count <= MACHINE_VECTOR_REGISTERS && count_arrays(plan) <= VECTOR_MOST_ARRAYS;
}

/* As many lanes as the values allow. */
static bool plan_narrowest(Vectorizer *vectorizer) {
    return plan_body(vectorizer, TYPE_BYTE, TYPE_BYTE) || plan_body(vectorizer, TYPE_SHORT, TYPE_SHORT) ||
           plan_body(vectorizer, TYPE_INT, TYPE_INT) || plan_body(vectorizer, TYPE_INT, TYPE_LONG);
}

/* Whether an iteration is sure to need what one just before it has stored, so that the vector loop would never run. */
static bool has_recurrence(const VectorPlan *plan) {
    const VectorStep *steps = plan->body.steps;
    bool has_found = false;
    for (uint32_t store = 0; store < plan->body.count; store++) {
        for (uint32_t load = 0; load < store && steps[store].kind == VECTOR_STORE; load++) {
            if (steps[load].kind == VECTOR_LOAD && steps[load].input == steps[store].input &&
                linear_have_same_invariant(&plan->indices[load], &plan->indices[store])) {
                int64_t distance = plan->indices[store].constant - plan->indices[load].constant;
                distance = plan->body.stride > 0 ? distance : -distance;
                has_found |= distance > 0 && distance < plan->body.lanes;
            }
        }
    }
    return has_found;
}

/* ---- Emitting ---- */

/* How many elements ahead of the loop's index an access lies, but for what all accesses of its type have in common. */
static IrRef lead_of(const VectorPlan *plan, uint32_t number) {
    IrGraph *graph = plan->graph;
    const LinearIndex *index = &plan->indices[number];
    const VectorAccess *access = &plan->body.steps[number].access;
    IrRef lead = ir_int(graph, access->offset >> vector_lane_shift(access->element));
    if (index->invariant != IR_NONE) {
        lead = ir_binary(graph, index->subtracts ? IR_SUBTRACT : IR_ADD, lead, index->invariant);
    }
    return plan->body.stride > 0 ? lead : ir_unary(graph, IR_NEGATE, IR_INT, lead);
}

/* A vector makes the first access of later iterations before the second of this one. That matters only if the second
 * is ahead of the first in the same array, by less than a vector. Gives zero in place of `span` then. */
static IrRef unless_reordered(const VectorPlan *plan, uint32_t first, uint32_t second, IrRef span) {
    IrGraph *graph = plan->graph;
    const VectorStep *a = &plan->body.steps[first];
    const VectorStep *b = &plan->body.steps[second];
    if (!vector_is_access(a) || !vector_is_access(b) || (a->kind == VECTOR_LOAD && b->kind == VECTOR_LOAD) ||
        ir_array_alias(a->access.element) != ir_array_alias(b->access.element) ||
        (linear_have_same_invariant(&plan->indices[first], &plan->indices[second]) &&
         a->access.offset == b->access.offset)) {
        return span;
    }
    IrRef distance = ir_binary(graph, IR_SUBTRACT, lead_of(plan, second), lead_of(plan, first));
    IrTest is_near =
        ir_test(ir_binary_with(graph, IR_ADD, distance, -1), IR_BELOW, ir_int(graph, plan->body.lanes - 1));
    IrTest is_same = ir_test(plan->inputs[a->input], IR_EQUAL, plan->inputs[b->input]);
    return ir_select(graph, is_same, ir_select(graph, is_near, ir_int(graph, 0), span), span);
}

static void emit_displacements(VectorPlan *plan) {
    IrGraph *graph = plan->graph;
    VectorStep *steps = plan->body.steps;
    for (uint32_t number = 0; number < plan->body.count; number++) {
        const LinearIndex *index = &plan->indices[number];
        if (!vector_is_access(&steps[number]) || !steps[number].access.is_displaced) {
            continue;
        }
        uint32_t like = 0;
        while (!vector_is_access(&steps[like]) || !linear_have_same_invariant(&plan->indices[like], index)) {
            like++;
        }
        if (like == number) {
            IrRef wide = ir_unary(graph, IR_CONVERT, IR_LONG, index->invariant);
            wide = index->subtracts ? ir_unary(graph, IR_NEGATE, IR_LONG, wide) : wide;
            steps[number].access.displacement = vector_add_input(plan, wide);
        }
        steps[number].access.displacement = steps[like].access.displacement;
    }
}

/* How many whole iterations are sure to follow, if the counter has not passed the limit. Negative if that overflows. */
static IrRef iterations_from(const VectorPlan *plan, IrRef counter) {
    const CountedLoop *counted = plan->counted;
    IrRef span = counted->step > 0 ? ir_binary(plan->graph, IR_SUBTRACT, counted->limit, counter)
                                   : ir_binary(plan->graph, IR_SUBTRACT, counter, counted->limit);
    return ir_binary_with(plan->graph, IR_ADD, span, counted->tests_next && !counted->is_inclusive ? -1 : 0);
}

/* A value that follows from the counter, as it was in the last iteration before `end`. */
static IrRef recompute(const VectorPlan *plan, IrRef value, IrRef end) {
    const IrNode *node = ir_node(plan->graph, value);
    if (node == plan->counted->counter) {
        return ir_binary_with(plan->graph, IR_SUBTRACT, end, plan->counted->step);
    }
    if (is_invariant(plan, value)) {
        return value;
    }
    IrNode *copy = ir_copy(plan->graph, node);
    for (uint32_t i = 0; i < copy->input_count; i++) {
        copy->inputs[i] = recompute(plan, node->inputs[i], end);
    }
    return ir_emit(plan->graph, copy);
}

static IrNode *copy_poll(const Vectorizer *vectorizer, IrRef end, const IrRef *results) {
    IrGraph *graph = vectorizer->plan.graph;
    IrNode *state = ir_copy(graph, ir_node(graph, vectorizer->poll->state));
    for (IrRef *slot = state->inputs; slot < state->inputs + state->input_count; slot++) {
        uint32_t number = accumulator_of(vectorizer, *slot);
        *slot = number < vectorizer->accumulator_count ? results[number] : recompute(&vectorizer->plan, *slot, end);
    }
    IrNode *poll = ir_copy(graph, vectorizer->poll);
    poll->state = ir_ref(graph, state);
    return poll;
}

static IrRef index_for(const VectorPlan *plan, IrRef counter) {
    return ir_binary_with(plan->graph, IR_MULTIPLY, ir_unary(plan->graph, IR_CONVERT, IR_LONG, counter), plan->scale);
}

/* `results` has each accumulator's value before the node, and gets that after it. */
static void emit_node(const VectorPlan *plan, IrRef start, IrRef end, IrRef *results) {
    IrGraph *graph = plan->graph;
    IrNode *node = ir_create(graph, IR_VECTOR_LOOP, IR_VOID, plan->input_count);
    node->vector_loop = arena_copy(&graph->arena, &plan->body, sizeof(IrVectorLoop));
    node->inputs[VECTOR_START] = index_for(plan, start);
    node->inputs[VECTOR_END] = index_for(plan, end);
    for (uint32_t i = VECTOR_OTHER_INPUTS; i < node->input_count; i++) {
        node->inputs[i] = plan->inputs[i];
    }
    for (uint32_t i = 0; i < plan->body.accumulator_count; i++) {
        node->inputs[plan->body.steps[i].input] = results[i];
    }
    ir_emit(graph, node);
    for (uint32_t i = 0; i < plan->body.accumulator_count; i++) {
        IrNode *result = ir_create(graph, IR_VECTOR_RESULT, ir_node(graph, results[i])->type, 0);
        result->detail = (uint8_t)i;
        results[i] = ir_emit(graph, result);
    }
}

/* If a site has changed, the original loop takes over and meets its guard. */
static void emit_site_tests(const Vectorizer *vectorizer, PrefixLoop *prefix) {
    IrGraph *graph = vectorizer->plan.graph;
    for (uint32_t i = 0; i < vectorizer->site_guard_count; i++) {
        const IrNode *guard = vectorizer->site_guards[i];
        const IrBlock *block = graph->tables->block;
        IrRef target = ir_emit(graph, ir_copy(graph, ir_input(graph, guard, 0)));
        prefix_loop_leave_unless(prefix, prefix->phis, ir_test(target, IR_EQUAL, guard->inputs[1]), 0.999F);
        ir_terminator(graph, block)->barriers = guard->barriers;
    }
}

static void emit_strip(const Vectorizer *vectorizer, PrefixLoop *prefix) {
    const VectorPlan *plan = &vectorizer->plan;
    IrGraph *graph = plan->graph;
    int32_t lanes = plan->body.lanes;
    uint32_t counter = loop_counter_position(graph, plan->counted);
    IrRef start = prefix->phis[counter];
    IrRef left = iterations_from(plan, start);
    IrRef strip = ir_int(graph, ROUNDS_IN_A_STRIP * lanes);
    IrRef count = ir_binary_with(graph, IR_AND, ir_select(graph, ir_test(left, IR_LESS, strip), left, strip), -lanes);
    IrRef end = ir_binary(graph, plan->counted->step > 0 ? IR_ADD : IR_SUBTRACT, start, count);

    /* The accumulators are the other phis, in their order. */
    IrRef results[VECTOR_MOST_ACCUMULATORS] = {0};
    IrRef next[VECTOR_MOST_ACCUMULATORS + 1];
    for (uint32_t i = 0; i < vectorizer->accumulator_count; i++) {
        results[i] = prefix->phis[i < counter ? i : i + 1];
    }
    emit_node(plan, start, end, results);
    for (uint32_t i = 0; i < vectorizer->accumulator_count; i++) {
        next[i < counter ? i : i + 1] = results[i];
    }
    next[counter] = end;
    IrTest again = ir_test(iterations_from(plan, end), IR_GREATER_EQUAL, ir_int(graph, lanes));
    prefix_loop_leave_unless(prefix, next, again, 0.1F);
    prefix_loop_repeat(prefix, next, copy_poll(vectorizer, end, results));
}

static void emit_vector_loop(Vectorizer *vectorizer) {
    VectorPlan *plan = &vectorizer->plan;
    IrGraph *graph = plan->graph;
    IrRef first = plan->counted->counter->inputs[IR_PREHEADER];
    IrRef limit = plan->counted->limit;
    PrefixLoop prefix = prefix_loop_prepare(graph, plan->loop);
    IrRef span = iterations_from(plan, first);
    if (ir_own_range(graph, first).low < 0 || ir_own_range(graph, limit).low < 0) {
        IrTest starts_in_time = ir_test(first, plan->counted->step > 0 ? IR_LESS : IR_GREATER, limit);
        span = ir_select(graph, starts_in_time, span, ir_int(graph, 0));
    }
    for (uint32_t second = 0; second < plan->body.count; second++) {
        for (uint32_t earlier = 0; earlier < second; earlier++) {
            span = unless_reordered(plan, earlier, second, span);
        }
    }
    emit_displacements(plan);
    prefix_loop_enter(&prefix, ir_test(span, IR_GREATER_EQUAL, ir_int(graph, plan->body.lanes)));
    emit_site_tests(vectorizer, &prefix);
    emit_strip(vectorizer, &prefix);
}

bool loop_try_vectorizing(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted) {
    if (abs(counted->step) != 1 || counted->counter->type != IR_INT || loop_expected_trips(loop) < FEWEST_ITERATIONS) {
        return false;
    }
    Vectorizer vectorizer = {.plan = {.graph = graph, .loop = loop, .counted = counted, .scale = 1}};
    if (!survey(&vectorizer) || !can_describe(&vectorizer, vectorizer.poll->state, false) ||
        !plan_narrowest(&vectorizer) || has_recurrence(&vectorizer.plan) ||
        loop_longest_span(graph, counted) < 2 * vectorizer.plan.body.lanes) {
        return false;
    }
    emit_vector_loop(&vectorizer);
    return true;
}
