/* Removes boxing whose result only states still name. Such a box is a phi of a cached one and a new one, which escape
 * analysis cannot take apart. Once the states describe it instead, nothing uses either. */
#include "jit/passes/escape.h"

static bool holds_merged_box(const IrGraph *graph, const IrNode *node) {
    return node->operation == IR_HOLDS && ir_value(graph, node->inputs[IR_BASE])->operation == IR_PHI;
}

static bool *find_real_uses(IrGraph *graph) {
    bool *is_used = ARENA_NEW(&graph->arena, bool, graph->node_count);
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            for (uint32_t i = 0; i < node->input_count && node->operation != IR_HOLDS && node->operation != IR_REFINE;
                 i++) {
                is_used[ir_strip(graph, node->inputs[i])] = true;
            }
        }
    }
    return is_used;
}

static void describe_box(IrGraph *graph, IrNode *holds) {
    IrNode *box = ir_value(graph, holds->inputs[IR_BASE]);
    IrPart *part = ARENA_NEW(&graph->arena, IrPart, 1);
    *part = (IrPart){(uint32_t)holds->memory.offset, holds->detail};
    IrShape *shape = ARENA_NEW(&graph->arena, IrShape, 1);
    *shape = (IrShape){holds->known_class, IR_SHAPE_MAY_BE_CACHED, part};
    IrNode *object = ir_create(graph, IR_VIRTUAL_OBJECT, IR_REFERENCE, 1);
    object->inputs[0] = ir_strip(graph, holds->inputs[IR_VALUE]);
    object->object = shape;
    ir_replace(graph, box, ir_ref(graph, object));
    ir_remove(graph, holds);
}

bool remove_unused_boxes(IrGraph *graph) {
    const bool *is_used = NULL;
    bool has_removed = false;
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            if (holds_merged_box(graph, node)) {
                is_used = is_used != NULL ? is_used : find_real_uses(graph);
                if (!is_used[ir_strip(graph, node->inputs[IR_BASE])]) {
                    describe_box(graph, node);
                    has_removed = true;
                }
            }
        }
    }
    if (has_removed) {
        ir_resolve_all(graph);
        pass_remove_dead_code(graph);
    }
    return has_removed;
}
