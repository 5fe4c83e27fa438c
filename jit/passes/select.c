/* Replaces a branch whose two arms only choose values with selects, unless the profile says that it predicts well. */
#include "jit/passes/passes.h"

enum { MOST_WORK = 4 };

#define PREDICTABLE 0.1F

static bool is_cheap(const IrNode *node) {
    return node->operation >= IR_ADD && node->operation <= IR_NARROW && node->operation != IR_DIVIDE &&
           node->operation != IR_REMAINDER && !ir_is_floating_type(node->type);
}

/* The number of nodes that would have to run on both paths, or more than MOST_WORK if they cannot. */
static uint32_t work_of_arm(const IrGraph *graph, const IrBlock *arm) {
    uint32_t work = 0;
    IR_EACH_NODE (node, graph, arm) {
        work += node->operation == IR_JUMP ? 0 : is_cheap(node) || node->operation == IR_SELECT ? 1 : MOST_WORK + 1;
    }
    return work;
}

/* As in `if (array[i] > most) most = array[i]`. That predicts well, but only a select can be vectorised. */
static bool seeks_extreme_element(const IrGraph *graph, const IrNode *branch, const IrBlock *join) {
    const IrLoop *loop = join->loop;
    const IrNode *phi = ir_node(graph, join->first);
    if (loop == NULL || loop->blocks.count > 5 || phi->operation != IR_PHI || phi->input_count != 2) {
        return false;
    }
    bool has_element = false;
    bool has_best_so_far = false;
    for (uint32_t side = 0; side < 2; side++) {
        const IrNode *value = ir_input(graph, phi, side);
        bool is_compared = phi->inputs[side] == branch->inputs[0] || phi->inputs[side] == branch->inputs[1];
        has_element |= is_compared && value->operation == IR_LOAD && value->inputs[IR_INDEX] != IR_NONE;
        has_best_so_far |= is_compared && value->operation == IR_PHI && value->block == loop->header;
    }
    return has_element && has_best_so_far;
}

static bool is_worth_converting(const IrGraph *graph, const IrNode *branch, const IrBlock *join) {
    IrBlock *const *arms = branch->block->successors.items;
    uint32_t work = work_of_arm(graph, arms[0]) + work_of_arm(graph, arms[1]);
    uint32_t first = ir_predecessor_index(join, arms[0]);
    uint32_t second = ir_predecessor_index(join, arms[1]);
    IR_EACH_PHI (phi, graph, join) {
        if (phi->inputs[first] != phi->inputs[second]) {
            work += ir_is_floating_type(phi->type) || branch->detail >= IR_SUBTYPE ? MOST_WORK + 1 : 1;
        }
    }
    float rarer = MIN(arms[0]->weight, arms[1]->weight) / (arms[0]->weight + arms[1]->weight);
    return work == 0 || (work <= MOST_WORK && rarer >= PREDICTABLE) ||
           (work == 1 && seeks_extreme_element(graph, branch, join));
}

static void convert(IrGraph *graph, IrNode *branch, IrBlock *join) {
    IrBlock *block = branch->block;
    IrBlock *arms[2] = {block->successors.items[0], block->successors.items[1]};
    for (uint32_t side = 0; side < 2; side++) {
        while (arms[side]->first != arms[side]->last) {
            ir_move(graph, ir_node(graph, arms[side]->first), block, ir_ref(graph, branch));
        }
    }
    uint32_t first = ir_predecessor_index(join, arms[0]);
    uint32_t second = ir_predecessor_index(join, arms[1]);
    ir_cursor_before(graph, branch);
    IR_EACH_PHI (phi, graph, join) {
        phi->inputs[first] = ir_select(graph, ir_test_of(branch), phi->inputs[first], phi->inputs[second]);
    }
    ir_disconnect(graph, arms[1], join);
    ir_keep_one_successor(graph, branch, arms[0]);
}

static bool convert_diamonds(IrGraph *graph) {
    bool has_converted = false;
    IR_EACH_BLOCK (block, &graph->order) {
        IrNode *end = ir_terminator(graph, block);
        if (end->operation != IR_BRANCH) {
            continue;
        }
        const IrBlockList *left = &block->successors.items[0]->successors;
        const IrBlockList *right = &block->successors.items[1]->successors;
        if (left->count == 1 && right->count == 1 && left->items[0] == right->items[0] &&
            is_worth_converting(graph, end, left->items[0])) {
            convert(graph, end, left->items[0]);
            has_converted = true;
        }
    }
    return has_converted;
}

void pass_convert_branches(IrGraph *graph) {
    for (uint32_t nesting = 0; nesting < 2 && convert_diamonds(graph); nesting++) {
        merge_blocks(graph);
    }
}
