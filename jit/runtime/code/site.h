/* The records that describe a compiled frame at each place where it can be stopped. jit/backend/sites.c writes them.
 * Everything is a number of seven bits to the byte, low bits first, with the top bit set on all bytes but the last.
 *
 *   site    flags, reason, offset of the innermost state, registers with references, slots with references, objects
 *   state   offset of the caller's state or 0, index in `methods`, bci, stack depth << 2 | ResumeMode,
 *           values: the locked object, the locals, the stack
 *   objects for each virtual one: Class *, length, times locked, number of parts, (offset, BasicType, value)...; then 0
 *
 * The two sets are bit masks, of any length. Sites share the states that they have in common. */
#pragma once

#include "jit/runtime/code/code.h"

enum {
    SITE_SAVES_REGISTERS = 1 << 0, /* a SavedRegisters lies below the frame, and a result arrives in SCRATCH */
    SITE_HAS_LANDING = 1 << 1,
    SITE_THROW_DEOPTIMIZES = 1 << 2,
    SITE_KEEPS_CODE = 1 << 3,
    SITE_RESULT_SHIFT = 4, /* an IrType */
};

/* A value's first number is `operand << SITE_VALUE_SHIFT | tag`. */
typedef enum {
    SITE_VALUE_ZEROS, /* so many in a row that are dead, zero or null */
    SITE_VALUE_REGISTER,
    SITE_VALUE_SLOT,
    SITE_VALUE_OTHER, /* the operand is a SiteOther, and a second number follows */
} SiteValueTag;
enum { SITE_VALUE_SHIFT = 2, SITE_MODE_BITS = 2, SITE_NUMBER_BITS = 7, SITE_NUMBER_CONTINUES = 1 << SITE_NUMBER_BITS };

typedef enum {
    SITE_OTHER_BITS,
    SITE_OTHER_NEGATED_BITS, /* keeps small negative numbers short */
    SITE_OTHER_ROOT,         /* the GcSlot * of a constant object */
    SITE_OTHER_VIRTUAL,      /* the position among the site's objects */
} SiteOther;

typedef struct {
    uint8_t flags;
    uint8_t reason; /* IrReason */
    uint32_t state;
    const uint8_t *record, *roots;
} Site;

typedef struct {
    uint32_t caller;
    Method *method;
    uint32_t bci;
    uint32_t stack_depth;
    ResumeMode mode;
    const uint8_t *values;
} SiteState;

static inline uint64_t site_read_number(const uint8_t **cursor) {
    uint64_t number = 0;
    for (unsigned shift = 0;; shift += SITE_NUMBER_BITS) {
        uint8_t byte = *(*cursor)++;
        number |= (uint64_t)(byte & ~SITE_NUMBER_CONTINUES) << shift;
        if (byte < SITE_NUMBER_CONTINUES) {
            return number;
        }
    }
}

static inline Site site_read(const uint8_t *record) {
    Site site = {.flags = record[0], .reason = record[1], .record = record, .roots = record + 2};
    site.state = (uint32_t)site_read_number(&site.roots);
    return site;
}

static inline SiteState site_read_state(const CompiledCode *code, uint32_t offset) {
    SiteState state = {.values = code->records + offset};
    state.caller = (uint32_t)site_read_number(&state.values);
    state.method = code->methods[site_read_number(&state.values)];
    state.bci = (uint32_t)site_read_number(&state.values);
    uint32_t depth_and_mode = (uint32_t)site_read_number(&state.values);
    state.stack_depth = depth_and_mode >> SITE_MODE_BITS;
    state.mode = (ResumeMode)(depth_and_mode & ((1 << SITE_MODE_BITS) - 1));
    return state;
}

static inline const uint8_t *site_objects(const Site *site) {
    const uint8_t *cursor = site->roots;
    for (int sets = 2; sets > 0; cursor++) {
        sets -= *cursor < SITE_NUMBER_CONTINUES;
    }
    return cursor;
}
