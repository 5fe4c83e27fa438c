/* References to and from the slots that hold them: the counterpart of gc/slot.h. All of these may change the flags.
 * A narrow reference in a register has the upper half zero, unless it is only to be stored. */
#pragma once

#include "gc/slot.h"
#include "jit/x86_64/assembler/encoder.h"

static inline unsigned slot_width(void) {
    return 1U << gc_slot_shift();
}

static inline int32_t forwarding_offset(void) {
    return gc_config.is_narrow ? GC_NARROW_FORWARDING_OFFSET : GC_WIDE_FORWARDING_OFFSET;
}

/* Turns what a slot held into an address, in place. */
void slot_decode(Assembler *a, Register reg, bool may_be_null);
/* Returns where the bits for a slot are: in `value` itself if they need no change, else in `spare`, which may be it. */
Register slot_encode(Assembler *a, Register spare, Register value);
void slot_load(Assembler *a, Register target, Operand slot, bool may_be_null);
/* Needs no other register, and leaves `value` as it was. */
void slot_store(Assembler *a, Operand slot, Register value);
