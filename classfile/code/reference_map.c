/* Computes reference maps without knowing any types.
 *
 * Locals: verified code runs aload only on a local that is a reference on every path to it. So the locals to report are
 * exactly those that some aload will still read, which is a question of liveness alone.
 * Stack: a forward walk that follows one bit a slot. */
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
    uint32_t depth;
    uint64_t *bits; /* null in a block that has not been reached yet */
    bool is_pending;
} Stack;

enum { RECENT_RECORD_COUNT = 256 };

typedef struct {
    const ClassFile *file;
    Arena arena;
    Flow *flow;
    Stack *entry_stacks;
    Stack stack; /* the bits from its depth on are zero */
    VECTOR(uint32_t) words;
    uint32_t recent_records[RECENT_RECORD_COUNT];
    uint32_t last_locals;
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

/* Leaves the position of the locals where that of the stack record will go. */
static bool record_locals(void *context, uint32_t bci, const uint64_t *live, bool changed) {
    Builder *builder = context;
    if (changed) {
        uint32_t words = builder->flow->local_words;
        while (words > 0 && live[words - 1] == 0) {
            words--;
        }
        builder->last_locals =
            add_record(builder, live, words == 0 ? 0 : words * 64 - __builtin_clzll(live[words - 1]), 0);
    }
    builder->words.items[bci] = builder->last_locals;
    return true;
}

static bool pop(Stack *stack) {
    bool is_reference = bits_test(stack->bits, --stack->depth);
    bits_assign(stack->bits, stack->depth, false);
    return is_reference;
}

static void execute(const ClassFile *file, const Bytecode *bytecode, Stack *stack) {
    const OpcodeInfo *info = &opcodes[bytecode->opcode];
    StackEffect effect = bytecode_stack_effect(file, bytecode);
    ASSERT(effect.popped_slots <= stack->depth);
    uint32_t popped = 0; /* bit 0 is the deepest slot, which a shuffle calls 'a' */
    for (uint32_t i = 0; i < effect.popped_slots; i++) {
        popped = popped << 1 | pop(stack);
    }
    for (uint32_t i = 0; i < effect.pushed_slots; i++) {
        bool is_reference = (info->flags & BYTECODE_SHUFFLES) != 0 ? (popped >> (info->pushes[i] - 'a') & 1) != 0
                                                                   : effect.pushed_type == TYPE_REFERENCE;
        bits_assign(stack->bits, stack->depth++, is_reference);
    }
}

static size_t stack_size(const Stack *stack) {
    return (stack->depth + 63) / 64 * sizeof(uint64_t);
}

/* Paths may disagree about a slot that nothing will read. Returns whether the block must be walked (again). */
static bool merge(Builder *builder, uint32_t block_number, const Stack *incoming) {
    Stack *entry = &builder->entry_stacks[block_number];
    if (entry->bits == NULL) {
        *entry = (Stack){incoming->depth, arena_copy(&builder->arena, incoming->bits, stack_size(incoming)), true};
    }
    ASSERT(entry->depth == incoming->depth);
    for (uint32_t word = 0; word * 64 < entry->depth; word++) {
        entry->is_pending |= (entry->bits[word] & ~incoming->bits[word]) != 0;
        entry->bits[word] &= incoming->bits[word];
    }
    return entry->is_pending;
}

/* Returns whether it left some block pending. */
static bool walk_block(Builder *builder, uint32_t number) {
    const FlowBlock *block = &builder->flow->blocks[number];
    Stack *entry = &builder->entry_stacks[number];
    Stack *stack = &builder->stack;
    entry->is_pending = false;
    memset(stack->bits, 0, stack_size(stack));
    memcpy(stack->bits, entry->bits, stack_size(entry));
    stack->depth = entry->depth;
    for (uint32_t bci = block->start; bci < block->end;) {
        uint32_t known = builder->words.items[bci];
        uint32_t locals = ((const Record *)(builder->words.items + known))->locals;
        uint32_t record = add_record(builder, stack->bits, stack->depth, locals != 0 ? locals : known);
        builder->words.items[bci] = record;
        Bytecode bytecode = bytecode_decode(builder->flow->code->bytes, bci);
        execute(builder->file, &bytecode, stack);
        bci = bytecode.next_bci;
    }
    bool any_pending = false;
    for (uint32_t i = 0; i < block->successor_count; i++) {
        any_pending |= merge(builder, block->successors[i], stack);
    }
    for (uint32_t i = 0; i < block->handler_count; i++) {
        any_pending |= merge(builder, block->handlers[i], &(Stack){1, &(uint64_t){1}, false});
    }
    return any_pending;
}

static void record_stacks(Builder *builder) {
    const Flow *flow = builder->flow;
    builder->entry_stacks = ARENA_NEW(&builder->arena, Stack, flow->block_count);
    builder->stack.bits = ARENA_NEW(&builder->arena, uint64_t, flow->code->max_stack / 64 + 1);
    for (bool any_pending = merge(builder, 0, &builder->stack); any_pending;) {
        any_pending = false;
        for (uint32_t position = 0; position < flow->order_count; position++) {
            if (builder->entry_stacks[flow->order[position]].is_pending) {
                any_pending |= walk_block(builder, flow->order[position]);
            }
        }
    }
}

ReferenceMaps *reference_maps_compute(const ClassFile *file, UNUSED const MethodInfo *method, const Code *code) {
    Builder builder = {.file = file};
    for (uint32_t bci = 0; bci < code->length; bci++) {
        VECTOR_PUSH(&builder.words, 0);
    }
    Flow *flow = builder.flow = flow_build(&builder.arena, code);
    flow_compute_reference_liveness(&builder.arena, flow);
    uint64_t *live = ARENA_NEW(&builder.arena, uint64_t, flow->local_words);
    for (uint32_t position = 0; position < flow->order_count; position++) {
        flow_walk_backwards(flow, &flow->blocks[flow->order[position]], live, record_locals, &builder);
    }
    record_stacks(&builder);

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
