/* Partial escape analysis. An object that escapes only on some paths gets a copy where each of those begins, and the
 * copy takes its place from there on. The original then never escapes, and escape analysis removes it.
 *
 * Such a path is a region: all that one block dominates. It must be closed: nothing that can run after it, before the
 * object is allocated anew, may name the object, not even a state. So the two never meet, and nobody can tell. */
#include "jit/passes/escape.h"

enum { MOST_OBJECTS = 64, MOST_REGIONS = 4, MOST_SEARCHES = 50, MOST_COPIED = 8 };

/* Of the allocation's runs, how many may still make a copy. */
#define WORTHWHILE_SHARE 0.6F

typedef uint64_t ObjectSet;

typedef struct {
    IrNode *allocation;
    IrBlockList escapes;     /* where it does */
    VECTOR(IrNode *) stores; /* into it */
    IrBlockList regions;
} Object;

typedef struct {
    ObjectSet objects;
    bool is_known;
} Named;

typedef struct {
    IrGraph *graph;
    Object objects[MOST_OBJECTS];
    uint32_t object_count;
    Named *by_node;      /* for an allocation itself, and for a state those in it */
    ObjectSet *by_block; /* those that it names in any way */
    uint32_t searches;
} Analysis;

static ObjectSet named_by(const Analysis *analysis, IrRef ref) {
    const IrNode *node = ir_value(analysis->graph, ref);
    Named *named = &analysis->by_node[ir_ref(analysis->graph, node)];
    if (!named->is_known) {
        named->is_known = true;
        for (uint32_t i = 0; i < node->input_count && ir_has(node, IR_FLOATS); i++) {
            named->objects |= named_by(analysis, node->inputs[i]);
        }
    }
    return named->objects;
}

/* A lock counts as an escape, so a region takes all of an object's locks, and the original is never locked. */
static void note_use(Analysis *analysis, Object *object, IrNode *user, uint32_t input) {
    IrGraph *graph = analysis->graph;
    IrBlock *block = user->operation == IR_PHI ? user->block->predecessors.items[input] : user->block;
    analysis->by_block[block->id] |= (ObjectSet)1 << (object - analysis->objects);
    bool is_access = (user->operation == IR_LOAD || user->operation == IR_STORE) && input == IR_BASE &&
                     accesses_one_part(graph, object->allocation, user);
    if (is_access && user->operation == IR_STORE) {
        VECTOR_PUSH_IN(&graph->arena, &object->stores, user);
    } else if (!is_access && user->operation != IR_REFINE && !only_compares(user, input)) {
        VECTOR_PUSH_IN(&graph->arena, &object->escapes, block);
    }
}

static Analysis *analyze(IrGraph *graph) {
    Analysis *analysis = ARENA_NEW(&graph->arena, Analysis, 1);
    analysis->graph = graph;
    analysis->by_node = ARENA_NEW(&graph->arena, Named, graph->node_count);
    analysis->by_block = ARENA_NEW(&graph->arena, ObjectSet, graph->block_count);
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            if (analysis->object_count < MOST_OBJECTS && is_replaceable_allocation(graph, node)) {
                analysis->by_node[ir_ref(graph, node)] = (Named){(ObjectSet)1 << analysis->object_count, true};
                analysis->objects[analysis->object_count++].allocation = node;
            }
        }
    }
    IR_EACH_BLOCK (block, &graph->order) {
        IR_EACH_NODE (node, graph, block) {
            analysis->by_block[block->id] |= named_by(analysis, node->state);
            for (uint32_t i = 0; i < node->input_count; i++) {
                ObjectSet one = analysis->by_node[ir_strip(graph, node->inputs[i])].objects;
                if (one != 0) {
                    note_use(analysis, &analysis->objects[__builtin_ctzll(one)], node, i);
                }
            }
        }
    }
    return analysis;
}

/* Null unless one opens the block. */
static IrNode *resume_point_of(const IrGraph *graph, const IrBlock *block) {
    IrNode *node = ir_node(graph, block->first);
    while (node->operation == IR_ANCHOR || node->operation == IR_REFINE) {
        node = ir_node(graph, node->next);
    }
    return node->operation == IR_RESUME_POINT ? node : NULL;
}

