/* The frames that a StackMapTable declares (JVMS 4.7.4). */
#pragma once

#include "classfile/verifier/state.h"

/* A list of slots from the last to the first. A frame is written as a change to the one before, so frames share their
 * lists and take room in proportion to the attribute. */
typedef struct SlotList {
    const struct SlotList *before;
    SlotType type;
    uint32_t count; /* this one and those before */
    bool holds_uninitialized_this;
} SlotList;

static inline uint32_t slot_list_count(const SlotList *list) {
    return list == NULL ? 0 : list->count;
}

typedef struct {
    const SlotList *locals, *stack; /* null if empty */
} DeclaredFrame;

/* For each bci its frame, or null. The verifier's frame must be the one on entry. */
const DeclaredFrame **stack_map_read(Verifier *verifier);
