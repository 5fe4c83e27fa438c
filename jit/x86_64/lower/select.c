/* Instruction selection: lets one instruction do the work of several nodes. A load becomes its user's memory operand,
 * a shift becomes part of an address, and a null check becomes the fault of the access that follows it.
 * Invariant: a node is only ever moved down within its block, and never past an effect. */
#include "jit/x86_64/lower/internal.h"

/* No page below this is ever mapped. */
enum { GUARD_PAGE_SIZE = 4096 };

static void count_inputs(Generator *g, IrNode *node);

/* A write barrier improves its input in place, so whoever uses its result can use the input. */
static void count_use(Generator *g, IrRef *use) {
    while (node_at(g, *use)->operation == IR_WRITE_BARRIER) {
        *use = node_at(g, *use)->inputs[0];
    }
    IrNode *node = node_at(g, *use);
    if (g->values[*use].use_count++ == 0 && (node->operation == IR_STATE || node->operation == IR_VIRTUAL_OBJECT)) {
        count_inputs(g, node);
    }
}

static void count_inputs(Generator *g, IrNode *node) {
    for (uint32_t i = 0; i < node->input_count; i++) {
        if (node->inputs[i] != IR_NONE) {
            count_use(g, &node->inputs[i]);
        }
    }
}

static void count_uses(Generator *g) {
    VECTOR_EACH (block, &g->graph->order) {
        IR_EACH_NODE (node, g->graph, *block) {
            count_inputs(g, node);
            if (node->state != IR_NONE) {
                count_use(g, &node->state);
            }
            g->code->cache_count += call_uses_inline_cache(g, node);
        }
    }
    if (g->code->cache_count > 0) {
        g->code->caches = memory_allocate(g->code->cache_count * sizeof(InlineCache));
    }
}

static bool is_plain_read(const IrNode *node) {
    return node->operation == IR_LOAD || node->operation == IR_CLASS_OF || node->operation == IR_ARRAY_LENGTH;
}

static bool touches_no_memory(const IrNode *node) {
    return ir_has(node, IR_PURE) && !is_plain_read(node);
}

static bool faults_if_null(const IrNode *node, IrRef object) {
    if (node->operation == IR_LOAD || (node->operation == IR_STORE && node->barriers == 0)) {
        return node->inputs[IR_BASE] == object && node->inputs[IR_INDEX] == IR_NONE && node->memory.offset >= 0 &&
               node->memory.offset < GUARD_PAGE_SIZE;
    }
    return (is_plain_read(node) || node->operation == IR_READ_BARRIER) && node->inputs[0] == object;
}

static void fold_null_check(Generator *g, const IrNode *guard) {
    if (guard->reason != REASON_NULL_CHECK || guard->detail != IR_NOT_EQUAL ||
        input_of(g, guard, 0)->type != IR_REFERENCE || !is_constant_equal_to(input_of(g, guard, 1), 0)) {
        return;
    }
    const IrNode *access = node_at(g, guard->next);
    while (touches_no_memory(access)) {
        access = node_at(g, access->next);
    }
    if (faults_if_null(access, guard->inputs[0])) {
        value_of(g, guard)->is_folded = true;
        value_of(g, access)->null_check = ir_ref(g->graph, guard);
        if (access->operation == IR_READ_BARRIER && g->code->level == JIT_LEVEL_OPTIMIZING &&
            faults_if_null(node_at(g, access->next), ir_ref(g->graph, access))) {
            g->values[access->next].null_check = ir_ref(g->graph, guard); /* for when the barrier is switched off */
        }
    }
}

static bool is_only_used_by(const Generator *g, const IrNode *node, const IrNode *user) {
    return node->block == user->block && value_of(g, node)->use_count == 1;
}

/* Whether the read gives the same, and faults at a moment that is as good, when it is made by `user`. */
static bool can_move_down(const Generator *g, const IrNode *read, const IrNode *user) {
    enum { FARTHEST = 8 };
    bool may_pass_reads = value_of(g, read)->null_check == IR_NONE && !(read->flags & IR_ORDERED);
    const IrNode *node = node_at(g, read->next);
    for (int step = 0; node != user && step < FARTHEST; step++, node = node_at(g, node->next)) {
        bool is_read = is_plain_read(node) || node->operation == IR_READ_BARRIER;
        if (!touches_no_memory(node) && !(is_read && may_pass_reads && !(node->flags & IR_ORDERED))) {
            return false;
        }
    }
    return node == user;
}

static bool fold_read(Generator *g, const IrNode *user, uint32_t index) {
    const IrNode *read = input_of(g, user, index);
    if (!is_plain_read(read) || read->state != IR_NONE || !is_only_used_by(g, read, user) ||
        !can_move_down(g, read, user)) {
        return false;
    }
    value_of(g, read)->is_folded = true;
    value_of(g, user)->null_check = value_of(g, read)->null_check;
    return true;
}

/* For a user that takes the whole of the read's type from memory. */
static bool fold_whole_read(Generator *g, const IrNode *user, uint32_t index) {
    const IrNode *read = input_of(g, user, index);
    return is_plain_read(read) && access_width(g, read) == width_of(read) && read->barriers == 0 &&
           fold_read(g, user, index);
}

