/* The versions of memory in each block, and the table of numbered values. */
#include "jit/ir/fold/memory.h"

#include "jit/ir/control.h"

#include <string.h>

enum { LONGEST_SEARCH = 24 };

/* Blocks share one of these until they change it. */
typedef struct IrMemory {
    const IrBlock *owner;
    uint32_t floor;     /* no class is older than this */
    uint32_t *versions; /* null: every class is at the floor */
} IrMemory;

uint16_t ir_field_alias(IrGraph *graph, const Field *field) {
    HashMap *aliases = &graph->tables->field_aliases;
    uintptr_t alias = (uintptr_t)hash_map_get(aliases, field);
    if (alias == 0) {
        alias = ALIAS_FIRST_FIELD + aliases->count % (ALIAS_COUNT - ALIAS_FIRST_FIELD);
        hash_map_put(aliases, field, (void *)alias);
    }
    return (uint16_t)alias;
}

uint64_t ir_aliases_changed(const IrNode *node) {
    switch (node->operation) {
    case IR_STORE:
        return node->memory.alias == ALIAS_ANY ? ALL_ALIASES : (uint64_t)1 << node->memory.alias;
    case IR_FENCE:
        return node->detail == IR_FENCE_RELEASE || node->detail == IR_FENCE_PUBLISH ? 0 : ALL_ALIASES;
    case IR_CALL_LEAF:
        if (node->function->effect != IR_WRITES_MEMORY) {
            return 0;
        }
        return node->detail == ALIAS_ANY ? ALL_ALIASES : (uint64_t)1 << node->detail;
    case IR_SWAP:
    case IR_FETCH_ADD:
    case IR_COMPARE_EXCHANGE:
    case IR_MONITOR_ENTER:
        return ALL_ALIASES;
    default:
        return ir_is_call(node) ? ALL_ALIASES : 0;
    }
}

static IrMemory *new_memory(IrGraph *graph, const IrBlock *owner, uint32_t floor) {
    IrMemory *memory = ARENA_NEW(&graph->arena, IrMemory, 1);
    *memory = (IrMemory){owner, floor, NULL};
    return memory;
}

static uint32_t version_in(const IrMemory *memory, uint32_t alias) {
    return memory->versions == NULL ? memory->floor : MAX(memory->floor, memory->versions[alias]);
}

static void change_in(IrGraph *graph, IrBlock *block, uint64_t aliases) {
    IrMemory *memory = block->memory;
    if (memory->owner != block) {
        const uint32_t *shared = aliases == ALL_ALIASES ? NULL : memory->versions;
        memory = block->memory = new_memory(graph, block, memory->floor);
        memory->versions = shared == NULL ? NULL : arena_copy(&graph->arena, shared, ALIAS_COUNT * sizeof(uint32_t));
    }
    uint32_t now = ++graph->tables->clock;
    if (aliases == ALL_ALIASES) {
        memory->floor = now;
        return;
    }
    if (memory->versions == NULL) {
        memory->versions = ARENA_NEW(&graph->arena, uint32_t, ALIAS_COUNT);
    }
    for (; aliases != 0; aliases &= aliases - 1) {
        memory->versions[__builtin_ctzll(aliases)] = now;
    }
}

static uint64_t differences(const IrMemory *a, const IrMemory *b) {
    if (a->floor != b->floor) {
        return ALL_ALIASES;
    }
    uint64_t aliases = 0;
    for (uint32_t alias = 0; alias < ALIAS_COUNT && a->versions != b->versions; alias++) {
        aliases |= (uint64_t)(version_in(a, alias) != version_in(b, alias)) << alias;
    }
    return aliases;
}

void ir_memory_reset(IrGraph *graph) {
    IrTables *tables = graph->tables;
    if (tables->values.count > 1) {
        memset(tables->value_buckets, 0, sizeof(tables->value_buckets));
    }
    tables->values.count = 0;
    VECTOR_PUSH_IN(&graph->arena, &tables->values, (IrValueEntry){0});
}

void ir_memory_enter(IrGraph *graph, IrBlock *block, uint64_t loop_changes) {
    if (block->predecessors.count == 0) {
        block->memory = new_memory(graph, block, ++graph->tables->clock);
        return;
    }
    block->memory = block->predecessors.items[0]->memory;
    uint64_t changed = block->is_loop_header ? loop_changes : 0;
    for (uint32_t i = 1; i < block->predecessors.count && !block->is_loop_header; i++) {
        changed |= differences(block->memory, block->predecessors.items[i]->memory);
    }
    if (changed != 0) {
        change_in(graph, block, changed);
    }
}

void ir_memory_change(IrGraph *graph, uint64_t aliases) {
    if (aliases != 0) {
        change_in(graph, graph->tables->block, aliases);
    }
}

uint32_t ir_memory_version(const IrGraph *graph, uint16_t alias) {
    return alias == ALIAS_METADATA ? 0 : version_in(graph->tables->block->memory, alias);
}

static bool is_plain(const IrNode *access) {
    return !(access->flags & IR_ORDERED) && access->memory.alias != ALIAS_ANY;
}

