/* Takes out the nodes that only served to keep others in place, and expands the operations that the back end does not
 * know. */
#include "jit/ir/fold/heap.h"
#include "jit/passes/passes.h"

/* A class's mirror is made when it is first asked for. */
static void expand_mirror(IrGraph *graph, IrNode *node) {
    static const IrFunction make_mirror = IR_FUNCTION(class_mirror, IR_REFERENCE, IR_WRITES_MEMORY);
    IrBlock *head = node->block;
    IrBlock *tail = ir_split_block(graph, node);
    IrBlock *present = ir_block_create(graph);
    IrBlock *missing = ir_block_create(graph);
    missing->weight = 1e-6F;

    ir_cursor_at_end(graph, head);
    IrRef slot = ir_load(graph, ir_metadata_place(node->inputs[0], offsetof(Class, mirror), TYPE_LONG));
    IrRef mirror = ir_load(graph, (IrPlace){.base = slot, .type = TYPE_REFERENCE, .alias = ALIAS_ANY});
    IrNode *branch = ir_create(graph, IR_BRANCH, IR_VOID, 2);
    ir_set_test(graph, branch, ir_test(mirror, IR_NOT_EQUAL, ir_null(graph)));
    ir_insert(graph, branch, head, IR_NONE);
    ir_connect(graph, head, present);
    ir_connect(graph, head, missing);

    IrNode *call =
        ir_create_c_call(graph, IR_CALL_RUNTIME, &make_mirror, IR_ARGUMENTS(ir_thread(graph), node->inputs[0]));
    call->state = node->state;
    call->flags = node->flags & (IR_THROW_DEOPTIMIZES | IR_KEEPS_CODE);
    ir_insert(graph, call, missing, IR_NONE);
    ir_jump(graph, present, tail);
    ir_jump(graph, missing, tail);

    IrNode *phi = ir_create_phi(graph, tail, IR_REFERENCE, 2);
    phi->inputs[0] = mirror;
    phi->inputs[1] = ir_ref(graph, call);
    ir_set_type(phi, ir_own_type(node));
    ir_replace(graph, node, ir_ref(graph, phi));
}

static void expand_held_object(IrGraph *graph, IrNode *node) {
    IrRef slot = ir_address(graph, ir_object_slot(graph, ir_input(graph, node, 0)));
    ir_cursor_before(graph, node);
    IrRef load = ir_load(graph, (IrPlace){.base = slot, .type = TYPE_REFERENCE, .alias = ALIAS_ANY});
    ir_set_type(ir_node(graph, load), ir_own_type(node));
    ir_replace(graph, node, load);
}

static void expand_component(IrGraph *graph, IrNode *node) {
    ir_cursor_before(graph, node);
    IrRef class = ir_unary(graph, IR_CLASS_OF, IR_LONG, node->inputs[0]);
    ir_replace(graph, node, ir_load(graph, ir_metadata_place(class, offsetof(Class, component), TYPE_LONG)));
}

/* A constant index that needed a range check is free to join the offset now. */
static void finish_node(IrGraph *graph, IrNode *node) {
    if (ir_has(node, IR_ACCESSES) && node->operation != IR_HOLDS) {
        ir_fold_address(graph, node);
    } else if (node->operation == IR_GUARD) {
        node->type = IR_VOID;
        ir_set_test(graph, node, ir_fold_test(graph, ir_test_of(node)));
    } else if (node->operation == IR_COMPONENT_OF) {
        expand_component(graph, node);
    } else if (node->operation == IR_REFINE || node->operation == IR_ANCHOR || node->operation == IR_HOLDS ||
               node->operation == IR_LOOP_ENTRY) {
        ir_remove(graph, node);
    }
}

void pass_lower(IrGraph *graph) {
    graph->tables->is_lowered = true;
    for (IrRef ref = 1; ref < graph->node_count; ref++) {
        IrNode *node = ir_node(graph, ref);
        for (uint32_t i = 0; i < node->input_count; i++) {
            node->inputs[i] = ir_strip(graph, node->inputs[i]);
        }
    }
    VECTOR(IrNode *) objects = {0};
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            finish_node(graph, node);
            if (node->operation == IR_MIRROR || node->operation == IR_HELD_OBJECT) {
                VECTOR_PUSH_IN(&graph->arena, &objects, node);
            }
        }
    }
    ir_resolve_all(graph);
    pass_remove_dead_code(graph);
    VECTOR_EACH (object, &objects) {
        if ((*object)->operation == IR_MIRROR) {
            expand_mirror(graph, *object);
        } else if ((*object)->operation == IR_HELD_OBJECT) {
            expand_held_object(graph, *object);
        }
    }
    if (objects.count > 0) {
        ir_resolve_all(graph);
        ir_analyze_control(graph);
    }
}
