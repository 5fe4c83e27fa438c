/* Computes reference maps without knowing any types: a forward data-flow analysis that follows one bit a slot.
 * A slot on which paths disagree counts as no reference, since verified code cannot read it as one. */
#include "classfile/code/reference_map.h"

#include "base/vector.h"
#include "classfile/code/flow.h"

/* A record is a header and a bit set. A record of locals has a count; a record of the stack has a depth, and points to
 * the locals that go with it. Equal records are mostly shared. */
typedef struct {
    uint32_t bit_count;
    uint32_t locals; /* a position in `words` */
    uint8_t bits[];
} Record;

struct ReferenceMaps {
    uint32_t code_length;
    uint32_t words[]; /* for each bci the position of its stack record, and then the records */
};

typedef struct {
    uint64_t *locals, *stack; /* null in a block that has not been reached yet */
    uint32_t depth;
    bool is_pending;
} State;

enum { RECENT_RECORD_COUNT = 256 };

typedef struct {
    const ClassFile *file;
    Arena arena;
    Flow *flow;
    uint32_t local_words; /* no local past them ever holds a reference */
    State *entry_states;
    State state;          /* the bits of its stack are zero from its depth on */
    uint64_t *throughout; /* the locals that have held a reference before each instruction of the block so far */
    VECTOR(uint32_t) words;
    uint32_t recent_records[RECENT_RECORD_COUNT];
} Builder;

static uint32_t add_record(Builder *builder, const uint64_t *bits, uint32_t bit_count, uint32_t locals) {
    uint32_t position = builder->words.count;
    VECTOR_PUSH(&builder->words, bit_count);
    VECTOR_PUSH(&builder->words, locals);
    uint32_t hash = bit_count + 31 * locals;
    for (uint32_t i = 0; i < (bit_count + 31) / 32; i++) {
        VECTOR_PUSH(&builder->words, (uint32_t)(bits[i / 2] >> (i % 2 * 32)));
        hash = hash * 31 + VECTOR_LAST(&builder->words);
    }
    uint32_t *recent = &builder->recent_records[hash * 0x9E3779B1U / (UINT32_MAX / RECENT_RECORD_COUNT + 1)];
    const uint32_t *words = builder->words.items;
    if (*recent != 0 &&
        memcmp(words + *recent, words + position, (builder->words.count - position) * sizeof(uint32_t)) == 0) {
        builder->words.count = position;
    } else {
        *recent = position;
    }
    return *recent;
}

static uint32_t record_locals(Builder *builder) {
    const uint64_t *locals = builder->state.locals;
    uint32_t words = builder->local_words;
    while (words > 0 && locals[words - 1] == 0) {
        words--;
    }
    return add_record(builder, locals, words == 0 ? 0 : words * 64 - __builtin_clzll(locals[words - 1]), 0);
}

static bool pop(State *state) {
    bool is_reference = bits_test(state->stack, --state->depth);
    bits_assign(state->stack, state->depth, false);
    return is_reference;
}

/* Returns whether that changed the locals. */
static bool store(Builder *builder, const Bytecode *bytecode, uint32_t slots, bool is_reference) {
    bool changed = false;
    for (uint32_t local = bytecode->index; local < MIN(bytecode->index + slots, builder->local_words * 64); local++) {
        changed |= bits_test(builder->state.locals, local) != is_reference;
        bits_assign(builder->state.locals, local, is_reference);
    }
    return changed;
}

/* Returns whether the locals changed. */
static bool execute(Builder *builder, const Bytecode *bytecode) {
    State *state = &builder->state;
    const OpcodeInfo *info = &opcodes[bytecode->opcode];
    StackEffect effect = bytecode_stack_effect(builder->file, bytecode);
    ASSERT(effect.popped_slots <= state->depth);
    uint32_t popped = 0; /* bit 0 is the deepest slot, which a shuffle calls 'a' */
    for (uint32_t i = 0; i < effect.popped_slots; i++) {
        popped = popped << 1 | pop(state);
    }
    for (uint32_t i = 0; i < effect.pushed_slots; i++) {
        bool is_reference = (info->flags & BYTECODE_SHUFFLES) != 0 ? (popped >> (info->pushes[i] - 'a') & 1) != 0
                                                                   : effect.pushed_type == TYPE_REFERENCE;
        bits_assign(state->stack, state->depth++, is_reference);
    }
    return (info->flags & BYTECODE_STORES) != 0 && store(builder, bytecode, effect.popped_slots, popped != 0);
}

static uint32_t stack_words(const State *state) {
    return (state->depth + 63) / 64;
}

/* Returns whether `bits` lost any. */
static bool intersect(uint64_t *bits, const uint64_t *others, uint32_t words) {
    bool changed = false;
    for (uint32_t word = 0; word < words; word++) {
        changed |= (bits[word] & ~others[word]) != 0;
        bits[word] &= others[word];
    }
    return changed;
}

/* Returns whether the block must be walked (again). */
static bool merge(Builder *builder, uint32_t block_number, const State *incoming) {
    State *entry = &builder->entry_states[block_number];
    if (entry->locals == NULL) {
        *entry = (State){arena_copy(&builder->arena, incoming->locals, builder->local_words * sizeof(uint64_t)),
                         arena_copy(&builder->arena, incoming->stack, stack_words(incoming) * sizeof(uint64_t)),
                         incoming->depth, true};
    }
    ASSERT(entry->depth == incoming->depth);
    entry->is_pending |= intersect(entry->locals, incoming->locals, builder->local_words);
    entry->is_pending |= intersect(entry->stack, incoming->stack, stack_words(entry));
    return entry->is_pending;
}

