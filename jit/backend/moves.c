/* Orders moves that must appear to take place all at once, as on an edge or before a call.
 * Invariant: no location is written while a move that reads it is still to come. */
#include "jit/backend/generator.h"

void moves_add(Generator *g, Location to, IrRef ref) {
    const Value *value = &g->values[ref];
    if (!needs_a_place(node_at(g, ref))) {
        VECTOR_PUSH_IN(g->arena, &g->moves, (Move){.to = to, .constant = ref});
        return;
    }
    GUARANTEE(value->reg != NO_REGISTER || value->slot != 0);
    Location from = value->reg != NO_REGISTER ? (Location)value->reg : location_of_slot(value->slot);
    if (to != from && to != location_of_slot(value->slot)) {
        VECTOR_PUSH_IN(g->arena, &g->moves, (Move){.to = to, .from = from});
    }
}

static bool is_read(const Generator *g, Location location) {
    VECTOR_EACH (move, &g->moves) {
        if (move->from == location && move->constant == IR_NONE) {
            return true;
        }
    }
    return false;
}

static bool emit_unblocked(Generator *g) {
    uint32_t before = g->moves.count;
    for (uint32_t i = 0; i < g->moves.count;) {
        Move move = g->moves.items[i];
        if (is_read(g, move.to)) {
            i++;
            continue;
        }
        if (move.constant != IR_NONE) {
            lower_constant(g, move.to, node_at(g, move.constant));
        } else {
            lower_move(g, move.to, move.from);
        }
        g->moves.items[i] = VECTOR_POP(&g->moves);
    }
    return g->moves.count < before;
}

/* Only cycles are left. Setting one location aside opens its cycle, and that is finished before the next is opened. */
static void break_cycle(Generator *g) {
    Location blocked = g->moves.items[0].from;
    lower_move(g, SCRATCH, blocked);
    VECTOR_EACH (move, &g->moves) {
        move->from = move->from == blocked ? SCRATCH : move->from;
    }
}

void moves_emit(Generator *g) {
    while (g->moves.count > 0) {
        if (!emit_unblocked(g)) {
            break_cycle(g);
        }
    }
}
