/* Checks that a barrier has come out in the shape that its patch relies on, and patches it. */
#include "jit/x86_64/patches.h"

#include "gc/config.h"
#include "gc/thread.h"
#include "jit/x86_64/assembler/encoder.h"

_Static_assert(offsetof(GcThread, active) == 0, "the test must be four bytes long");
_Static_assert((uint8_t)GC_WIDE_FORWARDING_OFFSET == PATCH_CLC_OPCODE, "the read barrier's last byte must be clc");

enum { TEST_SIZE = 4, SHORT_JUMP_SIZE = 2, REX_B = 1, REX_W = 8, MODRM_BASE = 7, MODRM_HAS_SIB = 4 };

void patch_emit_skip(Assembler *a, bool skips_eight) {
    asm_byte(a, PATCH_EMPTY_PREFIX | REX_B | (skips_eight ? REX_W : 0));
    asm_byte(a, PATCH_CLC_OPCODE);
}

uint32_t patch_prepare(const Assembler *a, PendingPatch patch, uint8_t *code) {
    uint32_t start = asm_mark_offset(a, patch.mark);
    if (patch.kind == PATCH_READ && gc_config.is_narrow) {
        return start + 1;
    }
    if (patch.kind == PATCH_READ) {
        return (code[start + 2] & MODRM_BASE) == MODRM_HAS_SIB ? 0 : start + 2;
    }
    const Chunk *chunk = &a->chunks.items[patch.mark.chunk];
    if (chunk->condition != IF_NOT_EQUAL || chunk->size != patch.mark.distance + TEST_SIZE) {
        return 0; /* the layout has turned the jump round */
    }
    /* The test ignores this bit. For the move, it makes the immediate long enough to swallow a near jump. */
    code[start] |= chunk->jump_size == SHORT_JUMP_SIZE ? 0 : REX_W;
    return start + 1;
}

void patch_toggle(uint8_t *place, PatchKind kind) {
    enum { TEST_OPCODE = 0xf6, MOVE_TO_SCRATCH_OPCODE = 0xbb, MEMORY_OR_REGISTER = 0x80 };
    uint8_t difference = kind == PATCH_TEST    ? TEST_OPCODE ^ MOVE_TO_SCRATCH_OPCODE
                         : gc_config.is_narrow ? PATCH_CLC_OPCODE ^ MOVE_TO_SCRATCH_OPCODE
                                               : MEMORY_OR_REGISTER;
    __atomic_store_n(place, *place ^ difference, __ATOMIC_RELAXED);
}