static void walk_block(Builder *builder, uint32_t number, bool records) {
    const FlowBlock *block = &builder->flow->blocks[number];
    const State *entry = &builder->entry_states[number];
    State *state = &builder->state;
    memset(state->stack, 0, stack_words(state) * sizeof(uint64_t));
    memcpy(state->stack, entry->stack, stack_words(entry) * sizeof(uint64_t));
    memcpy(state->locals, entry->locals, builder->local_words * sizeof(uint64_t));
    memcpy(builder->throughout, entry->locals, builder->local_words * sizeof(uint64_t));
    state->depth = entry->depth;
    bool locals_changed = true;
    for (uint32_t bci = block->start, locals = 0; bci < block->end;) {
        if (locals_changed) {
            intersect(builder->throughout, state->locals, builder->local_words);
            locals = records ? record_locals(builder) : 0;
        }
        if (records) {
            uint32_t record = add_record(builder, state->stack, state->depth, locals);
            builder->words.items[bci] = record;
        }
        Bytecode bytecode = bytecode_decode(builder->flow->code->bytes, bci);
        locals_changed = execute(builder, &bytecode);
        bci = bytecode.next_bci;
    }
}

/* Returns whether it left some block pending. Any instruction may lead to a handler, before it has had its effect. */
static bool propagate(Builder *builder, uint32_t number) {
    const FlowBlock *block = &builder->flow->blocks[number];
    builder->entry_states[number].is_pending = false;
    walk_block(builder, number, false);
    bool any_pending = false;
    for (uint32_t i = 0; i < block->successor_count; i++) {
        any_pending |= merge(builder, block->successors[i], &builder->state);
    }
    for (uint32_t i = 0; i < block->handler_count; i++) {
        any_pending |= merge(builder, block->handlers[i], &(State){builder->throughout, &(uint64_t){1}, 1, false});
    }
    return any_pending;
}

static uint32_t count_local_words(const MethodInfo *method, const Code *code) {
    uint32_t words = descriptor_argument_slots(method->descriptor->text) / 64 + 1;
    for (uint32_t bci = 0; code->max_locals > words * 64 && bci < code->length;) {
        Bytecode bytecode = bytecode_decode(code->bytes, bci);
        if (bytecode.opcode == OP_ASTORE) {
            words = MAX(words, bytecode.index / 64 + 1);
        }
        bci = bytecode.next_bci;
    }
    return words;
}

static void begin(Builder *builder, const MethodInfo *method, const Code *code) {
    Arena *arena = &builder->arena;
    builder->flow = flow_build(arena, code);
    builder->local_words = count_local_words(method, code);
    builder->entry_states = ARENA_NEW(arena, State, builder->flow->block_count);
    builder->throughout = ARENA_NEW(arena, uint64_t, builder->local_words);
    builder->state.locals = ARENA_NEW(arena, uint64_t, builder->local_words);
    builder->state.stack = ARENA_NEW(arena, uint64_t, code->max_stack / 64 + 1);
    for (uint32_t bci = 0; bci < code->length; bci++) {
        VECTOR_PUSH(&builder->words, 0);
    }
    uint32_t local = 0;
    if (!(method->access_flags & ACC_STATIC)) {
        bits_assign(builder->state.locals, local++, true);
    }
    for (DescriptorIterator each = descriptor_iterate(method->descriptor->text); descriptor_next(&each);) {
        bits_assign(builder->state.locals, local, each.type == TYPE_REFERENCE);
        local += basic_types[each.type].slots;
    }
}

ReferenceMaps *reference_maps_compute(const ClassFile *file, const MethodInfo *method, const Code *code) {
    Builder builder = {.file = file};
    begin(&builder, method, code);
    const Flow *flow = builder.flow;
    for (bool any_pending = merge(&builder, 0, &builder.state); any_pending;) {
        any_pending = false;
        for (uint32_t position = 0; position < flow->order_count; position++) {
            if (builder.entry_states[flow->order[position]].is_pending) {
                any_pending |= propagate(&builder, flow->order[position]);
            }
        }
    }
    for (uint32_t position = 0; position < flow->order_count; position++) {
        walk_block(&builder, flow->order[position], true);
    }

    size_t size = builder.words.count * sizeof(uint32_t);
    ReferenceMaps *maps = memory_allocate(sizeof(ReferenceMaps) + size);
    maps->code_length = code->length;
    memcpy(maps->words, builder.words.items, size);
    VECTOR_FREE(&builder.words);
    arena_free(&builder.arena);
    return maps;
}

ReferenceMap reference_map_at(const ReferenceMaps *maps, uint32_t bci) {
    GUARANTEE(bci < maps->code_length && maps->words[bci] != 0);
    const Record *stack = (const Record *)(maps->words + maps->words[bci]);
    const Record *locals = (const Record *)(maps->words + stack->locals);
    return (ReferenceMap){locals->bits, stack->bits, locals->bit_count, stack->bit_count};
}
