/* Builds and probes a MemberIndex: a table of positions, open-addressed by name and descriptor. */
#pragma once

#include "vm/class/class.h"

static inline uint32_t member_hash(const Symbol *name, const Symbol *descriptor) {
    return name->hash ^ descriptor->hash * 31;
}

static inline MemberIndex member_index_create(Arena *arena, uint32_t count) {
    uint32_t capacity = 1;
    while (capacity <= count + count / 2) {
        capacity *= 2;
    }
    return (MemberIndex){ARENA_NEW(arena, uint16_t, capacity), capacity - 1};
}

static inline void member_index_add(MemberIndex index, const Symbol *name, const Symbol *descriptor,
                                    uint32_t position) {
    uint32_t at = member_hash(name, descriptor);
    while (index.entries[at & index.mask] != 0) {
        at++;
    }
    index.entries[at & index.mask] = (uint16_t)(position + 1);
}

/* The element of `members` with this name and descriptor, or null. It serves any structure with those two fields. */
#define MEMBER_INDEX_FIND(index, members, wanted_name, wanted_descriptor)                          \
    __extension__({                                                                                \
        __typeof__(*(members)) *found_ = NULL;                                                     \
        for (uint32_t at_ = member_hash(wanted_name, wanted_descriptor);                           \
             (index).entries != NULL && (index).entries[at_ & (index).mask] != 0; at_++) {         \
            __typeof__(*(members)) *member_ = &(members)[(index).entries[at_ & (index).mask] - 1]; \
            if (member_->name == (wanted_name) && member_->descriptor == (wanted_descriptor)) {    \
                found_ = member_;                                                                  \
                break;                                                                             \
            }                                                                                      \
        }                                                                                          \
        found_;                                                                                    \
    })
