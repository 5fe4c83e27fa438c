/* Control-flow analysis. The graph is reducible, so one walk in reverse postorder is enough for each result. */
#include "jit/ir/control.h"

#include "jit/ir/fold/memory.h"

/* A loop that the profile never saw end still counts as finite. */
#define MOST_ITERATIONS 1000.0F

typedef struct {
    IrBlock *block;
    uint32_t successors_left;
} Visit;

static void compute_order(IrGraph *graph) {
    bool *is_reached = ARENA_NEW(&graph->arena, bool, graph->block_count);
    IrBlock **order = ARENA_NEW(&graph->arena, IrBlock *, graph->block_count);
    Visit *path = memory_resize(NULL, graph->block_count * sizeof(Visit));
    uint32_t start = graph->block_count;
    uint32_t depth = 0;
    path[depth++] = (Visit){graph->entry, graph->entry->successors.count};
    is_reached[graph->entry->id] = true;
    while (depth > 0) {
        Visit *top = &path[depth - 1];
        if (top->successors_left == 0) {
            order[--start] = top->block;
            depth--;
            continue;
        }
        IrBlock *next = top->block->successors.items[--top->successors_left];
        if (!is_reached[next->id]) {
            is_reached[next->id] = true;
            path[depth++] = (Visit){next, next->successors.count};
        }
    }
    free(path);
    uint32_t count = graph->block_count - start;
    graph->order = (IrBlockList){order + start, count, count};

    for (uint32_t position = 0; position < count; position++) {
        IrBlock *block = graph->order.items[position];
        block->position = position;
        block->loop = NULL;
        for (uint32_t i = block->predecessors.count; i-- > 0;) {
            if (!is_reached[block->predecessors.items[i]->id]) {
                ir_disconnect(graph, block->predecessors.items[i], block);
            }
        }
    }
}

static IrBlock *common_dominator(IrBlock *a, const IrBlock *b) {
    while (!ir_dominates(a, b)) {
        a = ir_dominates(a->shortcut, b) ? a->dominator : a->shortcut;
    }
    return a;
}

void ir_set_dominator(IrBlock *block) {
    if (block->predecessors.count == 0) {
        return;
    }
    IrBlock *dominator = block->predecessors.items[0];
    for (uint32_t i = 1; i < block->predecessors.count && !block->is_loop_header; i++) {
        dominator = common_dominator(dominator, block->predecessors.items[i]);
    }
    block->dominator = dominator;
    block->dominator_depth = dominator->dominator_depth + 1;

    /* Myers's skew-binary jump pointers: two equal jumps in a row join into one. */
    IrBlock *far = dominator->shortcut;
    uint32_t first_jump = dominator->dominator_depth - far->dominator_depth;
    uint32_t second_jump = far->dominator_depth - far->shortcut->dominator_depth;
    block->shortcut = first_jump == second_jump ? far->shortcut : dominator;
}

/* Claims the blocks that reach the latch. Inner loops have claimed theirs already. */
static void find_loop(IrGraph *graph, IrBlock *header, IrBlockList *work) {
    IrLoop *loop = ARENA_NEW(&graph->arena, IrLoop, 1);
    loop->header = header;
    header->loop = loop;
    VECTOR_PUSH_IN(&graph->arena, &graph->loops, loop);
    VECTOR_PUSH_IN(&graph->arena, work, ir_latch(loop));
    while (work->count > 0) {
        IrBlock *block = VECTOR_POP(work);
        if (block->loop == NULL) {
            block->loop = loop;
            IR_EACH_BLOCK (predecessor, &block->predecessors) {
                VECTOR_PUSH_IN(&graph->arena, work, predecessor);
            }
            continue;
        }
        IrLoop *inner = block->loop;
        while (inner->parent != NULL) {
            inner = inner->parent;
        }
        if (inner != loop) {
            inner->parent = loop;
            loop->has_inner_loop = true;
            VECTOR_PUSH_IN(&graph->arena, work, ir_preheader(inner));
        }
    }
}

static void add_to_loops(IrGraph *graph, IrBlock *block) {
    uint64_t changes = 0;
    bool has_call = false;
    IR_EACH_NODE (node, graph, block) {
        changes |= ir_aliases_changed(node);
        has_call |= ir_is_call(node);
    }
    if (block->is_loop_header) {
        block->loop->depth = block->loop->parent == NULL ? 1 : block->loop->parent->depth + 1;
    }
    for (IrLoop *loop = block->loop; loop != NULL; loop = loop->parent) {
        VECTOR_PUSH_IN(&graph->arena, &loop->blocks, block);
        loop->changes |= changes;
        loop->has_call |= has_call && block->frequency > 0.05F * loop->header->frequency;
    }
}

static void find_loops(IrGraph *graph) {
    IrBlockList work = {0};
    graph->loops.count = 0;
    for (uint32_t position = graph->order.count; position-- > 0;) {
        if (graph->order.items[position]->is_loop_header) {
            find_loop(graph, graph->order.items[position], &work);
        }
    }
    IR_EACH_BLOCK (block, &graph->order) {
        if (block->loop != NULL) {
            add_to_loops(graph, block);
        }
    }
}

/* Gives the blocks their frequency for one run of the first. Inner loops have their count of iterations already. */
static void spread_frequency(const IrBlockList *blocks, const float *iterations) {
    IR_EACH_BLOCK (block, blocks) {
        if (block == blocks->items[0]) {
            block->frequency = 1;
        } else if (block->is_loop_header) {
            block->frequency = block->predecessors.items[IR_PREHEADER]->frequency * iterations[block->id];
        } else if (block->predecessors.count > 1 || block->predecessors.items[0]->successors.count == 1) {
            block->frequency = 0;
            IR_EACH_BLOCK (predecessor, &block->predecessors) {
                block->frequency += predecessor->frequency;
            }
        }
        block->frequency = MIN(MAX(block->frequency, 1e-20F), 1e20F);
        if (block->successors.count > 1) {
            float total = 0;
            IR_EACH_BLOCK (successor, &block->successors) {
                total += successor->weight;
            }
            IR_EACH_BLOCK (successor, &block->successors) {
                successor->frequency = block->frequency * successor->weight / total;
            }
        }
    }
}

/* Wu and Larus's method: the chance of reaching the latch from the header gives the number of iterations. */
static void compute_frequencies(IrGraph *graph) {
    float *iterations = graph->loops.count == 0 ? NULL : ARENA_NEW(&graph->arena, float, graph->block_count);
    VECTOR_EACH (loop, &graph->loops) {
        spread_frequency(&(*loop)->blocks, iterations);
        iterations[(*loop)->header->id] = 1 / MAX(1 - ir_latch(*loop)->frequency, 1 / MOST_ITERATIONS);
    }
    spread_frequency(&graph->order, iterations);
}

void ir_analyze_control(IrGraph *graph) {
    compute_order(graph);
    IR_EACH_BLOCK (block, &graph->order) {
        ir_set_dominator(block);
    }
    find_loops(graph);
    compute_frequencies(graph);
}