bool ir_memory_is_untouched(const IrGraph *graph, const IrNode *access) {
    const IrNode *base = ir_value(graph, access->inputs[IR_BASE]);
    return (base->operation == IR_NEW || base->operation == IR_NEW_ARRAY) && is_plain(access) &&
           ir_memory_version(graph, access->memory.alias) <= base->version;
}

static bool is_numbered_access(const IrNode *node) {
    return (node->operation == IR_LOAD || node->operation == IR_STORE || node->operation == IR_HOLDS) && is_plain(node);
}

static bool is_pure(const IrNode *node) {
    return ir_has(node, IR_PURE) || (node->operation == IR_CALL_LEAF && node->function->effect == IR_TOUCHES_NOTHING);
}

/* A refinement is told apart by the very inputs that it has; other nodes only by their values. So nothing may rely on
 * what the refinements of a node's inputs say of its result. */
static IrRef operand(const IrGraph *graph, const IrNode *node, uint32_t index) {
    bool keeps_dependence = node->operation == IR_REFINE || node->operation == IR_SELECT;
    return keeps_dependence ? ir_resolve(graph, node->inputs[index]) : ir_strip(graph, node->inputs[index]);
}

static uint32_t operand_count(const IrNode *node) {
    return ir_has(node, IR_ACCESSES) ? IR_VALUE : node->input_count;
}

static uint32_t bucket_of(const IrGraph *graph, const IrNode *node, uint32_t version) {
    uint32_t hash = ir_has(node, IR_ACCESSES) ? (uint32_t)node->memory.offset + version * 977 : node->operation;
    for (uint32_t i = 0; i < operand_count(node); i++) {
        hash = hash * 8191 + operand(graph, node, i);
    }
    return (hash * 0x9e3779b1U) >> 16 & (IR_VALUE_BUCKETS - 1);
}

static bool computes_same(const IrGraph *graph, const IrNode *a, const IrNode *b) {
    if (a->detail != b->detail || a->integer != b->integer) {
        return false;
    }
    if (ir_has(a, IR_ACCESSES) ? !ir_has(b, IR_ACCESSES)
                               : a->operation != b->operation || a->type != b->type ||
                                     ((a->flags ^ b->flags) & ~IR_BASE_IS_VOUCHED_FOR) != 0 ||
                                     a->known_class != b->known_class || a->input_count != b->input_count) {
        return false;
    }
    for (uint32_t i = 0; i < operand_count(a); i++) {
        if (operand(graph, a, i) != operand(graph, b, i)) {
            return false;
        }
    }
    return true;
}

static IrNode *find(const IrGraph *graph, const IrNode *node, uint32_t version) {
    const IrTables *tables = graph->tables;
    uint32_t link = tables->value_buckets[bucket_of(graph, node, version)];
    for (uint32_t steps = 0; link != 0 && steps < LONGEST_SEARCH; steps++) {
        const IrValueEntry *entry = &tables->values.items[link];
        IrNode *candidate = ir_node(graph, entry->node);
        if (entry->version == version && candidate->block != NULL && computes_same(graph, node, candidate) &&
            ir_dominates(candidate->block, tables->block)) {
            return candidate;
        }
        link = entry->next;
    }
    return NULL;
}

IrNode *ir_find_equal(const IrGraph *graph, const IrNode *node) {
    if (is_pure(node)) {
        return find(graph, node, 0);
    }
    if (node->operation != IR_LOAD || !is_plain(node)) {
        return NULL;
    }
    IrNode *found = find(graph, node, ir_memory_version(graph, node->memory.alias));
    return found == NULL && node->flags & IR_IMMUTABLE ? find(graph, node, 0) : found;
}

static void remember(IrGraph *graph, const IrNode *node, uint32_t version) {
    IrTables *tables = graph->tables;
    uint32_t *bucket = &tables->value_buckets[bucket_of(graph, node, version)];
    VECTOR_PUSH_IN(&graph->arena, &tables->values, (IrValueEntry){ir_ref(graph, node), version, *bucket});
    *bucket = tables->values.count - 1;
}

/* Bytecode may set a final field twice, and the second store need not dominate what follows. */
static void forget_immutable(IrGraph *graph, const IrNode *store) {
    IrTables *tables = graph->tables;
    for (uint32_t *link = &tables->value_buckets[bucket_of(graph, store, 0)]; *link != 0;) {
        IrValueEntry *entry = &tables->values.items[*link];
        if (entry->version == 0 && computes_same(graph, store, ir_node(graph, entry->node))) {
            *link = entry->next;
        } else {
            link = &entry->next;
        }
    }
}

void ir_memory_record(IrGraph *graph, IrNode *node) {
    if (ir_has(node, IR_EFFECT)) {
        ir_memory_change(graph, ir_aliases_changed(node));
    }
    node->version = graph->tables->clock;
    if (is_pure(node)) {
        remember(graph, node, 0);
    } else if (is_numbered_access(node)) {
        remember(graph, node, ir_memory_version(graph, node->memory.alias));
        if (node->flags & IR_IMMUTABLE) {
            if (node->operation == IR_STORE) {
                forget_immutable(graph, node);
            }
            remember(graph, node, 0);
        }
    }
}
