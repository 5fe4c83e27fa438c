/* Weighs each live value's uses in a loop against what a register would cost it: a reload after each call, or the
 * spilling of another value. */
#include "jit/backend/loops.h"

#include "jit/backend/registers.h"

/* Shares of a loop's iterations. */
static const float RARELY = 0.03F;
static const float MOSTLY = 0.7F;

typedef struct {
    IrRef value;
    float weight; /* uses for each iteration */
} Candidate;

typedef struct {
    RegisterSet registers;
    float calls; /* for each iteration */
    VECTOR(Candidate) candidates;
} LoopPlan;

static float calls_per_iteration(const Generator *g, const IrLoop *loop) {
    float calls = 0;
    VECTOR_EACH (block, &loop->blocks) {
        calls += info_of(g, *block)->has_call ? (*block)->frequency : 0;
    }
    return loop->header->frequency > 0 ? calls / loop->header->frequency : calls;
}

static bool competes(const Generator *g, IrRef value, RegisterSet registers) {
    const IrNode *node = node_at(g, value);
    return node->type != IR_VOID && registers_for_type(node->type) == registers;
}

/* The most values that are live at once in the block. */
static int pressure_in(const Generator *g, const IrBlock *block, RegisterSet registers) {
    const BlockInfo *info = info_of(g, block);
    int live = 0;
    for (uint32_t word = 0; word < g->live_words; word++) {
        for (uint64_t bits = info->live_in[word]; bits != 0; bits &= bits - 1) {
            live += competes(g, g->live_values.items[word * 64 + (uint32_t)__builtin_ctzll(bits)], registers);
        }
    }
    int peak = live;
    const LastUse *first = &g->last_uses.items[info->first_last_use];
    const LastUse *death = first + info->last_use_count - 1;
    IR_EACH_NODE (node, g->graph, block) {
        const Value *value = value_of(g, node);
        for (; death >= first && death->position <= value->position + 1; death--) {
            live -= !is_live(g, info->live_out, death->value) && competes(g, death->value, registers);
        }
        live += value->use_count > 0 && !value->is_folded && competes(g, ir_ref(g->graph, node), registers);
        peak = MAX(peak, live);
    }
    return peak;
}

static int loop_pressure(const Generator *g, const IrLoop *loop, RegisterSet registers) {
    int peak = 0;
    VECTOR_EACH (block, &loop->blocks) {
        if ((*block)->frequency >= RARELY * loop->header->frequency) {
            int pressure = pressure_in(g, *block, registers);
            peak = MAX(peak, pressure);
        }
    }
    return peak + 1; /* for a temporary */
}

static bool changes_in_loop(const Generator *g, IrRef value) {
    return node_at(g, value)->block == g->block;
}

static void add_candidate(Generator *g, LoopPlan *plan, IrRef value) {
    if (!competes(g, value, plan->registers)) {
        return;
    }
    float weight = 0;
    Position end = info_of(g, g->block)->loop_end;
    for (const Use *use = next_use(g, value); use->position <= end; use = &g->uses.items[use->next]) {
        weight += use->frequency;
    }
    weight = g->block->frequency > 0 ? weight / g->block->frequency : 0;
    /* In memory, a phi would also cost a store, and the wait for it in the next iteration. */
    Candidate candidate = {value, changes_in_loop(g, value) ? 2 * weight + RARELY : weight};
    VECTOR_PUSH_IN(g->arena, &plan->candidates, candidate);
    Candidate *place = &VECTOR_LAST(&plan->candidates);
    for (; place > plan->candidates.items && place[-1].weight < candidate.weight; place--) {
        place[0] = place[-1];
    }
    *place = candidate;
}

/* Heaviest first. */
static void find_candidates(Generator *g, LoopPlan *plan) {
    REGISTER_EACH (reg, g->taken) {
        add_candidate(g, plan, g->owners[reg]);
    }
    VECTOR_EACH (slot, &g->slots) {
        if (slot->owner != IR_NONE && g->values[slot->owner].reg == NO_REGISTER) {
            add_candidate(g, plan, slot->owner);
        }
    }
}

static bool deserves_register(Generator *g, const LoopPlan *plan, const Candidate *candidate) {
    if (plan->calls >= MOSTLY) {
        return candidate->weight >= MOSTLY &&
               next_use(g, candidate->value)->position <= value_of(g, g->node)->next_call;
    }
    return candidate->weight > plan->calls || (plan->calls < RARELY && g->values[candidate->value].reg != NO_REGISTER);
}

static void give_slot(Generator *g, IrRef value) {
    if (g->values[value].slot == 0) {
        hold_in_slot(g, value, prefer_slot(g, value));
    }
}

static void place_one_kind(Generator *g, RegisterSet registers, float calls) {
    LoopPlan plan = {.registers = registers, .calls = calls};
    find_candidates(g, &plan);
    if (plan.candidates.count == 0) {
        return;
    }
    int supply = __builtin_popcount(registers);
    int excess =
        (calls >= MOSTLY ? (int)plan.candidates.count + 3 : loop_pressure(g, g->block->loop, registers)) - supply;
    /* Values that come and go within an iteration can be spilled too, so they never get more than half. */
    int kept = MAX((int)plan.candidates.count - MAX(excess, 0), supply / 2);
    VECTOR_EACH (candidate, &plan.candidates) {
        bool is_kept = kept > 0 && deserves_register(g, &plan, candidate);
        kept -= is_kept;
        candidate->weight = is_kept;
        if (!is_kept || (!changes_in_loop(g, candidate->value) && (excess > 0 || calls >= RARELY))) {
            give_slot(g, candidate->value);
        }
        if (!is_kept) {
            drop_register(g, candidate->value);
        }
    }
    VECTOR_EACH (candidate, &plan.candidates) {
        IrRef value = candidate->value;
        if (candidate->weight > 0 && g->values[value].reg == NO_REGISTER) {
            hold_in_register(g, value, prefer_register(g, value, registers & ~g->taken));
            if (changes_in_loop(g, value)) {
                drop_slot(g, value);
            }
        }
    }
}

void loop_place_values(Generator *g) {
    BlockInfo *info = info_of(g, g->block);
    float calls = calls_per_iteration(g, g->block->loop);
    place_one_kind(g, GENERAL_REGISTERS, calls);
    place_one_kind(g, FLOATING_REGISTERS, calls);
    info->loop_registers = g->taken;
    VECTOR_EACH (slot, &g->slots) {
        if (slot->owner != IR_NONE && changes_in_loop(g, slot->owner)) {
            slot->reserved_until = MAX(slot->reserved_until, info->loop_end);
        }
    }
}