/* Whether comparing just the bytes in memory with the constant is the same as comparing their widened value. */
static bool narrow_test_agrees(const Generator *g, const IrNode *test, const IrNode *read, const IrNode *constant) {
    if (constant->operation != IR_CONSTANT || constant->integer < 0) {
        return false;
    }
    if (read->operation == IR_CLASS_OF) {
        return test->detail <= IR_NOT_EQUAL && constant->integer <= INT32_MAX;
    }
    /* A sixteen-bit immediate would stall the decoder. */
    return constant->integer <= INT8_MAX &&
           (test->detail <= IR_NOT_EQUAL || (test->detail >= IR_NO_BITS && access_width(g, read) == 1));
}

static void fold_into_test(Generator *g, IrNode *test) {
    IrNode *left = input_of(g, test, 0);
    const IrNode *right = input_of(g, test, 1);
    if (test->detail >= IR_SUBTYPE || test->barriers != 0) {
        return;
    }
    if (left->type == IR_REFERENCE && is_constant_equal_to(right, 0)) {
        fold_read(g, test, 0); /* no barrier changes whether a reference is null */
    } else if (is_plain_read(left) && narrow_test_agrees(g, test, left, right)) {
        fold_read(g, test, 0);
    } else if (!fold_whole_read(g, test, 1) && !ir_is_floating_type(left->type)) {
        fold_whole_read(g, test, 0);
    }
}

static void swap_inputs(IrNode *node) {
    IrRef first = node->inputs[0];
    node->inputs[0] = node->inputs[1];
    node->inputs[1] = first;
}

static bool fold_scaled_index(Generator *g, const IrNode *sum, uint32_t index) {
    const IrNode *shift = input_of(g, sum, index);
    if (shift->operation != IR_SHIFT_LEFT || !is_only_used_by(g, shift, sum)) {
        return false;
    }
    const IrNode *count = input_of(g, shift, 1);
    value_of(g, shift)->is_folded = count->operation == IR_CONSTANT && count->integer >= 1 && count->integer <= 3;
    return value_of(g, shift)->is_folded;
}

/* `hash * 31 + x` is `(x - hash) + (hash << 5)`, whose halves run side by side. In a loop, each waits for the last. */
static bool fold_hash_step(Generator *g, const IrNode *sum, uint32_t index) {
    const IrNode *product = input_of(g, sum, index);
    bool is_step = product->operation == IR_MULTIPLY && is_constant_equal_to(input_of(g, product, 1), HASH_FACTOR) &&
                   sum->block->loop != NULL && is_only_used_by(g, product, sum);
    value_of(g, product)->is_folded |= is_step;
    return is_step;
}

static bool fold_into_sum(Generator *g, const IrNode *sum, uint32_t index) {
    return fold_scaled_index(g, sum, index) || fold_hash_step(g, sum, index);
}

/* Whatever is folded ends up as the second input. */
static void fold_into_binary(Generator *g, IrNode *node) {
    if (is_immediate(input_of(g, node, 1))) {
        return;
    }
    bool is_sum = node->operation == IR_ADD && !ir_is_floating_type(node->type);
    if ((is_sum && fold_into_sum(g, node, 1)) || fold_whole_read(g, node, 1)) {
        return;
    }
    if (ir_has(node, IR_COMMUTES) && ((is_sum && fold_into_sum(g, node, 0)) || fold_whole_read(g, node, 0))) {
        swap_inputs(node);
    }
}

/* Java's way to read a byte or a short without its sign. */
static bool fold_unsigned_read(Generator *g, const IrNode *mask) {
    const IrNode *read = input_of(g, mask, 0);
    return read->operation == IR_LOAD && access_width(g, read) <= 2 &&
           is_constant_equal_to(input_of(g, mask, 1), access_width(g, read) == 1 ? UINT8_MAX : UINT16_MAX) &&
           fold_read(g, mask, 0);
}

static void fold_into(Generator *g, IrNode *node) {
    switch (node->operation) {
    case IR_GUARD:
        fold_null_check(g, node);
        if (!value_of(g, node)->is_folded) {
            fold_into_test(g, node);
        }
        break;
    case IR_BRANCH:
    case IR_SELECT:
        fold_into_test(g, node);
        break;
    case IR_DIVIDE:
        if (ir_is_floating_type(node->type)) {
            fold_into_binary(g, node);
        }
        break;
    case IR_AND:
        if (!fold_unsigned_read(g, node)) {
            fold_into_binary(g, node);
        }
        break;
    case IR_ADD:
    case IR_SUBTRACT:
    case IR_MULTIPLY:
    case IR_OR:
    case IR_XOR:
        fold_into_binary(g, node);
        break;
    case IR_CONVERT:
        if (node->type == IR_LONG && input_of(g, node, 0)->type == IR_INT) {
            fold_whole_read(g, node, 0);
        }
        break;
    default:
        break;
    }
}

void lower_select(Generator *g) {
    count_uses(g);
    VECTOR_EACH (block, &g->graph->order) {
        IR_EACH_NODE (node, g->graph, *block) {
            fold_into(g, node);
        }
    }
    select_narrow_values(g);
}
