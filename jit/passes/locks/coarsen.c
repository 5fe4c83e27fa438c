/* Saves the atomic instructions of a lock that is released and soon taken again, in a loop too, and drops a short lock
 * of an object that is locked already.
 *
 * Invariant: no safepoint lies where the frame holds other locks than its bytecode says, so the runtime knows nothing
 * of this. Every path that leaves such a stretch, a failed guard's included, first puts the lock right. The memory
 * model lets accesses move into a synchronized block, and nothing that moves in here can wait. */
#include "jit/ir/print.h"
#include "jit/passes/locks/balance.h"
#include "jit/passes/passes.h"

enum { LONGEST_GAP = 48, LONGEST_TURN = 300, MOST_FORKS = 8, MOST_CHANGES = 64, TURNS_PER_LOCK = 16 };

#define RARELY 1e-5F

/* Where a path leaves the stretch: a guard, or the first node on the other side of a branch. */
typedef struct {
    IrNode *place;
    bool is_guard, is_in_next_turn;
} Fork;

/* The likeliest path from one monitor operation to the next. */
typedef struct {
    IrNode *start, *end;
    IrNode *poll; /* these two if it goes round a loop */
    IrBlock *header;
    Fork forks[MOST_FORKS];
    uint32_t fork_count;
    bool has_branch;
} Gap;

static bool is_monitor_operation(const IrNode *node) {
    return node->operation == IR_MONITOR_ENTER || node->operation == IR_MONITOR_EXIT;
}

static bool add_fork(Gap *gap, IrNode *place, bool is_guard) {
    if (gap->fork_count == MOST_FORKS) {
        return false;
    }
    gap->forks[gap->fork_count++] = (Fork){place, is_guard, gap->header != NULL};
    return true;
}

static IrNode *body_of(const IrGraph *graph, const IrBlock *block) {
    return ir_node(graph, ir_block_body(graph, block));
}

/* Other threads may have to wait for several turns. */
static bool has_short_turns(const IrGraph *graph, const IrLoop *loop) {
    float work = 0;
    IR_EACH_BLOCK (block, &loop->blocks) {
        IR_EACH_NODE (node, graph, block) {
            work += block->frequency;
        }
    }
    return !loop->has_call && work <= LONGEST_TURN * loop->header->frequency;
}

static IrNode *step_over_jump(const IrGraph *graph, Gap *gap, const IrBlock *from) {
    IrBlock *to = from->successors.items[0];
    if (gap->poll == NULL || gap->header != NULL) {
        return to->predecessors.count == 1 ? body_of(graph, to) : NULL;
    }
    if (!to->is_loop_header || ir_latch(to->loop) != from || !has_short_turns(graph, to->loop)) {
        return NULL;
    }
    gap->header = to;
    return body_of(graph, to);
}

/* The next node, or null if the gap cannot include this one. */
static IrNode *step(const IrGraph *graph, Gap *gap, IrNode *node) {
    IrNode *next = ir_node(graph, node->next);
    IrBlock **successors = node->block->successors.items;
    switch (node->operation) {
    case IR_GUARD:
        return add_fork(gap, node, true) ? next : NULL;
    case IR_BRANCH: {
        bool likelier = successors[1]->weight > successors[0]->weight;
        gap->has_branch = true;
        return add_fork(gap, body_of(graph, successors[!likelier]), false) ? body_of(graph, successors[likelier])
                                                                           : NULL;
    }
    case IR_JUMP:
        return step_over_jump(graph, gap, node->block);
    case IR_POLL:
        if (gap->poll != NULL || next->operation != IR_JUMP) {
            return NULL;
        }
        gap->poll = node;
        return next;
    case IR_CALL_LEAF: /* it may ask what the thread holds */
        return NULL;
    case IR_FENCE:
        return node->detail == IR_FENCE_SPIN ? NULL : next;
    default:
        return node->state != IR_NONE || ir_has(node, IR_ENDS_BLOCK) ? NULL : next;
    }
}

static bool find_gap(const IrGraph *graph, IrNode *start, Gap *gap) {
    *gap = (Gap){.start = start, .end = ir_node(graph, start->next)};
    for (uint32_t length = 0; gap->end != NULL && !is_monitor_operation(gap->end); length++) {
        gap->end = length < LONGEST_GAP ? step(graph, gap, gap->end) : NULL;
    }
    return gap->end != NULL && gap->end->operation != start->operation;
}

