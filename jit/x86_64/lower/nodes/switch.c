/* Switches: a case that dominates is tested first, dense runs of keys use a table, and the rest is a binary search. */
#include "jit/x86_64/lower/internal.h"

enum { FEWEST_IN_TABLE = 5, TABLE_ENTRIES_PER_CASE = 4, MOST_IN_A_ROW = 3 };

typedef struct {
    Generator *g;
    Register key, temporary;
} Switch;

static Label successor_label(const Switch *s, uint32_t successor) {
    return info_of(s->g, s->g->block->successors.items[successor])->label;
}

static void jump_if(const Switch *s, Condition condition, int32_t key, Label target) {
    asm_immediate(&s->g->assembler, X86_CMP, 4, in_register(s->key), key);
    asm_jump(&s->g->assembler, condition, target);
}

/* Its entries are distances from its own start. */
static Label emit_table_data(const Switch *s, const IrCase *cases, uint32_t count) {
    Assembler *a = &s->g->assembler;
    Section *open = asm_switch(a, &s->g->data);
    Label table = asm_label(a);
    asm_bind(a, table);
    asm_align(a, table, sizeof(int32_t));
    for (int64_t key = cases->key, last = cases[count - 1].key; key <= last; key++) {
        uint32_t successor = cases->key == key ? (cases++)->successor : 0;
        asm_fixup(a, (Fixup){.label = successor_label(s, successor), .origin = table});
    }
    asm_switch(a, open);
    return table;
}

static void emit_table(const Switch *s, const IrCase *cases, uint32_t count) {
    Assembler *a = &s->g->assembler;
    Register index = s->key;
    if (cases->key != 0) {
        index = SCRATCH;
        asm_binary(a, X86_LEA, 4, index, at(s->key, (int32_t)(0U - (uint32_t)cases->key)));
    }
    asm_immediate(a, X86_CMP, 4, in_register(index), cases[count - 1].key - cases->key);
    asm_jump(a, IF_ABOVE, successor_label(s, 0));
    Label table = emit_table_data(s, cases, count);
    asm_binary(a, X86_LEA, 8, s->temporary, at_label(table));
    asm_binary(a, X86_MOVSXD, 8, SCRATCH, at_index(s->temporary, index, 2, 0));
    asm_binary(a, X86_ADD, 8, SCRATCH, in_register(s->temporary));
    asm_unary(a, X86_JMP, 8, in_register(SCRATCH));
}

static void emit_search(const Switch *s, const IrCase *cases, uint32_t count) {
    Assembler *a = &s->g->assembler;
    if (count >= FEWEST_IN_TABLE &&
        (int64_t)cases[count - 1].key - cases->key < (int64_t)count * TABLE_ENTRIES_PER_CASE) {
        emit_table(s, cases, count);
    } else if (count <= MOST_IN_A_ROW) {
        for (uint32_t i = 0; i < count; i++) {
            jump_if(s, IF_EQUAL, cases[i].key, successor_label(s, cases[i].successor));
        }
        asm_jump(a, ALWAYS, successor_label(s, 0));
    } else {
        uint32_t half = count / 2;
        Label upper = asm_label(a);
        jump_if(s, IF_GREATER_EQUAL, cases[half].key, upper);
        emit_search(s, cases, half);
        asm_bind(a, upper);
        emit_search(s, cases + half, count - half);
    }
}

/* The only key of a successor that is taken more often than all others together, or null. */
static const IrCase *dominant_case(const Generator *g, const IrCases *cases) {
    const IrCase *found = NULL;
    for (const IrCase *each = cases->items; each < cases->items + cases->count; each++) {
        if (2 * g->block->successors.items[each->successor]->frequency > g->block->frequency) {
            if (found != NULL) {
                return NULL;
            }
            found = each;
        }
    }
    return found;
}

void lower_switch(Generator *g) {
    const IrCases *cases = g->node->cases;
    Switch s = {g, use_register(g, g->node->inputs[0]), NO_REGISTER};
    if (cases->count >= FEWEST_IN_TABLE) {
        s.temporary = take_temporary(g, GENERAL_REGISTERS);
    }
    const IrCase *dominant = dominant_case(g, cases);
    if (dominant != NULL && dominant != cases->items) {
        jump_if(&s, IF_EQUAL, dominant->key, successor_label(&s, dominant->successor));
    }
    emit_search(&s, cases->items, cases->count);
}
