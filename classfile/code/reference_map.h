/* Which slots of an interpreter frame hold references, just before each instruction. Longs and doubles take two slots.
 * Invariant: a local is reported if it holds a reference on every path, whether or not it will be read again. Programs
 * count on that to keep an object alive, although the language does not promise it. */
#pragma once

#include "classfile/class_file.h"

typedef struct ReferenceMaps ReferenceMaps;

/* Valid as long as its ReferenceMaps. */
typedef struct {
    const uint8_t *locals, *stack; /* one bit a slot */
    uint32_t local_count;          /* no local from here on is a reference */
    uint32_t stack_depth;          /* in slots, with the instruction's operands */
} ReferenceMap;

/* One block: release it with free(). `code` is verified and free of subroutines. Loads nothing and takes no lock. */
ReferenceMaps *reference_maps_compute(const ClassFile *file, const MethodInfo *method, const Code *code);
/* `bci` is the start of a reachable instruction. */
ReferenceMap reference_map_at(const ReferenceMaps *maps, uint32_t bci);

static inline bool reference_map_has_local(const ReferenceMap *map, uint32_t local) {
    return local < map->local_count && (map->locals[local / 8] >> (local % 8) & 1) != 0;
}

/* Slot 0 is the bottom of the stack. */
static inline bool reference_map_has_stack_slot(const ReferenceMap *map, uint32_t slot) {
    return slot < map->stack_depth && (map->stack[slot / 8] >> (slot % 8) & 1) != 0;
}
