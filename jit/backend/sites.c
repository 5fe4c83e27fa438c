/* Writes the records of jit/runtime/code/site.h: where the references and the interpreter's values are at each site.
 * Invariant: a record is only ever shared by sites for which it would have been written byte for byte the same. */
#include "jit/backend/generator.h"
#include "jit/ir/tables.h"
#include "jit/runtime/code/code_cache.h"
#include "jit/runtime/code/idle_barriers.h"
#include "jit/runtime/code/site.h"
#include "vm/load/loader.h"

#include <string.h>

static void put_number(Generator *g, uint64_t number) {
    for (; number >= SITE_NUMBER_CONTINUES; number >>= SITE_NUMBER_BITS) {
        VECTOR_PUSH_IN(g->arena, &g->records, (uint8_t)(number | SITE_NUMBER_CONTINUES));
    }
    VECTOR_PUSH_IN(g->arena, &g->records, (uint8_t)number);
}

static void put_tagged(Generator *g, SiteValueTag tag, uint32_t operand) {
    put_number(g, operand << SITE_VALUE_SHIFT | tag);
}

static void put_other(Generator *g, SiteOther kind, uint64_t number) {
    put_tagged(g, SITE_VALUE_OTHER, kind);
    put_number(g, number);
}

static uint32_t number_virtual_object(Generator *g, IrRef ref) {
    Value *object = &g->values[ref];
    if (object->visit != g->visit) {
        object->visit = g->visit;
        object->record.offset = g->virtual_objects.count;
        VECTOR_PUSH_IN(g->arena, &g->virtual_objects, ref);
    }
    return object->record.offset;
}

static bool is_zero(const Generator *g, IrRef ref) {
    return ref == IR_NONE || (node_at(g, ref)->operation == IR_CONSTANT && node_at(g, ref)->integer == 0);
}

static void put_value(Generator *g, IrRef ref) {
    const IrNode *node = node_at(g, ref);
    const Value *value = &g->values[ref];
    /* A slot is preferred because it changes less often, so more states can be shared. */
    if (value->slot != 0) {
        put_tagged(g, SITE_VALUE_SLOT, value->slot);
    } else if (value->reg != NO_REGISTER) {
        put_tagged(g, SITE_VALUE_REGISTER, (uint32_t)value->reg);
    } else if (is_zero(g, ref)) {
        put_tagged(g, SITE_VALUE_ZEROS, 1);
    } else if (node->operation == IR_CONSTANT) {
        bool is_negative = node->integer < 0;
        put_other(g, is_negative ? SITE_OTHER_NEGATED_BITS : SITE_OTHER_BITS,
                  (uint64_t)(is_negative ? ~node->integer : node->integer));
    } else if (node->operation == IR_OBJECT) {
        put_other(g, SITE_OTHER_ROOT, (uintptr_t)node->slot);
    } else {
        GUARANTEE(node->operation == IR_VIRTUAL_OBJECT);
        put_other(g, SITE_OTHER_VIRTUAL, number_virtual_object(g, ref));
    }
}

static void put_values(Generator *g, const IrRef *next, const IrRef *end) {
    while (next < end) {
        const IrRef *first = next;
        while (next < end && is_zero(g, *next)) {
            next++;
        }
        if (next > first) {
            put_tagged(g, SITE_VALUE_ZEROS, (uint32_t)(next - first));
        } else {
            put_value(g, *next++);
        }
    }
}

static uint32_t method_index(Generator *g, Method *method) {
    for (uint32_t index = g->methods.count; index-- > 0;) {
        if (g->methods.items[index] == method) {
            return index;
        }
    }
    VECTOR_PUSH_IN(g->arena, &g->methods, method);
    return g->methods.count - 1;
}

/* Takes back the record written from `start` on if it repeats the earlier one, and else makes it the one to compare. */
static uint32_t share(Generator *g, uint32_t start, uint32_t *earlier, uint32_t *earlier_size) {
    uint32_t size = g->records.count - start;
    if (size == *earlier_size && memcmp(g->records.items + start, g->records.items + *earlier, size) == 0) {
        g->records.count = start;
    } else {
        *earlier = start;
        *earlier_size = size;
    }
    return *earlier;
}