/* Whether no block that can run after the region's first one names the object, other than inside if that is allowed. */
static bool is_closed(const Analysis *analysis, const Object *object, IrBlock *region, bool allows_inside) {
    ObjectSet one = (ObjectSet)1 << (object - analysis->objects);
    bool *is_seen = memory_allocate(analysis->graph->block_count);
    IrBlockList work = {0};
    bool is_closed = true;
    is_seen[object->allocation->block->id] = true;
    VECTOR_PUSH(&work, region);
    while (work.count > 0 && is_closed) {
        const IrBlock *block = VECTOR_POP(&work);
        IR_EACH_BLOCK (next, &block->successors) {
            if (!is_seen[next->id]) {
                is_seen[next->id] = true;
                is_closed &= next != region &&
                             (!(analysis->by_block[next->id] & one) || (allows_inside && ir_dominates(region, next)));
                VECTOR_PUSH(&work, next);
            }
        }
    }
    VECTOR_FREE(&work);
    free(is_seen);
    return is_closed;
}

static bool is_in_regions(const Object *object, const IrBlock *block) {
    IR_EACH_BLOCK (region, &object->regions) {
        if (ir_dominates(region, block)) {
            return true;
        }
    }
    return false;
}

/* The smallest around the block. It takes in the regions that lie inside it. */
static bool add_region(Analysis *analysis, Object *object, IrBlock *block) {
    const IrBlock *origin = object->allocation->block;
    for (; block != origin && analysis->searches < MOST_SEARCHES; block = block->dominator) {
        if (block->frequency <= WORTHWHILE_SHARE * origin->frequency &&
            resume_point_of(analysis->graph, block) != NULL) {
            analysis->searches++;
            if (is_closed(analysis, object, block, true)) {
                break;
            }
        }
    }
    if (block == origin || analysis->searches >= MOST_SEARCHES) {
        return false;
    }
    for (uint32_t i = object->regions.count; i-- > 0;) {
        if (ir_dominates(block, object->regions.items[i])) {
            object->regions.items[i] = VECTOR_POP(&object->regions);
        }
    }
    VECTOR_PUSH_IN(&analysis->graph->arena, &object->regions, block);
    return true;
}

static bool find_regions(Analysis *analysis, Object *object) {
    IR_EACH_BLOCK (block, &object->escapes) {
        if (!is_in_regions(object, block) && !add_region(analysis, object, block)) {
            return false;
        }
    }
    float frequency = 0;
    IR_EACH_BLOCK (region, &object->regions) {
        frequency += region->frequency;
    }
    return object->regions.count > 0 && object->regions.count <= MOST_REGIONS &&
           frequency <= WORTHWHILE_SHARE * object->allocation->block->frequency;
}

/* Keeps one store for each part that may be set when a region begins. */
static void drop_needless_stores(Object *object) {
    uint32_t kept = 0;
    VECTOR_EACH (store, &object->stores) {
        bool is_needed = !is_in_regions(object, (*store)->block);
        for (uint32_t i = 0; i < kept && is_needed; i++) {
            const IrNode *other = object->stores.items[i];
            is_needed = other->memory.offset != (*store)->memory.offset || other->detail != (*store)->detail;
        }
        if (is_needed) {
            object->stores.items[kept++] = *store;
        }
    }
    object->stores.count = kept;
}

typedef struct {
    IrGraph *graph;
    IrRef original, copy;
    IrRef *rewritten; /* for each state and virtual object, so that one object stays one node */
} Substitution;

static IrRef substitute(const Substitution *substitution, IrRef ref) {
    IrGraph *graph = substitution->graph;
    const IrNode *node = ir_value(graph, ref);
    IrRef plain = ir_ref(graph, node);
    if (node->operation != IR_STATE && node->operation != IR_VIRTUAL_OBJECT) {
        return plain == substitution->original ? substitution->copy : ref;
    }
    if (substitution->rewritten[plain] == IR_NONE) {
        IrRef result = plain;
        for (uint32_t i = 0; i < node->input_count; i++) {
            IrRef input = substitute(substitution, node->inputs[i]);
            if (ir_strip(graph, input) != ir_strip(graph, node->inputs[i])) {
                result = result == plain ? ir_ref(graph, ir_copy(graph, node)) : result;
                ir_node(graph, result)->inputs[i] = input;
            }
        }
        substitution->rewritten[plain] = result;
    }
    return substitution->rewritten[plain];
}

