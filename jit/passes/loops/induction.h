/* Counted loops, and indices that follow their counter. */
#pragma once

#include "jit/ir/control.h"
#include "jit/ir/fold/facts.h"

/* Each iteration adds `step` to the counter, and passes a test of it against an invariant limit. */
typedef struct {
    IrNode *counter; /* a phi of the header: an int or a long */
    int32_t step;
    IrRef limit;
    bool is_inclusive; /* the limit itself passes */
    bool tests_next;   /* the test is of the counter plus the step, as at the bottom of a loop */
    bool awaits_limit; /* the test is `!=`, so the loop is counted only if it starts on the right side */
    IrNode *test;      /* a branch or a guard */
    IrBlock *passed;   /* for a branch: the successor that stays in the loop */
} CountedLoop;

/* Finds a loop that awaits its limit only if `may_await`. */
bool loop_find_counter(const IrGraph *graph, const IrLoop *loop, bool may_await, CountedLoop *counted);

/* What each iteration adds to a phi of the header, if that is a constant; else zero. */
int64_t loop_step_of(const IrGraph *graph, const IrNode *phi);
/* Among the header's phis. */
uint32_t loop_counter_position(const IrGraph *graph, const CountedLoop *counted);
/* The most that an int counter can be from its limit as the loop starts. */
int64_t loop_longest_span(const IrGraph *graph, const CountedLoop *counted);
/* What the loop's test is in an iteration that starts with this counter. May emit at the cursor. */
IrTest loop_emit_test(IrGraph *graph, const CountedLoop *counted, IrRef counter);
/* Makes the loop go on while this holds. */
void loop_set_test(const IrGraph *graph, const CountedLoop *counted, IrTest goes_on);

/* Returns whether it has changed the graph. The loop is innermost. */
typedef bool LoopChange(IrGraph *graph, const IrLoop *loop, const CountedLoop *counted);
/* Analyses control anew if any has changed. */
bool loop_change_each_counted(IrGraph *graph, LoopChange *change);

static inline float loop_expected_trips(const IrLoop *loop) {
    return loop->header->frequency / ir_preheader(loop)->frequency;
}

static inline bool loop_is_invariant(const IrGraph *graph, const IrLoop *loop, IrRef value) {
    return !ir_loop_contains(loop, ir_node(graph, ir_resolve(graph, value))->block);
}

/* counter * scale + constant, plus or minus an invariant. */
typedef struct {
    int64_t scale, constant;
    IrRef invariant; /* or none */
    bool subtracts;
} LinearIndex;

static inline bool linear_have_same_invariant(const LinearIndex *a, const LinearIndex *b) {
    return a->invariant == b->invariant && (a->invariant == IR_NONE || a->subtracts == b->subtracts);
}

bool loop_match_linear(const IrGraph *graph, const IrLoop *loop, const IrNode *counter, IrRef value,
                       LinearIndex *index);
