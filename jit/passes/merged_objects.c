/* Takes apart a phi of new objects that is only read, as the sum of immutable vectors in a loop is: each of its fields
 * gets a phi of its own. The objects then meet in no phi, and escape analysis can remove them. */
#include "jit/passes/escape.h"

enum { MOST_FIELDS = 8, MOST_PHIS_TRIED = 16 };

typedef struct {
    IrGraph *graph;
    IrNode *phi;
    const IrNode *accesses[MOST_FIELDS]; /* one for each field that is used */
    uint32_t field_count;
} Merged;

static uint32_t count_inputs(const IrGraph *graph, const IrNode *phi, const IrNode *value) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < phi->input_count; i++) {
        count += ir_value(graph, phi->inputs[i]) == value;
    }
    return count;
}

static bool merges_new_objects(const IrGraph *graph, const IrNode *phi) {
    const IrNode *first = ir_value(graph, phi->inputs[0]);
    for (uint32_t i = 0; i < phi->input_count; i++) {
        const IrNode *input = ir_value(graph, phi->inputs[i]);
        if (input->operation != IR_NEW || input->class != first->class) {
            return false;
        }
    }
    return first->class->layout.strength == GC_STRENGTH_STRONG && first->class->layout.group_offset == 0;
}

static uint32_t field_of(const Merged *merged, const IrNode *access) {
    uint32_t index = 0;
    while (index < merged->field_count && merged->accesses[index]->memory.offset != access->memory.offset) {
        index++;
    }
    return index;
}

static bool note_field(Merged *merged, const IrNode *access) {
    uint32_t index = field_of(merged, access);
    const Class *class = ir_value(merged->graph, merged->phi->inputs[0])->class;
    if (index == MOST_FIELDS || access->memory.alias < ALIAS_FIRST_FIELD || access->inputs[IR_INDEX] != IR_NONE ||
        (size_t)access->memory.offset >= class->layout.size) {
        return false;
    }
    if (index == merged->field_count) {
        merged->accesses[merged->field_count++] = access;
    }
    return merged->accesses[index]->detail == access->detail;
}

/* Whether an input of the phi could be the very object that the phi stands for, where `user` runs. */
static bool may_be_merged_one(const Merged *merged, const IrNode *value, const IrNode *user) {
    const IrBlock *block = merged->phi->block;
    return value->operation == IR_NEW && value->block != block && user->block->position >= block->position &&
           ir_dominates(value->block, block) && count_inputs(merged->graph, merged->phi, value) > 0;
}

static bool state_is_harmless(const Merged *merged, IrRef state, const IrNode *user) {
    const IrNode *node = ir_value(merged->graph, state);
    bool is_harmless = !may_be_merged_one(merged, node, user);
    for (uint32_t i = 0; i < node->input_count && ir_has(node, IR_FLOATS) && is_harmless; i++) {
        is_harmless = state_is_harmless(merged, node->inputs[i], user);
    }
    return is_harmless;
}

static bool use_is_harmless(Merged *merged, const IrNode *user, uint32_t input) {
    const IrNode *value = ir_value(merged->graph, user->inputs[input]);
    bool is_phi = value == merged->phi;
    if (!is_phi && (value->operation != IR_NEW || count_inputs(merged->graph, merged->phi, value) == 0)) {
        return true;
    }
    bool is_access = user->operation == IR_LOAD || (user->operation == IR_STORE && !is_phi);
    return user == merged->phi || user->operation == IR_REFINE ||
           (is_access && input == IR_BASE && !may_be_merged_one(merged, value, user) && note_field(merged, user));
}

static bool can_take_apart(Merged *merged) {
    IR_EACH_BLOCK (block, &merged->graph->order) {
        IR_EACH_NODE (node, merged->graph, block) {
            for (uint32_t i = 0; i < node->input_count; i++) {
                if (!use_is_harmless(merged, node, i)) {
                    return false;
                }
            }
            if (block->position >= merged->phi->block->position && !state_is_harmless(merged, node->state, node)) {
                return false;
            }
        }
    }
    return true;
}

static IrRef merge_field(const Merged *merged, const IrNode *access) {
    IrGraph *graph = merged->graph;
    IrBlock *block = merged->phi->block;
    IrNode *phi = ir_create_phi(graph, block, ir_type_of(access->detail), merged->phi->input_count);
    for (uint32_t i = 0; i < phi->input_count; i++) {
        IrPlace place = {merged->phi->inputs[i], .offset = access->memory.offset, .type = access->detail,
                         .alias = access->memory.alias};
        IrNode *load = ir_create_access(graph, IR_LOAD, place, IR_NONE);
        ir_insert(graph, load, block->predecessors.items[i], block->predecessors.items[i]->last);
        phi->inputs[i] = ir_ref(graph, load);
    }
    return ir_ref(graph, phi);
}

static void take_apart(const Merged *merged) {
    IrGraph *graph = merged->graph;
    IrPart *parts = ARENA_NEW(&graph->arena, IrPart, merged->field_count);
    IrShape *shape = ARENA_NEW(&graph->arena, IrShape, 1);
    *shape = (IrShape){ir_value(graph, merged->phi->inputs[0])->class, 0, parts};
    IrNode *object = ir_create(graph, IR_VIRTUAL_OBJECT, IR_REFERENCE, merged->field_count);
    object->object = shape;
    for (uint32_t i = 0; i < merged->field_count; i++) {
        parts[i] = (IrPart){(uint32_t)merged->accesses[i]->memory.offset, merged->accesses[i]->detail};
        object->inputs[i] = merge_field(merged, merged->accesses[i]);
    }
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            if (node->operation == IR_LOAD && ir_value(graph, node->inputs[IR_BASE]) == merged->phi) {
                ir_cursor_before(graph, node);
                ir_replace(graph, node, ir_stand_in_for_load(graph, node, object->inputs[field_of(merged, node)]));
            }
        }
    }
    ir_replace(graph, merged->phi, ir_ref(graph, object));
    ir_resolve_all(graph);
    pass_remove_dead_code(graph);
}

static bool take_apart_one_of(IrGraph *graph, const IrBlock *block, uint32_t *tries) {
    IR_EACH_PHI (phi, graph, block) {
        Merged merged = {.graph = graph, .phi = phi};
        if (merges_new_objects(graph, phi) && ++*tries <= MOST_PHIS_TRIED && can_take_apart(&merged)) {
            take_apart(&merged);
            return true;
        }
    }
    return false;
}

bool take_merged_objects_apart(IrGraph *graph) {
    uint32_t tries = 0;
    bool has_changed = false;
    IR_EACH_BLOCK (block, &graph->order) {
        while (take_apart_one_of(graph, block, &tries)) {
            has_changed = true;
        }
    }
    return has_changed;
}