static void substitute_from(const Substitution *substitution, const IrBlock *block, IrRef first) {
    IrGraph *graph = substitution->graph;
    for (IrNode *node = ir_node(graph, first); node != graph->nodes; node = ir_node(graph, node->next)) {
        for (uint32_t i = 0; i < node->input_count && node->operation != IR_PHI; i++) {
            node->inputs[i] = substitute(substitution, node->inputs[i]);
        }
        node->state = substitute(substitution, node->state);
    }
    IR_EACH_BLOCK (successor, &block->successors) {
        IR_EACH_PHI (phi, graph, successor) {
            IrRef *input = &phi->inputs[ir_predecessor_index(successor, block)];
            *input = substitute(substitution, *input);
        }
    }
}

static IrRef emit_copy(IrGraph *graph, const Object *object, const IrNode *point) {
    enum { ON_FAILURE = IR_THROW_DEOPTIMIZES | IR_KEEPS_CODE };
    IrNode *copy = ir_copy(graph, object->allocation);
    copy->state = point->state;
    copy->flags = (copy->flags & ~ON_FAILURE) | (point->flags & ON_FAILURE);
    ir_insert(graph, copy, point->block, point->next);
    ir_cursor_before(graph, ir_node(graph, copy->next));
    VECTOR_EACH (store, &object->stores) {
        IrPlace place = {ir_ref(graph, object->allocation), .offset = (*store)->memory.offset, .type = (*store)->detail,
                         .alias = (*store)->memory.alias};
        IrRef value = ir_load(graph, place);
        place.base = ir_ref(graph, copy);
        ir_store(graph, place, value);
    }
    if (jit_pass_options.fences_constructors) {
        IrNode *fence = ir_create(graph, IR_FENCE, IR_VOID, 0);
        fence->detail = IR_FENCE_PUBLISH;
        ir_emit(graph, fence);
    }
    return ir_ref(graph, copy);
}

static void copy_in_region(IrGraph *graph, const Object *object, const IrBlock *region) {
    const IrNode *point = resume_point_of(graph, region);
    IrRef first = point->next;
    IrRef copy = emit_copy(graph, object, point);
    Substitution substitution = {graph, ir_ref(graph, object->allocation), copy,
                                 ARENA_NEW(&graph->arena, IrRef, graph->node_count)};
    IR_EACH_BLOCK (block, &graph->order) {
        if (ir_dominates(region, block)) {
            substitute_from(&substitution, block, block == region ? first : block->first);
        }
    }
}

/* VerifyIR's rule: the original escapes nowhere, and is gone once a copy has been made. */
static void verify_copies(IrGraph *graph, const Object *copied, uint32_t number) {
    const Analysis *analysis = analyze(graph);
    const Object *object = &analysis->objects[number];
    GUARANTEE(object->allocation == copied->allocation && object->escapes.count == 0);
    IR_EACH_BLOCK (region, &copied->regions) {
        GUARANTEE(is_closed(analysis, object, region, false));
    }
}

static bool copy_one(IrGraph *graph) {
    Analysis *analysis = analyze(graph);
    for (uint32_t number = 0; number < analysis->object_count; number++) {
        Object *object = &analysis->objects[number];
        if (!find_regions(analysis, object)) {
            continue;
        }
        drop_needless_stores(object);
        IR_EACH_BLOCK (region, &object->regions) {
            copy_in_region(graph, object, region);
        }
        if (jit_pass_options.verifies_ir) {
            verify_copies(graph, object, number);
        }
        return true;
    }
    return false;
}

bool copy_where_objects_escape(IrGraph *graph) {
    uint32_t copied = 0;
    while (copied < MOST_COPIED && copy_one(graph)) {
        copied++;
    }
    return copied > 0;
}
