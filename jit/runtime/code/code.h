/* A compiled method: its machine code, and all that the runtime must know to walk, unwind and abandon its frames.
 * Invariant: code points at no other method's code, so it can be freed as soon as no frame and no Method points at it.
 */
#pragma once

#include "jit/ir/ir.h"

typedef enum {
    CODE_IN_USE,
    CODE_RETIRED, /* is not entered any more, but its frames may finish */
    CODE_INVALID, /* relies on something that has become false: its frames deoptimise before they run again */
} CodeState;

/* Both tables of these are sorted by `offset`, that of a return address in the code. */
typedef struct {
    uint32_t offset;
    uint32_t value;
} CodeEntry;

enum { SITE_INDEX_STRETCH = 64, MOST_SITES = UINT16_MAX };

/* The receiver's class word, and above it where that class keeps the method. Zero until first used. */
typedef _Atomic uint64_t InlineCache;

typedef struct CompiledCode {
    Method *method;
    int32_t entry_bci;
    int32_t countdown; /* quick code: calls and loop iterations until the policy is next asked */
    uint32_t id;
    uint32_t harmless_traps; /* deoptimisations that did not retire it */
    uint32_t overruns;       /* quick code: loop iterations since it was replaced */
    uint8_t level;           /* JitLevel */
    _Atomic uint8_t state;   /* CodeState */
    _Atomic bool has_frames; /* as far as the last sweep saw */
    _Atomic bool is_armed;   /* see jit/runtime/code/constants.h */

    GcSlot *_Atomic token; /* null until a frame is parked: see jit/runtime/stack/parked.h */
    const struct Adapters *adapters;
    const uint8_t *start;
    uint32_t size;
    uint32_t frame_size; /* in bytes, without the return address */

    /* All of these lie in one block, which starts with `methods`. */
    Method **methods;   /* those that sites name, and all others that were inlined */
    Class **classes;    /* one of each group that it depends on and that may be unloaded */
    GcSlot **constants; /* the roots that it reads without a barrier */
    IrAssumption *assumptions;
    CodeEntry *sites;     /* where each one's record lies in `records` */
    CodeEntry *landings;  /* where the code goes on if the site throws */
    uint16_t *site_index; /* for each stretch of the code, the first site that is not before it */
    uint8_t *records;     /* see jit/runtime/code/site.h */
    uint32_t method_count, class_count, constant_count, assumption_count, site_count, landing_count;

    /* Null, or numbers as in a site's record: for each barrier, its distance from the last << 1 | PatchKind; then 0. */
    uint8_t *patches;
    uint32_t patch_index; /* in the list of jit/runtime/code/idle_barriers.c */

    uint32_t cache_count;
    InlineCache *caches;
    struct CompiledCode *next;           /* of all code */
    struct CompiledCode *next_of_method; /* of the method's loop entries */
} CompiledCode;

/* The class that could make the assumption false, by its new subtypes or its final fields. */
static inline Class *assumption_subject(const IrAssumption *assumption) {
    return assumption->kind == ASSUME_NOT_OVERRIDDEN ? assumption->method->holder : assumption->class;
}

/* The record of the site with this return address, or null. */
const uint8_t *code_site_record(const CompiledCode *code, const void *pc);
/* For a site that has one. */
const uint8_t *code_landing(const CompiledCode *code, const void *pc);
/* For code that was never installed, or that nothing reaches any more. */
void code_free(CompiledCode *code);