static uint32_t put_state(Generator *g, IrRef ref) {
    const IrNode *state = node_at(g, ref);
    uint32_t caller = state->inputs[IR_STATE_CALLER] == IR_NONE ? 0 : put_state(g, state->inputs[IR_STATE_CALLER]);
    uint32_t start = g->records.count;
    put_number(g, caller);
    put_number(g, method_index(g, state->frame->method));
    put_number(g, state->frame->bci);
    uint32_t stack_depth = state->input_count - IR_STATE_LOCALS - state->frame->local_count;
    put_number(g, stack_depth << SITE_MODE_BITS | state->detail);
    put_values(g, state->inputs + IR_STATE_LOCKED, state->inputs + state->input_count);
    return share(g, start, &g->values[ref].record.offset, &g->values[ref].record.size);
}

static bool holds_reference(const Generator *g, IrRef owner) {
    return node_at(g, owner)->type == IR_REFERENCE && !g->values[owner].is_narrow;
}

static void put_roots(Generator *g) {
    RegisterSet registers = 0;
    REGISTER_EACH (reg, g->taken) {
        registers |= holds_reference(g, g->owners[reg]) ? REGISTER_BIT(reg) : 0;
    }
    put_number(g, registers);
    uint32_t count = g->slots.count;
    while (count > 1 && !holds_reference(g, g->slots.items[count - 1].owner)) {
        count--;
    }
    for (uint32_t first = 0; first < count; first += SITE_NUMBER_BITS) {
        unsigned byte = first + SITE_NUMBER_BITS < count ? SITE_NUMBER_CONTINUES : 0;
        for (uint32_t slot = first; slot < MIN(count, first + SITE_NUMBER_BITS); slot++) {
            byte |= (unsigned)holds_reference(g, g->slots.items[slot].owner) << (slot - first);
        }
        VECTOR_PUSH_IN(g->arena, &g->records, (uint8_t)byte);
    }
}

static void put_virtual_objects(Generator *g) {
    /* Writing an object may find more. */
    for (uint32_t index = 0; index < g->virtual_objects.count; index++) {
        const IrNode *node = node_at(g, g->virtual_objects.items[index]);
        put_number(g, (uintptr_t)node->object->class);
        put_number(g, (uint32_t)node->object->length);
        put_number(g, node->detail);
        put_number(g, node->input_count);
        for (uint32_t i = 0; i < node->input_count; i++) {
            put_number(g, node->object->parts[i].offset);
            put_number(g, node->object->parts[i].type);
            put_value(g, node->inputs[i]);
        }
    }
    put_number(g, 0);
}

uint32_t site_describe(Generator *g, const IrNode *node, unsigned flags) {
    if (g->records.count == 0) {
        put_number(g, 0); /* so that no state has the offset 0 */
    }
    g->visit++;
    g->virtual_objects.count = 0;
    uint32_t state = put_state(g, node->state);
    uint32_t start = g->records.count;
    bool is_safepoint = ir_has(node, IR_SAFEPOINT);
    flags |= node->flags & IR_THROW_DEOPTIMIZES ? SITE_THROW_DEOPTIMIZES : 0;
    flags |= node->flags & IR_KEEPS_CODE || ir_has(node, IR_ACCESSES) ? SITE_KEEPS_CODE : 0;
    put_number(g, flags | (unsigned)node->type << SITE_RESULT_SHIFT);
    put_number(g, is_safepoint ? REASON_EXCEPTION : ir_has(node, IR_ACCESSES) ? REASON_INTRINSIC : node->reason);
    put_number(g, state);
    /* A trap meets the collector only if it has objects to allocate. */
    if (is_safepoint || g->virtual_objects.count > 0) {
        g->needs_frame = true;
        put_roots(g);
    } else {
        put_number(g, 0);
        put_number(g, 0);
    }
    put_virtual_objects(g);
    return share(g, start, &g->last_record, &g->last_record_size);
}

void site_add(Generator *g, unsigned flags) {
    Label landing = NO_LABEL;
    if (node_at(g, g->node->next)->operation == IR_CATCH) {
        landing = info_of(g, g->block->successors.items[1])->label;
        asm_keep(&g->assembler, landing);
        flags |= SITE_HAS_LANDING;
    }
    uint32_t record = site_describe(g, g->node, flags);
    VECTOR_PUSH_IN(g->arena, &g->sites, (PendingSite){asm_mark(&g->assembler), record, landing});
}

static int compare_entries(const void *a, const void *b) {
    return (int)(((const CodeEntry *)a)->offset - ((const CodeEntry *)b)->offset);
}

