/* Leaves a reference as its slot held it, where none of its uses needs the address in a register: the shift becomes
 * part of an operand, or is not needed at all.
 * Invariant: it dies in its block before any safepoint, and is in no state but that of its own null check, where it is
 * zero. So neither the collector nor deoptimisation ever meets one. */
#include "jit/x86_64/lower/internal.h"

enum { FARTHEST_USE = 16 };

static bool is_null_test(const Generator *g, const IrNode *user, uint32_t index) {
    return ir_has(user, IR_TESTS) && index == 0 && is_constant_equal_to(input_of(g, user, 1), 0);
}

static bool takes_narrow(const Generator *g, const IrNode *user, uint32_t index) {
    switch (user->operation) {
    case IR_LOAD:
    case IR_STORE:
        return index == IR_BASE ? user->inputs[IR_INDEX] == IR_NONE
                                : accesses_slot(g, user) && !barrier_after_store_reads_value();
    case IR_CLASS_OF:
    case IR_ARRAY_LENGTH:
    case IR_READ_BARRIER:
        return true;
    default:
        /* An operand that has been folded into a test is a field of the thread, which holds an address. */
        return ir_has(user, IR_TESTS) && index <= 1 && !g->values[user->inputs[1 - index]].is_folded;
    }
}

static uint32_t uses_in(const IrNode *node, IrRef value) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < node->input_count; i++) {
        count += node->inputs[i] == value;
    }
    return count;
}

static uint32_t narrow_uses_in(const Generator *g, const IrNode *user, IrRef value) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < user->input_count; i++) {
        if (user->inputs[i] != value || !takes_narrow(g, user, i)) {
            continue;
        }
        count++;
        if (user->operation == IR_GUARD && user->detail == IR_NOT_EQUAL && is_null_test(g, user, i) &&
            g->values[user->state].use_count == 1) {
            count += uses_in(node_at(g, user->state), value);
        }
    }
    return count;
}

static bool can_stay_narrow(const Generator *g, const IrNode *node) {
    bool comes_narrow = node->operation == IR_READ_BARRIER ? is_narrow_value(g, input_of(g, node, 0))
                                                           : node->operation == IR_LOAD && accesses_slot(g, node);
    if (!comes_narrow || value_of(g, node)->is_folded) {
        return false;
    }
    uint32_t unseen = value_of(g, node)->use_count;
    IrRef user = node->next;
    for (int step = 0; unseen > 0 && step < FARTHEST_USE && user != IR_NONE && !ir_has(node_at(g, user), IR_SAFEPOINT);
         step++, user = node_at(g, user)->next) {
        unseen -= narrow_uses_in(g, node_at(g, user), ir_ref(g->graph, node));
    }
    return unseen == 0;
}

void select_narrow_values(Generator *g) {
    if (gc_config.narrow_shift == 0 || gc_config.narrow_base != 0) {
        return;
    }
    VECTOR_EACH (block, &g->graph->order) {
        IR_EACH_NODE (node, g->graph, *block) {
            value_of(g, node)->is_narrow = can_stay_narrow(g, node);
        }
    }
}