/* Makes a block that runs before `place` if the test holds, and returns its end. It is the first predecessor there. */
static IrNode *add_detour(IrGraph *graph, IrNode *place, IrTest test, float chance) {
    IrBlock *head = place->block;
    IrBlock *tail = ir_split_block(graph, place);
    IrNode *branch = ir_create(graph, IR_BRANCH, IR_VOID, 2);
    ir_set_test(graph, branch, test);
    ir_insert(graph, branch, head, IR_NONE);
    for (uint32_t side = 0; side < 2; side++) {
        IrBlock *block = ir_block_create(graph);
        block->weight = side == 0 ? chance : 1 - chance;
        ir_connect(graph, head, block);
        ir_jump(graph, block, tail);
    }
    return ir_terminator(graph, head->successors.items[0]);
}

static void move_before(IrGraph *graph, IrNode *node, const IrNode *place) {
    ir_move(graph, node, place->block, ir_ref(graph, place));
}

static IrNode *add_before(IrGraph *graph, const IrNode *place, IrOperation operation, IrRef object) {
    IrNode *node = ir_create(graph, operation, IR_VOID, 1);
    node->inputs[0] = object;
    ir_insert(graph, node, place->block, ir_ref(graph, place));
    return node;
}

/* The guard becomes the end of a block of its own, which has room for more. */
static void branch_to_deoptimization(IrGraph *graph, IrNode *guard) {
    IrNode *end = add_detour(graph, guard, ir_negate(ir_test_of(guard)), RARELY);
    IrBlock *failed = end->block;
    ir_keep_one_successor(graph, end, NULL);
    ir_move(graph, guard, failed, IR_NONE);
    guard->operation = IR_DEOPTIMIZE;
    guard->input_count = 0;
}

static void release_before(IrGraph *graph, IrNode *place, IrRef object, bool may_be_null) {
    if (may_be_null) {
        place = add_detour(graph, place, ir_test(object, IR_NOT_EQUAL, ir_null(graph)), 0.5F);
    }
    add_before(graph, place, IR_MONITOR_EXIT, object);
}

static IrNode *add_phi(IrGraph *graph, IrBlock *block, IrRef first, IrRef second) {
    IrNode *phi = ir_create_phi(graph, block, ir_node(graph, first)->type, 2);
    phi->inputs[0] = first;
    phi->inputs[1] = second;
    phi->detail = phi->type == IR_REFERENCE ? PHI_CARRIES_LOCK : 0;
    return phi;
}

/* Releases the lock and polls once in some turns. Returns what is still locked as a turn begins, or null. */
static IrRef carry_round_loop(IrGraph *graph, const Gap *gap, IrRef object) {
    IrNode *turns = add_phi(graph, gap->header, ir_int(graph, 0), IR_NONE);
    IrNode *jump = ir_node(graph, gap->poll->next);
    ir_cursor_before(graph, gap->poll);
    turns->inputs[IR_LATCH] = ir_binary_with(graph, IR_ADD, ir_ref(graph, turns), 1);
    IrTest is_due = ir_test(turns->inputs[IR_LATCH], IR_NO_BITS, ir_int(graph, TURNS_PER_LOCK - 1));
    move_before(graph, gap->poll, add_detour(graph, gap->poll, is_due, 1.0F / TURNS_PER_LOCK));
    release_before(graph, gap->poll, object, false);
    IrNode *kept = add_phi(graph, jump->block, ir_null(graph), object);
    return ir_ref(graph, add_phi(graph, gap->header, ir_null(graph), ir_ref(graph, kept)));
}

/* Locks make each read of a field a new value, though the field seldom changes. */
static bool is_likely_same(const IrNode *a, const IrNode *b) {
    return a == b || (a->operation == IR_LOAD && b->operation == IR_LOAD && a->inputs[IR_BASE] == b->inputs[IR_BASE] &&
                      a->memory.offset == b->memory.offset && a->inputs[IR_INDEX] == b->inputs[IR_INDEX]);
}

static bool coarsen(IrGraph *graph, const Gap *gap) {
    IrRef object = gap->start->inputs[0];
    IrRef wanted = gap->end->inputs[0];
    /* The way for objects that differ, as it is made below, must not be taken for another gap. */
    bool swaps_locks = object != wanted && gap->start->next == ir_ref(graph, gap->end);
    if (swaps_locks || !is_likely_same(ir_node(graph, object), ir_node(graph, wanted))) {
        return false;
    }
    IrRef held = gap->header != NULL ? carry_round_loop(graph, gap, object) : object;
    for (const Fork *fork = gap->forks; fork < gap->forks + gap->fork_count; fork++) {
        if (fork->is_guard) {
            branch_to_deoptimization(graph, fork->place);
        }
        release_before(graph, fork->place, fork->is_in_next_turn ? held : object, fork->is_in_next_turn);
    }
    ir_remove(graph, gap->start);
    if (held == wanted) {
        ir_remove(graph, gap->end);
        return true;
    }
    IrTest differs = ir_test(held, IR_NOT_EQUAL, wanted);
    move_before(graph, gap->end, add_detour(graph, gap->end, differs, 1.0F / TURNS_PER_LOCK));
    release_before(graph, gap->end, held, gap->header != NULL);
    return true;
}