static void fill_site_tables(Generator *g) {
    CompiledCode *code = g->code;
    CodeEntry *site_entry = code->sites;
    CodeEntry *landing_entry = code->landings;
    VECTOR_EACH (site, &g->sites) {
        uint32_t offset = asm_mark_offset(&g->assembler, site->mark);
        *site_entry++ = (CodeEntry){offset, site->record};
        if (site->landing != NO_LABEL) {
            *landing_entry++ = (CodeEntry){offset, asm_label_offset(&g->assembler, site->landing)};
        }
    }
    qsort(code->sites, code->site_count, sizeof(CodeEntry), compare_entries);
    qsort(code->landings, code->landing_count, sizeof(CodeEntry), compare_entries);
    for (uint32_t stretch = 0, site = 0; stretch * SITE_INDEX_STRETCH <= code->size; stretch++) {
        while (site < code->site_count && code->sites[site].offset < stretch * SITE_INDEX_STRETCH) {
            site++;
        }
        code->site_index[stretch] = (uint16_t)site;
    }
}

/* Moves to the front one class of each group that may be unloaded, and returns how many there are. */
static uint32_t select_mortal_classes(IrGraph *graph) {
    Class **classes = graph->classes.items;
    uint32_t count = 0;
    VECTOR_EACH (class, &graph->classes) {
        bool is_covered = (*class)->group->is_permanent;
        for (uint32_t i = 0; i < count && !is_covered; i++) {
            is_covered = classes[i]->group == (*class)->group;
        }
        if (!is_covered) {
            classes[count++] = *class;
        }
    }
    return count;
}

/* Appends CompiledCode.patches to the records, and returns where it starts; 0 if there are none. */
static uint32_t put_patches(Generator *g) {
    if (g->patches.count == 0 || g->code->level != JIT_LEVEL_OPTIMIZING || !idle_barriers_are_patched()) {
        return 0;
    }
    CodeEntry *entries = ARENA_NEW(g->arena, CodeEntry, g->patches.count);
    for (uint32_t i = 0; i < g->patches.count; i++) {
        PendingPatch patch = g->patches.items[i];
        entries[i] = (CodeEntry){patch_prepare(&g->assembler, patch, code_cache_writable(g->code->start)), patch.kind};
    }
    qsort(entries, g->patches.count, sizeof(CodeEntry), compare_entries);
    put_number(g, 0);
    uint32_t start = g->records.count;
    for (uint32_t i = 0, last = 0; i < g->patches.count; last = entries[i++].offset) {
        if (entries[i].offset != 0) {
            put_number(g, (entries[i].offset - last) << 1 | entries[i].value);
        }
    }
    put_number(g, 0);
    return start;
}

static void *append_table(char **next, const void *items, size_t size) {
    void *table = *next;
    if (items != NULL) {
        memcpy(table, items, size);
    }
    *next += size;
    return table;
}

void sites_finish(Generator *g) {
    CompiledCode *code = g->code;
    IrGraph *graph = g->graph;
    HASH_MAP_EACH (parsed, &graph->tables->method_plans) {
        method_index(g, (Method *)parsed->key);
    }
    code->method_count = g->methods.count;
    code->class_count = select_mortal_classes(graph);
    code->constant_count = graph->constants.count;
    code->assumption_count = graph->assumptions.count;
    code->site_count = g->sites.count;
    VECTOR_EACH (site, &g->sites) {
        code->landing_count += site->landing != NO_LABEL;
    }
    uint32_t patches = put_patches(g);
    size_t index_size = (code->size / SITE_INDEX_STRETCH + 1) * sizeof(uint16_t);
    char *next =
        memory_allocate((g->methods.count + code->class_count + code->constant_count) * sizeof(void *) +
                        code->assumption_count * sizeof(IrAssumption) +
                        (code->site_count + code->landing_count) * sizeof(CodeEntry) + index_size + g->records.count);
    code->methods = append_table(&next, g->methods.items, g->methods.count * sizeof(Method *));
    code->classes = append_table(&next, graph->classes.items, code->class_count * sizeof(Class *));
    code->constants = append_table(&next, graph->constants.items, code->constant_count * sizeof(GcSlot *));
    code->assumptions = append_table(&next, graph->assumptions.items, code->assumption_count * sizeof(IrAssumption));
    code->sites = append_table(&next, NULL, code->site_count * sizeof(CodeEntry));
    code->landings = append_table(&next, NULL, code->landing_count * sizeof(CodeEntry));
    code->site_index = append_table(&next, NULL, index_size);
    code->records = append_table(&next, g->records.items, g->records.count);
    code->patches = patches != 0 ? code->records + patches : NULL;
    fill_site_tables(g);
}
