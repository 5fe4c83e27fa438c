/* A graph's life, and what it records about the classes that its code relies on. */
#include "jit/ir/edit.h"

#include <sys/mman.h>

const IrOperationInfo ir_operations[IR_OPERATION_COUNT] = {
#define X(name, text, properties) {text, properties},
    IR_OPERATIONS(X)
#undef X
};

const char *const ir_reason_names[REASON_COUNT] = {
#define X(name, text) text,
    IR_REASONS(X)
#undef X
};

#define NODE_SPACE (sizeof(IrNode) * IR_MAX_NODES)
#define NODE_SPACE_KEPT (512 * KB)

/* One graph's nodes are kept for the next, because fresh pages cost more than a small compilation does. */
static IrNode *_Atomic spare_nodes;

static IrNode *take_node_space(void) {
    IrNode *nodes = atomic_exchange(&spare_nodes, NULL);
    if (nodes == NULL) {
        nodes = mmap(NULL, NODE_SPACE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        GUARANTEE(nodes != MAP_FAILED);
    }
    return nodes;
}

static void return_node_space(IrNode *nodes, uint32_t used) {
    if (used * sizeof(IrNode) > NODE_SPACE_KEPT) {
        madvise((char *)nodes + NODE_SPACE_KEPT, NODE_SPACE - NODE_SPACE_KEPT, MADV_DONTNEED);
    }
    IrNode *surplus = atomic_exchange(&spare_nodes, nodes);
    if (surplus != NULL) {
        munmap(surplus, NODE_SPACE);
    }
}

IrGraph *ir_graph_create(const JitRequest *request) {
    IrGraph *graph = memory_allocate(sizeof(IrGraph));
    graph->request = *request;
    graph->arena.size = 64 * KB; /* an arena's chunks grow with this, and even a small graph needs many bytes */
    graph->nodes = take_node_space();
    graph->tables = ARENA_NEW(&graph->arena, IrTables, 1);
    ir_create(graph, IR_NOTHING, IR_VOID, 0);
    graph->entry = ir_block_create(graph);
    graph->entry->frequency = 1;
    graph->tables->block = graph->entry;
    return graph;
}

void ir_graph_free(IrGraph *graph) {
    hash_map_free(&graph->tables->field_aliases);
    hash_map_free(&graph->tables->mentioned_classes);
    hash_map_free(&graph->tables->method_plans);
    return_node_space(graph->nodes, graph->node_count);
    arena_free(&graph->arena);
    free(graph);
}

void ir_fail(IrGraph *graph, const char *why) {
    graph->failure = why;
    GUARANTEE(graph->on_failure != NULL);
    longjmp(*graph->on_failure, 1);
}

void ir_mention_class(IrGraph *graph, Class *class) {
    if (hash_map_get(&graph->tables->mentioned_classes, class) == NULL) {
        hash_map_put(&graph->tables->mentioned_classes, class, class);
        VECTOR_PUSH_IN(&graph->arena, &graph->classes, class);
    }
}

void ir_assume(IrGraph *graph, IrAssumption assumption) {
    VECTOR_EACH (known, &graph->assumptions) {
        if (known->kind == assumption.kind && known->method == assumption.method && known->class == assumption.class) {
            return;
        }
    }
    ir_mention_class(graph, assumption.method != NULL ? assumption.method->holder : assumption.class);
    VECTOR_PUSH_IN(&graph->arena, &graph->assumptions, assumption);
}

bool ir_assumption_holds(const IrAssumption *assumption) {
    if (assumption->kind == ASSUME_FINALS_UNEXPOSED) {
        return !class_has_flag(assumption->class, CLASS_FINALS_EXPOSED);
    }
    return assumption->kind == ASSUME_NOT_OVERRIDDEN ? !assumption->method->is_overridden
                                                     : !assumption->class->has_subclasses;
}