/* Locks come in pairs, so every path to here holds the same ones, and it is enough to go back along any. */
static bool is_locked_already(const IrGraph *graph, const IrNode *enter) {
    uint32_t released = 0;
    const IrBlock *block = enter->block;
    for (IrRef ref = enter->previous; ref != IR_NONE || block->predecessors.count > 0;) {
        if (ref == IR_NONE) {
            block = block->predecessors.items[0];
            ref = block->last;
        }
        const IrNode *node = ir_node(graph, ref);
        if (node->operation == IR_MONITOR_EXIT) {
            released++;
        } else if (node->operation == IR_MONITOR_ENTER && released > 0) {
            released--;
        } else if (node->operation == IR_MONITOR_ENTER && node->inputs[0] == enter->inputs[0]) {
            return true;
        }
        ref = node->previous;
    }
    return false;
}

static bool drop_nested(IrGraph *graph, const Gap *gap) {
    IrRef object = gap->start->inputs[0];
    if (gap->has_branch || gap->poll != NULL || gap->end->inputs[0] != object ||
        !is_locked_already(graph, gap->start)) {
        return false;
    }
    for (const Fork *fork = gap->forks; fork < gap->forks + gap->fork_count; fork++) {
        branch_to_deoptimization(graph, fork->place);
        add_before(graph, fork->place, IR_MONITOR_ENTER, object)->state = fork->place->state;
    }
    ir_remove(graph, gap->start);
    ir_remove(graph, gap->end);
    return true;
}

/* The release that ends a block, but for arithmetic. Null if there is none. */
static IrNode *last_release(const IrGraph *graph, const IrBlock *block) {
    IrNode *node = ir_node(graph, ir_terminator(graph, block)->previous);
    while (ir_has(node, IR_PURE)) {
        node = ir_node(graph, node->previous);
    }
    return node->operation == IR_MONITOR_EXIT ? node : NULL;
}

/* Each return of an inlined method releases its lock. One release after the join can start a gap. */
static void join_releases(IrGraph *graph, const IrBlock *join) {
    const IrNode *first = last_release(graph, join->predecessors.items[0]);
    IR_EACH_BLOCK (block, &join->predecessors) {
        const IrNode *release = last_release(graph, block);
        if (first == NULL || release == NULL || release->inputs[0] != first->inputs[0]) {
            return;
        }
    }
    add_before(graph, body_of(graph, join), IR_MONITOR_EXIT, first->inputs[0]);
    IR_EACH_BLOCK (block, &join->predecessors) {
        ir_remove(graph, last_release(graph, block));
    }
}

static bool change_one(IrGraph *graph, IrOperation start, bool (*change)(IrGraph *, const Gap *)) {
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            Gap gap;
            if (node->operation == start && find_gap(graph, node, &gap) && change(graph, &gap)) {
                ir_analyze_control(graph);
                return true;
            }
        }
    }
    return false;
}

void pass_coarsen_locks(IrGraph *graph) {
    const LockCounts *before = jit_pass_options.verifies_ir ? count_locks(graph) : NULL;
    IR_EACH_BLOCK (block, &graph->order) {
        if (block->predecessors.count > 1 && !block->is_loop_header) {
            join_releases(graph, block);
        }
    }
    uint32_t changes = 0;
    while (changes < MOST_CHANGES && change_one(graph, IR_MONITOR_ENTER, drop_nested)) {
        changes++;
    }
    while (changes < MOST_CHANGES && change_one(graph, IR_MONITOR_EXIT, coarsen)) {
        changes++;
    }
    if (changes > 0) {
        merge_blocks(graph);
        pass_remove_dead_code(graph);
    }
    const char *violation = before != NULL ? check_lock_counts(graph, before) : NULL;
    if (violation != NULL) {
        ir_print(graph, stderr);
        FATAL("the graph of %s is broken after coarsen_locks: %s", graph->request.method->name->text, violation);
    }
}
