/* Turns placed chunks into code: shortens chains of jumps, drops those that are not needed, and sizes the rest.
 * Invariant: while sizes are being chosen a jump only ever grows, so the choice comes to an end. */
#include "jit/x86_64/assembler/encoder.h"

#include <string.h>

enum { SHORT_JUMP = 2, NEAR_JUMP = 5, NEAR_CONDITIONAL_JUMP = 6, LONGEST_CHAIN = 32 };

#define EACH_CHUNK(chunk, a)                                                              \
    for (Chunk *chunk = &(a)->chunks.items[(a)->whole.first]; chunk != (a)->chunks.items; \
         chunk = &(a)->chunks.items[chunk->next])

static bool is_blank(const Chunk *chunk) {
    return chunk->size == 0 && chunk->condition == NEVER && chunk->alignment == 0 && chunk->next != NO_LABEL;
}

static bool only_jumps(const Chunk *chunk) {
    return chunk->size == 0 && chunk->condition == ALWAYS;
}

/* The first chunk from `label` on that does anything but jump. */
static Label destination(const Assembler *a, Label label) {
    for (int step = 0; step < LONGEST_CHAIN; step++) {
        const Chunk *chunk = &a->chunks.items[label];
        if (is_blank(chunk)) {
            label = chunk->next;
        } else if (only_jumps(chunk)) {
            label = chunk->target;
        } else {
            break;
        }
    }
    return label;
}

static void shorten_chains(Assembler *a) {
    EACH_CHUNK (chunk, a) {
        if (chunk->condition != NEVER) {
            chunk->target = destination(a, chunk->target);
            asm_keep(a, chunk->target);
        }
    }
}

static void drop_unreachable_jumps(Assembler *a) {
    bool is_reached = true;
    EACH_CHUNK (chunk, a) {
        is_reached |= chunk->is_entered || chunk->size > 0;
        if (!is_reached) {
            chunk->condition = NEVER;
        } else if (chunk->condition == ALWAYS) {
            is_reached = false;
        }
    }
}

static bool falls_into(const Assembler *a, const Chunk *chunk, Label target) {
    Label label = chunk->next;
    while (label != target && label != NO_LABEL && a->chunks.items[label].size == 0 &&
           a->chunks.items[label].condition == NEVER) {
        label = a->chunks.items[label].next;
    }
    return label == target;
}

/* The jump that directly follows `chunk`, if nothing else leads to it. */
static Chunk *following_jump(Assembler *a, const Chunk *chunk) {
    Chunk *next = &a->chunks.items[chunk->next];
    while (is_blank(next) && !next->is_entered) {
        next = &a->chunks.items[next->next];
    }
    return only_jumps(next) && !next->is_entered ? next : NULL;
}

static void prefer_falling_through(Assembler *a) {
    EACH_CHUNK (chunk, a) {
        Chunk *jump = chunk->condition < ALWAYS ? following_jump(a, chunk) : NULL;
        if (jump != NULL && falls_into(a, jump, chunk->target)) {
            chunk->condition = (uint8_t)condition_negate(chunk->condition);
            chunk->target = jump->target;
            jump->condition = NEVER;
        }
        if (chunk->condition != NEVER && falls_into(a, chunk, chunk->target)) {
            chunk->condition = NEVER;
        }
        chunk->jump_size = chunk->condition == NEVER ? 0 : SHORT_JUMP;
    }
}

static uint32_t end_of(const Chunk *chunk) {
    return chunk->offset + chunk->size + chunk->jump_size;
}

static int32_t jump_distance(const Assembler *a, const Chunk *chunk) {
    return (int32_t)(asm_label_offset(a, chunk->target) - end_of(chunk));
}

static uint32_t assign_offsets(Assembler *a) {
    uint32_t offset = 0;
    EACH_CHUNK (chunk, a) {
        chunk->offset = chunk->alignment == 0 ? offset : (uint32_t)align_up(offset, chunk->alignment);
        offset = end_of(chunk);
    }
    return offset;
}

static bool widen_jumps(Assembler *a) {
    bool changed = false;
    EACH_CHUNK (chunk, a) {
        if (chunk->jump_size == SHORT_JUMP && jump_distance(a, chunk) != (int8_t)jump_distance(a, chunk)) {
            chunk->jump_size = chunk->condition == ALWAYS ? NEAR_JUMP : NEAR_CONDITIONAL_JUMP;
            changed = true;
        }
    }
    return changed;
}

uint32_t asm_lay_out(Assembler *a) {
    shorten_chains(a);
    drop_unreachable_jumps(a);
    prefer_falling_through(a);
    uint32_t size;
    do {
        size = assign_offsets(a);
    } while (widen_jumps(a));
    return size;
}

static void write_padding(uint8_t *at, uint32_t size) {
    static const uint8_t nops[][10] = {
        {0x90},
        {0x66, 0x90},
        {0x0f, 0x1f, 0x00},
        {0x0f, 0x1f, 0x40, 0x00},
        {0x0f, 0x1f, 0x44, 0x00, 0x00},
        {0x66, 0x0f, 0x1f, 0x44, 0x00, 0x00},
        {0x0f, 0x1f, 0x80, 0x00, 0x00, 0x00, 0x00},
        {0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00},
        {0x66, 0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00},
        {0x66, 0x2e, 0x0f, 0x1f, 0x84, 0x00, 0x00, 0x00, 0x00, 0x00},
    };
    while (size > 0) {
        uint32_t step = MIN(size, COUNT_OF(nops));
        memcpy(at, nops[step - 1], step);
        at += step;
        size -= step;
    }
}

static void write_jump(uint8_t *at, const Chunk *chunk, int32_t distance) {
    if (chunk->jump_size == SHORT_JUMP) {
        at[0] = chunk->condition == ALWAYS ? 0xeb : 0x70 + chunk->condition;
        at[1] = (uint8_t)distance;
        return;
    }
    if (chunk->condition == ALWAYS) {
        *at++ = 0xe9;
    } else {
        *at++ = 0x0f;
        *at++ = 0x80 + chunk->condition;
    }
    memcpy(at, &distance, sizeof distance);
}

static void apply_fixup(const Assembler *a, const Fixup *fixup, uint8_t *target, const uint8_t *address) {
    uint32_t offset = asm_mark_offset(a, fixup->mark);
    intptr_t to =
        fixup->address != NULL ? (const uint8_t *)fixup->address - address : asm_label_offset(a, fixup->label);
    intptr_t from = fixup->origin != NO_LABEL ? asm_label_offset(a, fixup->origin) : offset + sizeof(int32_t);
    int32_t distance = (int32_t)(to - from);
    GUARANTEE(distance == to - from);
    memcpy(target + offset, &distance, sizeof distance);
}

void asm_copy(const Assembler *a, uint8_t *target, const uint8_t *address) {
    uint32_t written = 0;
    EACH_CHUNK (chunk, a) {
        write_padding(target + written, chunk->offset - written);
        memcpy(target + chunk->offset, a->bytes + chunk->start, chunk->size);
        if (chunk->jump_size != 0) {
            write_jump(target + chunk->offset + chunk->size, chunk, jump_distance(a, chunk));
        }
        written = end_of(chunk);
    }
    VECTOR_EACH (fixup, &a->fixups) {
        apply_fixup(a, fixup, target, address);
    }
}
